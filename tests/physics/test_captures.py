"""Oscilloscopes' and generators' files give one period of the right gates."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import physics
from physics import Plane, Polygon, ScenarioError, driven_charge, load_waveform, sample_waveform
from tests.scenarios import ROOT

INPUTS = Path(__file__).parents[1] / "inputs"
LAB = physics.load(INPUTS / "zoomed_out.json")
VIRTUAL = physics.load(INPUTS / "virtual_gates.json")
PERIOD, CENTRE, RADIUS = 250e-9, 2.69e-3, 1.4e-3
LEFT, RIGHT = INPUTS / "generator_left.csv", INPUTS / "generator_right.csv"


def circle(phase):
    return np.column_stack([np.cos(2 * np.pi * phase), np.sin(2 * np.pi * phase)])


def jumps(phase):
    """A triangle that waits at its corners."""
    knots, corners = (
        [0, 0.3, 0.33, 0.63, 0.66, 0.97, 1],
        circle(np.array([0, 0, 1, 1, 2, 2, 3]) / 3),
    )
    return np.column_stack([np.interp(phase % 1, knots, row) for row in corners.T])


def eight(phase):
    return np.column_stack([np.sin(2 * np.pi * phase), np.sin(4 * np.pi * phase)])


def two_loops(phase):
    return circle(2 * phase) * (1 + 0.1 * circle(phase)[:, :1])


def table(heading, *columns):
    rows = np.column_stack(columns).tolist()
    return (heading + "\n" + "".join(",".join(f"{v:.9g}" for v in r) + "\n" for r in rows)).encode()


def capture(shape, periods, samples, *, noise=0.0, period=PERIOD, start=0.0, seed=0):
    """With noise, also quantised to 8 bits. Without a period, the file has no time."""
    phase = np.arange(round(periods * samples)) / samples
    signals = shape(phase + start)
    if noise:
        signals += np.random.default_rng(seed).normal(0, noise, signals.shape)
        signals = np.round(signals * 64) / 64
    volts = CENTRE + RADIUS * signals
    return table("TIME,CH1,CH2", (phase - 0.4) * period, volts) if period else table("", volts)


def distance(scenario, shape, start=0.0):
    """The rms distance from the shape at equal phases, in radii."""
    found = (sample_waveform(scenario, 500)[:, 1:] - CENTRE) / RADIUS
    return np.sqrt(np.mean((found - shape(np.arange(500) / 500 + start)) ** 2))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (INPUTS / "scope_two_periods.csv", "holds 2 periods"),
        (INPUTS / "scope_sample_numbers.csv", "holds 2 periods"),
        (INPUTS / "rounded_times.csv", "even steps"),
        ([LEFT, RIGHT], "names, generator_left.csv is V_g1 and generator_right.csv is V_g2"),
        ([RIGHT, LEFT], "names, generator_right.csv is V_g2 and generator_left.csv is V_g1"),
        ([LEFT.read_bytes(), RIGHT.read_bytes()], "order, file 1 is V_g1 and file 2 is V_g2"),
    ],
    ids=range(6),
)
def test_a_labs_files_pump_one_electron_and_say_how_they_were_read(source, words):
    imported = load_waveform(LAB, source)
    (notice,) = imported.notices
    result, cycle = driven_charge(imported.scenario), imported.scenario.cycle
    assert words in notice
    assert (len(cycle.vertices), cycle.durations) == (48, None)
    assert (
        round(physics.pumped_charge(imported.scenario).charge, 3),
        round(result.current * 1e12, 2),
    ) == (0.998, 0.64)


def headed(heading):
    """The lab's cycle with the right gate first, under other names."""
    rows = (INPUTS / "right_gate_first.csv").read_text().splitlines()[1:]
    units = ",".join(f"{name} (mV)" for name in heading.split(","))
    return "\n".join([f"time (ns),{units}", *rows]).encode()


def codes(imported):
    return [notice.code for notice in imported.notices]


def test_a_file_with_the_right_gate_first_pumps_forwards():
    lab = physics.load(ROOT / "assets" / "presets" / "circuit.json")
    imported = load_waveform(lab, INPUTS / "right_gate_first.csv")
    assert (round(driven_charge(imported.scenario).charge, 3), codes(imported)) == (0.995, [])


@pytest.mark.parametrize("plane", [Plane("V_g1", "V_g2"), Plane("V_g2", "V_g1"), VIRTUAL.plane])
@pytest.mark.parametrize(
    "heading",
    [
        *("gate 2,gate 1", "V2,V1", "V_2,V_1", "G2,G1", "P2,P1", "U2,U1", "V_g2,V1"),
        *("right,left", "R,L", "V_R,V_L", "VgR,VgL", "RP,LP", "RightGate,LeftGate"),
        *("CH1 right,CH2 left", "V_right,gate 1"),
    ],
)
def test_headings_that_name_the_gates_are_matched_by_name(heading, plane):
    right_way = load_waveform(replace(LAB, plane=plane), headed("V_g2,V_g1")).scenario
    imported = load_waveform(right_way, headed(heading))
    assert_allclose(imported.scenario.cycle.vertices, right_way.cycle.vertices)
    # Left and right may also mean the two weighted axes, of which the nearer reading is taken.
    is_open = plane is VIRTUAL.plane and not re.search(r"(?<!CH)\d", heading)
    assert codes(imported) == ["column_order_assumed"] * is_open


@pytest.mark.parametrize("separator", [",", "\t", " ", " ; ", " | "])
@pytest.mark.parametrize(
    "heading",
    [
        *("time,gate 2,gate 1", "t (ns),gate 2 (V),gate 1 (V)", "# time,right gate,left gate"),
        *("t,V2,V1\nns,-,-", "t,V2,V1\nns,V,V\n---,---,---"),
    ],
)
def test_the_gates_names_survive_any_separator_and_a_row_of_dashes(heading, separator):
    volts = CENTRE + RADIUS * circle(np.arange(24) / 24)
    content = table(heading, 1e9 * PERIOD * np.arange(24) / 24, volts[:, ::-1])
    imported = load_waveform(LAB, content.replace(b",", separator.encode()))
    assert_allclose(imported.scenario.cycle.vertices, volts)
    assert codes(imported) == []


@pytest.mark.parametrize(
    "heading", ["B,A", "top,bottom", "CH2,CH1", "CH3,CH4", "V2,V3", "V0,V1", "V1,left", "V_g1,aux"]
)
def test_named_columns_that_are_taken_by_order_say_so(heading):
    imported = load_waveform(LAB, headed(heading))
    assert imported.scenario == load_waveform(LAB, headed("V_g1,V_g2")).scenario
    assert codes(imported) == ["column_order_assumed"]
    assert "taken as V_g1 and V_g2" in imported.notices[0]


@pytest.mark.parametrize("heading", ["V3,V1,V2", "V_R,V_L,V_M"])
def test_three_pulsed_gates_are_matched_by_name(heading):
    rows = 1e-3 * np.eye(3)
    pulses = physics.Pulses(["V_g1", "V_g2", "V_g3"], rows.tolist())
    scenario = physics.Scenario(LAB.device.resized(3), cycle=pulses)
    imported = load_waveform(scenario, table(heading, rows[:, [2, 0, 1]]))
    assert (imported.scenario.cycle, codes(imported)) == (pulses, [])


def test_a_column_beside_the_named_gates_is_skipped():
    volts = CENTRE + RADIUS * circle(np.arange(24) / 24)
    imported = load_waveform(LAB, table("V_R,trigger,V_L", volts[:, 1], np.ones(24), volts[:, 0]))
    assert_allclose(imported.scenario.cycle.vertices, volts)
    assert codes(imported) == ["columns_skipped"]


@pytest.mark.parametrize("shift", range(4))
def test_a_column_of_text_is_skipped_wherever_it_stands(shift):
    rows = [line.split(",") for line in (INPUTS / "notes_column.csv").read_text().splitlines()]
    text = "\n".join(",".join([*row[:shift], row[3], *row[shift:3]]) for row in rows)
    imported = load_waveform(LAB, text.encode())
    expected = [(1.25, 1.5), (4.25, 1.25), (3.75, 3.5), (1.5, 4.25)]
    assert_allclose(imported.scenario.cycle.vertices, 1e-3 * np.array(expected))
    assert imported.notices == ()


def layouts():
    """Each maker's layout for 2.5 periods at 5 MHz, as one file or one for each channel."""
    step, count = 200e-9 / 40, 100
    time = (np.arange(count) - 50) * step
    rows = np.column_stack([time, CENTRE + RADIUS * circle(np.arange(count) / 40)]).tolist()

    def body(form):
        return "".join(form.format(*row, i=i) + "\r\n" for i, row in enumerate(rows))

    def beside(settings, form):
        lines = body(form).splitlines()
        settings = settings + [",,"] * (len(lines) - len(settings))
        return "\n".join(f"{a},{b}" for a, b in zip(settings, lines, strict=True))

    both = body("{0:.6e},{1:.6e},{2:.6e}")
    tds = ["Record Length,1.0e+02,", f"Sample Interval,{step},", ",,", "Source,CH1,", "Yzero,0,"]
    lecroy = "LECROYWR,1,Waveform\nSegments,1,SegmentSize,100\nSegment,TrigTime,TimeSinceSegment1\n"
    lecroy += "#1,01-Jan-2026 10:00:00,0\nTime,Ampl\n"
    return {
        "Rigol": f"X,CH1,CH2,Start,Increment,\nSequence,VOLT,VOLT,-2.5e-7,{step}\n"
        + body("{i},{1:e},{2:e},"),
        "Rigol, old": "X,CH1,CH2,\nSecond,Volt,Volt,\n" + both,
        "Rigol, new": f"CH1V,CH2V,t0 = -2.5e-07s, tInc = {step},\n" + body("{1:e},{2:e},,"),
        "Tektronix": f"Model,MSO54\n\nHorizontal Units,s,s\nSample Interval,{step},{step}\n"
        "Record Length,100,100\nVertical Units,V,V\nLabel,,\nTIME,CH1,CH2\n" + both,
        "Tektronix, old": [beside(tds, "{0:.12f}, {1:.7f},"), beside(tds, "{0:.12f}, {2:.7f},")],
        "Keysight": "x-axis,1,2\nsecond,Volt,Volt\n-2.55E-07,,\n" + both + "+2.5E-07,,\n",
        "Siglent": "Record Length,Analog:100\nSample Interval,CH1:5E-09,CH2:5E-09\n"
        "Vertical Scale,CH1:0.001,CH2:0.001\nSource,CH1,CH2\nSecond,Value,Value\n" + both,
        "LeCroy": [lecroy + body("{0:g},{1:g}"), lecroy + body("{0:g},{2:g}")],
        "Rohde & Schwarz": "in s,C1 in V,C2 in V\n" + both,
        "row numbers": ",time (s),V_g2,V_g1,trigger\n" + body("{i},{0},{2},{1},0"),
        "a time for each": "Time,CH1,Time,CH2\n" + body("{0},{1},{0},{2}"),
        "sample rate": "Sample Rate,200 MSa/s\nCH1,CH2\n" + body("{1},{2}"),
    }


@pytest.mark.parametrize("maker", layouts())
def test_each_oscilloscopes_layout_gives_one_period_and_its_frequency(maker):
    text = layouts()[maker]
    imported = load_waveform(LAB, text.encode() if isinstance(text, str) else map(str.encode, text))
    assert distance(imported.scenario, circle) < 0.003
    assert "holds 2.5 periods" in imported.notices[-2]
    assert "means 5e+06 Hz" in imported.notices[-1]


@pytest.mark.parametrize("shape", [circle, jumps, eight, two_loops])
@pytest.mark.parametrize("period", [PERIOD, 0.77 * PERIOD, None])
@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_capture_of_any_length_gives_one_period(shape, period, noise):
    for seed, (periods, samples) in enumerate([(1.1, 333.3), (2, 200), (2.5, 97.37), (40, 131.7)]):
        start = 0.27 + seed / 3
        content = capture(
            shape, periods, samples, noise=noise, period=period, start=start, seed=seed
        )
        imported = load_waveform(LAB, content)
        assert distance(imported.scenario, shape, start) < 0.02 + 1.5 * noise, periods
        assert float(imported.notices[0].split()[3]) == pytest.approx(periods, rel=0.01)
        said = " ".join(imported.notices)
        assert ("Hz" in said, "2 times" in said) == (period == 0.77 * PERIOD, shape is two_loops)


def test_the_drives_period_cuts_a_capture_whose_overlap_lies_in_a_wait():
    imported = load_waveform(LAB, capture(jumps, 1.2, 300, noise=0.01, start=0.02))
    assert distance(imported.scenario, jumps, 0.02) < 0.02


def test_uneven_times_over_several_periods_give_the_first():
    phase = np.add.outer(range(3), [0, 0.3, 0.33, 0.63, 0.66, 0.97]).ravel()
    content = table("t (s),x,y", phase * PERIOD, CENTRE + RADIUS * jumps(phase))
    scenario = load_waveform(LAB, content).scenario
    assert (len(scenario.cycle.vertices), distance(scenario, jumps) < 1e-3) == (6, True)


@pytest.mark.parametrize("shape", [circle, jumps, eight])
@pytest.mark.parametrize("period", [PERIOD, None])
def test_a_single_period_stays_whole_wherever_it_starts(shape, period):
    for seed, start in enumerate(np.arange(0.01, 1, 0.125)):
        content = capture(
            shape, 1, 240, noise=seed % 2 * 0.02, period=period, start=start, seed=seed
        )
        imported = load_waveform(LAB, content)
        assert (len(imported.scenario.cycle.vertices) >= 239, imported.notices) == (True, ())


def test_a_deliberate_double_loop_stays_whole_and_is_never_taken_in_silence():
    rows = CENTRE + RADIUS * circle(np.arange(96) / 48)
    double, time = replace(LAB, cycle=Polygon(rows.tolist())), np.arange(96) / 96 * PERIOD
    for scenario, content, words in [
        (LAB, table("# islandpump 1\ntime (s),V_g1,V_g2", 3 * time, rows), "exported it"),
        (LAB, table("time (s),V_g1,V_g2", time, rows), "lasts one period of the drive"),
        (LAB, capture(two_loops, 1, 96, period=None), "goes round 2 times"),
        (double, table("", rows), ""),
    ]:
        imported = load_waveform(scenario, content)
        assert len(imported.scenario.cycle.vertices) == 96
        assert words in imported.notices[0] if words else imported.notices == ()


@pytest.mark.parametrize(("period", "words"), [(PERIOD, "only 0.7 of a period"), (None, "less")])
def test_less_than_a_period_is_said(period, words):
    assert (
        words in load_waveform(LAB, capture(circle, 0.7, 200, noise=0.02, period=period)).notices[0]
    )


def test_one_gates_file_alone_asks_for_the_other():
    for source in (LEFT, *(layouts()[maker][0].encode() for maker in ("LeCroy", "Tektronix, old"))):
        with pytest.raises(ScenarioError, match="Give the file of the other gate"):
            load_waveform(LAB, source)


def test_files_that_share_neither_length_nor_times_are_refused():
    with pytest.raises(ScenarioError, match="have 3 and 4 samples"):
        load_waveform(LAB, [b"0.001\n0.002\n0.003", b"0.001\n0.002\n0.003\n0.001"])


@pytest.mark.parametrize("heading", ["t (s),V_g1 (V),V_g2 (V)", "TIME,CH1,CH2"])
def test_real_gates_go_out_and_come_in(heading):
    axes, gates = sample_waveform(VIRTUAL, 64), sample_waveform(VIRTUAL, 64, gates=True)
    _, x, y = axes.T
    assert_allclose(gates[:, 1:].T, [2.7e-3 + x - y, 2.7e-3 + x + y])
    for content in (table(heading, gates), table("TIME,CH1,CH2", axes)):
        assert_allclose(
            load_waveform(VIRTUAL, content).scenario.cycle.vertices, axes[:, 1:], atol=1e-11
        )


def test_gates_that_leave_the_plane_are_announced_or_refused():
    device = replace(LAB.device, gate_capacitance=[[2e-17, 0, 1e-18], [0, 2e-17, 1e-18]])
    scenario = replace(LAB, device=device, plane=Plane({"V_g1": 1, "V_g3": -0.5}, "V_g2"))
    rows, heading = sample_waveform(scenario, 64, gates=True), "t,V_g1,V_g2,V_g3"
    assert load_waveform(scenario, table(heading, rows)).notices == ()
    near = load_waveform(scenario, table(heading, np.add(rows, [0, 0, 0, 1e-5])))
    assert "V_g3 by up to 8e-06 V" in near.notices[0]
    with pytest.raises(ScenarioError, match="leave the scenario's plane"):
        load_waveform(scenario, table(heading, np.add(rows, [0, 0, 0, 1e-3])))
