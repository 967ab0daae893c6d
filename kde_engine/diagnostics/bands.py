"""How much an estimate would vary from sample to sample."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Seed, random_source
from kde_engine.compute.threads import at_progress
from kde_engine.estimators.base import Estimate, checked_queries, fitted_kernels
from kde_engine.exceptions import DataError
from kde_engine.validation import as_probabilities, whole_number

_MAX_BLOCKS = 400


def bootstrap_band(
    estimate: Estimate,
    queries: ArrayLike,
    level: float = 0.95,
    n_resamples: int = 1000,
    random_state: Seed = 0,
) -> tuple[Floats, Floats]:
    """Compute a pointwise percentile bootstrap band around an estimate, in any dimension.

    Points are resampled with their kernels and weights as fitted. So the band shows the estimate's
    variance, and neither its bias nor the uncertainty of its bandwidth. More than 400 points are
    split at random into 400 blocks, and the blocks are resampled. A row's copies are resampled with
    it.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    queries : array-like of shape (m, d)
        The query points. In 1D a number or a 1-D array will do.
    level : float, default=0.95
        The band's coverage at each query point, between 0 and 1.
    n_resamples : int, default=1000
        The number of bootstrap samples.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the resampling.

    Returns
    -------
    lower : ndarray of shape (m,)
        The band's lower end at each query point.
    upper : ndarray of shape (m,)
        Its upper end.

    Examples
    --------
    >>> from kde_engine import FixedKDE, datasets, diagnostics
    >>> kde = FixedKDE().fit(datasets.load("marron-wand-1", n=100).points)
    >>> lower, upper = diagnostics.bootstrap_band(kde, [0])
    >>> lower.round(2), upper.round(2)
    (array([0.22]), array([0.36]))
    """
    density, rng = fitted_kernels(estimate), random_source(random_state)
    places, tail = checked_queries(estimate, queries), (1 - as_probabilities(level)) / 2
    weights = density.sum_by_point(density.weights)
    observations = density.ties.observations
    if observations is None:
        observations = np.arange(len(weights))
    weights = np.bincount(observations, weights).astype(float)
    counted = np.flatnonzero(weights)
    if len(counted) < 2:
        raise DataError("A bootstrap needs at least two points of positive weight.")
    n_blocks = min(len(counted), _MAX_BLOCKS)
    blocks = np.full(len(weights), -1)
    blocks[rng.permutation(counted)] = np.arange(len(counted)) % n_blocks
    parts = np.empty((n_blocks, len(places)))
    for block in range(n_blocks):
        with at_progress(block / n_blocks):
            parts[block] = density.of_rows(blocks[observations] == block).evaluator.roughly(places)
    size = whole_number(n_resamples, "n_resamples", 2)
    counts = rng.multinomial(n_blocks, np.full(n_blocks, 1 / n_blocks), size)
    totals = counts @ np.bincount(blocks[counted], weights[counted])
    lower, upper = np.quantile(counts @ parts / totals[:, None], [tail, 1 - tail], axis=0)
    return lower, upper
