import pytest

from islandpump.visit.activity import Activity
from islandpump.visit.visit import Visit
from physics import ScenarioError


def test_reports_add_up_and_outlast_a_slider():
    visit = Visit()
    visit.report({"moved": -1, "hops": 3}, visit.openings)
    visit.report({"played": 2}, visit.openings)
    visit.set_control("size", 5)
    assert visit.activity == Activity(moved=-1, hops=3, played=2)


@pytest.mark.parametrize(
    "leave",
    [
        lambda visit: visit.open(visit.scenario, "area"),
        lambda visit: visit.open(visit.scenario),
        Visit.reset,
        Visit.undo,
    ],
)
def test_activity_starts_afresh_and_a_late_report_is_dropped(leave):
    visit = Visit()
    visit.choose_preset("honeycomb")
    before = visit.openings
    visit.report({"moved": 1}, before)
    leave(visit)
    visit.report({"moved": 2}, before)
    assert visit.activity == Activity()


@pytest.mark.parametrize("numbers", [[1], {"speed": 1}, {"moved": "1"}, {"hops": float("nan")}])
def test_a_malformed_report_is_refused(numbers):
    with pytest.raises(ScenarioError):
        Visit().report(numbers, 0)
