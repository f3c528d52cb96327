from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from physics import density, occupation, pumped_charge, trace_cycle
from physics.kinetics.renormalization import level_shift
from tests.physics.kernels import Kernels
from tests.scenarios import one_island

STEP = 1e-5


def island(time=0.0, junctions=(1, 1)):
    """Every parameter moves at once. A junction weighted 0 is left out of the kernels."""
    delta, delta_rate = np.array([-7.0, -1.2, 0.0, 0.03, 2.5]), np.array([0.7, -1, 2, 0.4, -0.3])
    weights = np.array(junctions)[:, None] * np.ones(5)
    alpha, alpha_rate = weights * [[0.004], [0.009]], weights * [[0.002], [-0.003]]
    return Kernels(
        delta + delta_rate * time, alpha + alpha_rate * time, 100.0, delta_rate, alpha_rate
    )


def apply(kernel, vector):
    return np.einsum("pij,pj->pi", kernel, vector)


def solve(kernel, source, total):
    matrix, source = kernel.copy(), source.copy()
    matrix[:, 0], source[:, 0] = 1, total
    return np.linalg.solve(matrix, source[..., None])[..., 0]


def instantaneous(time):
    now = island(time)
    zeroth = solve(now.kernel_i1, np.zeros((5, 2)), 1)
    return np.array([zeroth, solve(now.kernel_i1, -apply(now.kernel_i2, zeroth), 0)])


def hierarchy(memory_order=0):
    """p^(i,0), p^(i,1), p^(a,−1) and p^(a,0), from the kernels alone."""
    now, (i0, i1) = island(), instantaneous(0)
    rates = (instantaneous(STEP) - instantaneous(-STEP)) / (2 * STEP)
    a_minus1 = solve(now.kernel_i1, rates[0], 0)
    source = rates[1] - apply(now.kernel_i2, a_minus1) - apply(now.kernel_a1, i0)
    source -= apply(now.kernel_i1_memory, rates[memory_order])
    return i0, i1, a_minus1, solve(now.kernel_i1, source, 0)


def test_the_hierarchy_solved_from_the_kernels_meets_the_closed_forms():
    now = island()
    for solved, closed in zip(
        hierarchy(), (now.p_i0, now.p_i1, now.p_a_minus1, now.p_a0), strict=True
    ):
        assert_allclose(solved, closed, atol=1e-8)


def test_the_papers_printed_memory_term_misses_its_own_closed_form():
    assert np.abs(hierarchy(memory_order=1)[3] - island().p_a0).max() > 0.01


@pytest.mark.parametrize(("junction", "weights"), [(0, (1, 0)), (1, (0, 1))])
def test_the_currents_follow_from_the_kernels_of_each_junction(junction, weights):
    now, own, (i0, _, a_minus1, a0) = island(), island(junctions=weights), hierarchy()
    filling = (instantaneous(STEP) - instantaneous(-STEP))[0] / (2 * STEP)
    # The second-order kernel is bilinear in α, and this junction's share of it is α_r/α.
    share = (now.alpha[junction] / now.alpha.sum(axis=0))[:, None, None]
    first = apply(own.kernel_i1, a0) + apply(share * now.kernel_i2, a_minus1)
    first += apply(own.kernel_a1, i0) + apply(own.kernel_i1_memory, filling)
    parts = {name: part[junction] * (1, -1)[junction] for name, part in now.currents.items()}
    assert_allclose(parts["zeroth order"], apply(own.kernel_i1, a_minus1)[:, 1], atol=1e-9)
    assert_allclose(parts["renormalization"] + parts["broadening"], first[:, 1], atol=1e-9)


@pytest.mark.parametrize("delta", [0.0, 1e-8, -0.7, 6.0, 300.0])
def test_the_level_shift_and_its_derivatives_meet_mpmath(delta):
    def exact(x):
        return -2 * x * (mp.log(50 / mp.pi) - mp.digamma(1 + 1j * x / (2 * mp.pi)).real)

    with mp.workdps(40):
        expected = [float(value) for value in mp.diffs(exact, delta, 2)]
    assert_allclose(np.ravel(level_shift(np.array([delta]), 100, 2)), expected, atol=1e-12)


def test_fig_3_and_fig_4_meet_their_reference_values():
    fig3 = density(one_island(("delta_1", "alpha_0")), 0, 0.005) * 0.01**2 / 0.005
    fig4 = density(one_island(("alpha_0", "alpha_1"), delta=1.5), 0.005, 0.005) * 0.01
    assert fig3 == pytest.approx(0.2332774560776, abs=1e-12)
    assert fig4 == pytest.approx(1.4672392251114, abs=1e-12)


def test_order_1_is_order_0_plus_the_correction():
    plane = ("delta_1", "alpha_1")
    zeroth, both, correction = (
        pumped_charge(one_island(plane, **options)).charge
        for options in ({"order": 0}, {}, {"correction_only": True})
    )
    assert both == pytest.approx(zeroth + correction, abs=1e-11)
    assert abs(correction) > 1e-3


def test_barriers_alone_pump_nothing_at_order_0():
    assert pumped_charge(one_island(("alpha_0", "alpha_1"), order=0, delta=1.5)).charge == 0


def test_broadening_shows_in_the_current_but_pumps_nothing():
    scenario = one_island(("delta_1", "alpha_0"))
    trace = trace_cycle(scenario, samples=401)
    means = {name: part[:, :-1].mean(axis=1) for name, part in trace.parts.items()}
    correction = replace(scenario, device=replace(scenario.device, correction_only=True))
    assert np.abs(trace.parts["broadening"]).max() > 0.05
    assert_allclose(means["broadening"], 0, atol=1e-12)
    assert_allclose(means["renormalization"], pumped_charge(correction).charge, atol=1e-11)
    assert_allclose(trace.occupation, occupation(scenario, trace.x, trace.y), atol=1e-14)
