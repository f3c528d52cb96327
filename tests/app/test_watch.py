import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from islandpump.content.presets import presets
from islandpump.tabs import TABS
from islandpump.tabs.watch.cycle import still_frame
from islandpump.tabs.watch.electrons import batch
from islandpump.tabs.watch.motion import follow_cycle
from physics import Device, Drive, Ellipse, Plane, Polygon, Scenario, ScenarioError, View
from physics import pumped_charge as charge_of
from tests.scenarios import GAPS, LOOPS, THREE_STATES, honeycomb, square

FIG6 = Scenario(honeycomb(30), GAPS, square(8))


@pytest.mark.parametrize("first", range(4))
@pytest.mark.parametrize("device", [honeycomb(30), THREE_STATES])
def test_the_story_starts_empty_whatever_the_first_vertex(device, first):
    scenario = Scenario(device, GAPS, Polygon(np.roll(square(8).vertices, first, axis=0)))
    motion = follow_cycle(scenario)
    states = [tuple(state) for state in motion.story.states.T]
    assert list(dict.fromkeys(states)) == [(0, 0), (1, 0), (0, 1)]
    assert_allclose(motion.story.point[:, 0], (4, 4), atol=0.3)
    assert_allclose([motion.trace.x, motion.trace.y], motion.story.point)
    assert_allclose(motion.trace.transferred[:, [0, -1]], [[0, charge_of(scenario).charge]] * 3)
    assert_allclose(np.array(still_frame(scenario)["point"])[:, 0], motion.story.point[:, 0], 1e-6)


@pytest.mark.parametrize("device", [honeycomb(30), THREE_STATES])
def test_a_driven_story_is_the_adiabatic_one_when_slow_and_lags_when_fast(device):
    def arrival(drive):
        story = follow_cycle(Scenario(device, GAPS, square(16), drive=drive)).story
        return story.point[0, story.states[0].argmax()]

    assert arrival(Drive(omega=1e-5)) == pytest.approx(arrival(None), abs=0.3)
    assert arrival(Drive(omega=0.1)) < arrival(None) - 1


def test_a_hop_between_two_instants_still_shows_in_the_current():
    motion = follow_cycle(Scenario(honeycomb(2000), GAPS, square(1500, (3, 7))))
    assert_allclose(np.trapezoid(motion.trace.current, motion.trace.phase), 1, atol=1e-6)
    assert "mean" in motion.chart.caption


@pytest.mark.parametrize(
    "scenario",
    [presets()[name].scenario for name in [*LOOPS, "four-junctions"]]
    + [replace(FIG6, drive=Drive(omega=1e-4))],
)
def test_the_hops_that_are_shown_add_up_to_the_counts(scenario):
    made = json.loads(json.dumps(batch(scenario, 0), allow_nan=False))
    assert [sum(hop[0] for _, hop in hops) for hops in made["hops"]] == made["counts"][
        : len(made["hops"])
    ]
    assert all(0 <= time <= 1 for hops in made["hops"] for time, _ in hops)
    assert made["thinned"] or max(map(len, made["hops"])) <= 60
    counts = np.array(made["counts"])
    assert abs(counts.mean() - made["charge"]) < 4 * (counts.std() + 0.1) / len(counts) ** 0.5


def test_a_flood_of_electrons_is_refused():
    with pytest.raises(ScenarioError, match="lower the bias"):
        batch(replace(FIG6, drive=Drive(omega=5e-5, bias=12)), 0)


def test_the_staircase_steps_by_one_every_two_charging_energies():
    scenario = Scenario(
        Device([0.01, 0.01], [0], [[10]]),
        Plane("delta_1", "alpha_0"),
        Ellipse((-10, 0.01), (1, 0.001)),
        view=View((-50, 10), (0, 0.02)),
    )
    chart = TABS["staircase"].chart(scenario)
    gap, mean, blocked = chart.columns.values()
    assert_allclose(
        np.interp([10, 0, -10, -20, -30, -50], gap, mean), [0, 0.5, 1, 1.5, 2, 3], atol=1e-3
    )
    distance = np.abs((gap + 10) % 20 - 10)
    clear = np.abs(distance - 3) > 1e-6
    assert_array_equal(blocked[clear], distance[clear] > 3)
    dot = chart.plots[0].series[-1]
    assert (*dot.x, *dot.y) == pytest.approx((-10, 1))
    warm = replace(scenario, device=Device([0.01, 0.01], [0], [[1]]))
    assert "no plateau" in TABS["staircase"].chart(warm).caption


@pytest.mark.parametrize("name", LOOPS)
def test_every_preset_has_a_staircase(name):
    plot = TABS["staircase"].chart(presets()[name].scenario).plots[0]
    for series in plot.series:
        shown = series.y[np.isfinite(series.y)]
        assert ((plot.y_limits[0] < shown) & (shown < plot.y_limits[1])).all()
