from dataclasses import replace

import pytest

from physics import Drive, Scenario, ScenarioError, from_json, sweep, to_json, trace_cycle
from tests.scenarios import GAPS, LAB, THREE_STATES, one_island, square


@pytest.mark.parametrize("drift", [1e-4, [1e-4, 0]])
def test_a_real_drive_survives_its_file(drift):
    drive = Drive(frequency=4e6, cotunnelling=True, bandwidth=12e6, drift=drift)
    scenario = replace(LAB, drive=drive)
    assert {from_json(to_json(scenario))} == {scenario}
    assert drive.drift_along(2)[0] == 1e-4


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"cotunnelling": 1}, "true or false"),
        ({"bandwidth": 0}, "must be positive"),
        ({"bandwidth": 12}, r"for 12 MHz, write 1\.2e\+07"),
        ({"drift": 0.1}, "in V, not mV"),
        ({"drift": [1e-4, -1e-4]}, "0 or more"),
        ({"drift": [0, 0, 0]}, "must hold 2 numbers"),
    ],
)
def test_a_drives_likely_slips_are_named(fields, words):
    with pytest.raises(ScenarioError, match=words):
        replace(LAB, drive=Drive(frequency=4e6, **fields))


def test_cotunnelling_needs_all_states():
    with pytest.raises(ScenarioError, match='needs "states": "all"'):
        Scenario(THREE_STATES, GAPS, square(4), drive=Drive(omega=0.01, cotunnelling=True))


def test_results_become_tables():
    shifts = sweep(LAB, "shift", [[(0, 0), (1e-4, 0)], [(0, 2e-4), (1e-4, 2e-4)]])
    table = shifts.to_dataframe()
    assert (shifts.setting, shifts.unit) == ("shift", "V")
    assert table.loc[2, ["shift_x", "shift_y", "error"]].tolist() == [0, 2e-4, shifts.error[1, 0]]
    assert sweep(LAB, "bias", [1e-6]).to_dataframe()["values"].tolist() == [1e-6]
    trace = trace_cycle(one_island(("delta_1", "alpha_0")), samples=9)
    assert (trace.names, trace.units) == (("delta_1", "alpha_0"), ("k_BT", ""))
    assert trace.to_dataframe()["broadening_1"].tolist() == trace.parts["broadening"][1].tolist()
