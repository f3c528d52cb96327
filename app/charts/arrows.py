"""The emissivity as arrows on the map."""

import numpy as np

from physics import Circuit, Device, Plane, View
from physics.adiabatic.mean_density import energy_step
from physics.kinetics.engine import evaluate
from physics.model.pump import pump_of

from .. import wire
from .chart import compact

# So many arrows stand along each side, and each is a mean over up to so many points squared.
_SIDE, _MOST_POINTS = 15, 24
# In k_BT. With points farther apart than this, the means would miss the lines where A is large.
_WIDEST_STEP = 2.5
# An arrow shorter than this share of the longest is left out.
_SHORTEST = 0.06
# The corners of a stroke from the tail to the tip and round the head, for an arrow from −½ to ½.
_STROKE = np.array([-0.5, 0.5, 0.22 + 0.15j, 0.5, 0.22 - 0.15j])


def emissivity_arrows(device: Device | Circuit, plane: Plane, view: View) -> wire.Arrows:
    """On the square map, an arrow's product with a step is in proportion to the charge A · dX."""
    pump = pump_of(device, plane)
    points = int(np.ceil(energy_step(pump, view, _SIDE) / _WIDEST_STEP))
    if points > _MOST_POINTS:
        return {"strokes": [], "legend": "The lines are too fine for arrows. Zoom in to see them."}
    points = max(points, 3)
    low, size = np.array([(start, end - start) for start, end in (view.x, view.y)]).T[..., None]
    shares = (np.arange(_SIDE * points) + 0.5) / (_SIDE * points)
    grid = low + size * np.reshape(np.meshgrid(shares, shares), (2, -1))
    field = np.where(pump.defined(grid), evaluate(pump, grid, lambda r: r.emissivity), 0) * size
    x, y = field.reshape(2, _SIDE, points, _SIDE, points).mean(axis=(2, 4))
    # Here a complex number is a place or a step, as a share of the map's sides.
    arrows, middles = x + 1j * y, (np.arange(_SIDE) + 0.5) / _SIDE
    longest = np.abs(arrows).max()
    kept = np.abs(arrows) > max(_SHORTEST * longest, 1e-12)
    strokes = (middles + 1j * middles[:, None])[kept, None]
    strokes = strokes + np.outer(arrows[kept] / (longest * _SIDE), _STROKE)
    corners = (low + size * [stroke.real, stroke.imag] for stroke in strokes)
    return {
        "strokes": [[compact(corner) for corner in each.T] for each in corners],
        "legend": "Arrows: emissivity A (paper: −A)",
    }
