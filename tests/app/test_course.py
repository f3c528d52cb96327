"""Each number and direction that a built-in lesson states."""

from dataclasses import replace

import numpy as np
import pytest

from islandpump.backend.jobs import density_map
from islandpump.lessons.reader import load_lessons
from islandpump.state.pump_state import PumpState
from islandpump.tabs.watch import electrons, staircase
from physics import Ellipse, driven_charge, occupation, pumped_charge
from tests.scenarios import square

LESSONS = load_lessons()


def scenario(lesson, **controls):
    state = PumpState(LESSONS[lesson].task.start)
    for name, value in controls.items():
        setattr(state, name, value)
    return state.scenario


def charge(scenario):
    return pumped_charge(scenario, max_points=0).charge


def picture(scenario):
    return density_map(scenario.device, scenario.plane, scenario.view, 100, False)


def test_the_core_comes_first_and_has_few_words():
    core = [name for name, lesson in LESSONS.items() if lesson.core]
    assert core == list(LESSONS)[:6]

    def words(prose):
        return sum(len(p.split()) if isinstance(p, str) else words(p["children"]) for p in prose)

    read = [
        words(p)
        for n in core
        for p in (LESSONS[n].text, LESSONS[n].instruction, LESSONS[n].success)
    ]
    assert sum(read) < 600


def test_the_staircases_steps_are_twice_the_charging_energy_wide():
    start = scenario("staircase")
    steps = occupation(start, np.array([0, -20, -40]), 0.01)[0]
    assert steps == pytest.approx([0.5, 1.5, 2.5], abs=1e-3)
    assert occupation(start, np.array([-44, -55]), 0.01)[0] == pytest.approx(3, abs=0.02)


def test_blockade_is_absent_when_warm_and_marked_once_the_task_is_done():
    charts = [staircase.draw(scenario("blockade", E_C=energy)) for energy in (2, 8)]
    assert [chart.columns["Coulomb blockade"].mean() > 0.5 for chart in charts] == [False, True]
    assert "no plateau" in charts[0].caption


def test_slower_cycles_approach_one_electron():
    fast, *slow = (driven_charge(scenario("adiabatic", omega=w)).charge for w in (1, 0.05, 1e-5))
    assert fast < 0.5
    assert 0.99 < slow[0] < slow[1] < 1


def test_the_figure_of_eight_cancels_about_halfway():
    start, before, after, end = (charge(scenario("direction", x=x)) for x in (4, 0.5, -0.5, -4))
    assert start > before > 0 > after > end


def test_one_electron_takes_a_side_of_about_sixteen():
    assert (
        charge(scenario("one-electron", size=15)) < 0.99 < charge(scenario("one-electron", size=16))
    )


def test_an_open_right_barrier_keeps_one_island_below_one_electron():
    wide = Ellipse((0, 0.011), (30, 0.011))
    assert 0.6 < charge(replace(scenario("peristaltic"), cycle=wide)) < 0.9


def test_renormalization_turns_from_red_to_blue_with_the_gap():
    red, blue = (scenario("renormalization", delta_1=gap) for gap in (1.5, -1.5))
    assert charge(red) == pytest.approx(-charge(blue))
    assert np.nanmin(picture(red).density) > 0 > np.nanmax(picture(blue).density)


def test_the_peak_slides_two_to_three_kt_for_each_factor_of_ten_and_keeps_its_electron():
    places = []
    for alpha in (1e-2, 1e-3, 1e-4):
        lopsided = scenario("asymmetry", alpha_1=alpha)
        density = picture(lopsided).density
        places.append(0.2 * np.array(np.unravel_index(density.argmax(), density.shape)))
        assert charge(replace(lopsided, cycle=square(60))) == pytest.approx(1, abs=1e-4)
    assert -np.diff(places, axis=0) == pytest.approx(2.5, abs=0.5)


def test_the_red_and_the_blue_triple_point_pump_opposite_ways():
    start = scenario("honeycomb")
    red, blue = (charge(replace(start, cycle=square(20, (at, at)))) for at in (5, -15))
    assert min(red, -blue) > 0.9


def test_heat_halves_the_best_charge_and_then_fades_the_map_on_its_held_scale():
    assert charge(scenario("heat")) > 0.98
    for energy in (4, 5, 6):
        assert 0.15 < max(charge(scenario("heat", E_C=energy, size=s)) for s in range(3, 9)) < 0.5
    cold, warm = (picture(scenario("heat", E_C=energy)).scale for energy in (20, 2))
    assert cold == pytest.approx(LESSONS["heat"].colour_limit, rel=0.03)
    assert warm < cold / 7


def test_single_cycles_move_whole_electrons_in_the_stated_order():
    start = scenario("single-electrons")
    assert charge(start) == pytest.approx(0.815, abs=5e-4)
    counts = electrons.batch(start, 0)["counts"]
    assert counts.count(1) > counts.count(0) > counts.count(2) > counts.count(-1) > 10


def test_the_error_is_least_between_heat_and_haste():
    slow, start, best, quick, fast = (
        driven_charge(scenario("too-fast", omega=w)) for w in (1e-4, 0.01, 0.02, 0.04, 0.21)
    )
    assert start.error == pytest.approx(1e-3, rel=0.15)
    assert best.error < min(start.error, quick.error)
    assert (fast.error > 0.1, fast.charge < 0.9, 0.21 * fast.charge > 0.01) == (True, True, True)
    assert min(slow.budget.heat / slow.error, fast.budget.haste / fast.error) > 0.95
