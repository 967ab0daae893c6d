"""Scoring an estimate from the data alone."""

import numpy as np
from sklearn.base import clone

from kde_engine.arrays import Floats, random_source
from kde_engine.density import Density
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.sample import Sample

FOLDS = 10
_DRAWS = 32_768


def held_out_density(fitted: BaseKDE, sample: Sample) -> Floats:
    """At each point (n,), the density of an estimate that never saw it.

    For fixed kernels that is leave-one-out. Adaptive kernels were sized and turned by their
    neighbours, so leaving out a point's own kernel still flatters them; they are refitted on
    folds, with the same parameters.
    """
    if isinstance(fitted, FixedKDE):
        return fitted.loo_pdf()
    folds = random_source(0).permutation(sample.n) % FOLDS
    densities = np.empty(sample.n)
    for fold in np.unique(folds):
        held = folds == fold
        rest = sample.subset(("fold", int(fold)), ~held)
        estimator = clone(fitted)
        if hasattr(fitted, "n_neighbors_"):
            estimator.set_params(n_neighbors=min(fitted.n_neighbors_, len(rest.distinct[0])))
        with collect_warnings():  # the full fit has reported its own
            densities[held] = estimator.fit(rest).pdf(sample.points[held])
    return densities


def with_own_kernels(density: Density, loo_logpdf: Floats) -> Floats:
    """The density at the centres, from the leave-one-out one. This spares a second sum."""
    return np.exp(loo_logpdf) * (1 - density.weights) + density._peaks()


def integral_of_square(density: Density) -> float:
    """∫f̂², as the mean of f̂ over draws from it."""
    return float(density.pdf(density._stratified_sample(_DRAWS, random_source(0))).mean())


def least_squares_score(density: Density, held_out: Floats) -> float:
    """∫f̂² − 2 · mean held-out density: the integrated squared error, less the constant ∫f²."""
    return integral_of_square(density) - 2 * float(density.weights @ held_out)


def mean_log_likelihood(log_densities: Floats, weights: Floats) -> tuple[float, int]:
    """The weighted mean over the points of non-zero density, and the number of the others."""
    reached = np.isfinite(log_densities) & (weights > 0)
    missed = int(np.count_nonzero(weights) - reached.sum())
    if not reached.any():
        return -np.inf, missed
    return float(np.average(log_densities[reached], weights=weights[reached])), missed
