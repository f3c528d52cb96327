"""The range of values that a measured map's colours span, on the page and in a notebook."""

import numpy as np

from physics.base import Floats

# Instruments mark an overflow with such values.
OVERFLOW = 1e150
# This share of the points may lie beyond each end of the colour scale. Otherwise a few spikes would
# take up the whole scale, and leave the map without contrast.
_SPIKES = 0.001


def colour_range(values: Floats) -> tuple[float, float, float]:
    """The lowest value, the median and the highest, without gaps, overflows and spikes."""
    known = values[np.abs(values) < OVERFLOW]
    low, middle, high = np.quantile(known if known.size else [0], [_SPIKES, 0.5, 1 - _SPIKES])
    return low, middle, high
