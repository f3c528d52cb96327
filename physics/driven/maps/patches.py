"""Interpolates a current between a few solved points, wherever that is accurate and cheaper.

The plane is cut into equal patches, each with a polynomial of its own. If the honeycomb repeats
in the plane, the patches cover only one of its cells.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from physics.adiabatic.quadrature import lobatto
from physics.base import Floats, Ints
from physics.model.devices.lattice import AllStates
from physics.model.pump import Pump

# In k_BT: a patch's greatest width. Even with the fewest nodes, no thermal peak can then hide
# between them.
_WIDTH = 20.0
# The nodes along each side of a patch, tried in turn until its polynomial has converged.
_NODES = (8, 14, 20, 28, 40)
# A polynomial's error is estimated from its terms of this many highest degrees.
_TAIL = 2
# At best, each further degree lowers the logarithm of that error by this much. A number of nodes
# that could not be enough even then is skipped.
_DECAY = 0.6
# More patches would take too much memory, and leave few points to each.
_MAX_PATCHES = 10_000
# The largest condition number of the gaps' slopes at which the plane is folded into one cell of the
# honeycomb. Beyond it the cell is so skew that folding would lose digits.
_MAX_SKEW = 1e6


class Patches:
    """Covers the `box`, which holds a row (least, greatest) for x and one for y.

    count: the number of patches; 0 if every point has to be solved.
    """

    def __init__(self, pump: Pump, box: Floats, *, wanted: bool = True) -> None:
        lattice, slope, islands = pump.lattice, pump.gaps.slope, pump.device.islands
        self._folded = isinstance(lattice, AllStates) and islands <= 2 and pump.gaps.varies
        self._folded = self._folded and bool(np.linalg.cond(slope) < _MAX_SKEW)
        self._folded = self._folded and not pump.bias.varies
        self._from_plane = np.eye(2)
        if self._folded:
            # The coordinates count the electrons induced on each island, so their period is 1.
            self._from_plane = np.eye(2, islands) @ np.linalg.solve(lattice.stiffness, slope)
        self._to_plane = np.linalg.pinv(self._from_plane).astype(float)
        corners = self._from_plane @ np.reshape(np.meshgrid(*box), (2, 4))
        self._low = corners.min(axis=1, keepdims=True)
        span = np.ptp(corners, axis=1).clip(1e-300, 1 if self._folded else None)
        self._shape = np.ceil(span * pump.lengths(self._to_plane) / _WIDTH).clip(1)[:, None]
        self._side = span[:, None] / self._shape
        # Towards a closed junction the current can change within a layer too thin to be seen.
        usable = wanted and not pump.couplings.varies and self._shape.prod() <= _MAX_PATCHES
        self.count = int(self._shape.prod()) if usable else 0
        self._series: dict[int, Floats] = {}

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """The patch of each point, and its place in that, (2, P), from −1 to 1."""
        place = self._from_plane @ points - self._low
        if self._folded:
            # The lower edge must not be carried to the next cell by rounding.
            place -= np.floor(place).clip(0)
        place /= self._side
        column, row = corner = np.floor(place).clip(0, self._shape - 1)
        return (column * self._shape[1] + row).astype(np.int64), 2 * (place - corner) - 1

    def fit(
        self,
        patches: Ints,
        served: Ints,
        solve: Callable[[Floats], Floats],
        tolerance: Callable[[Floats], Floats],
    ) -> Ints:
        """Find polynomials for these patches, and return the patches that now have one.

        `served` is the number of the map's points in each. A polynomial is tried only if it has
        fewer than half as many nodes, since solving the points is otherwise about as quick. `solve`
        gives the current at points, and `tolerance` the error allowed at each of its values.
        """
        pending, needed = np.ones(len(patches), dtype=bool), np.zeros(len(patches))
        for size in _NODES:
            tried = np.flatnonzero(pending & (size >= needed) & (served > 2 * size**2))
            if not len(tried):
                continue
            rule = lobatto(size)
            corner = np.array(np.divmod(patches[tried], self._shape[1]))
            place = corner[:, :, None] + rule.nodes[np.indices((size, size))].reshape(2, 1, -1)
            values = solve(self._to_plane @ (self._low + self._side * place.reshape(2, -1)))
            values = values.reshape(-1, size, size)
            series = rule.to_legendre @ values @ rule.to_legendre.T
            basis = legendre.legvander(2 * rule.nodes - 1, size - _TAIL - 1)
            tail = values - basis @ series[:, :-_TAIL, :-_TAIL] @ basis.T
            excess = (np.abs(tail) / tolerance(values)).max(axis=(1, 2))
            good, needed[tried] = excess <= 1, size + np.log(excess.clip(1)) / _DECAY
            self._series.update(zip(patches[tried[good]].tolist(), series[good], strict=True))
            pending[tried[good]] = False
        return patches[~pending]

    def values(self, points: Floats) -> Floats:
        """At `points` (2, P); NaN where a patch has no polynomial."""
        result = np.full(points.shape[1], np.nan)
        if not self._series:
            return result
        patch, place = self.locate(points)
        order = np.argsort(patch, kind="stable")
        for index in np.split(order, np.flatnonzero(np.diff(patch[order])) + 1):
            if (series := self._series.get(int(patch[index[0]]))) is not None:
                first, second = legendre.legvander(place[:, index], len(series) - 1)
                result[index] = np.einsum("pk,pk->p", first @ series, second)
        return result
