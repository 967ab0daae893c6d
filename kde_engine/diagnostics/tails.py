"""Tail probabilities: how unusual a point is, on a scale that has no units."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints
from kde_engine.density import KernelSum
from kde_engine.diagnostics.level_sets import HeightTable, LevelSets, level_sets
from kde_engine.estimators.base import Estimate, checked_queries, fitted_kernels
from kde_engine.sample.ties import heavy_ties
from kde_engine.sample.weights import effective_size

MOST_AXES_ON_A_GRID = 2  # in 3D, a grid would cost ten times as much as the draws
MOST_AXES_BY_THE_ESTIMATE = 3
_FEWEST_RANKED, _MOST_RANKED = 20, 5000  # rows
_FOLD_NOISE = 0.25  # in the log density
_TOLERATED_GAP = 0.03  # between the rows' tail probabilities and uniform ones, beside chance


def tail_probability(estimate: Estimate, queries: ArrayLike | None = None) -> Floats:
    """Find the share of the mass that lies where the density is lower than at each point.

    It is 1 at the highest mode and near 0 at an outlier, and a point with 0.05 lies on the boundary
    of the 95% region. For fresh draws from the estimate it is uniform.

    In 1D and 2D it is integrated on a grid. Above that it comes from 20,000 draws, with a standard
    error of at most 0.0036. Values below 0.0002, or with draws below 0.001, are extrapolated in
    proportion to the density: they keep their order, and their size is rough.

    Above 3D, kernels can overlap so little that the fitted rows' own values are far from uniform.
    The result is then the share of the held-out rows whose density is lower. On a transformed axis,
    a stray beyond a wide gap is rare, however the Jacobian magnifies its density.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    queries : array-like of shape (m, d), default=None
        The query points. None takes the fitted points, each without its own kernel or those of its
        copies, which would hide an outlier.

    Returns
    -------
    ndarray of shape (m,)
        The probabilities. They are 0 outside the bounds. A point mass counts as denser than all
        the continuous rest.

    Raises
    ------
    DataError
        If the kernel is of higher order, since the density can then be negative.

    References
    ----------
    .. [1] Hyndman, R. J. (1996). Computing and graphing highest density regions. The American
       Statistician 50, 120-126.

    Examples
    --------
    >>> from kde_engine import Density, diagnostics
    >>> diagnostics.tail_probability(Density([0], 1), [0, 1, -1.96]).round(2)
    array([1.  , 0.32, 0.05])
    """
    kernels = fitted_kernels(estimate)
    places = kernels.points if queries is None else checked_queries(estimate, queries)
    sets = level_sets(kernels, most_axes=MOST_AXES_ON_A_GRID)
    if kernels.dimension > MOST_AXES_BY_THE_ESTIMATE:
        sets = borne_out(sets, kernels)
    if queries is None:
        logs = logs_without_own_kernels(kernels, np.arange(len(places)))
        return sets.tail_probabilities(places, np.exp(logs))
    places = kernels.bounds.wrap(places) if kernels.bounds else places
    return sets.tail_probabilities(places, kernels.pdf(places))


def borne_out(sets: LevelSets, kernels: KernelSum) -> LevelSets:
    """Rank places among the held-out rows instead, if the estimate's mass lies unlike them.

    In many columns, most of a kernel's mass is far denser than any row that the fit never saw.
    """
    weights = kernels.sum_by_point(kernels.weights)
    rows = np.flatnonzero(weights)
    if (size := effective_size(weights / weights.sum())) < _FEWEST_RANKED:
        return sets
    rows = rows[:: math.ceil(len(rows) / _MOST_RANKED)]
    densities = np.exp(logs_without_own_kernels(kernels, rows))
    heights = sets.units.heights(kernels.points[rows], densities)
    masses = weights[rows] / weights[rows].sum()
    table = HeightTable.of_pieces(heights, masses, np.zeros(len(rows)), 0.0)
    gap = np.abs(sets.table.tail(table.heights) - table.tails).max()
    is_uniform = gap < _TOLERATED_GAP + 1 / math.sqrt(min(size, len(rows)))
    return sets if is_uniform else replace(sets, table=table)


def logs_without_own_kernels(kernels: KernelSum, rows: Ints) -> Floats:
    """Return the leave-one-out log density at some fitted rows.

    The rows of a point mass that holds a real share keep their kernels: that value is no outlier.
    Those of a smaller one are left out together, even if they differ in other columns.
    """
    ties, points = kernels.ties, kernels.points
    logs = kernels.left_out(rows, ties.copies, points, log=True)
    if kernels.own_folds:
        # The folds' fits differ by chance, which on a flat density would make half the rows rare.
        logs = np.minimum(logs + _FOLD_NOISE, kernels.logpdf(points[rows]))
    if not ties.point_masses.any():
        return logs
    weights = kernels.sum_by_point(kernels.weights)
    is_heavy = heavy_ties(points, weights / weights.sum(), weights > 0, ties)
    is_light = ties.point_masses.any(axis=1) & ~is_heavy & (weights > 0)
    if (kept := (is_heavy & ~ties.smooth)[rows]).any():
        logs[kept] = kernels.logpdf(points[rows[kept]])
    if (apart := is_light[rows]).any() and weights[~is_light].any() and not kernels.own_folds:
        logs[apart] = kernels.of_rows(~is_light).logpdf(points[rows[apart]])
    return logs
