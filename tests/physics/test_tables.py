"""The reader that waveforms and maps share, on files longer than its sample and its blocks."""

import numpy as np
import pytest

from physics import ScenarioError, load_map
from physics.base.interrupt import InterruptError, watched
from physics.base.quantities import size_of, volt_unit
from physics.files.recordings.samples import read_samples
from physics.files.tables import numbers
from tests.physics import map_files as files

VALUES = np.arange(9000).reshape(-1, 3) + 0.5
ROWS = [",".join(map(str, row)) for row in VALUES.tolist()]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(numbers, "_BLOCK", 1000)


def waveform(changes=None, heading="t,a,b"):
    rows = [(changes or {}).get(i, "{}").format(row) for i, row in enumerate(ROWS)]
    return "\n".join([heading, *rows]).encode()


@pytest.mark.parametrize(
    "content",
    [
        waveform({1500: "# a note\n,,\n{}"}),
        waveform({1501: "{},5", 2501: "{},go"}),
        waveform({0: "-1,,\n" * 150 + "{}", 2999: "{}" + "\n9001,," * 150}),
        waveform().replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n"),
        waveform(dict.fromkeys(range(3000), "a,{}") | {1500: "#a,1,2,3\na,{}"}, "note,t,a,b"),
    ],
    ids=["comment", "rare notes", "empty ends", "decimal commas", "comment among text"],
)
def test_regular_and_irregular_blocks_join_up(content):
    np.testing.assert_array_equal(read_samples(content).values, VALUES)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,nan,2", "must hold only numbers, but holds 'nan'"),
        ("1,,2", "must hold only numbers, but holds an empty cell"),
        ("1,1e99,2", "must hold finite numbers"),
        ("1,,", "must have 3 columns like the others, but has 1"),
        ("1,2,3,4", "must have 3 columns like the others, but has 4"),
    ],
)
def test_a_fault_in_a_late_block_names_its_line(row, cause):
    with pytest.raises(ScenarioError, match=f"Line 2003 {cause}"):
        read_samples(waveform({10: "\n{}", 2000: row}))


@pytest.mark.parametrize("missing", [b"nan", b"NA"])
def test_a_map_may_end_in_many_rows_that_were_never_measured(missing):
    unmeasured = b"\t".join([missing] * 3) + b"\n"
    measured = load_map(files.text(files.points(), "", "\t") + unmeasured * 2000)
    np.testing.assert_allclose(measured.values, files.VALUES)


@pytest.mark.parametrize("error", [InterruptError, MemoryError])
def test_an_interruption_or_a_lack_of_memory_is_no_refusal(error):
    def stop(_):
        raise error

    for read in (read_samples, load_map):
        with watched(stop), pytest.raises(error):
            read(waveform())


@pytest.mark.parametrize(
    ("unit", "base", "size"),
    [
        ("µV", "v", 1e-6),
        ("milli volts", "v", 1e-3),
        ("MV", "v", 1e-3),
        ("nsec", "s", 1e-9),
        ("KΩ", "ohm", 1e3),
        ("mhz", "hz", 1e6),
        ("mHz", "hz", 1e-3),
        ("ms", "v", None),
        ("xV", "v", None),
    ],
)
def test_a_unit_has_one_size_in_all_its_spellings(unit, base, size):
    assert size_of(unit, base) == size


def test_a_maps_axis_is_in_one_of_three_units():
    assert [*map(volt_unit, ["Volts", "MV", "uV", "kV", "A"])] == ["V", "mV", "µV", "", ""]
