"""Work that is out of reach is refused before it is done, and other work is not."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from physics import (
    Device,
    Drive,
    Ellipse,
    Polygon,
    Pulses,
    Scenario,
    driven_charge,
    load,
    optimize,
    pumped_charge,
    sweep,
    trace_cycle,
)
from physics.adiabatic import area_integral, line_integral
from physics.adiabatic.charge import line_charge
from physics.base.errors import OutOfReachError
from physics.kinetics.engine import evaluate
from tests.scenarios import GAPS, ROOT, THREE_STATES, honeycomb, recorded, square

HUGE = load(ROOT / "tests" / "inputs" / "huge_cycle.json")
DRIVEN = [driven_charge, optimize, partial(sweep, setting="omega", values=[1e-3, 1e-2])]


@pytest.fixture
def points(monkeypatch):
    """How many points each integral has solved the device at."""
    counts = {line_integral: 0, area_integral: 0}

    def counting(module, pump, where, quantity):
        counts[module] += where[0].size
        return evaluate(pump, where, quantity)

    for module in counts:
        monkeypatch.setattr(module, "evaluate", partial(counting, module))
    return counts


def huge_pulses(islands):
    charging = 30 * 0.5 ** np.abs(np.subtract.outer(range(islands), range(islands)))
    device = Device([0.01] * (islands + 1), [0] * islands, charging)
    vertices = np.vstack([np.zeros(islands), -9e6 * np.eye(islands)])
    return Scenario(device, cycle=Pulses([f"delta_{i + 1}" for i in range(islands)], vertices))


@pytest.mark.parametrize("work", [pumped_charge, trace_cycle, *DRIVEN])
@pytest.mark.parametrize(
    "scenario",
    [HUGE, replace(HUGE, cycle=square(9e6)), *map(huge_pulses, (1, 3, 6))],
    ids=["ellipse", "square", "1 island", "3 islands", "6 islands"],
)
def test_a_huge_cycle_is_refused_without_solving_a_point(scenario, work, points):
    with pytest.raises(OutOfReachError):
        work(replace(scenario, drive=Drive(omega=1e-3)))
    assert not any(points.values())


@pytest.mark.slow
@pytest.mark.parametrize("work", DRIVEN)
def test_a_cycle_too_wide_for_a_drive_is_not_integrated_first(work, points):
    with pytest.raises(OutOfReachError):
        work(replace(HUGE, cycle=square(1e5), drive=Drive(omega=1e-3)))
    assert not any(points.values())


def test_a_huge_cycle_in_the_blockade_is_still_computed():
    scenario = Scenario(THREE_STATES, GAPS, HUGE.cycle)
    assert pumped_charge(scenario).charge == pytest.approx(1, abs=1e-9)


def test_the_line_integral_judges_its_whole_work_from_a_sample(points, monkeypatch):
    """One far spike takes most of the work, which must not be mistaken for every edge's."""
    small = recorded(replace(HUGE, cycle=Ellipse((0, 0), (10, 10))), 2000, 0)
    spiked = replace(small, cycle=Polygon([(1e4, 5e3), *small.cycle.vertices[1:]]))
    exact, needed = line_charge(spiked), points[line_integral] / 9
    monkeypatch.setattr(line_integral, "_CHUNK", 500)
    monkeypatch.setattr(line_integral, "_MAX_STRETCHES", 1.5 * needed)
    assert line_charge(spiked) == pytest.approx(exact, abs=1e-9)
    points[line_integral] = 0
    with pytest.raises(OutOfReachError):
        line_charge(replace(HUGE, cycle=Ellipse((0, 0), (2e5, 2e5))))
    assert points[line_integral] / 9 < needed / 5


def test_the_area_integral_gives_up_early(points):
    result = pumped_charge(Scenario(honeycomb(30), GAPS, Ellipse((0, 0), (3000, 3000))))
    assert not result.cross_checked
    assert points[area_integral] < 1e6  # of the 3e7 that it may use


@pytest.mark.slow
def test_the_area_integral_goes_on_if_it_will_just_finish(points):
    scenario = Scenario(honeycomb(30), GAPS, Ellipse((0, 0), (150, 150)))
    exact = pumped_charge(scenario)
    tight = pumped_charge(scenario, max_points=int(1.2 * points[area_integral]))
    assert tight.cross_checked
    assert tight.charge == pytest.approx(exact.line_integral, abs=1e-8)
