"""The kernel against the paper's closed forms, and the diagrams against the kernel."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from physics import Circuit, Device, Ellipse, Plane, Scenario, ScenarioError, emissivity, kernel
from physics.kinetics.diagrams import diagrams, first_order_value
from physics.kinetics.fields import island_g
from physics.kinetics.first_order import second_order_rates
from physics.model.scenario import pump_for

GAPS = Plane("delta_1", "delta_2")
POINTS = np.random.default_rng(0).uniform(-6, 6, (4, 2)).tolist()


def pump(device, plane=GAPS, centre=(0, 0)):
    return Scenario(device, plane, Ellipse(centre, (1e-3, 1e-3)))


def one_island(**others):
    device = Device(alpha=[0.004, 0.007], delta=[0], states="lowest", **others)
    return pump(device, Plane("delta_1", "alpha_0"), (0, 0.004))


def plus_and_minus(alpha, omega):
    """The paper's α⁺ and α⁻."""
    return alpha * omega / np.expm1(omega), -alpha * omega / np.expm1(-omega)


CHAINS = {
    "one island": one_island(),
    "all states": pump(Device(alpha=[0.01, 0.002, 0.005], delta=[0, 0], charging=[[6, 3], [3, 5]])),
    "four islands": pump(
        Device(alpha=[0.01, 0.02, 0.003, 0.01, 0.007], delta=[0, 0, 1, -2], states="lowest")
    ),
    "a circuit with a gap": pump(
        Circuit(
            resistance=[2e5, 3e5, 5e5],
            capacitance=[4e-16] * 3,
            gate_capacitance=[2e-17] * 2,
            temperature=0.15,
            leads={"gap": 1e-4},
        ),
        Plane({"V_g1": 1e-3}, {"V_g2": 1e-3}),
    ),
}


@pytest.mark.parametrize("delta", [-4, 0.3, 7])
def test_one_island_has_the_kernel_of_appendix_a(delta):
    result, (plus, minus) = kernel(one_island(), delta, 0.004), plus_and_minus(0.011, delta)
    assert result.states.tolist() == [[0], [1]]
    np.testing.assert_allclose(result.rates, 2 * np.pi * np.array([[-plus, minus], [plus, -minus]]))
    np.testing.assert_allclose(result.g, [0, 4 / 11])


@pytest.mark.parametrize(("left", "right"), POINTS)
def test_two_islands_have_the_kernel_of_appendix_b_and_the_papers_g(left, right):
    alpha = [0.01, 0.003, 0.02]
    result = kernel(pump(Device(alpha=alpha, delta=[0, 0], states="lowest")), left, right)
    (lp, lm), (mp, mm), (rp, rm) = map(plus_and_minus, alpha, [left, right - left, right])
    rates = [[-lp - rp, lm, rm], [lp, -mp - lm, mm], [rp, mp, -mm - rm]]
    np.testing.assert_allclose(result.rates, 2 * np.pi * np.array(rates))
    first, second = (lp + lm) * mm + lp * mp, (lp + lm) * rm + lm * rp
    norm = first + second + (mp + mm) * rp + mp * rm
    g_left, g_right = -(first + second) / norm, -first / norm
    np.testing.assert_allclose(result.g, [0, -g_left, -g_right])


@pytest.mark.parametrize("scenario", CHAINS.values(), ids=CHAINS)
def test_p_is_stationary_and_g_gives_the_emissivity(scenario):
    x, y = 1.3, abs(scenario.cycle.center[1]) or -0.6
    here, before, after = (kernel(scenario, x + step, y) for step in (0, -1e-5, 1e-5))
    np.testing.assert_allclose(here.rates @ here.p, 0, atol=1e-15)
    slope = (after.p - before.p) / 2e-5
    assert here.g @ slope == pytest.approx(emissivity(scenario, x, y)[0], rel=1e-6)


@pytest.mark.parametrize("scenario", CHAINS.values(), ids=CHAINS)
def test_the_diagrams_of_each_entry_add_up_to_it(scenario):
    point = np.array([1.3, abs(scenario.cycle.center[1]) or -0.6])
    result, own = kernel(scenario, *point), pump_for(scenario)
    states, alpha = [*map(tuple, result.states.tolist())], own.alpha(point[:, None])[:, 0]
    energy = dict(zip(states, result.energy, strict=True))
    for to, origin in itertools.product(np.argsort(result.energy)[:6], repeat=2):
        drawn = diagrams(states[to], states[origin], energy, range(len(alpha)))
        total = sum(first_order_value(each, energy, alpha, own.law)[1] for each in drawn)
        assert total == pytest.approx(result.rates[to, origin], rel=1e-10)


def test_the_diagrams_of_the_papers_example_have_its_integrand():
    """Both have α⁻(ω), and one has the resolvent 1/(Δ − ω + i0). The other is its mirror image."""
    energy = {(0,): 0.0, (1,): 2.0}
    drawn = list(diagrams((0,), (1,), energy, [0]))
    assert [each.resolvent(0, energy) for each in drawn] == [(2, [-1]), (-2, [1])]
    assert all(each.runs_forwards(each.lines[0]) for each in drawn)


def integrated(diagram, energy, cutoff, z):
    """Rule 6 for two lines with α = 1, by brute force, and with a Lorentzian cutoff."""
    step = z / 2
    omega = np.arange(-round(40 * cutoff / step), round(40 * cutoff / step) + 1) * step
    factors = []
    for line in diagram.lines:
        cost = (-omega if diagram.runs_forwards(line) else omega) + 1e-9
        factors.append(cost / np.expm1(cost.clip(max=500)) / (1 + (omega / cutoff) ** 2) + 0j)
    for vertex in (0, 2):
        gap, signs = diagram.resolvent(vertex, energy)
        (line,) = np.flatnonzero(signs)
        factors[line] /= gap + signs[line] * omega + 1j * z
    gap, signs = diagram.resolvent(1, energy)
    both = signal.fftconvolve(*(each[::sign] for each, sign in zip(factors, signs, strict=True)))
    total = np.linspace(2 * omega[0], 2 * omega[-1], len(both))
    return -1j * diagram.sign * np.sum(both / (gap + total + 1j * z)) * step**2


@pytest.mark.slow
@pytest.mark.parametrize(("to", "origin", "delta"), [(0, 1, -1.5), (0, 1, 4), (0, 0, 1.5)])
def test_the_diagrams_with_two_lines_add_up_to_the_papers_closed_form(to, origin, delta):
    cutoff = 150
    own = pump_for(one_island(order=1, charging=[[cutoff]]))
    closed = sum(second_order_rates(own, np.array([delta, 0.004])))[to, origin] / 0.011**2
    energy = {(0,): 0, (1,): delta}
    drawn = list(diagrams((to,), (origin,), energy, [0], order=2))
    coarse, fine = (sum(integrated(each, energy, cutoff, z) for each in drawn) for z in (0.4, 0.2))
    assert 2 * fine - coarse == pytest.approx(closed, rel=0.03)


def test_deep_in_a_blockade_the_way_out_is_still_there():
    device = Device(alpha=[0.01] * 3, delta=[0, 0], charging=[[100, 50], [50, 100]])
    result = kernel(pump(device), 80, 120)
    assert {(0, 0), (1, 0)} <= {*map(tuple, result.states.tolist())}


def test_it_shows_as_a_table():
    result = kernel(CHAINS["all states"], 0, 0)
    assert f"the 6 likeliest of {len(result.p)} states" in repr(result)
    assert "W from (1, 0)" in result._repr_html_()


@pytest.mark.parametrize(
    ("scenario", "y", "words"),
    [
        (one_island(), -0.001, "a coupling is negative"),
        (one_island(), [0.1, 0.2], "y must be a number"),
        (replace(one_island(), plane=Plane("delta_1", "bias")), 1, "adiabatic"),
    ],
)
def test_a_point_without_a_kernel_is_refused(scenario, y, words):
    with pytest.raises(ScenarioError, match=words):
        kernel(scenario, 0, y)


def test_each_islands_g_is_the_kernels_where_only_the_lowest_states_matter():
    lowest = Device(alpha=[0.01, 0.003, 0.02], delta=[0, 0], states="lowest")
    every = replace(lowest, states="all", charging=[[200, 150], [150, 200]])
    for x, y in POINTS:
        for device in (lowest, every):
            expected = kernel(pump(lowest), x, y).g[1:]
            np.testing.assert_allclose(island_g(pump(device), x, y), expected, rtol=1e-9)


def test_each_islands_g_has_the_honeycombs_period_also_deep_in_its_cells():
    device = Device(alpha=[0.01, 0.003, 0.02], delta=[0, 0], charging=[[100, 90], [90, 120]])
    x, y = np.random.default_rng(1).uniform(-100, 100, (2, 50))
    moved = [island_g(pump(device), a - 200, b - 90) for a, b in zip(x, y, strict=True)]
    np.testing.assert_allclose(island_g(pump(device), x, y).T, moved, atol=1e-9)
