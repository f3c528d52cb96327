"""A map's numbers, packed for a slow network, and its diagram. map_table.js unpacks them."""

import base64
import json
import zlib

import numpy as np

from physics.base import Bools, Floats
from physics.kinetics.stability import degeneracy_lines

from .. import wire
from ..backend.jobs import DensityMap
from ..charts.state_labels import state_labels

# Rounding steps in the colour scale; and in the peak, if that is far beyond it.
_STEPS, _MOST_STEPS = 2**16, 2**30


def map_table(result: DensityMap) -> wire.PackedMap:
    defined = np.isfinite(result.density)
    values = np.where(defined, result.density, 0)
    quantum = max(result.scale / _STEPS, float(np.abs(values).max()) / _MOST_STEPS)
    diagram: wire.StabilityDiagram = {
        "lines": degeneracy_lines(result.regions, shared=not result.diamonds),
        "labels": state_labels(result.regions, result.view, central=result.diamonds),
    }
    return {
        "box": [result.view.x, result.view.y],
        "size": len(values),
        "resolved": result.resolved,
        "scale": result.scale,
        "quantum": quantum,
        "packed": _pack(values / quantum, ~defined),
        # As text it takes a tenth of the room in the cache.
        "diagram": json.dumps(diagram),
    }


def _pack(values: Floats, undefined: Bools) -> str:
    """About a tenth of the size of floats: a smooth map's differences are nearly all small.

    The sums along x are what is rounded, so that rounding errors do not add up in a charge.
    """
    steps = np.diff(np.rint(values.cumsum(axis=1)), prepend=0).astype(np.int32)
    for axis in (1, 0, 0):
        steps = np.diff(steps, axis=axis, prepend=np.int32(0))
    # With the sign in the lowest bit and the bytes sorted by rank, most are runs of zeros.
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    packed = packer.compress(planes.tobytes() + undefined.tobytes()) + packer.flush()
    return base64.b64encode(packed).decode()
