"""Maps of the pumped and the direct current, against the driven solver and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge

from physics import (
    Circuit,
    Device,
    Drive,
    Ellipse,
    OutOfReachError,
    Plane,
    Polygon,
    Pulses,
    Scenario,
    ScenarioError,
    current_map,
    driven_charge,
    load,
)
from physics.base.errors import NotApplicableError
from physics.base.interrupt import InterruptError, watched
from physics.driven.maps.current_map import MapJob
from physics.driven.maps.plan import Plan
from physics.driven.results.solving import solve
from physics.kinetics.fields import conductance
from physics.model.drive import reduce_drive
from physics.model.planar import in_plane
from physics.model.scenario import pump_for
from tests.scenarios import GAPS, ROOT, THREE_STATES, honeycomb, random_scenario, square

LAB = replace(load(ROOT / "assets" / "presets" / "circuit.json"), drive=Drive(frequency=4e6))
BIASED = replace(LAB, drive=Drive(frequency=4e6, bias=4e-5))
THREE_ISLANDS = load(ROOT / "assets" / "presets" / "three-islands.json")
CIRCLE, SLOW = Ellipse((0, 0), (8, 8)), Drive(omega=1e-3)
COUPLINGS = Plane("delta_1", "alpha_0")
ANGLES = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
CLIPPED = Polygon(np.clip(12 * np.c_[np.cos(ANGLES), np.sin(ANGLES)], -9, 7))
TRANSISTOR = Circuit(
    resistance=[2e5, 5e5],
    capacitance=[3e-16, 5e-16],
    gate_capacitance=[[2e-17, 7e-18]],
    temperature=0.1,
)
MILLIVOLTS = (-0.3e-3, 5.7e-3)

# Each is a scenario, the ranges of x and y, and the points along each.
CASES = {
    "lab": (BIASED, MILLIVOLTS, MILLIVOLTS, 64),
    "many cells, far away": (BIASED, (0.3, 0.34), (-0.52, -0.5), 40),
    "cold": (
        replace(BIASED, device=replace(LAB.device, temperature=0.004)),
        (1e-3, 4e-3),
        (1e-3, 4e-3),
        8,
    ),
    "warm": (
        Scenario(honeycomb(2), GAPS, square(3), drive=Drive(omega=1e-2, bias=1)),
        (-9, 9),
        (-9, 9),
        6,
    ),
    "very slow": (
        Scenario(honeycomb(12), GAPS, CIRCLE, drive=Drive(omega=1e-10, bias=1e-7)),
        (-20, 9),
        (-20, 9),
        12,
    ),
    "fast, at a large bias": (
        Scenario(honeycomb(12), GAPS, CIRCLE, drive=Drive(omega=0.5, bias=-70)),
        (-20, 9),
        (-20, 9),
        12,
    ),
    "jumps behind a filter": (
        Scenario(
            THREE_STATES,
            GAPS,
            Polygon([(9, 9), (-15, 5), (-15, 5), (5, -15), (5, -15)], [1e-6, 1, 1e-6, 1, 0.3]),
            drive=Drive(omega=3e-3, bandwidth=0.03, bias=0.5),
        ),
        (-15, 15),
        (-15, 15),
        48,
    ),
    "two thousand vertices": (
        Scenario(THREE_STATES, GAPS, CLIPPED, drive=Drive(omega=1e-3, bias=1)),
        (-15, 15),
        (-15, 15),
        12,
    ),
    "pulses": (
        Scenario(
            LAB.device,
            cycle=Pulses(["V_g1", "V_g2"], [(0, 0), (8e-3, 0), (0, 8e-3)]),
            drive=Drive(frequency=4e6, bias=-2e-5),
        ),
        MILLIVOLTS,
        MILLIVOLTS,
        8,
    ),
    "one island, two gates": (replace(BIASED, device=TRANSISTOR), (-0.02, 0.02), (0, 0.01), 48),
    "a coupling": (
        Scenario(
            Device([0.01, 0.004], [0], [[5]]),
            COUPLINGS,
            Ellipse((0, 0.005), (4, 0.004)),
            drive=Drive(omega=1e-3, bias=0.3),
        ),
        (-12, 12),
        (0.0041, 0.02),
        12,
    ),
    "three islands": (
        replace(THREE_ISLANDS, drive=Drive(omega=1e-3, bias=6)),
        (-12, 12),
        (-12, 12),
        10,
    ),
    "four islands": (
        replace(random_scenario(1, 4, "all", 100), drive=Drive(omega=1e-5, bias=40)),
        (-40, 40),
        (-40, 40),
        4,
    ),
}


def alone(scenario, of, point):
    """The driven solver's current."""
    scenario = in_plane(scenario)
    cycle = scenario.cycle.shifted(np.subtract(point, scenario.cycle.center))
    scenario = replace(scenario, cycle=cycle if of == "pumped" else Ellipse(point, (0, 0)))
    state = solve(scenario, variance=False, slack=100)
    return state.charge / state.chain.drive.period / scenario.device.units.current.size


def one_electron_a_cycle(scenario):
    period = reduce_drive(scenario.device, scenario.drive).period
    return 1 / period / scenario.device.units.current.size


@pytest.mark.parametrize("of", ["pumped", "direct"])
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_map_meets_the_driven_solver_where_it_is_steep(name, of):
    scenario, xs, ys, size = CASES[name]
    x, y = np.meshgrid(np.linspace(*xs, size), np.linspace(*ys, size))
    current = current_map(scenario, x, y, of=of).current
    slope = np.hypot(*np.gradient(current)).ravel()
    chosen = np.random.default_rng(0).choice(x.size, 6, p=slope / slope.sum())
    exact = np.array([alone(scenario, of, (x.flat[k], y.flat[k])) for k in chosen])
    scale = one_electron_a_cycle(scenario) if of == "pumped" else np.abs(current).max()
    assert np.abs(exact).max() > 0.01 * scale
    assert current.flat[chosen] == pytest.approx(exact, abs=1e-3 * scale)


@pytest.mark.parametrize("of", ["pumped", "direct"])
@pytest.mark.slow
def test_interpolation_meets_solving_at_every_point(of):
    x, y = np.meshgrid(*[np.linspace(-3e-3, 9e-3, 160)] * 2)
    current = current_map(BIASED, x, y, of=of).current[::4, ::4]
    drive = reduce_drive(BIASED.device, BIASED.drive)
    points = np.array([x, y])[:, ::4, ::4].reshape(2, -1)
    solved = Plan(pump_for(BIASED), drive, BIASED.cycle if of == "pumped" else None, points).current
    scale = 1 / drive.period if of == "pumped" else solved.max()
    assert np.abs(current.ravel() * LAB.device.units.current.size - solved).max() < 1e-3 * scale


def test_single_points_are_not_fooled_where_two_meshes_agree_by_chance():
    scenario = Scenario(THREE_STATES, GAPS, square(17), drive=Drive(omega=1e-5))
    drive = reduce_drive(scenario.device, scenario.drive)
    given = pump_for(scenario), drive, scenario.cycle
    points = np.random.default_rng(0).uniform(-12, 12, (2, 150))
    singly = [Plan(*given, point[:, None]).current[0] for point in points.T]
    exact = Plan(*given, points, slack=0.01).current
    assert np.abs(singly - exact).max() * drive.period < 5e-4


def test_a_point_with_very_many_states_is_still_solved():
    scenario = Scenario(honeycomb(1), GAPS, square(3), drive=Drive(omega=1e-6, bias=1e-3))
    drive = reduce_drive(scenario.device, scenario.drive)
    plan = Plan(pump_for(scenario), drive, scenario.cycle, np.array([[0.3], [0.1]]))
    assert plan.groups[0].graph is None
    assert plan.current[0] == pytest.approx(alone(scenario, "pumped", (0.3, 0.1)), rel=1e-4)


def test_the_plateaus_are_one_electron_a_cycle_with_the_sign_of_the_driven_current():
    cold = replace(LAB, device=replace(LAB.device, temperature=0.015), drive=Drive(frequency=1e6))
    volts = [2.69e-3, 5.32e-3, 0]
    result = current_map(cold, volts, volts)
    assert result.current / (elementary_charge * 1e6) == pytest.approx([1, -1, 0], abs=1e-3)
    assert result.current[0] == pytest.approx(driven_charge(cold).current, rel=1e-3, abs=0)
    assert (result.unit, result.notices) == ("A", ())


def test_a_small_bias_gives_the_linear_conductance():
    x = np.linspace(*MILLIVOLTS, 80)
    current = current_map(
        replace(LAB, drive=Drive(frequency=4e6, bias=1e-10)), x, x[:, None], of="direct"
    ).current
    expected = conductance(LAB, x, x[:, None]) * 1e-10
    assert np.abs(current - expected).max() < 1e-3 * expected.max()


def test_one_island_has_the_orthodox_current():
    gap, left, right, bias = np.linspace(-9, 9, 20), np.array([[0.002], [0.03]]), 0.01, 7.0
    device = Device([0.01, right], [0], states="lowest")
    cycle, drive = Ellipse((0, 0.01), (1, 0.001)), Drive(omega=1, bias=bias)
    result = current_map(Scenario(device, COUPLINGS, cycle, drive=drive), gap, left, of="direct")
    (in_l, out_l), (in_r, out_r) = (
        [2 * np.pi * alpha * cost / np.expm1(cost) for cost in (gap - mu, mu - gap)]
        for alpha, mu in ((left, bias / 2), (right, -bias / 2))
    )
    expected = (in_l * out_r - in_r * out_l) / (in_l + out_l + in_r + out_r)
    assert result.current == pytest.approx(expected, rel=1e-9)
    assert result.unit == "e k_BT/ħ"


def test_a_mirrored_pump_has_the_opposite_current():
    x = np.linspace(-20, 8, 10)
    there = Scenario(
        honeycomb(12, alpha=(0.01, 0.004, 0.002)), GAPS, CIRCLE, drive=Drive(omega=3e-3, bias=2)
    )
    back = Scenario(
        honeycomb(12, alpha=(0.002, 0.004, 0.01)),
        GAPS,
        CIRCLE.backwards(),
        drive=Drive(omega=3e-3, bias=-2),
    )
    for of in ("pumped", "direct"):
        first, second = (current_map(s, x, x[:, None], of=of).current for s in (there, back))
        assert np.abs(first + second.T).max() < 1e-3 * np.abs(first).max()


def test_the_current_is_undefined_where_a_coupling_is_negative_or_two_are_closed():
    device, plane = Device([0.01, 0.01], [0.5], [[5]]), Plane("alpha_0", "alpha_1")
    scenario = Scenario(device, plane, square(0.002, (0.01, 0.01)), drive=Drive(omega=1, bias=1))
    x, y = [-0.001, 0, 0, 0.0005, 0.001, 0.001], [0.01, 0, 0.01, 0.01, 0.01, 0.001]
    direct, pumped = (current_map(scenario, x, y, of=of).current for of in ("direct", "pumped"))
    assert np.isnan(direct).tolist() == [True, True, False, False, False, False]
    assert np.isnan(pumped).tolist() == [True, True, True, True, False, True]
    assert direct[2] == 0
    assert np.isnan(current_map(scenario, -1, -1).current)


@pytest.mark.parametrize("of", ["pumped", "direct"])
def test_a_closed_junction_passes_nothing(of):
    device = replace(THREE_ISLANDS.device, alpha=[0.01, 0, 0.01, 0.01])
    device = replace(device, charging=np.array(device.charging) / 3)
    scenario = replace(THREE_ISLANDS, device=device, drive=Drive(omega=0.01, bias=3))
    assert current_map(scenario, [0, 5], 1, of=of).current == pytest.approx([0, 0], abs=1e-14)


@pytest.mark.parametrize("shape", [(), (0,), (1, 3), (2, 1, 2), (3000,)])
def test_the_points_may_have_any_shape(shape):
    current = current_map(LAB, np.full(shape, 2.69e-3), 2.69e-3).current
    assert current.shape == shape
    assert np.allclose(current, alone(LAB, "pumped", LAB.cycle.center), rtol=1e-3, atol=0)


def test_notices_say_what_is_left_out():
    def codes(of, **drive):
        result = current_map(replace(LAB, drive=Drive(**drive)), 0, 0, of=of)
        return [notice.code for notice in result.notices]

    assert codes("pumped", frequency=4e6, cotunnelling=True) == ["map_without_cotunnelling"]
    assert codes("pumped", frequency=4e9) == ["drive_photons"]
    assert codes("direct", frequency=4e9, bias=1e-5) == []
    assert codes("direct", frequency=4e6) == ["no_bias"]
    assert current_map(LAB, 2.69e-3, 2.69e-3, of="direct").current == 0


@pytest.mark.parametrize(
    ("scenario", "of", "kind", "words"),
    [
        (replace(LAB, drive=None), "pumped", NotApplicableError, "drive must be given"),
        (Scenario(LAB.device, drive=Drive(bias=1e-5)), "direct", NotApplicableError, "a plane"),
        (LAB, "both", ScenarioError, "pumped"),
        (
            Scenario(honeycomb(30).resized(5), GAPS, CIRCLE, drive=SLOW),
            "pumped",
            OutOfReachError,
            "4 islands",
        ),
        (
            Scenario(honeycomb(12), GAPS, CIRCLE, drive=Drive(omega=1, bias=1e4)),
            "direct",
            OutOfReachError,
            "250 charge states",
        ),
        (
            Scenario(honeycomb(12), GAPS, CIRCLE, drive=Drive(omega=1, bias=1e-13)),
            "direct",
            OutOfReachError,
            "rounding",
        ),
        (Scenario(THREE_STATES, GAPS, square(1e6), drive=SLOW), "pumped", OutOfReachError, "steps"),
        (
            Scenario(THREE_STATES, GAPS, square(1e4), drive=SLOW),
            "pumped",
            OutOfReachError,
            "minutes",
        ),
    ],
)
def test_a_refusal_comes_before_the_work(scenario, of, kind, words):
    x, shares = np.linspace(-1e4, 1e4, 2048), []
    with pytest.raises(kind, match=words):
        current_map(scenario, x, x[:, None], of=of, progress=shares.append)
    assert shares == []


@pytest.mark.parametrize("x", [np.nan, np.inf, 1e9])
def test_points_must_be_within_range(x):
    with pytest.raises(ScenarioError, match="finite"):
        current_map(LAB, [0, x], 0)


def test_progress_rises_to_one_and_a_map_can_be_stopped():
    x, shares = np.linspace(*MILLIVOLTS, 300), []
    current_map(BIASED, x, x[:, None], of="direct", progress=shares.append)
    assert len(shares) > 5
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1

    def stop(ahead):
        raise InterruptError

    with watched(stop), pytest.raises(InterruptError):
        current_map(LAB, x, x[:, None])


@pytest.mark.slow
def test_a_rough_map_is_cheaper_and_close():
    x = np.linspace(*MILLIVOLTS, 48)
    fine, rough = (MapJob(LAB, x, x[:, None], "pumped", slack) for slack in (1, 20))
    assert rough.effort() < fine.effort()
    assert np.abs(rough.run().current - fine.run().current).max() < 0.02 * one_electron_a_cycle(LAB)


@pytest.mark.parametrize("cycle", [LAB.cycle, None])
def test_a_plan_is_smooth_in_the_circuit(cycle):
    def parts(offset):
        circuit = replace(LAB.device, offset_charge=[offset, 0])
        return pump_for(replace(LAB, device=circuit)), reduce_drive(circuit, BIASED.drive)

    points = np.random.default_rng(0).uniform(-0.01, 0.02, (2, 200))
    plan = Plan(*parts(0), cycle, points, slack=10)
    assert plan.current_for(*parts(0), points) == pytest.approx(plan.current, abs=1e-14)
    small, tiny = (
        (plan.current_for(*parts(step), points) - plan.current_for(*parts(-step), points)) / step
        for step in (1e-5, 1e-8)
    )
    assert np.abs(small - tiny).max() < 1e-4 * np.abs(small).max()
    fresh = Plan(*parts(0.02), cycle, points).current
    assert np.abs(plan.current_for(*parts(0.02), points) - fresh).max() < 0.01 * np.abs(fresh).max()
