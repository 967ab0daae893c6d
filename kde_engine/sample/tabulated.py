"""Weighted nodes of a lattice: a table of frequencies, or a density that was evaluated on a grid.

Such a node stands for many observations. Holding it out whole would leave a hole in the data, so
tuning uses repeated rows instead. The smoother the weights are, the more rows they stand for.
"""

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.sample.rounding import count_variances, distinct_values
from kde_engine.sample.ties import place_keys, value_at
from kde_engine.sample.weights import effective_size, weighted_quantile

_FEWEST_NODES = 4  # with a neighbour on both sides
_MOST_ROWS = 5000


def _is_evenly_spaced(values: Floats) -> np.ndarray:
    """Mark the values whose two neighbours are about equally far."""
    gaps = np.diff(values)
    return np.pad(np.abs(np.log(gaps[1:] / gaps[:-1])) < 0.1, 1)[: len(values)]


def repeats_of_nodes(points: Floats, weights: Floats) -> Ints | None:
    """Return how many rows each point stands for, or None unless they are weighted nodes."""
    if not np.ptp(weights):
        return None
    values = [distinct_values(column)[0] for column in points.T]
    codes = [
        np.searchsorted(v, column, "right") - 1 for v, column in zip(values, points.T, strict=True)
    ]
    keys, strides = place_keys(np.column_stack(codes))
    order = np.argsort(keys)
    if not np.diff(keys[order]).all():
        return None
    axis = int(np.argmax([len(v) for v in values]))
    below, above = (
        value_at(keys + side * strides[axis], keys[order], weights[order]) for side in (-1, 1)
    )
    inner = (below > 0) & (above > 0) & _is_evenly_spaced(values[axis])[codes[axis]]
    if inner.sum() < _FEWEST_NODES or weights[inner].sum() < 0.5:
        return None
    # The shares of n observations would scatter about their neighbours by a variance of share / n.
    variances = count_variances(below, weights, above)[inner]
    variance = float(weighted_quantile(variances, weights[inner], 0.5))
    rows = 1 / max(variance, 1 / _MOST_ROWS)
    if rows < 4 * effective_size(weights):
        return None
    repeats = np.rint(rows * weights).astype(np.int64)
    return repeats if np.count_nonzero(repeats) > _FEWEST_NODES else None
