"""A map whose honeycomb the fit finds, but cannot confirm."""

import io

import numpy as np

from tests.physics import devices

SAMPLE = devices.pump(0.05).window((0.9, 0.9), (50, 46), (-0.5, 0.5))


def _file():
    # This sensor weighs both islands alike, so the line between the triple points is missing.
    values = SAMPLE.sensor((0.1, 0.1))
    values = devices.noisy(values, 0.02 * np.ptp(values))
    np.savez(file := io.BytesIO(), x=SAMPLE.x, y=SAMPLE.y, signal=values)
    return file.getvalue()


UNCONFIRMED, CROSSING = _file(), SAMPLE.triple_points()
