"""The bias as an axis of the plane, against references, a fixed bias and a plain integration."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge
from scipy.linalg import expm

import physics as ip
from physics import Circuit, Device, Drive, Ellipse, Plane, Polygon, Scenario, ScenarioError
from physics.driven.optimizer.search import drifts
from physics.driven.results.solving import solve
from physics.kinetics.diamonds import blockade_regions
from physics.model.scenario import pump_for

TRANSISTOR = Circuit(
    resistance=[3e5] * 2, capacitance=[1.3e-16, 1.56e-16], gate_capacitance=[2e-17], temperature=0.1
)
DIAMONDS = Plane("V_g1", "bias")
LINE = Scenario(TRANSISTOR, DIAMONDS, Ellipse((4e-3, 5e-5), (3e-3, 0)), drive=Drive(frequency=2e7))
HYBRID = Scenario(
    replace(TRANSISTOR, leads=ip.Leads(gap=2e-4)),
    DIAMONDS,
    Ellipse((4e-3, 2e-4), (4e-3, 0)),
    drive=Drive(frequency=1e7),
)
ISLAND = Device([0.01, 0.02], [0], [[8]])
LOOP = Scenario(
    ISLAND, Plane("delta_1", "bias"), Ellipse((1, 2), (7, 9), angle=30), drive=Drive(omega=0.05)
)
PAIR = Device([0.01, 0.02, 0.015], [0, 3], [[20, 12], [12, 20]])


def test_a_line_meets_the_reference():
    """The values are from an independent dense solver."""
    result = ip.driven_charge(LINE)
    assert result.charge == pytest.approx(1.3910326148702747, abs=1e-7)
    assert result.variance == pytest.approx(0.815747631209153, rel=1e-5)
    assert result.target == 1
    assert "nearest_whole_number" in [notice.code for notice in result.notices]


@pytest.mark.parametrize("drive", [LINE.drive, None])
def test_diamonds_meet_the_reference(drive):
    x, y = [0.004, 0.001, 0.0035, -0.002, 0.004], [1e-4, -2e-4, 4.5e-4, -9e-4, 0]
    expected = [8.284643528e-11, -1.339885658e-15, 3.735651572e-10, -7.502637624e-10, 0]
    result = ip.current_map(replace(LINE, drive=drive), x, y, of="direct")
    assert result.current == pytest.approx(expected, rel=3e-4, abs=0)
    assert not result.notices


@pytest.mark.parametrize("extras", [{"cotunnelling": True, "noise": 3e-3}, {"bandwidth": 0.03}])
def test_a_line_at_one_bias_is_a_fixed_bias(extras):
    drive = Drive(omega=0.02, **extras)
    line = Scenario(PAIR, Plane("delta_1", "bias"), Ellipse((1, 4), (9, 0)), drive=drive)
    fixed = Scenario(
        PAIR, Plane("delta_1", "delta_2"), Ellipse((1, 3), (9, 0)), drive=replace(drive, bias=4)
    )
    first, second = solve(line), solve(fixed)
    assert (first.charge, first.variance) == pytest.approx((second.charge, second.variance), 1e-6)


def test_a_moving_bias_behind_gate_lines_agrees_with_a_plain_integration():
    """Small steps of the master equation with a counting field, on six charge states."""
    steps, charges, lag = 1500, np.arange(-2, 4), 0.05 / 0.2
    phase = 2 * np.pi * (np.arange(steps) + 0.5) / steps - np.arctan(lag)
    swing = LOOP.cycle.semi_axes.T @ [np.cos(phase), np.sin(phase)] / np.hypot(1, lag)
    gap, bias = swing + np.c_[[*LOOP.cycle.center]]
    adding = gap[:, None] + 16 * charges[:-1]
    low, high = np.arange(5), np.arange(1, 6)

    def rates(counting):
        matrix = np.zeros((steps, 6, 6))
        for alpha, potential, weight in ((0.01, bias / 2, counting), (0.02, -bias / 2, 0)):
            cost = adding - potential[:, None]
            for start, end, sign in ((low, high, 1), (high, low, -1)):
                rate = 2 * np.pi * alpha * sign * cost / np.expm1(sign * cost)
                matrix[:, end, start] += rate * np.exp(sign * weight)
                matrix[:, start, start] -= rate
        return matrix

    def growth(counting):
        period = np.eye(6)
        for step in expm(rates(counting) * LOOP.drive.period / steps):
            period = step @ period
        return np.log(np.linalg.eigvals(period).real.max())

    up, down = growth(2e-3), growth(-2e-3)
    state = solve(replace(LOOP, drive=replace(LOOP.drive, bandwidth=0.2)))
    assert state.charge == pytest.approx((up - down) / 4e-3, rel=1e-4)
    assert state.variance == pytest.approx((up + down) / 4e-6, rel=1e-4)


def test_a_slow_bias_passes_the_mean_direct_current_with_cotunnelling_and_noise():
    real = {"cotunnelling": True, "noise": 5e-3}
    device, biases = replace(ISLAND, delta=[8]), 4 + 3 * np.cos(np.pi * (np.arange(5) + 0.5) / 5)
    direct = [solve(Scenario(device, drive=Drive(bias=bias, **real))) for bias in biases]
    mean = np.mean([state.charge / state.chain.drive.period for state in direct])
    slow = replace(LOOP, cycle=Ellipse((8, 4), (0, 3)), drive=Drive(omega=1e-7, **real))
    assert solve(slow).charge / slow.drive.period == pytest.approx(mean, rel=1e-5)


def test_a_map_of_the_pumped_current_moves_the_bias_with_the_cycle():
    moved = replace(LOOP, cycle=LOOP.cycle.shifted([3, -6]))
    charge = ip.current_map(LOOP, 4, -4).current * LOOP.drive.period
    assert charge == pytest.approx(solve(moved).charge, abs=3e-3)


def test_the_gradient_follows_the_bias():
    def state(shift):
        vertices = np.array([(-6, 2), (5, 7 + shift), (9, -1)], dtype=float)
        drive = replace(LOOP.drive, cotunnelling=True)
        return solve(replace(LOOP, cycle=Polygon(vertices), drive=drive))

    up, down = (each.variance + each.charge for each in map(state, (1e-3, -1e-3)))
    assert state(0).polygon_gradient(1)[0][1, 1] == pytest.approx((up - down) / 2e-3, rel=1e-3)


def test_a_grounded_lead_is_a_weighted_axis():
    plane = Plane("delta_1", {"bias": 1, "delta_1": 0.5})
    weighted = ip.current_map(replace(LOOP, plane=plane), 2, 6, of="direct").current
    assert weighted == pytest.approx(ip.current_map(LOOP, 5, 6, of="direct").current)


@pytest.mark.parametrize(
    "call",
    [
        ip.pumped_charge,
        ip.trace_cycle,
        ip.triple_points,
        lambda scenario: ip.density(scenario, 0, 0),
        lambda scenario: ip.emissivity(scenario, 0, 0),
        lambda scenario: ip.occupation(scenario, 0, 0),
    ],
)
def test_adiabatic_results_are_refused(call):
    with pytest.raises(ScenarioError, match="an axis of this plane is the bias"):
        call(LINE)


def test_a_second_bias_and_a_slip_of_units_are_refused():
    with pytest.raises(ScenarioError, match="bias must be left out"):
        replace(LINE, drive=replace(LINE.drive, bias=1e-4))
    with pytest.raises(ScenarioError, match=r"for 200 µV, write 0\.0002"):
        replace(LINE, cycle=Ellipse((4e-3, 200), (3e-3, 0)))
    with pytest.raises(ScenarioError, match="must not name the bias"):
        replace(LINE, cycle=TRANSISTOR.standard_train().pulses())


@pytest.mark.parametrize("heading", ["time,V_g1 (mV)", "Time (s),CH1 (mV)"])
def test_a_recording_of_the_gate_alone_keeps_the_lines_bias(heading):
    rows = [f"{time},{1e3 * gate}" for time, gate, _ in ip.sample_waveform(LINE, 100)]
    cycle = ip.load_waveform(LINE, "\n".join([heading, *rows]).encode()).scenario.cycle
    assert cycle.points == pytest.approx(ip.sample_waveform(LINE, 100)[:, 1:].T)


def test_a_recording_of_the_time_alone_is_refused():
    with pytest.raises(ScenarioError, match="signals"):
        ip.load_waveform(LINE, b"time (ns)\n0\n1\n2\n3")


def test_the_bias_is_one_of_the_generators_signals():
    assert ip.sample_waveform(LINE, 4, gates=True)[0, 1:] == pytest.approx([7e-3, 5e-5])


@pytest.mark.parametrize(
    ("offset", "amplitude", "frequency", "target"),
    [
        ((4e-3, 2e-4), 4e-3, 1e10, 1),  # far too fast to move the electron
        ((0, -2e-4), 8e-3, 1e7, -2),
        ((4e-3, 2e-4), 1.5e-3, 1e7, 1),  # just short of its thresholds
        ((4e-3, 2e-4), 1e-3, 1e7, 0),
    ],
)
def test_a_turnstiles_target_follows_from_its_thresholds(offset, amplitude, frequency, target):
    cycle = Ellipse(offset, (amplitude, 0))
    scenario = replace(HYBRID, cycle=cycle, drive=Drive(frequency=frequency))
    result = ip.driven_charge(scenario)
    assert result.target == target
    assert ("turnstile" in [notice.code for notice in result.notices]) == bool(target)


def test_gate_lines_that_keep_a_turnstile_from_its_thresholds_are_named():
    result = ip.driven_charge(replace(HYBRID, drive=Drive(frequency=1e7, bandwidth=2e6)))
    assert "lost_in_gate_lines" in [notice.code for notice in result.notices]


@pytest.mark.parametrize(("scenario", "gap"), [(LINE, 0), (HYBRID, 2e-4)])
def test_a_diamond_is_as_high_as_the_charging_energy_and_twice_the_gap(scenario, gap):
    regions = blockade_regions(pump_for(scenario), ip.View((-0.012, 0.012), (-2e-3, 2e-3)))
    (corners,) = (np.array(region.corners) for region in regions if region.state == (0,))
    adding = elementary_charge / 3.06e-16
    assert corners[:, 1].max() == pytest.approx(adding + 2 * gap)
    assert corners[:, 0].max() == pytest.approx(elementary_charge / 2e-17 * (0.5 + gap / adding))


def test_one_number_for_the_drift_spares_the_bias():
    drifting = replace(HYBRID, drive=Drive(frequency=1e7, drift=2e-4))
    assert drifts(drifting).tolist() == [[0, 0], [-2e-4, 0], [2e-4, 0]]


@pytest.mark.slow
def test_the_optimiser_moves_the_bias_only_if_it_has_bounds():
    fast = replace(HYBRID, drive=Drive(frequency=1e8))
    gate = ip.optimize(fast, seconds=600)
    both = ip.optimize(replace(fast, bounds={"bias": (1e-4, 2.6e-4)}), seconds=600)
    assert {y for _, y in gate.scenario.cycle.vertices} == {2e-4}
    assert both.scenario.cycle.span([0, 1])[1] == pytest.approx(2.6e-4)
    assert both.after.error < 0.7 * gate.after.error < 0.5 * gate.before.error
