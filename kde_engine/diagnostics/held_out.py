"""Scoring an estimate from the data alone."""

import numpy as np

from kde_engine.arrays import Floats, random_source
from kde_engine.density import Density
from kde_engine.diagnostics.errors import Weight
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.judge import held_out_values
from kde_engine.sample import Sample

FOLDS = 10
_DRAWS = 32_768


def held_out_density(fitted: BaseKDE, sample: Sample, log: bool = False) -> Floats:
    """At each point (n,), the density of an estimate that never saw it, or its logarithm."""
    return held_out_values(fitted, sample, FOLDS, log)


def with_own_kernels(density: Density, loo_pdf: Floats) -> Floats:
    """The density at the points, from the leave-one-out one. This spares a second sum."""
    if density._bounds:  # a kernel's mirror images reach its own point too
        return density.pdf(density._points)
    own = density._by_point(density._gather(lambda group: group.peaks()))
    return loo_pdf * (1 - density._by_point(density.weights)) + own


def integral_of_square(density: Density, weight: Weight = None) -> float:
    """∫f̂² · weight, as a mean over draws."""
    envelope = density._envelope
    nodes = envelope._stratified_sample(_DRAWS, random_source(0))
    terms = density.pdf(nodes)
    if envelope is not density:
        terms = terms**2 / envelope.pdf(nodes)
    return float(np.mean(terms * weight(nodes) if weight else terms))


def least_squares_score(density: Density, held_out: Floats, weight: Weight = None) -> float:
    """∫f̂² − 2 · mean held-out density: the integrated squared error, less the constant ∫f²."""
    terms = held_out * weight(density._points) if weight else held_out
    mean = density._by_point(density.weights) @ terms
    return integral_of_square(density, weight) - 2 * float(mean)


def mean_log_likelihood(log_densities: Floats, weights: Floats) -> tuple[float, int]:
    """The weighted mean over the points of non-zero density, and the number of the others."""
    reached = np.isfinite(log_densities) & (weights > 0)
    missed = int(np.count_nonzero(weights) - reached.sum())
    if not reached.any():
        return -np.inf, missed
    return float(np.average(log_densities[reached], weights=weights[reached])), missed
