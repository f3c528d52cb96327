import contextlib
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from physics import Polygon, Scenario, ScenarioError, from_json, load_waveform, sample_waveform
from physics.model.cycles.cycle import thinned
from tests.scenarios import GAPS, REFERENCE, THREE_STATES, square

CIRCUIT = from_json(REFERENCE[-2]["scenario"])
VERTICES = [(0.0011, 0.0012), (0.0043, 0.0011), (0.0042, 0.0043), (0.0011, 0.0044)]
MILLIVOLTS = "1.1,1.2\n4.3,1.1\n4.2,4.3\n1.1,4.4\n"
PLAIN = "V_g1 (mV),V_g2 (mV)\n" + MILLIVOLTS
TIMED = "time (ns),V_g1 (mV),V_g2 (mV)\n0,1.1,1.2\n62.5,4.3,1.1\n125,4.2,4.3\n187.5,1.1,4.4\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        TIMED,
        TIMED + "250,1.1,1.2\n",
        PLAIN + "1.1,1.2",
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.replace("\n", "\r"),
        german(TIMED),
        german(TIMED).replace(";", "\t"),
        "sep=;\n" + german(PLAIN),
        TIMED.upper(),
        TIMED.lower().replace(",", "  "),
        "Pump run 7\n2026\n\n# a note, with a comma\n" + TIMED.replace("\n", "\n,,\n") + "# end",
        "# " + PLAIN,
        "V_g1 (mV),V_g2 (mV)\nleft gate,right gate\n" + MILLIVOLTS,
        "V_g1 (mV),V_g2 (mV),t\n1.1,1.2,0\n4.3,1.1,1\n4.2,4.3,2\n1.1,4.4,3",
        PLAIN.replace("\n", ",\n"),
        '"V_g1 [mV]","V_g2 [mV]"\n"1,1","1,2"\n"4,3","1,1"\n"4,2","4,3"\n"1,1","4,4"',
        "ch1/mV,ch2/mV\n" + MILLIVOLTS,
        "Vg1_mV,Vg2_mV\n" + MILLIVOLTS,
        "V_g1,V_g2\nmV,mV\n" + MILLIVOLTS,
        "V_g2 (µV),V_g1 (V)\n1200,.0011\n1100,4.3e-3\n4300,0.0042\n4400,1.1E-3".encode("cp1252"),
        "\n".join(f"{x} {y}" for x, y in VERTICES),
    ],
    ids=range(24),
)
def test_files_as_people_save_them_give_the_same_cycle(content):
    imported = load_waveform(CIRCUIT, content if isinstance(content, bytes) else content.encode())
    assert_allclose(imported.scenario.cycle.vertices, VERTICES, rtol=1e-14)
    assert (imported.scenario.cycle.durations, imported.notices) == (None, ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "has none"),
        (PLAIN.replace("4.2,", "#N/A,"), "Line 4 must hold only numbers"),
        (PLAIN.replace("1.1,1.2", "#DIV/0!,1.2"), "Line 2 must hold only numbers"),
        (MILLIVOLTS, "slip of units"),
        (PLAIN.replace(".", ","), "decimal commas"),
        (PLAIN.replace("4.2", "n/a"), "Line 4 must hold only numbers, but holds 'n/a'"),
        (PLAIN.replace("1.1,1.2", "1.1,nan"), "Line 2 must hold only numbers"),
        (PLAIN.replace("1.1,1.2", "1.1,"), "Line 2 must have 2 columns"),
        (PLAIN.replace("4.2,", ","), "Line 4 .* an empty cell"),
        (PLAIN.replace("4.2", "1e999"), "Line 4 must hold finite"),
        (german(PLAIN).replace("4,2", "4.2"), "decimal mark is ambiguous"),
        (PLAIN.replace("V_g2 (mV)", "V_g2"), "Give both one"),
        (PLAIN.replace("(mV)", "(dBm)"), "must be V, mV or µV"),
        (PLAIN.replace("V_g2", "V_g3"), "not an axis"),
        (PLAIN.replace("V_g2", "V_g1"), "Rename one"),
        (PLAIN.replace("V_g1 (mV)", "time (s)"), "needs two signals"),
        (TIMED.replace("125,", "50,"), "line 4 has 50 after 62.5"),
        (TIMED.replace("time (ns)", "V_g3 (mV)"), "first must be the time"),
        (TIMED.replace("\n0,", "\nabout 0,"), "Line 2 must hold only numbers"),
        ("0,0\n0.001,0\n", "at least 3 samples"),
        ("PK\x03\x04\x14\x00\x00x", "Save a spreadsheet as CSV"),
        ("0.001,0.002\n" * 100_002, "at most 100,000 rows"),
    ],
    ids=range(22),
)
def test_an_ambiguous_file_is_refused_with_its_cause(content, words):
    with pytest.raises(ScenarioError, match=words):
        load_waveform(CIRCUIT, content.encode())


def test_uneven_times_become_durations_and_another_period_is_announced():
    imported = load_waveform(CIRCUIT, (TIMED + "500,1.1,1.2").encode())
    assert imported.scenario.cycle.durations == (62.5, 62.5, 62.5, 312.5)
    assert "2e+06 Hz" in imported.notices[0]


@pytest.mark.slow
def test_a_hundred_thousand_rows_are_read_and_thinned_to_their_corners():
    original = Scenario(THREE_STATES, GAPS, Polygon(square(8).vertices, [1, 2, 3, 4]))
    rows = sample_waveform(original, 100_000)
    text = "\n".join(f"{x!r},{y!r}" for _, x, y in rows.tolist())
    cycle = load_waveform(original, text.encode()).scenario.cycle
    assert len(cycle.vertices) == 100_000
    few, change = thinned(cycle, 1000)
    assert (len(few.vertices) < 12, change < 1e-10) == (True, True)
    assert_allclose(
        sample_waveform(replace(original, cycle=few), 50), sample_waveform(original, 50), atol=1e-9
    )


@pytest.mark.slow
@settings(derandomize=True, database=None, max_examples=400, deadline=None)
@given(
    st.integers(0, len(TIMED)),
    st.integers(0, 4),
    st.text('0123456789.,;\t\n"#e-µV() \0', max_size=5),
)
@example(TIMED.index("4.2"), 3, "3.75")
def test_damage_is_read_or_refused_and_a_sound_table_is_read(at, removed, inserted):
    text = TIMED[:at] + inserted + TIMED[at + removed :]
    # The heading and the times are unharmed, and each voltage is still a number below 10 mV.
    volts = r",(-?\d(?:\.\d*)?)" * 2
    rows = "".join(rf"\n+{time}{volts}" for time in ("0", r"62\.5", "125", r"187\.5"))
    if table := re.fullmatch(re.escape(TIMED.partition("\n")[0]) + rows + r"\n*", text):
        vertices = load_waveform(CIRCUIT, text.encode()).scenario.cycle.vertices
        assert_allclose(np.ravel(vertices), [1e-3 * float(cell) for cell in table.groups()])
        return
    with contextlib.suppress(ScenarioError):
        assert np.isfinite(load_waveform(CIRCUIT, text.encode()).scenario.cycle.vertices).all()


def test_a_capture_of_more_than_one_period_gets_a_notice():
    rows = sample_waveform(CIRCUIT, 100)[:, 1:].tolist()
    text = "\n".join(f"{x},{y}" for x, y in rows + rows[:40])
    assert "holds 1.4 periods" in load_waveform(CIRCUIT, text.encode()).notices[0]


@pytest.mark.parametrize(
    ("part", "count", "words"),
    [
        (b"1\n", 6_000_000, "over 400,000 lines"),
        (b"1", 12_000_000, "at most 1,000 characters"),
        (b"1,", 6_000_000, "a line of its own"),
        (b"1" * 990 + b"x\n", 3000, "rows of numbers alone"),
    ],
    ids=["short lines", "one number", "one row", "nearly numbers"],
)
def test_a_large_file_of_another_shape_is_refused_by_name(part, count, words):
    with pytest.raises(ScenarioError, match=words):
        load_waveform(Scenario(THREE_STATES, GAPS, square(4)), part * count)
