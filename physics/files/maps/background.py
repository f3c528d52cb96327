"""A measured map's smooth background, beside which a sensor's steps are often too small to see."""

import numpy as np
from numpy.polynomial import polynomial

from physics.base import Floats

# What is smooth over this share of the map's side counts as background.
_BLUR = 1 / 16
# The background is said to hide the lines if removing it shrinks the range of the values by more
# than this factor.
_HIDING = 2.0


def background(values: Floats) -> Floats:
    """The smooth part of a map: a fitted quadratic surface, plus a blurred copy of what it leaves.

    The surface comes off first because blurring alone would flatten a slope near the map's edges.
    """
    from scipy import ndimage

    known = np.isfinite(values)
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in values.shape), indexing="ij")
    terms = polynomial.polyvander2d(x, y, (2, 2))
    surface = terms @ np.linalg.lstsq(terms[known], values[known])[0]
    rest, weights = (
        ndimage.gaussian_filter(each, np.multiply(values.shape, _BLUR))
        for each in (np.where(known, values - surface, 0), known * 1.0)
    )
    result: Floats = surface + rest / np.maximum(weights, 1e-9)
    return result


def hides_lines(values: Floats) -> bool:
    with np.errstate(all="ignore"):
        whole, left = (
            np.ptp(np.nanquantile(each, [0.001, 0.999]))
            for each in (values, values - background(values))
        )
    return bool(whole > _HIDING * left)
