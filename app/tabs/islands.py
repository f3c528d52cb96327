"""The frames of the island diagram, as data for assets/js/tabs/island_diagram.js."""

from typing import Any

import numpy as np

from physics.model.pump import coupling_names, gap_names

from ..charts.drawing import compact
from ..notation.axes import symbol
from .motion import Motion


def islands(motion: Motion) -> dict[str, Any]:
    trace = motion.trace
    count = len(trace.occupation)
    rows = {
        "point": np.array([trace.x, trace.y]),
        "occupation": trace.occupation,
        "alpha": motion.alpha,
        "current": motion.current,
        "transferred": trace.transferred,
    }
    return {name: [compact(row) for row in values] for name, values in rows.items()} | {
        "gapNames": [symbol(name, count) for name in gap_names(count)],
        "couplingNames": [symbol(name, count) for name in coupling_names(count)],
        "equilibrium": None
        if motion.equilibrium is None
        else [compact(row) for row in motion.equilibrium],
        "reach": motion.reach,
        "levels": [vars(level) | {"energy": compact(level.energy)} for level in motion.levels],
    }
