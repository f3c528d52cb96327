from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_simpson

from physics import (
    Device,
    Ellipse,
    Plane,
    Polygon,
    Scenario,
    density,
    from_json,
    pumped_charge,
    trace_cycle,
)
from physics.adiabatic.charge import unchecked_charge
from tests.scenarios import (
    GAPS,
    REFERENCE,
    THREE_STATES,
    honeycomb,
    one_island,
    random_scenario,
    square,
    warm_three_islands,
)


def charge(device, cycle, plane=GAPS):
    """The charge, after checking that both routes ran and agree."""
    result = pumped_charge(Scenario(device, plane, cycle))
    assert result.cross_checked
    assert result.charge == pytest.approx(result.line_integral, abs=1e-9)
    return result.charge


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_both_routes_meet_the_reference(case):
    result = pumped_charge(from_json(case["scenario"]))
    assert result.cross_checked
    assert result.charge == pytest.approx(case["expected"]["charge"], abs=1e-10)
    assert result.line_integral == pytest.approx(case["expected"]["charge"], abs=1e-10)
    assert result.uncertainty < 1e-8
    biased = bool(case["scenario"].get("drive", {}).get("bias"))
    assert [notice.code for notice in result.notices] == ["drive_ignored"] * biased


@pytest.mark.parametrize("states", ["lowest", "all"])
@pytest.mark.parametrize("islands", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_reversing_the_cycle_negates_the_charge(seed, islands, states):
    scenario = random_scenario(seed, islands, states)
    forward = charge(scenario.device, scenario.cycle, scenario.plane)
    backward = charge(scenario.device, Polygon(scenario.cycle.vertices[::-1]), scenario.plane)
    assert backward == pytest.approx(-forward, abs=1e-9)


def test_scaling_all_couplings_leaves_the_charge_unchanged():
    alpha, cycle = np.array([0.02, 2e-6, 0.005]), Ellipse((1, -2), (14, 9), angle=20)
    values = [charge(honeycomb(15, alpha=alpha * scale), cycle) for scale in (1, 1e-9)]
    assert values[0] == pytest.approx(values[1], abs=1e-11)
    assert abs(values[0]) > 0.01


def test_mirroring_the_device_reverses_the_current():
    cycle = np.array([(-6, -3), (5, -4), (2, 7)])
    original = charge(honeycomb(8, alpha=(0.02, 0.003, 0.01)), Polygon(cycle))
    mirrored = charge(honeycomb(8, alpha=(0.01, 0.003, 0.02)), Polygon(cycle[:, ::-1]))
    assert mirrored == pytest.approx(-original, abs=1e-10)


@pytest.mark.parametrize("closed", range(3))
@pytest.mark.parametrize("device", [THREE_STATES, honeycomb(6), honeycomb(2000)])
def test_a_closed_junction_stops_the_pump(device, closed):
    alpha = [0 if r == closed else 0.01 for r in range(3)]
    assert charge(replace(device, alpha=alpha), square(14)) == pytest.approx(0, abs=1e-11)


def test_a_double_loop_pumps_twice():
    once = square(6, (1, 0))
    twice = charge(THREE_STATES, Polygon(once.vertices * 2))
    assert twice == pytest.approx(2 * charge(THREE_STATES, once), abs=1e-10)


def test_a_figure_of_eight_pumps_the_sum_of_its_lobes():
    eight = Polygon([(-5, -2), (5, 2), (5, -2), (-5, 2)])
    lobes = Polygon([(-5, -2), (0, 0), (-5, 2)]), Polygon([(0, 0), (5, 2), (5, -2)])
    parts = sum(charge(THREE_STATES, lobe) for lobe in lobes)
    assert charge(THREE_STATES, eight) == pytest.approx(parts, abs=1e-10)


@pytest.mark.parametrize(
    "cycle",
    [Ellipse((1, 1), (0, 0)), Ellipse((0, 0), (9, 0), angle=30), Polygon([(0, 0), (4, 4), (9, 9)])],
)
def test_no_area_pumps_no_charge(cycle):
    assert charge(THREE_STATES, cycle) == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize("center", [(0.3, -0.2), (60_000.3, 29_999.8)])
def test_a_tiny_cycle_meets_the_weak_pumping_law(center):
    result = pumped_charge(Scenario(honeycomb(30), GAPS, Ellipse(center, (2e-6, 1e-6), angle=40)))
    assert result.weak_pumping > 1e-13
    assert result.charge == pytest.approx(result.weak_pumping, rel=1e-9, abs=0)


@pytest.mark.parametrize("length", [10, 3000])
def test_a_sliver_pumps_its_width_times_the_density_along_it(length):
    scenario, width = Scenario(THREE_STATES, GAPS, square(1)), 1e-6
    along = np.linspace(-min(length, 60), min(length, 60), 40_001)
    profile = density(scenario, along / 2**0.5, along / 2**0.5)
    corners = np.array([(-length, 0), (length, 0), (length, width), (-length, width)])
    sliver = Polygon((corners - (0, width / 2)) @ [[1, 1], [-1, 1]] / 2**0.5)
    expected = width * np.trapezoid(profile, along)
    assert charge(THREE_STATES, sliver) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "cycle", [square(2000, (333, -71)), Ellipse((-400, 90), (1e6, 3e5), angle=10), square(2e6)]
)
def test_a_huge_cycle_finds_the_peak(cycle):
    device = replace(THREE_STATES, alpha=(0.01, 1e-6, 1e-3))
    assert charge(device, cycle) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("center", "expected"), [((0, 0), 1), ((-2000, -2000), -1), ((-1e3, -1e3), 0)]
)
def test_a_cold_device_pumps_whole_electrons(center, expected):
    side = 1500 if expected else 2500
    assert charge(honeycomb(2000), square(side, center)) == pytest.approx(expected, abs=1e-9)


def test_a_cycle_between_two_close_opposite_peaks_sees_one():
    cycle = Polygon([(-900, 880), (880, -900), (900, 900)])
    near = Polygon([(-90, 70), (70, -90), (90, 90)])
    device = honeycomb(2000, 20)
    assert charge(device, cycle) == pytest.approx(charge(device, near), abs=1e-9)
    assert charge(device, near) > 0.99


def test_peaks_that_cancel_along_one_degeneracy_line_are_found():
    device = Device([7e-6, 2e-6, 3e-5], [0, 0], [[279, -335], [-335, 310]])
    assert charge(device, Ellipse((-55.3, 55.8), (337, 337))) == pytest.approx(0, abs=1e-9)


def test_a_far_honeycomb_cell_pumps_like_the_first():
    device = honeycomb(40, 25)
    far = -device.stiffness @ (3000, -1700)
    assert charge(device, square(12, far)) == pytest.approx(charge(device, square(12)), abs=1e-9)


def test_a_peristaltic_cycle_that_closes_a_barrier_meets_its_closed_form():
    device = Device([0.01, 1e-6], [0], states="lowest")
    cycle = Polygon([(-3, 0), (4, 0), (4, 0.01), (-3, 0.01)])
    expected = (1 / (1 + np.exp(-3)) - 1 / (1 + np.exp(4))) * 0.01 / (0.01 + 1e-6)
    assert charge(device, cycle, Plane("delta_1", "alpha_0")) == pytest.approx(expected, abs=1e-10)


def test_a_cycle_along_a_slanted_wall_of_zero_coupling_is_integrated():
    plane = Plane({"delta_1": 1, "alpha_0": 0.001}, "alpha_0", {"alpha_0": 0.002})
    cycle = Polygon([(-2, 0), (4, -0.006), (0, 0.01)])
    assert abs(charge(Device([0.01, 0.005], [0], states="lowest"), cycle, plane)) > 0.05


def test_a_polygon_of_many_vertices_approaches_its_ellipse():
    angles = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    polygon = Polygon(np.column_stack([7 * np.cos(angles), 4 * np.sin(angles)]))
    ellipse = charge(THREE_STATES, Ellipse((0, 0), (7, 4)))
    assert charge(THREE_STATES, polygon) == pytest.approx(ellipse, abs=2e-8)


@pytest.mark.slow
def test_a_warm_device_needs_few_points_for_both_routes_to_agree():
    # Each point counts thirteenfold here, so this allows 4400. Small rectangles need 27,000.
    result = pumped_charge(warm_three_islands(), max_points=60_000)
    assert result.cross_checked
    assert result.charge == pytest.approx(0.054031562407, abs=1e-11)
    assert result.uncertainty < 2e-10


@pytest.mark.parametrize(
    "cycle",
    [
        square(3, (1, 0)),
        Polygon([(0, 0), (5, 4), (5, 0), (0, 3)]),
        Polygon([(-2, 0), (3, 1), (0, 4)] * 2),
        Ellipse((40, -7), (1e-3, 4)),
    ],
    ids=["fills its box", "crosses itself", "twice round", "thin"],
)
def test_both_routes_agree_on_any_shape_in_a_warm_device(cycle):
    charging = [[4, 3, 1], [3, 5, 4], [1, 4, 4]]
    device = Device(alpha=[0.02, 1e-3, 0.01, 4e-3], delta=[0, 0, 1], charging=charging)
    result = pumped_charge(Scenario(device, GAPS, cycle))
    assert result.cross_checked
    assert result.charge == pytest.approx(result.line_integral, abs=1e-11)
    assert abs(result.charge) > 1e3 * result.uncertainty


def test_the_line_integral_is_right_within_its_own_uncertainty_before_the_cross_check():
    scenario = Scenario(replace(THREE_STATES, alpha=[0.5] * 3), GAPS, Ellipse((0, 0), (5, 5)))
    early, checked = unchecked_charge(scenario), pumped_charge(scenario)
    assert (early.cross_checked, early.notices) == (False, checked.notices)
    assert abs(early.charge - checked.charge) <= early.uncertainty < 1e-9


def test_an_area_integral_out_of_reach_is_reported():
    scenario = Scenario(honeycomb(30), GAPS, square(200, (7, 3)))
    result = pumped_charge(scenario, max_points=1000)
    assert not result.cross_checked
    assert "line integral alone" in result.notices[-1]
    assert result.charge == pytest.approx(charge(scenario.device, scenario.cycle), abs=1e-9)


@pytest.mark.parametrize(
    "scenario",
    [
        from_json(next(case for case in REFERENCE if case["name"] == "three islands")["scenario"]),
        one_island(("delta_1", "alpha_0")),
        one_island(("delta_1", "alpha_1"), correction_only=True),
    ],
)
def test_the_current_through_each_junction_sums_to_the_charge(scenario):
    trace = trace_cycle(scenario, samples=2001)
    summed = cumulative_simpson(trace.current, x=trace.phase, initial=0)
    assert_allclose(summed, trace.transferred, atol=1e-7)
    assert_allclose(trace.transferred[:, -1], pumped_charge(scenario).charge, atol=1e-10)


def test_a_coarse_trace_of_a_cold_cycle_still_ends_at_the_charge():
    cycle = Polygon(square(900).vertices, [1, 0.001, 3, 1])
    trace = trace_cycle(Scenario(honeycomb(2000), GAPS, cycle), samples=4)
    assert_allclose(trace.transferred[:, -1], 1, atol=1e-10)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (Scenario(honeycomb(30, alpha=(0.01, 0.06, 0.01)), GAPS, square(4)), "below h/e²"),
        (Scenario(honeycomb(1e5, alpha=(0.02,) * 3), GAPS, square(4)), "higher orders"),
        (one_island(("delta_1", "alpha_0"), cutoff=15), "first order needs E_C"),
        (Scenario(replace(honeycomb(10), states="lowest"), GAPS, square(10)), "beyond the lowest"),
        (
            Scenario(
                Device([0.01] * 4, [40, 0, 0], states="lowest"),
                Plane("delta_2", "delta_3"),
                square(10, (0, 40)),
            ),
            "trapped",
        ),
    ],
)
def test_leaving_the_models_validity_gives_a_notice(scenario, words):
    (notice,) = pumped_charge(scenario).notices
    assert words in notice
