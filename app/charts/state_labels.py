"""Where a map's charge states are named."""

from collections.abc import Sequence

import numpy as np

from physics import View
from physics.kinetics.kernel import state_name
from physics.kinetics.stability import Region

from .chart import Label

# A region smaller than this share of the view has no room for its label.
_LABEL_AREA = 0.012


def state_labels(regions: Sequence[Region], view: View, *, central: bool = False) -> list[Label]:
    """The largest region's comes first: where two would overlap, the browser keeps the earlier.

    `central` keeps each in its region's middle, which of a Coulomb diamond is all that is its own.
    """
    found = []
    low, size = np.array([[start, end - start] for start, end in (view.x, view.y)]).T
    for region in regions:
        corners = (np.array(region.corners) - low) / size
        following = np.roll(corners, -1, axis=0)
        cross = corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]
        area = cross.sum() / 2
        if area < _LABEL_AREA:
            continue
        centre = cross @ (corners + following) / (6 * area)
        if len(regions) <= 4 and not central:
            # Keep clear of the middle, where the cycle and its handles are.
            centre = (centre + corners[np.argmax(np.sum((corners - 0.5) * (centre - 0.5), 1))]) / 2
        if np.abs(centre - 0.5).max() < 0.45:
            text = state_name(region.state)
            found.append((-round(area, 6), (low + centre * size).tolist(), text))
    # What the view's edge leaves of a diamond may lie wholly inside its neighbour.
    least = -0.6 * min(found)[0] if central and found else 0
    return [(point, text) for area, point, text in sorted(found) if -area >= least]
