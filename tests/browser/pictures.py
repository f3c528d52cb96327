"""Measures a saved picture by its pixels alone."""

import numpy as np
from scipy import ndimage


def frame_size(picture):
    """A map's width and height: those of the largest patch of colour, without its ticks."""
    inked = np.array(picture.convert("RGB")).min(axis=2) < 252
    solid = ndimage.binary_opening(ndimage.binary_fill_holes(inked), np.ones((9, 9)))
    patches, _ = ndimage.label(solid)
    rows, columns = np.nonzero(patches == 1 + np.argmax(np.bincount(patches.ravel())[1:]))
    return np.ptp(columns) + 1, np.ptp(rows) + 1
