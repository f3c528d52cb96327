"""The optimiser keeps its limits, and beats what a plain scan finds."""

import itertools
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import physics
from physics import (
    Drive,
    Ellipse,
    Polygon,
    Scenario,
    ScenarioError,
    View,
    driven_charge,
    optimize,
    sample_waveform,
)
from physics.base.interrupt import watched
from physics.driven.optimizer import loops, time_limit
from physics.driven.optimizer.loops import LoopSearch
from physics.driven.optimizer.region import round_triple_point, winding
from physics.driven.optimizer.space import Limits, space_of
from physics.driven.results.charge import transport
from physics.driven.results.digits import error_digits
from physics.model.editing.parameters import shifted
from tests.scenarios import GAPS, THREE_STATES, one_island, square

INPUTS = Path(__file__).parents[1] / "inputs"
ZOOMED_OUT = physics.load(INPUTS / "zoomed_out.json")
VIRTUAL = physics.load(INPUTS / "virtual_gates.json")
LAB = replace(ZOOMED_OUT, view=View((-0.00031, 0.00569), (-0.00031, 0.00569)))
UNEVEN = Scenario(
    replace(THREE_STATES, alpha=(0.014, 0.006, 0.01)),
    GAPS,
    square(10),
    drive=Drive(omega=0.05),
    view=View((-20, 20), (-20, 20)),
)


def driven(scenario, **drive):
    return replace(scenario, drive=replace(scenario.drive or Drive(), **drive))


@pytest.fixture(scope="module")
def best_uneven():
    """The whole search, without drift or gate lines."""
    return optimize(UNEVEN, seconds=1e6)


@pytest.fixture
def brief(monkeypatch):
    """Every stage of the search, but the last ones cut short: they gain only a few per cent."""
    monkeypatch.setattr(loops, "FROM_BEST", 15)
    monkeypatch.setattr(loops, "_DOUBLED", 10)
    monkeypatch.setattr(loops, "_RESTARTS", 1)


@pytest.mark.parametrize(
    "scenario",
    [
        driven(UNEVEN, bias=1),
        driven(UNEVEN, bandwidth=0.3, drift=(1, 0.5)),
        driven(one_island(("delta_1", "alpha_0"), order=0), omega=0.01),
    ],
)
def test_the_optimisers_gradient_meets_finite_differences(scenario):
    rng, region = np.random.default_rng(0), round_triple_point(scenario, 1)
    space = space_of(scenario, region, Limits(scenario))
    search = LoopSearch(scenario, 1, region, space, time_limit.TimeLimit(1, None))
    design, step = search.best.design + 0.02 * rng.random((3, 12)), 1e-6 * rng.normal(size=(3, 12))
    design[2] /= design[2].sum()
    change = (search.objective(design + step)[0] - search.objective(design - step)[0]) / 2
    assert (search.objective(design)[1] * step).sum() == pytest.approx(change, rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.slow
def test_the_optimiser_beats_the_full_circle_and_square_a_hundredfold(sign, best_uneven, brief):
    backwards = replace(UNEVEN, cycle=Polygon(UNEVEN.cycle.vertices[::-1]))
    result = best_uneven if sign > 0 else optimize(backwards, seconds=1e6)
    full = [replace(UNEVEN, cycle=cycle) for cycle in (square(40), Ellipse((0, 0), (20, 20)))]
    assert result.after.error < min(driven_charge(each).error for each in full) / 100
    assert result.after == driven_charge(result.scenario)
    assert result.after.charge == pytest.approx(sign, abs=1e-4)
    assert np.abs([result.scenario.cycle.span(axis) for axis in np.eye(2)]).max() <= 20


def test_the_optimiser_obeys_the_slew_limit(brief):
    result = optimize(driven(UNEVEN, omega=0.05, slew=0.9), seconds=1e6)
    vertices, durations = map(
        np.array, (result.scenario.cycle.vertices, result.scenario.cycle.durations)
    )
    steps = np.abs(np.roll(vertices, -1, axis=0) - vertices).max(axis=1)
    assert 0.89 < (steps / (durations / durations.sum() * 2 * np.pi / 0.05)).max() <= 0.9
    assert result.after.error < result.before.error / 100


def test_the_optimiser_refuses_a_cycle_that_pumps_nothing():
    with pytest.raises(ScenarioError, match="intended charge is 0"):
        optimize(replace(UNEVEN, cycle=square(1)))


def test_the_optimiser_blames_no_limit_that_was_not_set():
    device = physics.Device([0.01] * 3, [20, 20], states="lowest")
    one_gate = physics.Pulses(["delta_1"], [[20], [-20]])
    scenario = Scenario(device, physics.Plane(), one_gate, drive=Drive(omega=1e-5, target=5))
    with pytest.raises(ScenarioError, match=r"pumps 5 at this frequency\..*fewer gates"):
        optimize(scenario, seconds=0.5)


def test_the_optimiser_says_when_its_limits_are_the_obstacle(brief):
    with pytest.raises(ScenarioError, match=r"No cycle was found that pumps 1 .* drive\.slew"):
        optimize(driven(UNEVEN, omega=0.05, slew=0.01))
    tight = optimize(replace(UNEVEN, cycle=square(30), bounds=View((-6, 6), (-6, 6))), seconds=1e6)
    assert "why the result is worse" in tight.notices[0]
    assert np.abs(tight.scenario.cycle.vertices).max() <= 6


@pytest.mark.slow
def test_with_cotunnelling_no_plain_circle_or_triangle_does_better(brief):
    scenario = driven(LAB, cotunnelling=True, target=1)
    result, scanned = optimize(scenario, seconds=1e6), []
    for centre, size in itertools.product([2.5e-3, 2.69e-3], np.arange(1.4e-3, 2.9e-3, 3.5e-4)):
        scanned.append(Ellipse((centre, centre), (size, size)))
        for turn in range(15, 135, 30):
            corners = centre * (1 + 1j) + size * np.exp(1j * np.radians(turn + np.arange(3) * 120))
            scanned.append(Polygon(np.column_stack([corners.real, corners.imag]).tolist()))
    plain = min(transport(replace(scenario, cycle=cycle)).error for cycle in scanned)
    assert 1e-4 < result.after.error < plain < result.before.error
    assert (result.notices, result.worst_after) == ((), None)


@pytest.mark.slow
def test_zoomed_out_it_stays_round_the_triple_point_and_warns_of_cotunnelling():
    result = optimize(ZOOMED_OUT, seconds=1e6)
    points = physics.triple_points(ZOOMED_OUT)
    turns = winding(np.transpose(result.scenario.cycle.vertices), points)
    assert (turns[0], np.abs(turns).sum(), result.after.error < 8e-7) == (1, 1, True)
    real = driven_charge(driven(result.scenario, cotunnelling=True)).error
    assert [error_digits(real) in notice for notice in result.notices] == [True]


@pytest.mark.slow
def test_limits_that_do_not_cut_the_region_leave_the_answer_identical(brief):
    wide, scenario = (-0.02, 0.03), driven(ZOOMED_OUT, slew=3e4, frequency=1e7)
    changes = [{}, {"view": None}, {"bounds": {"V_g1": wide}, "view": LAB.view}]
    first, *others = (optimize(replace(scenario, **c), seconds=1e6).scenario.cycle for c in changes)
    assert others == [first, first]


@pytest.mark.slow
def test_a_view_that_holds_the_result_back_is_named_and_bounds_are_not(brief):
    scenario = replace(UNEVEN, view=View((-8, 8), (-8, 8)))
    (notice,) = optimize(scenario, seconds=1e6).notices
    assert "view, which held it back. Zoom out, or set bounds" in notice
    assert optimize(replace(scenario, bounds=scenario.view), seconds=1e6).notices == ()


@pytest.mark.slow
def test_slew_and_bounds_hold_on_the_real_gates_behind_weighted_axes(brief):
    scenario = replace(VIRTUAL, bounds={"V_g1": [1e-3, 4.5e-3], "V_g2": [0.5e-3, 4.4e-3]})
    assert physics.from_json(physics.to_json(scenario)) == scenario
    rows = sample_waveform(optimize(scenario, seconds=1e6).scenario, 20_000, gates=True)
    gates, speed = rows[:, 1:], np.abs(np.diff(rows[:, 1:], axis=0)).max() / rows[1, 0]
    assert 0.99 * 5e4 < speed < 5e4 * (1 + 1e-9)
    assert np.all(gates >= np.subtract([1e-3, 0.5e-3], 1e-12))
    assert gates.max(axis=0) == pytest.approx([4.5e-3, 4.4e-3], abs=1e-6)


@pytest.mark.parametrize(
    ("bounds", "words"),
    [
        ({"V_g3": [0, 1]}, "unknown key 'V_g3'"),
        ({"V_g1": [1, 0]}, "bounds.V_g1 must be"),
        ({}, "empty"),
    ],
)
def test_bad_bounds_are_refused_by_name(bounds, words):
    with pytest.raises(ScenarioError, match=words):
        replace(VIRTUAL, bounds=bounds)


@pytest.mark.slow
def test_with_drift_it_lessens_the_worst_error_and_reports_it(best_uneven, brief):
    def worst(scenario):
        shifts = itertools.product([-3, 0, 3], [-2, 0, 2])
        return max(transport(shifted(driven(scenario, target=1), s)).error for s in shifts)

    scenario = driven(UNEVEN, drift=(3, 2))
    result = optimize(scenario, seconds=1e6)
    assert result.worst_before == pytest.approx(worst(scenario))
    assert result.worst_after == pytest.approx(worst(result.scenario))
    assert result.worst_after < 0.8 * worst(best_uneven.scenario)


@pytest.mark.slow
def test_a_cycle_made_for_the_gate_lines_does_better_through_them(best_uneven, brief):
    blind = driven(best_uneven.scenario, bandwidth=0.2)
    result = optimize(driven(UNEVEN, bandwidth=0.2), seconds=1e6)
    assert result.after.error < 0.8 * driven_charge(blind).error


@pytest.mark.parametrize("view", [None, View((-12, 12), (-0.01, 0.02))])
def test_a_plane_without_a_triple_point_is_optimised_within_open_junctions(view, brief):
    plane = physics.Plane("delta_1", {"alpha_0": 1, "alpha_1": -1}, {"alpha_1": 0.02})
    device = physics.Device([0.01, 0.01], [0], states="lowest")
    cycle = Ellipse((0, 0.01), (8, 0.009))
    result = optimize(
        Scenario(device, plane, cycle, drive=Drive(omega=0.005), view=view), seconds=1e6
    )
    assert result.after.error < result.before.error / 100


def test_the_time_limit_covers_the_whole_call_and_progress_never_falls(monkeypatch):
    # A clock that moves only with the solver's work, through a hook of the caller's own
    ticks, shares = [], []
    monkeypatch.setattr(time, "monotonic", lambda: float(len(ticks)))
    with watched(ticks.append):
        result = optimize(UNEVEN, seconds=150, progress=shares.append)
    assert 100 < len(ticks) <= 165
    assert "limit of 150 s ran out" in result.notices[0]
    assert result.after.error < result.before.error / 10
    assert (shares[-1], np.diff(shares).min(), np.diff(shares).max() < 0.2) == (1, 0, True)


def test_with_no_time_the_given_cycle_comes_back():
    result = optimize(UNEVEN, seconds=1e-9)
    assert (result.scenario, "ran out" in result.notices[1]) == (UNEVEN, True)
