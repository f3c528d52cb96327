import numpy as np
import pytest

from physics import (
    Device,
    Plane,
    Polygon,
    Scenario,
    ScenarioError,
    View,
    density,
    occupation,
    triple_points,
)
from physics.adiabatic.mean_density import mean_density
from physics.kinetics.stability import stability_regions
from physics.model.scenario import pump_for
from tests.scenarios import GAPS, THREE_STATES, honeycomb, one_island, random_scenario, square

SKEW = Plane({"delta_1": 1, "delta_2": 0.2}, "delta_2", {"delta_1": 3})
UNEVEN = (0.01, 0.003, 0.02)


def view(half):
    return View((-half, half), (-half, half))


@pytest.mark.parametrize(
    ("scenario", "window", "tolerance"),
    [
        (Scenario(honeycomb(30, 24, UNEVEN), SKEW, square(1)), view(10), 5e-5),
        (Scenario(honeycomb(30, 24, UNEVEN), SKEW, square(1)), view(1e-7), 5e-5),
        (Scenario(honeycomb(30, 24, UNEVEN), SKEW, square(1)), view(100), 2e-3),
        (Scenario(honeycomb(3), SKEW, square(1)), view(40), 1e-3),
        (Scenario(honeycomb(200, 20), SKEW, square(1)), view(40), 2e-2),
        (Scenario(THREE_STATES, GAPS, square(1)), view(40), 1e-2),
        (one_island(("delta_1", "alpha_0")), View((-8, 8), (0, 0.016)), 1e-3),
        (one_island(("alpha_0", "alpha_1"), delta=1), View((0.002, 0.01), (0.002, 0.01)), 1e-4),
        (random_scenario(1, 3, "all", coldest=30), view(15), 1e-2),
    ],
)
def test_each_pixel_holds_the_mean_of_the_density(scenario, window, tolerance):
    nodes, weights = np.polynomial.legendre.leggauss(3)
    x, y = (
        low + (np.arange(256)[:, None] + (nodes + 1) / 2) * (high - low) / 256
        for low, high in (window.x, window.y)
    )
    rows = slice(120, 136, 3)
    samples = density(scenario, x, y[rows, :, None, None])
    exact = np.einsum("aibj,i,j->ab", samples, weights / 2, weights / 2)
    means = mean_density(pump_for(scenario), window, 256)
    assert np.abs(means[rows] - exact).max() < tolerance * np.abs(means).max()


@pytest.mark.parametrize("device", [THREE_STATES, honeycomb(2000)])
def test_a_peak_smaller_than_a_pixel_keeps_its_charge(device):
    means = mean_density(pump_for(Scenario(device, GAPS, square(1))), view(1500), 64)
    assert means.sum() * (3000 / 64) ** 2 == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(THREE_STATES, GAPS, square(1)),
        Scenario(honeycomb(300, 0), GAPS, square(1)),
        Scenario(honeycomb(300, 200), SKEW, square(1)),
        Scenario(
            Device([0.01] * 4, [0, 100, 0], 300 * np.ones((3, 3))),
            Plane("delta_1", "delta_3"),
            square(1),
        ),
    ],
)
def test_stability_regions_tile_the_view_and_name_its_ground_states(scenario):
    regions = stability_regions(pump_for(scenario), view(1000))
    shapes = [Polygon(region.corners) for region in regions]
    assert sum(shape.area for shape in shapes) == pytest.approx(2000**2)
    for region, shape in zip(regions, shapes, strict=True):
        if shape.area > 1e4:
            assert tuple(np.rint(occupation(scenario, *shape.center))) == region.state


def test_the_triple_points_are_the_honeycombs_corners_nearest_first():
    scenario = Scenario(honeycomb(30, 12), GAPS, square(2, (-9, -9)), view=View((-20, 5), (-20, 5)))
    np.testing.assert_allclose(triple_points(scenario), [[-12, -12], [0, 0]], atol=1e-12)
    assert triple_points(scenario, View((1, 2), (1, 2))).shape == (0, 2)
    with pytest.raises(ScenarioError, match="Give a smaller one"):
        triple_points(scenario, View((-1e4, 1e4), (-1e4, 1e4)))
