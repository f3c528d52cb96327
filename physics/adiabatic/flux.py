"""The flux ∬ B through each cell of a grid, from g and p at the grid's nodes.

By Stokes's theorem, a cell's flux is the charge pumped round its edges. Along an edge we take that
as Σ ḡ Δp, with the mean g of its two ends. This gives a peak its full weight even when the cell is
far wider than the peak.
"""

import numpy as np

from physics.base import Floats
from physics.kinetics.engine import Response
from physics.kinetics.states import code_range, encode
from physics.model.pump import Pump


def cell_fluxes(pump: Pump, nodes: Floats, window: float) -> Floats:
    """Fluxes (…, rows − 1, columns − 1) from nodes (2, …, rows, columns).

    NaN where two neighbouring nodes have no occupied state in common within `window`.
    """
    shape = nodes.shape[1:]
    with np.errstate(all="ignore"):
        response = Response(pump, nodes.reshape(2, -1), window)
        across = _edge_charges(response, 1, shape)[..., :-1]
        up = _edge_charges(response, shape[-1], shape)[..., :-1, :]
    return across[..., :-1, :] - across[..., 1:, :] + up[..., 1:] - up[..., :-1]


def _edge_charges(response: Response, stride: int, shape: tuple[int, ...]) -> Floats:
    """Σ ḡ Δp from each node to the one `stride` further on in the flat list."""
    g, p, graph, reference = response.g, response.p, response.graph, response.reference
    charges = np.zeros(g.shape[1])
    charges[:-stride] = np.einsum(
        "sp,sp->p", g[:, stride:] + g[:, :-stride], p[:, stride:] - p[:, :-stride]
    )
    if reference.shape[1] > 1:
        # Across a degeneracy line the two nodes count their states from different ground states.
        moved = reference[:, :-stride] - reference[:, stride:]
        start = np.flatnonzero(moved.any(axis=0))
        most = code_range(len(moved))
        shift = encode(np.clip(moved[:, start].T, -most, most).astype(np.int64))
        same = graph.find(graph.codes[:, None] + shift)
        first, second = p[:, start] * (same >= 0), p[same, start + stride] * (same >= 0)
        kept = first.sum(axis=0), second.sum(axis=0)
        change = second / kept[1] - first / kept[0]
        matched = ((g[:, start] + g[same, start + stride]) * change).sum(axis=0)
        charges[start] = np.where(np.minimum(*kept) > 0.9, matched, np.nan)
    return charges.reshape(shape) / 2
