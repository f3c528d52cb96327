"""Each number and direction that a built-in lesson states, in its card or in its guide."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import Boltzmann, elementary_charge, epsilon_0

from islandpump.backend.jobs import density_map
from islandpump.files import links
from islandpump.lessons.reader import load_lessons, read_lesson
from islandpump.lessons.tasks import Attempt
from islandpump.lessons.work import work_from_json
from islandpump.state.pump_state import PumpState
from islandpump.tabs import TABS
from islandpump.tabs.paper.gap import charge_against_gap
from islandpump.tabs.watch import device, electrons, staircase
from islandpump.tabs.watch.motion import follow_cycle
from islandpump.views.lesson import verdict
from physics import Ellipse, Polygon, driven_charge, occupation, pumped_charge
from tests.scenarios import ROOT, square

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


def attempt(scenario, **activity):
    if not scenario.drive:
        return Attempt(scenario, charge(scenario), activity=activity)
    driven = driven_charge(scenario)
    return Attempt(scenario, charge(scenario), driven.charge, driven.error, activity)


def counts_of(scenario, seeds=1):
    return np.concatenate([electrons.batch(scenario, seed)["counts"] for seed in range(seeds)])


def states_of(scenario):
    """The charge states that Watch draws, in their order."""
    return list(dict.fromkeys(map(tuple, follow_cycle(scenario).story.states.T.tolist())))


def test_the_core_comes_first_and_takes_about_ten_minutes():
    core = [lesson for lesson in LESSONS.values() if lesson.core]
    assert core == list(LESSONS.values())[:7]

    def words(prose):
        return sum(len(p.split()) if isinstance(p, str) else words(p["children"]) for p in prose)

    assert sum(words([*each.text, *each.instruction, *each.success]) for each in core) < 700
    assert sum(each.guide.minutes for each in core) == pytest.approx(10, abs=1)


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_each_lesson_has_its_whole_guide_and_marks_one_prediction_as_right(lesson):
    assert all(vars(lesson.guide).values())
    if lesson.prediction:
        (right,) = (answer for answer in lesson.prediction.answers if answer.right)
        agreeing = [a for a in lesson.prediction.answers if "Yes" in str(a.reply)]
        assert agreeing == [right]


def test_a_released_hand_in_keeps_its_solutions_and_its_predictions():
    work = work_from_json((ROOT / "tests/formats/lessons/fifteen-done.json").read_bytes())
    marks = {}
    for result in work.results:
        lesson = LESSONS[result.lesson]
        # What was done by hand or counted is not in a hand-in.
        done = attempt(links.decode(result.link), electrons=1, rightwards=1, cycles=1000)
        assert lesson.task.passed(done), result.lesson
        if result.prediction:
            answers = {answer.text: answer.right for answer in lesson.prediction.answers}
            marks[result.lesson] = answers[result.prediction]
    assert len(work.results) == 15
    assert marks == {
        "blockade": True,
        "triple-point": False,
        "adiabatic": True,
        "single-electrons": False,
        "too-fast": False,
    }


@pytest.mark.parametrize("name", ["blockade", "heat"])
def test_a_lessons_earlier_start_is_still_unsolved(name):
    task = LESSONS[name].task
    (earlier,) = task.other_starts
    assert (task.broken_rules(earlier), task.passed(attempt(earlier))) == ([], False)


@pytest.mark.parametrize(
    ("name", "controls", "activity"),
    [
        ("why", {"frequency": 2e9}, {}),
        ("why", {"frequency": 7e6, "bias": 1e-6}, {}),
        ("tunnelling", {}, {"electrons": 2}),
        ("tunnelling", {"delta_1": -8}, {"electrons": 1}),
        ("staircase", {"delta_1": -100}, {}),
        ("adiabatic", {"omega": 0.1, "bias": 5}, {}),
        ("renormalization", {"delta_1": -1.5, "E_C": 300}, {}),
        ("asymmetry", {"alpha_1": 2e-4, "speed": "driven"}, {}),
        ("honeycomb", {"x": -5, "y": -5, "size": 15}, {}),
        ("single-electrons", {"size": 30}, {"cycles": 1000}),
    ],
)
def test_no_lesson_passes_where_its_conclusion_would_be_false(name, controls, activity):
    assert not LESSONS[name].task.passed(attempt(scenario(name, **controls), **activity))


def test_every_lesson_keeps_the_settings_that_it_has_no_slider_for():
    assert all("settings" in lesson.task.keep for lesson in LESSONS.values())
    task = read_lesson(ROOT / "tests/formats/settings-lesson.toml").task
    slower, stronger = PumpState(task.start, omega=0.01), PumpState(task.start, alpha_0=0.1)
    assert task.broken_rules(slower.scenario) == []
    assert task.broken_rules(stronger.scenario) == ["Change only what the task asks for."]


def test_the_drawn_devices_numbers_follow_from_its_capacitors():
    start = scenario("why", frequency=7e6)
    facts = device.facts(start)
    number = {name: float(text.split()[0]) for name, text in facts.items()}
    # One island sees a junction, its gate, and in series a junction and the rest of its neighbour.
    junction, gate = 4e-16, 2e-17
    capacitance = junction + gate + 1 / (1 / junction + 1 / (junction + gate))
    charging, heat = elementary_charge / (2 * capacitance), Boltzmann * 0.04 / elementary_charge
    expected = {
        "temperature": 40,
        "heat": 1e6 * heat,
        "capacitance": 1e15 * capacitance,
        "charging": 1e6 * charging,
        "ratio": charging / heat,
        "frequency": 7,
        "ideal": 1e12 * elementary_charge * 7e6,
        "share": 100 * driven_charge(start).current / (elementary_charge * 7e6),
    }
    assert number == pytest.approx(expected, rel=0.006)
    units = [facts[name].split()[1] for name in ("temperature", "capacitance", "charging", "ideal")]
    assert units == ["mK", "fF", "µeV", "pA"]


def test_the_first_pump_counts_nearly_every_cycle_until_it_is_far_too_fast():
    start, done, fast = (scenario("why", frequency=f) for f in (1e6, 7e6, 1e8))
    assert max(driven_charge(each).error for each in (start, done)) < 0.02
    (current, met), _ = LESSONS["why"].task.measure(attempt(done))
    assert (current, met) == (pytest.approx(1e12 * driven_charge(done).current), True)
    assert 0.5 < driven_charge(fast).charge < 0.6
    assert 1e-9 / elementary_charge == pytest.approx(6.2e9, rel=0.01)


def test_one_gate_fills_the_island_from_the_left_two_times_in_three_and_pumps_nothing():
    start = scenario("tunnelling")
    assert occupation(start, np.array([8, -6]), 0.01)[0] == pytest.approx([0, 1], abs=0.01)
    left = follow_cycle(replace(start, cycle=Ellipse((0, 0.01), (10, 0)))).trace.transferred[0]
    assert (np.ptp(left), left[-1]) == pytest.approx((2 / 3, 0), abs=1e-3)


def test_the_staircases_plateaus_are_twice_the_charging_energy_wide():
    start = scenario("staircase")
    steps = occupation(start, np.array([0, -20, -40]), 0.01)[0]
    assert steps == pytest.approx([0.5, 1.5, 2.5], abs=1e-3)
    assert occupation(start, np.array([-44, -55]), 0.01)[0] == pytest.approx(3, abs=0.02)


def test_cooling_sharpens_the_steps_where_they_stand():
    warm, done, cold = (
        staircase.draw(scenario("blockade", temperature=t)) for t in (0.5, 0.11, 0.03)
    )
    assert warm.x_limits == done.x_limits == cold.x_limits
    assert warm.x_label == cold.x_label == "V_g1  (mV)"
    slopes = []
    for chart in (warm, done, cold):
        curve = chart.plots[0].series[0]
        # A step at every e/C_g, which is 8.01 mV.
        assert np.interp([0.5, 1.5, 2.5], curve.y, curve.x) == pytest.approx([4, 12, 20], abs=0.05)
        slopes.append(np.gradient(curve.y, curve.x).max())
    assert slopes[0] < slopes[1] / 3 < slopes[2] / 9
    assert [c.columns["Coulomb blockade"].mean() > 0.5 for c in (warm, done)] == [False, True]
    assert "no plateau" in warm.caption
    assert LESSONS["blockade"].task.passed(attempt(scenario("blockade", temperature=0.11)))


def test_the_energies_that_the_lesson_on_cooling_quotes():
    circuit = scenario("blockade").device
    heat = 1e6 * circuit.thermal_energy / elementary_charge
    assert (round(heat), round(heat * circuit.reduced.charging[0][0])) == (43, 80)
    at_room = elementary_charge**2 / (2 * 8 * Boltzmann * 300)
    assert (round(1e18 * at_room, 1), round(1e9 * at_room / (2 * np.pi * epsilon_0))) == (0.4, 7)


def test_a_trip_pumps_only_round_the_triple_point_and_in_the_hinted_order():
    start = scenario("triple-point")
    assert states_of(start) == [(0, 0), (1, 0), (0, 1)]
    assert start.cycle.area > 0
    trips = (square(40), Polygon(square(40).vertices[::-1]), square(40, (0, 50)))
    assert [charge(replace(start, cycle=c)) for c in trips] == pytest.approx([1, -1, 0], abs=1e-5)


@pytest.mark.slow
def test_slower_cycles_approach_one_electron_but_only_on_average():
    fast, *slow = (driven_charge(scenario("adiabatic", omega=w)).charge for w in (1, 0.05, 1e-5))
    assert fast < 0.5
    assert 0.99 < slow[0] < slow[1] < 1
    assert round(slow[1], 4) == 0.9997
    assert np.mean(counts_of(scenario("adiabatic", omega=0.05)) == 1) > 0.99
    crawling = counts_of(scenario("adiabatic", omega=1e-5), seeds=6)
    assert [np.mean(crawling < 1), np.mean(crawling > 1)] == pytest.approx([0.25] * 2, abs=0.12)


@pytest.mark.parametrize(("omega", "scatter"), [(1, 0.08), (0.3, 0.06), (0.01, 0.004)])
def test_each_electron_that_is_seen_to_miss_its_turn_is_one_that_q_lacks(omega, scatter):
    fast = scenario("adiabatic", omega=omega)
    cycles = [turns for seed in range(8) for turns in electrons.batch(fast, seed)["missed"][:-1]]
    missed = np.mean([len(turns) for turns in cycles])
    assert missed == pytest.approx(1 - driven_charge(fast).charge, abs=scatter)


def test_the_first_cycle_that_a_student_watches_misses_a_turn():
    seed = dict(TABS["electrons"].defaults)["seed"]
    batch = electrons.batch(scenario("adiabatic"), seed)
    assert (batch["first"], len(batch["missed"][0]), batch["counts"][0]) == ([0, 0], 1, 0)


def test_heat_alone_misses_no_turn():
    for start in (scenario("single-electrons"), scenario("adiabatic", omega=1e-4)):
        batch = electrons.batch(start, 0)
        assert set(batch["counts"]) > {0, 1, 2}
        assert not any(batch["missed"])


def test_a_checks_value_is_not_rounded_across_its_bound():
    start = scenario("adiabatic")
    checks = [
        verdict(LESSONS["adiabatic"], Attempt(start, 1, driven_charge=value), 0)["checks"][0]
        for value in (0.5, 0.98964, 0.99012)
    ]
    assert [(check["value"], check["met"]) for check in checks] == [
        ("0.500", False),
        ("0.9896", False),
        ("0.990", True),
    ]


def test_on_a_flat_cycle_all_that_flows_comes_back():
    moved = follow_cycle(scenario("area")).trace.transferred
    assert np.abs(moved).max() > 0.4
    assert moved[:, -1] == pytest.approx(0, abs=1e-9)


def test_the_figure_of_eight_cancels_about_halfway_and_two_turns_pump_twice():
    start, before, after, end = (charge(scenario("direction", x=x)) for x in (4, 0.5, -0.5, -4))
    assert start > before > 0 > after > end
    once, twice = (
        charge(replace(scenario("direction"), cycle=Polygon(square(8).vertices * turns)))
        for turns in (1, 2)
    )
    assert twice == pytest.approx(2 * once)


def test_one_electron_takes_a_side_of_about_sixteen_and_a_millionth_about_37():
    short = {size: 1 - charge(scenario("one-electron", size=size)) for size in (15, 16, 36, 37)}
    assert short[15] > 0.01 > short[16]
    assert short[36] > 1e-6 > short[37]
    assert 5 < (37 - 16) / np.log10(short[16] / short[37]) < 6
    small, double = (charge(scenario("one-electron", size=0.2 * 2**k)) for k in (0, 0.5))
    assert double == pytest.approx(2 * small, rel=0.01)


def test_an_open_right_barrier_keeps_one_island_below_one_electron():
    wide, wider = (Ellipse((0, alpha), (30, alpha)) for alpha in (0.011, 0.1))
    assert 0.6 < charge(replace(scenario("peristaltic"), cycle=wide)) < 0.9
    assert 0.9 < charge(replace(scenario("peristaltic"), cycle=wider)) < 1


def test_renormalization_turns_from_red_to_blue_with_the_gap():
    red, blue = (scenario("renormalization", delta_1=gap) for gap in (1.5, -1.5))
    assert charge(red) == pytest.approx(-charge(blue))
    assert np.nanmin(picture(red).density) > 0 > np.nanmax(picture(blue).density)
    assert charge(replace(red, device=replace(red.device, order=0))) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("gap", [1.5, -0.7, 0, 25])
def test_the_dot_on_the_curve_against_the_gap_is_the_large_number(gap):
    here = scenario("renormalization", delta_1=gap)
    curve, dot = charge_against_gap(here).plots[0].series
    assert (dot.x[0], dot.y[0]) == pytest.approx((gap, pumped_charge(here).charge), abs=1e-8)
    assert np.interp(gap, curve.x, curve.y) == pytest.approx(dot.y[0], abs=3e-5)
    assert curve.x[curve.y.argmax()] == pytest.approx(1.5, abs=0.15)


def test_the_peak_slides_two_to_three_kt_for_each_factor_of_ten_and_keeps_its_electron():
    places = []
    for alpha in (1e-2, 1e-3, 1e-4):
        lopsided = scenario("asymmetry", alpha_1=alpha)
        density = picture(lopsided).density
        places.append(0.2 * np.array(np.unravel_index(density.argmax(), density.shape)))
        assert charge(replace(lopsided, cycle=square(60))) == pytest.approx(1, abs=1e-4)
    assert -np.diff(places, axis=0) == pytest.approx(2.5, abs=0.5)


def test_halving_all_couplings_only_halves_the_speed_that_is_allowed():
    halves = {f"alpha_{k}": 0.005 for k in range(3)}
    assert charge(scenario("asymmetry", **halves)) == pytest.approx(charge(scenario("asymmetry")))
    usual, halved = scenario("adiabatic", omega=0.4), scenario("adiabatic", omega=0.2, **halves)
    assert driven_charge(halved).charge == pytest.approx(driven_charge(usual).charge)


def test_the_red_and_the_blue_triple_point_pump_opposite_ways():
    red, blue = (replace(scenario("honeycomb"), cycle=square(20, (at, at))) for at in (5, -15))
    assert min(charge(red), -charge(blue)) > 0.9
    # The hole comes in on the left island, and moves on to the right one.
    order = states_of(blue)
    assert [order[(order.index((1, 1)) + k) % 3] for k in (1, 2)] == [(0, 1), (1, 0)]


def test_heat_spreads_the_peaks_where_they_stand_until_no_square_pumps_half():
    cold, warm = scenario("heat"), scenario("heat", temperature=0.3)
    assert replace(cold.device, temperature=0.04) == scenario("why").device
    assert round(cold.device.reduced.charging[0][0]) == 25
    assert charge(cold) > 0.99
    assert LESSONS["heat"].task.passed(attempt(warm))
    maps = [picture(each).density for each in (cold, warm)]
    first, second = (np.unravel_index(each.argmax(), each.shape) for each in maps)
    assert first == pytest.approx(second, abs=3)
    widths = [np.sum(each > each.max() / 2) for each in maps]
    assert widths[1] > 10 * widths[0]
    for temperature in (0.25, 0.37):
        done = scenario("heat", temperature=temperature)
        assert LESSONS["heat"].task.passed(attempt(done))
        cycles = [square(side, done.cycle.center) for side in np.arange(1, 10) * 1e-3]
        assert max(charge(replace(done, cycle=cycle)) for cycle in cycles) < 0.5


def test_a_fifth_of_each_capacitance_makes_up_for_five_times_the_temperature():
    cold = scenario("heat")
    smaller = replace(
        cold.device,
        capacitance=np.array(cold.device.capacitance) / 5,
        gate_capacitance=np.array(cold.device.gate_capacitance) / 5,
        temperature=0.3,
    )
    scaled = replace(cold, device=smaller, cycle=Polygon(5 * np.array(cold.cycle.vertices)))
    assert charge(scaled) == pytest.approx(charge(cold))


def test_single_cycles_move_whole_electrons_about_the_one_q_on_the_screen():
    start = scenario("single-electrons")
    assert driven_charge(start).charge == pytest.approx(0.815, abs=1e-4)
    batch = electrons.batch(start, 0)
    counts = batch["counts"]
    assert batch["chargeText"] == "0.815"
    assert counts.count(1) > counts.count(0) > counts.count(2) > counts.count(-1) > 10
    assert np.std(counts) == pytest.approx(1, abs=0.1)


def test_the_error_is_least_between_heat_and_haste():
    slow, start, best, quick, fast = (
        driven_charge(scenario("too-fast", omega=w)) for w in (1e-4, 0.01, 0.02, 0.04, 0.21)
    )
    assert start.error == pytest.approx(1e-3, rel=0.15)
    assert best.error < min(start.error, quick.error)
    assert (fast.error > 0.1, fast.charge < 0.9, 0.21 * fast.charge > 0.01) == (True, True, True)
    assert min(slow.budget.heat / slow.error, fast.budget.haste / fast.error) > 0.95
    assert (round(slow.charge, 4), round(slow.error, 2)) == (0.9997, 0.09)
    assert driven_charge(scenario("too-fast", omega=1e-4, size=30)).error < slow.error / 10
    wrong = np.mean(counts_of(scenario("too-fast", omega=0.21), seeds=3) != 1)
    assert wrong == pytest.approx(0.1, abs=0.025)
