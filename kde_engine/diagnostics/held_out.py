"""Scoring an estimate from the data alone."""

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.density import Density
from kde_engine.diagnostics.errors import Weight
from kde_engine.diagnostics.interpolation import quick_pdf, suits_a_grid
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.held_out import held_out_values, scored_places, smooth_part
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
    """∫f̂² − 2 · mean held-out density: the integrated squared error, less the constant ∫f².

    `estimator` must be fitted to `X`. The fixed and filtered ones leave one point out, and the
    others are refitted on ten folds. `weight` is as for `integrated_squared_error`. With `rows`,
    the mean is over those points only, which is quicker. Above 50,000 points in 1D and 2D, the
    fixed and filtered estimates are read off a grid instead, at all the points.

    A row's copies are held out with it, a rounded value is scored across its step, and point
    masses are left out of both terms.
    """
    sample, density = Sample(X, sample_weight), estimator._fitted()
    if not np.array_equal(sample.points, density._points):
        raise DataError("X must be the points that the estimator was fitted to.")
    chosen = as_rows(rows, sample.n)
    if is_scored_on_a_grid(estimator):
        return score_on_a_grid(density, sample, weight)
    held_out = held_out_density(estimator, sample, chosen)
    return least_squares_score(density, sample, held_out, chosen, weight)


def held_out_density(fitted: BaseKDE, sample: Sample, rows: Ints, log: bool = False) -> Floats:
    """At these points, the density of an estimate that never saw them, or its logarithm."""
    return held_out_values(fitted, sample, FOLDS, log, rows)


def left_out_logs(density: Density, sample: Sample, rows: Ints) -> Floats:
    """Return `density.loo_logpdf(rows)`, with the ties that its sample has already found."""
    return density._left_out(rows, sample.ties.copies, density._points, log=True)


def _own_peaks(density: Density) -> Floats:
    return density._by_point(density._gather(lambda group: group.peaks()))


def with_own_kernels(density: Density, loo_pdf: Floats, rows: Ints) -> Floats:
    """The density at these points, from the leave-one-out one, if no row has copies."""
    if density._bounds:  # a kernel's mirror images reach its own point too
        return density.pdf(density._points[rows])
    return loo_pdf * (1 - density._by_point(density.weights)[rows]) + _own_peaks(density)[rows]


def integral_of_square(density: Density, weight: Weight = None, draws: int = _DRAWS) -> float:
    """∫f̂² · weight, as a mean over draws."""
    envelope = density._envelope
    nodes = envelope._stratified_sample(draws, random_source(0))
    terms = quick_pdf(density, nodes)
    if envelope is not density:
        terms = terms**2 / quick_pdf(envelope, nodes)
    return float(density.weights.sum() * np.mean(terms * weight(nodes) if weight else terms))


def least_squares_score(
    density: Density, sample: Sample, held_out: Floats, rows: Ints, weight: Weight
) -> float:
    """`cross_validation_score`, from the held-out density at these points."""
    terms = held_out * weight(sample.points[rows]) if weight else held_out
    mean = np.average(terms * sample.ties.smooth[rows], weights=sample.weights[rows])
    return integral_of_square(smooth_part(density, sample), weight) - 2 * float(mean)


def is_scored_on_a_grid(fitted: BaseKDE) -> bool:
    return fitted._leave_one_out_is_fair and suits_a_grid(fitted.density_)


def score_on_a_grid(density: Density, sample: Sample, weight: Weight) -> float:
    """`cross_validation_score`. Within bounds, a point's own mirror images stay in."""
    part, places = smooth_part(density, sample), scored_places(density, sample)
    if places is density._points:
        own = _own_peaks(part)
    else:
        own = part._by_point(part._gather(lambda group: group.terms(places[group.rows])))
    if (observations := sample.ties.observations) is not None:
        own = np.bincount(observations, own).astype(float)[observations]
    others = part._weight_of_others(observations) / part.weights.sum()
    terms = (quick_pdf(part, places) - own) / others
    mean = part._by_point(part.weights) @ (terms * weight(places) if weight else terms)
    # With a draw beside every point, the two terms' sampling errors mostly cancel.
    return integral_of_square(part, weight, len(places)) - 2 * float(mean)


def mean_log_likelihood(log_densities: Floats, weights: Floats) -> tuple[float, int]:
    """The weighted mean over the points of non-zero density, and the number of the others."""
    reached = np.isfinite(log_densities) & (weights > 0)
    missed = int(np.count_nonzero(weights) - reached.sum())
    if not reached.any():
        return -np.inf, missed
    return float(np.average(log_densities[reached], weights=weights[reached])), missed
