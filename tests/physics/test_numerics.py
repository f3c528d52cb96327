"""The few pieces of numerics that are written with NumPy alone, each against SciPy or mpmath."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants as codata
from scipy import fft, ndimage, optimize, special
from scipy.sparse.csgraph import shortest_path

from islandpump.content.presets import presets
from physics.adiabatic.mean_density import _fast_length
from physics.adiabatic.quadrature import jacobi_nodes
from physics.base import constants
from physics.base.interpolation import bilinear
from physics.driven.results.solving import solve
from physics.driven.solver import chain
from physics.driven.solver.survey import _ways_home
from physics.kinetics.renormalization import fermi, polygamma, real_digamma
from physics.model.editing.cross_talk import _strongest_pairing


@pytest.mark.parametrize("name", ["elementary_charge", "Boltzmann", "Planck", "hbar"])
def test_the_constants_are_those_of_the_si(name):
    assert getattr(constants, name) == pytest.approx(getattr(codata, name), rel=1e-15, abs=0)


@pytest.mark.parametrize("size", [1, 2, 7, 30, 300])
@pytest.mark.parametrize("b", [0, 1])
def test_the_jacobi_nodes(size, b):
    assert_allclose(jacobi_nodes(size, 1, b), special.roots_jacobi(size, 1, b)[0], 0, 3e-15)


def test_digamma_and_its_derivatives():
    y = np.r_[0, -3, np.geomspace(1e-6, 1e9, 31)]
    exact = [np.array([complex(mpmath.psi(n, 1 + 1j * each)) for each in y]) for n in range(3)]
    assert_allclose(real_digamma(y), exact[0].real, rtol=1e-15, atol=2e-15)
    for order in (1, 2):
        assert_allclose(polygamma(order, 1 + 1j * y), exact[order], rtol=1e-14)


def test_the_fermi_function_keeps_its_digits_in_both_tails():
    delta = np.array([-1e6, -700, -40, 0, 1e-3, 40, 700, 1e6])
    f, slope, _ = fermi(delta)
    assert_allclose(f, special.expit(-delta), rtol=1e-15)
    assert_allclose(slope, -special.expit(-delta) * special.expit(delta), rtol=1e-15)


def test_fast_lengths():
    for least in range(8, 3000, 7):
        assert _fast_length(least) == fft.next_fast_len(least)


def test_bilinear_interpolation_reaches_the_edges():
    random = np.random.default_rng(0)
    table = random.normal(size=(5, 8))
    where = np.c_[random.random((2, 50)), [0, 0], [0, 1], [1, 0], [1, 1]] * [[4], [7]]
    assert_allclose(
        bilinear(table, *where), ndimage.map_coordinates(table, where, order=1), atol=1e-15
    )


def test_the_shortest_ways_home():
    random = np.random.default_rng(0)
    length = np.where(random.random((60, 60)) < 0.05, random.random((60, 60)), np.inf)
    _, onward = shortest_path(length, indices=3, return_predecessors=True)
    assert 1 < (onward < 0).sum() < 30
    assert _ways_home(length, 3).tolist() == np.maximum(onward, -1).tolist()


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (6, 8)])
def test_the_pairing_of_islands_with_gates(shape):
    effects = np.random.default_rng(0).normal(size=shape)
    _, best = optimize.linear_sum_assignment(np.abs(effects), maximize=True)
    assert _strongest_pairing(effects).tolist() == best.tolist()


def test_a_large_chain_sums_over_its_hops_as_a_small_one_does(monkeypatch):
    small = solve(presets()["circuit"].scenario).chain
    monkeypatch.setattr(chain, "_DENSE_ENTRIES", 0)
    large, random = small.with_states(small.offsets), np.random.default_rng(0)
    assert small._incidence is not None
    assert large._incidence is None
    on_hops, on_states = (random.random((2, 3, size)) for size in (len(small.hops), small.size))
    assert_allclose(large.across(on_states), small.across(on_states), atol=1e-14)
    for name in ("out_of", "into", "gained"):
        assert_allclose(getattr(large, name)(on_hops), getattr(small, name)(on_hops), atol=1e-13)
