"""Finds after how many samples a recording repeats itself.

The recording is compared with a copy of itself, shifted by a number of samples: the lag. The
mismatch is their mean squared difference where they overlap, as a share of the signals' variance.
It is about 2 for unrelated stretches, and dips towards 0 at each multiple of the period.
"""

import numpy as np

from physics.base import Floats

# Three levels of mismatch. A dip ends where it rises above the first, and can be a repeat only if
# it falls below the second. As much as the third is allowed even without noise.
_DIP_EDGE, _WORST_REPEAT, _ALWAYS_ALLOWED = 1.0, 0.25, 4e-4
# With fewer samples in a period, noise cannot be told from corners, so a repeat must be exact.
_FEWEST_SAMPLES = 10


class Repetition:
    """Compares evenly spaced samples (n, signals) with themselves at every lag."""

    def __init__(self, values: Floats) -> None:
        from scipy import fft

        count, spread = len(values), values.std(axis=0)
        scaled = (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1)
        # A gate at rest shows only noise, which must not count as much as a signal.
        moving = np.mean(np.diff(scaled, axis=0) ** 2, axis=0) < 1.5
        scaled = scaled[:, moving] if moving.any() and count > 50 else scaled
        self._values = scaled = scaled / np.sqrt(scaled.shape[1])
        # Σ (a − b)² = Σ a² + Σ b² − 2 Σ a b, and the FFT gives the last sum for all lags at once.
        size = fft.next_fast_len(2 * count, real=True)
        power = (np.abs(fft.rfft(scaled, size, axis=0)) ** 2).sum(axis=1)
        squares, overlap = (scaled**2).sum(axis=1), np.arange(count, 0, -1)
        head, tail = np.cumsum(squares)[::-1], np.cumsum(squares[::-1])[::-1]
        self._mismatch = np.maximum(head + tail - 2 * fft.irfft(power, size)[:count], 0) / overlap
        mean = np.cumsum(scaled, axis=0)[::-1] / overlap[:, None]
        # Within the overlap at each lag. It is small where the gates only wait.
        self._variance = head / overlap - (mean**2).sum(axis=1)

    def period(self, expected: float | None) -> float | None:
        """The period in samples; None if the recording does not repeat.

        The `expected` period is preferred wherever the samples cannot tell it from the best one.
        """
        count, dips = len(self._values), self._dips()
        # A period may hold two similar loops, which make a shallower dip at half the period. So a
        # dip counts only if noise explains its mismatch, or if it is nearly as deep as the best.
        best = min((depth for lag, depth in dips if count > 1.5 * lag), default=0.0)
        for lag, depth in dips:
            likely = count > 2.9 * lag or (expected and abs(lag / expected - 1) < 0.02)
            if depth <= self._noise(lag) + (2 * best if likely and lag >= _FEWEST_SAMPLES else 0):
                return self._refined(lag, expected)
        # If the overlap is short, or the gates wait all through it, no dip shows. It can still
        # confirm the expected period.
        if expected and _FEWEST_SAMPLES <= expected < count - 0.7:
            lag = round(expected)
            rounding = (lag - expected) ** 2 * self._mismatch[1]
            if self._mismatch[lag] <= 2 * (self._noise(lag) + rounding):
                return expected
        return None

    def _dips(self) -> list[tuple[float, float]]:
        """The lag and the mismatch at the bottom of each dip.

        The dip round lag 0 is left out, and so is any in whose overlap the signals barely move.
        """
        from scipy import ndimage

        mismatch, count = self._mismatch, len(self._values)
        lags = np.arange(count)
        stretch, stretches = ndimage.label(mismatch < _DIP_EDGE)
        usable = (stretch > 1) & (lags >= 3) & (count - lags >= np.maximum(3, 0.02 * lags))
        usable &= self._variance > 2 * mismatch + 1e-4
        usable[1:-1] &= mismatch[1:-1] <= np.minimum(mismatch[:-2], mismatch[2:])
        depths = np.where(usable, mismatch, np.inf)
        places = ndimage.minimum_position(depths, stretch, np.arange(1, min(stretches, 50) + 1))
        found = [self._minimum_near(int(lag)) for (lag,) in places if usable[lag]]
        return [(lag, depth) for lag, depth in found if depth < _WORST_REPEAT]

    def _minimum_near(self, lag: int) -> tuple[float, float]:
        """The lowest point of the parabola through three lags."""
        before, here, after = self._mismatch[lag - 1 : lag + 2]
        curvature = before - 2 * here + after
        if here < 1e-10 or curvature <= 0 or lag < _FEWEST_SAMPLES:
            return lag, here
        shift = np.clip((before - after) / (2 * curvature), -1, 1)
        return lag + shift, max(here - curvature * shift**2 / 2, 0)

    def _noise(self, lag: float) -> float:
        """The mismatch that noise, and edges that fall between samples, can explain."""
        if lag < _FEWEST_SAMPLES:
            return 1e-8
        fine = np.mean((np.diff(self._values, 2, axis=0) ** 2).sum(axis=1))
        # An oscilloscope's noise can be smooth over many samples.
        strided = self._values[:: max(1, int(lag / 64))]
        coarse = np.median((np.diff(strided, 2, axis=0) ** 2).sum(axis=1))
        return float(min(_ALWAYS_ALLOWED + max(0.6 * fine, coarse), _WORST_REPEAT))

    def _refined(self, period: float, expected: float | None) -> float:
        """A more exact period, from the dips at ever larger multiples of it.

        A dip is placed to about a sample, so the one after n periods gives the period n times
        better.
        """
        count, multiple = len(self._values), 1
        while (further := min(2 * multiple, int(count / period - 0.5))) > multiple:
            low, high = round((further - 0.25) * period), round((further + 0.25) * period)
            lag = low + int(self._mismatch[low : min(high + 1, count - 1)].argmin())
            period, multiple = self._minimum_near(lag)[0] / further, further
        if expected and abs(expected - period) * multiple < 0.1 * period:
            found, at_drive = (min(round(multiple * p), count - 1) for p in (period, expected))
            close = abs(expected - period) * multiple < 0.5
            as_good = found != at_drive and self._mismatch[at_drive] < 1.2 * self._mismatch[found]
            if close or as_good:
                period = expected
        return round(period) if abs(period - round(period)) * count / period < 0.02 else period


def turns(points: Floats, centre: Floats) -> int:
    """How often a closed path goes round `centre` or its own middle, whichever is more.

    With more than two signals, the path is first projected on to a plane, in which the signals
    point in evenly spread directions. A single signal makes no turns.
    """
    size, counts = np.ptp(points, axis=0) + 1e-100, []
    if len(size) == 1:
        return 0
    directions = np.exp(2j * np.pi * np.arange(len(size)) / (4 if len(size) == 2 else len(size)))
    for middle in (centre, points.mean(axis=0), points.min(axis=0) + size / 2):
        rays = ((points - middle) / size) @ directions
        # Close to the middle, noise alone would go round it.
        rays = rays[np.abs(rays) > 0.15]
        counts.append(abs(round(np.angle(np.roll(rays, -1) * rays.conj()).sum() / (2 * np.pi))))
    return int(max(counts))
