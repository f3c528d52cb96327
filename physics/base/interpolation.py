"""Linear interpolation in a table of two dimensions."""

import numpy as np

from physics.base.arrays import Floats


def bilinear(table: Floats, rows: Floats, columns: Floats) -> Floats:
    """The table's values at fractional indices, all of which must lie within it."""
    height, width = table.shape
    row = np.minimum(rows.astype(np.intp), height - 2)
    column = np.minimum(columns.astype(np.intp), width - 2)
    first, across, flat = row * width + column, columns - column, table.ravel()

    def along_row(start: int) -> Floats:
        left: Floats = flat[start:].take(first)
        return np.asarray(left + across * (flat[start + 1 :].take(first) - left))

    lower = along_row(0)
    result: Floats = lower + (rows - row) * (along_row(width) - lower)
    return result
