import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from physics import Device, Plane, Scenario, ScenarioError, density, emissivity, occupation
from physics.kinetics import network
from physics.kinetics.engine import Response
from physics.model.laws.rates import bose, downhill, log_slope
from physics.model.scenario import pump_for
from tests.physics import dense
from tests.scenarios import GAPS, ROOT, THREE_STATES, honeycomb, one_island, random_scenario, square

FIG6 = Scenario(THREE_STATES, GAPS, square(1))


def assert_meets_dense_solver(scenario, states, x, y, digits=60):
    mean, vector, curl = dense.response(scenario, states, x, y, digits)
    assert_allclose(occupation(scenario, x, y), mean, atol=1e-11)
    assert_allclose(emissivity(scenario, x, y), vector, rtol=1e-9, atol=1e-11)
    assert_allclose(density(scenario, x, y), curl, rtol=1e-8, atol=1e-11)
    return curl


def test_the_peak_of_fig_6_is_one_27th():
    assert density(FIG6, 0, 0) == pytest.approx(1 / 27, abs=1e-15)


def test_g_meets_the_papers_closed_form_for_two_islands():
    rng = np.random.default_rng(1)
    alpha, points = rng.uniform(0.001, 0.02, 3), rng.uniform(-12, 12, (2, 200))
    left, right = points
    (lp, lm), (mp, mm), (rp, rm) = (
        (a * gap / np.expm1(gap), -a * gap / np.expm1(-gap))
        for a, gap in zip(alpha, (left, right - left, right), strict=True)
    )
    through = (lp + lm) * mm + lp * mp
    direct = (lp + lm) * rm + lm * rp
    norm = through + direct + (mp + mm) * rp + mp * rm
    scenario = replace(FIG6, device=replace(THREE_STATES, alpha=alpha))
    g = Response(pump_for(scenario), points).g
    # The paper counts electrons entering the left lead, so its g is minus ours.
    assert_allclose(g[0] - g[1], -(through + direct) / norm, atol=1e-13)
    assert_allclose(g[0] - g[2], -through / norm, atol=1e-13)


@pytest.mark.parametrize("islands", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_lowest_states_meet_a_dense_solver(seed, islands):
    scenario = random_scenario(seed, islands, "lowest")
    assert_meets_dense_solver(scenario, dense.lowest(islands), *scenario.cycle.center)


@pytest.mark.parametrize("islands", [1, 2, 3])
@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.slow
def test_all_states_meet_a_dense_solver(seed, islands):
    scenario = random_scenario(seed, islands, "all", coldest=100)
    x, y = scenario.cycle.center
    assert_meets_dense_solver(scenario, dense.below(scenario, x, y, 80), x, y, digits=100)


@pytest.mark.parametrize("states", ["lowest", "all"])
def test_an_electron_trapped_behind_900_kt_keeps_every_digit(states):
    charging = [[2000, 2000, 1000], [2000, 2500, 2000], [1000, 2000, 2000]]
    device = Device([0.01, 1e-6, 0.003, 1e-4], [900, 0, 0], charging, states=states)
    scenario = Scenario(device, Plane("delta_2", "delta_3"), square(1))
    basis = dense.lowest(3) if states == "lowest" else dense.below(scenario, 0.3, 904, 2500)
    assert abs(assert_meets_dense_solver(scenario, basis, 0.3, 904.0, digits=1200)) > 1e-2


def test_two_linked_states_inside_a_trap_keep_every_digit():
    # Islands 2 and 3 share an electron quickly, but both are far from either lead.
    device = Device([0.01] * 5, [300, 0, 0, 301], states="lowest")
    scenario = Scenario(device, Plane("delta_2", "delta_4"), square(1))
    assert abs(assert_meets_dense_solver(scenario, dense.lowest(4), 0.5, 301, digits=250)) > 1e-2


def test_states_two_hops_apart_meet_a_dense_solver():
    device = Device([0.01, 0.004, 0.02], [0, 0], [[10, 28], [28, 30]])
    scenario = Scenario(device, GAPS, square(1))
    assert not pump_for(scenario).lattice.trap_free
    assert_meets_dense_solver(scenario, dense.below(scenario, 3, 1, 80), 3.0, 1.0, digits=150)


def test_both_solvers_agree_on_a_warm_chain(monkeypatch):
    device = Device([0.01, 1e-5, 0.02, 0.003], [0, 1, 0], [[4, 3, 1], [3, 5, 3], [1, 3, 4]])
    scenario = Scenario(device, Plane("delta_1", "delta_3"), square(1))
    points = np.random.default_rng(0).uniform(-3, 3, (2, 20))
    assert isinstance(Response(pump_for(scenario), points)._network, network.BandedCholesky)
    banded = density(scenario, *points)
    monkeypatch.setattr(network, "_MANY_STATES", 10**6)
    assert_allclose(banded, density(scenario, *points), atol=1e-13)
    assert np.abs(banded).max() > 1e-4


def test_the_honeycomb_repeats_ten_thousand_cells_away():
    scenario = Scenario(honeycomb(20, 14, (0.02, 0.001, 0.01)), GAPS, square(1))
    points = np.random.default_rng(2).uniform(-20, 20, (2, 50))
    electrons = np.array([[10_000], [-7_000]])
    far = points - scenario.device.stiffness @ electrons
    assert_allclose(density(scenario, *far), density(scenario, *points), atol=1e-10)
    assert_allclose(
        occupation(scenario, *far), occupation(scenario, *points) + electrons, atol=1e-9
    )


@pytest.mark.parametrize(("radius", "split"), [(2, False), (3, True)])
def test_the_angular_maximum_at_45_degrees_splits_by_three_kt(radius, split):
    def profile(centre):
        angles = centre + np.array([-0.02, 0, 0.02])
        return np.diff(density(FIG6, radius * np.cos(angles), radius * np.sin(angles)), 2)[0]

    assert (profile(np.pi / 4) > 0) == split
    assert profile(5 * np.pi / 4) < 0


def test_the_rate_is_smooth_at_zero_and_finite_at_ten_thousand_kt():
    cost = np.array([-1e4, -1e-9, 0, 1e-9, 1e4])
    assert_allclose(bose(cost), [1e4, 1 + 5e-10, 1, 1 - 5e-10, 0], rtol=1e-14)
    cost = np.array([-1e4, 0, 0.0499, 0.0501, 1e4])
    exact = [-0.4999, 0, *(0.5 / np.tanh(cost[2:4] / 2) - 1 / cost[2:4]), 0.4999]
    assert_allclose(log_slope(cost, downhill(cost)), exact, atol=2e-14)


def test_fields_are_nan_where_the_model_is_undefined():
    scenario = one_island(("alpha_0", "alpha_1"), delta=1)
    values = density(scenario, [-0.001, 0, 0, 0.01], [0.01, 0, 0.01, 0.01])
    assert np.isnan(values).tolist() == [True, True, False, False]


def test_fields_keep_the_shape_of_their_points():
    assert density(FIG6, np.zeros((3, 1)), np.zeros(4)).shape == (3, 4)
    assert emissivity(FIG6, [], []).shape == (2, 0)
    with pytest.raises(ScenarioError, match="finite"):
        density(FIG6, np.nan, 0)


def test_a_device_with_too_many_states_is_refused():
    device = Device([0.01] * 5, [0] * 4, 0.05 * np.eye(4))
    with pytest.raises(ScenarioError, match="raise the charging energies"):
        density(Scenario(device, GAPS, square(1)), 0, 0)


def test_physics_imports_nothing_but_numpy_and_scipy():
    program = """
import importlib, pkgutil, sys
import physics
for module in pkgutil.walk_packages(physics.__path__, "physics."):
    importlib.import_module(module.name)
print(*{name.split(".")[0] for name in sys.modules})
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    loaded = set(run.stdout.split())
    assert {"physics", "numpy"} <= loaded
    assert not loaded & {"islandpump", "bokeh", "panel", "holoviews", "param", "tornado", "pandas"}
