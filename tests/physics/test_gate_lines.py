from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from physics import Drive, Ellipse, Polygon, Scenario, driven_charge
from physics.driven.results.seen import seen_outline, seen_path
from tests.scenarios import GAPS, THREE_STATES, square

JUMPS = Polygon(square(24, (1, -2)).vertices, [0.05, 1, 0.1, 2])


def behind(cycle, bandwidth, omega=0.05):
    drive = Drive(omega=omega, bandwidth=bandwidth and bandwidth * omega)
    return Scenario(THREE_STATES, GAPS, cycle, drive=drive)


def by_fourier(cycle, bandwidth, count):
    played = cycle.pieces()
    spectrum = np.fft.rfft(played.point(*played.locate(np.arange(count) / count)))
    return np.fft.irfft(spectrum / (1 + 1j * np.arange(count // 2 + 1) / bandwidth))


@pytest.mark.parametrize("bandwidth", [1e-9, 1e-3, 1, 30])
@pytest.mark.parametrize("cycle", [JUMPS, Ellipse((1, 2), (9, 4), angle=30, clockwise=True)])
def test_each_harmonic_passes_the_filter_as_its_transfer_function_says(cycle, bandwidth):
    seen, expected = seen_path(behind(cycle, bandwidth)), by_fourier(cycle, bandwidth, 2**16)
    points = seen.point(*seen.locate(np.arange(2**16) / 2**16))
    assert_allclose(points, expected, atol=1e-5)
    assert_allclose(np.ptp(points, axis=1), np.ptp(expected, axis=1), rtol=1e-5)


@pytest.mark.parametrize("bandwidth", [0.5, 40])
def test_the_filter_equals_playing_its_output(bandwidth):
    played = driven_charge(behind(Polygon(by_fourier(JUMPS, bandwidth, 2**14).T), None))
    result = driven_charge(behind(JUMPS, bandwidth))
    assert result.charge == pytest.approx(played.charge, abs=2e-7)
    assert result.variance == pytest.approx(played.variance, rel=2e-5)


def test_wide_gate_lines_change_the_charge_in_proportion_to_their_delay():
    jumps = Polygon(np.repeat(JUMPS.vertices, 2, axis=0), [1, 1e-9] * 4)
    exact, near, nearer, same = (
        driven_charge(behind(jumps, bandwidth, 0.5)).charge for bandwidth in (None, 1e3, 1e4, 1e25)
    )
    assert near - exact == pytest.approx(10 * (nearer - exact), rel=0.01)
    assert same == pytest.approx(exact, abs=1e-9)


def test_the_outline_follows_a_fast_edge_as_closely_as_a_slow_one():
    scenario = behind(Polygon(np.repeat(JUMPS.vertices, 2, axis=0), [1, 1e-9] * 4), 1e4)
    x, y = seen_outline(scenario)
    assert (x[0], y[0]) == (x[-1], y[-1])
    assert Polygon(np.column_stack([x, y])).area == pytest.approx(24**2, rel=1e-3)
    assert_allclose(np.ptp(seen_outline(replace(scenario, cycle=square(0))), axis=1), 0)
