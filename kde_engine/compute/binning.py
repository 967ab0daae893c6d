"""Sharing each point's weight among the corners of its cell."""

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.compute.jit import compiled


@compiled
def _spread(
    points: Floats,
    weights: Floats,
    start: Floats,
    width: Floats,
    margin: Ints,
    counts: Ints,
    out: Floats,
) -> None:
    n, d = points.shape
    cell, share = np.empty(d, dtype=np.int64), np.empty(d)
    for i in range(n):
        inside = True
        for a in range(d):
            position = (points[i, a] - start[a]) / width[a] + margin[a]
            inside &= 0 <= position < counts[a] - 1
            if inside:
                cell[a] = int(position)
                share[a] = position - cell[a]
        if not inside:
            continue
        for corner in range(1 << d):
            flat, weight = 0, weights[i]
            for a in range(d):
                upper = (corner >> a) & 1
                flat = flat * counts[a] + cell[a] + upper
                weight *= share[a] if upper else 1 - share[a]
            out[flat] += weight


def linear_bins(
    points: Floats, weights: Floats, start: Floats, width: Floats, margin: Ints, counts: Ints
) -> Floats:
    """Weights on a lattice of shape `counts` with node `margin` at `start`, less those outside."""
    out = np.zeros(int(counts.prod()))
    _spread(points, weights, start, width, margin, counts, out)
    return out.reshape(counts)
