"""Resamples points that lie on no grid, such as those of an adaptive or a rotated sweep."""

import numpy as np

from physics.base import Floats, Notice, ScenarioError, Weight, checkpoint
from physics.base.checks import LARGEST, quote
from physics.files.maps.grid import Setpoints
from physics.files.maps.variables import Variable
from physics.files.tables.numbers import Numbers

# Fewer points show no honeycomb, and more take too long to triangulate, which cannot be stopped.
_FEWEST_POINTS, _MOST_POINTS = 100, 300_000
# To judge whether the points fill an area, the box round them is cut into tiles. There are at most
# 10 along a side, and so few that evenly spread points would put at least 4 in each.
_MOST_TILES, _POINTS_PER_TILE = 10, 4
# The points' convex outline must cover the first share of the tiles, which rules out a diagonal
# line. Of the tiles that it covers, the second share must hold a point, which rules out a loop.
_LEAST_OUTLINED, _LEAST_VISITED = 0.25, 0.75
# A signal counts as smooth if neighbouring points agree better than chance allows, by this many
# standard deviations.
_SIGNIFICANCE = 5
_MOST_JUDGED = 20_000  # this many points suffice to judge that
# The grid is as fine as the typical distance between points. An adaptive sweep is very dense along
# the lines, so the grid is limited to this many cells for each point.
_MOST_CELLS_PER_POINT = 4
# A cell counts as not measured if the nearest point is this many times the points' spacing away.
# Among random points, that happens by chance to only 3 cells in a million.
_REACH = 2


def fill_an_area(x: Setpoints, y: Setpoints) -> bool:
    """Whether the points cover an area, unlike those of a waveform or of one gate's sweep."""
    from scipy.spatial import ConvexHull, QhullError

    points, _ = _in_unit_square(x, y)
    if len(points) < _FEWEST_POINTS:
        return False
    side = min(_MOST_TILES, int((len(points) / _POINTS_PER_TILE) ** 0.5))
    visited = np.histogramdd(points, bins=side)[0].ravel() > 0
    try:
        edges = ConvexHull(points).equations
    except QhullError:
        return False
    centres = (np.indices((side, side)).reshape(2, -1) + 0.5) / side
    outlined = (edges[:, :2] @ centres + edges[:, 2:] <= 0).all(axis=0)
    return bool(outlined.mean() > _LEAST_OUTLINED and visited[outlined].mean() > _LEAST_VISITED)


def smoothness(signal: Variable, x: Setpoints, y: Setpoints) -> float:
    """The correlation between neighbouring points' values; 0 if it may be chance, as for noise."""
    from scipy.spatial import KDTree

    points, placed = _in_unit_square(x, y)
    values = signal.values.ravel()[placed]
    known = np.flatnonzero(np.abs(values) < LARGEST)
    known = known[:: 1 + len(known) // _MOST_JUDGED]
    points, first = np.unique(points[known], axis=0, return_index=True)
    if len(points) < _FEWEST_POINTS:
        return 0.0
    values = values[known[first]].astype(complex)
    values -= values.mean()
    nearest = np.asarray(KDTree(points).query(points, k=2)[1])[:, 1]
    correlation = float((np.vdot(values, values[nearest]) / np.vdot(values, values)).real)
    return correlation if correlation * len(values) ** 0.5 > _SIGNIFICANCE else 0.0


def _in_unit_square(x: Setpoints, y: Setpoints) -> tuple[Floats, Numbers]:
    """The points that have both voltages, scaled to run from 0 to 1, and a mask of them."""
    points = np.column_stack([x.voltages.ravel(), y.voltages.ravel()])
    placed = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
    points = points[placed]
    if len(points):
        points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    return points, placed


class ScatteredPoints:
    """Interpolates linearly within the triangles between neighbouring points."""

    def __init__(self, x: Setpoints, y: Setpoints) -> None:
        from scipy.spatial import Delaunay, KDTree

        points, self._placed = _in_unit_square(x, y)
        points, same = np.unique(points, axis=0, return_inverse=True)
        if len(points) > _MOST_POINTS:
            raise ScenarioError(
                f"Points that lie on no grid must be at most {_MOST_POINTS:,}, but are "
                f"{len(points):,}. Save a part of them, or put them on a grid."
            )
        checkpoint()
        self._same, self._triangles = same.ravel(), Delaunay(points)
        corners = points[self._triangles.simplices]
        # A triangle is half of a cell, and the determinant of its sides is twice its area.
        cells = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        finest = 1 / (_MOST_CELLS_PER_POINT * len(points))
        side = 1 + round(max(float(np.median(cells)), finest) ** -0.5)
        self._grid = np.stack(np.meshgrid(*[np.linspace(0, 1, side)] * 2), axis=-1)
        checkpoint()
        tree = KDTree(points)
        # The spacing is the mean one, or that in the coarsest parts of an adaptive sweep if it is
        # larger.
        coarsest = np.percentile(np.asarray(tree.query(points, k=2)[0])[:, 1], 99)
        spacing = max((cells.sum() / 2 / len(points)) ** 0.5, coarsest)
        self._is_near = tree.query(self._grid)[0] < _REACH * spacing
        along_x, along_y = (axis.voltages.ravel()[self._placed] for axis in (x, y))
        self.x = np.linspace(along_x.min(), along_x.max(), side)
        self.y = np.linspace(along_y.min(), along_y.max(), side)
        text = (
            f"The {len(points):,} points lie on no grid, so they are interpolated on to "
            f"{side} × {side}. x is {quote(x.variable.name)}, and y is {quote(y.variable.name)}."
        )
        self.notices = [Notice("points_resampled", Weight.REMARK, text)]

    def mean(self, values: Numbers) -> tuple[Floats, int]:
        """As `Grid.mean`."""
        from scipy.interpolate import LinearNDInterpolator

        checkpoint()
        values = values.ravel()[self._placed]
        known, size = np.abs(values) < LARGEST, len(self._triangles.points)
        count = np.bincount(self._same[known], minlength=size)
        means = np.bincount(self._same[known], values[known].astype(float), size) / count
        result = LinearNDInterpolator(self._triangles, means)(self._grid)
        return np.where(self._is_near, result, np.nan), round(len(values) / size)
