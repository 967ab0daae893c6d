"""Scoring an estimate from the data alone."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.density import KernelSum
from kde_engine.density.mapped import MappedSum
from kde_engine.density.unrolling import unroll
from kde_engine.diagnostics.errors import Weight
from kde_engine.diagnostics.interpolation import quick_pdf, suits_a_grid
from kde_engine.estimators.base import BaseKDE, fitted_kernels, leave_one_out_is_fair
from kde_engine.estimators.held_out import held_out_values, smooth_part
from kde_engine.exceptions import DataError
from kde_engine.sample import Sample
from kde_engine.validation import as_rows

FOLDS = 10
_DRAWS = 32_768


def cross_validation_score(
    estimator: BaseKDE,
    X: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    weight: Weight = None,
    rows: ArrayLike | None = None,
) -> float:
    """Estimate the integrated squared error, less the constant ∫f², from the data alone.

    The score is ∫f̂² − 2 · mean held-out density. The fixed and filtered estimators leave one point
    out, and the others are refitted on ten folds. A row's copies are held out with it, a rounded
    value is scored across its step, and point masses are left out of both terms.

    Parameters
    ----------
    estimator : estimator
        An estimator that is fitted to `X`.
    X : array-like of shape (n, d) or (n,)
        The data, one row for each point. A 1-D array is n points on a line.
    sample_weight : array-like of shape (n,), default=None
        Relative, non-negative weights. None weights the points equally.
    weight : callable, default=None
        Maps points (m, d) to factors (m,) on the integrand. The `jacobian` of a `Scale` puts the
        result into the data's units.
    rows : array-like of int, default=None
        The rows to average over, which is quicker than all of them. Above 50,000 points in 1D and
        2D, fixed and filtered estimates ignore it, and are read off a grid at all the points.

    Returns
    -------
    float
        The score. Lower is better, and it is usually negative.

    Raises
    ------
    DataError
        If `X` is not what the estimator was fitted to.

    References
    ----------
    .. [1] Rudemo, M. (1982). Empirical choice of histograms and kernel density estimators.
       Scandinavian Journal of Statistics 9, 65-78.
    .. [2] Bowman, A. W. (1984). An alternative method of cross-validation for the smoothing of
       density estimates. Biometrika 71, 353-360.

    Examples
    --------
    >>> from kde_engine import FixedKDE, datasets, diagnostics
    >>> data = datasets.load("marron-wand-1", n=200)
    >>> kde = FixedKDE().fit(data.points)
    >>> round(diagnostics.cross_validation_score(kde, data.points), 2)
    -0.29
    """
    sample = Sample(X, sample_weight)
    if not _is_fitted_to(fitted_kernels(estimator), sample.points):
        raise DataError("X must be the points that the estimator was fitted to.")
    return HeldOutScores(estimator, sample, as_rows(rows, sample.n)).least_squares(weight)


def _is_fitted_to(kernels: KernelSum, points: Floats) -> bool:
    if kernels.bounds is None or points.shape != kernels.points.shape:
        return np.array_equal(points, kernels.points)
    offsets = kernels.bounds.offsets(points, kernels.points)
    return bool((np.abs(offsets) <= 1e-9 * kernels.bounds.periods).all())  # wrapping rounds


class HeldOutScores:
    """A fit's densities and scores at some `rows` of its sample, with those rows held out.

    `cached(name, compute)` lets a caller keep the costly arrays between calls.
    """

    def __init__(
        self,
        fitted: BaseKDE,
        sample: Sample,
        rows: Ints,
        cached: Callable[[Hashable, Callable[[], Floats]], Any] = lambda _, compute: compute(),
    ) -> None:
        self._fitted, self._rows, self._cached = fitted, rows, cached
        self._kernels = fitted_kernels(fitted)
        self._sample = unroll(sample, self._kernels.bounds)[0]

    def leave_one_out_logs(self) -> Floats:
        """Return the log density without each row's own kernel. The others stay as fitted."""
        return self._cached("leave-one-out", lambda: self._leave_one_out(log=True))

    def logs(self) -> Floats:
        """Return the log density of an estimate that never saw each row."""
        if leave_one_out_is_fair(self._fitted) and not self._sample.ties.sway_scores:
            return self.leave_one_out_logs()
        return self._cached("held-out logs", lambda: self._held_out(log=True))

    def densities(self) -> Floats:
        """Return the density of an estimate that never saw each row."""
        if self._kernels.kernel.signed:
            return self._cached("held-out", lambda: self._held_out(log=False))
        return np.exp(self.logs())

    def with_own_kernels(self) -> Floats:
        """Return the fit's own density at the rows, from the leave-one-out sums where it can."""
        kernels, rows = self._kernels, self._rows
        # Those sums also lack a row's copies, and its kernel's mirror images.
        if self._sample.ties.copies is not None or kernels.bounds or isinstance(kernels, MappedSum):
            return kernels.pdf(kernels.points[rows])
        if kernels.kernel.signed:
            left_out = self._leave_one_out(log=False)
        else:
            left_out = np.exp(self.leave_one_out_logs())
        others = 1 - kernels.sum_by_point(kernels.weights)[rows]
        return left_out * others + _own_peaks(kernels)[rows]

    def least_squares(self, weight: Weight) -> float:
        """Return `cross_validation_score`."""
        sample, rows = self._sample, self._rows
        if leave_one_out_is_fair(self._fitted) and suits_a_grid(self._kernels):
            return _score_on_a_grid(self._kernels, sample, weight)
        terms = self.densities() * weight(sample.points[rows]) if weight else self.densities()
        mean = np.average(terms * sample.ties.smooth[rows], weights=sample.weights[rows])
        return integral_of_square(smooth_part(self._kernels, sample), weight) - 2 * float(mean)

    def _leave_one_out(self, log: bool) -> Floats:
        copies = self._sample.ties.copies
        return self._kernels.left_out(self._rows, copies, self._kernels.points, log)

    def _held_out(self, log: bool) -> Floats:
        return held_out_values(self._fitted, self._sample, FOLDS, log, self._rows)


def _own_peaks(kernels: KernelSum) -> Floats:
    return kernels.sum_by_point(kernels.gather(lambda group: group.peaks()))


def integral_of_square(kernels: KernelSum, weight: Weight = None, draws: int = _DRAWS) -> float:
    """Estimate ∫f̂² · weight as a mean over draws."""
    envelope = kernels.envelope()
    nodes = envelope.stratified_sample(draws, random_source(0))
    terms = quick_pdf(kernels, nodes)
    if envelope is not kernels:
        terms = terms**2 / quick_pdf(envelope, nodes)
    return float(kernels.weights.sum() * np.mean(terms * weight(nodes) if weight else terms))


def _score_on_a_grid(kernels: KernelSum, sample: Sample, weight: Weight) -> float:
    """Score all the points by interpolation. Within bounds, a point's mirror images stay in."""
    part, places = smooth_part(kernels, sample), kernels.scored_places(sample)
    if places is kernels.points:
        own = _own_peaks(part)
    else:
        own = part.sum_by_point(part.gather(lambda group: group.terms(places[group.rows])))
    if (observations := sample.ties.observations) is not None:
        own = np.bincount(observations, own).astype(float)[observations]
    others = part.weight_of_others(observations) / part.weights.sum()
    terms = (quick_pdf(part, places) - own) / others
    mean = part.sum_by_point(part.weights) @ (terms * weight(places) if weight else terms)
    # With a draw beside every point, the two terms' sampling errors mostly cancel.
    return integral_of_square(part, weight, len(places)) - 2 * float(mean)


def mean_log_likelihood(log_densities: Floats, weights: Floats) -> tuple[float, int]:
    """Return the weighted mean over points of non-zero density, and the number of the others."""
    reached = np.isfinite(log_densities) & (weights > 0)
    missed = int(np.count_nonzero(weights) - reached.sum())
    if not reached.any():
        return -np.inf, missed
    return float(np.average(log_densities[reached], weights=weights[reached])), missed
