"""An automatic choice of estimator and bandwidth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from sklearn.base import clone

from kde_engine.arrays import Floats, Seed, fixed_seed
from kde_engine.bandwidth import Bandwidth, resolve_bandwidth
from kde_engine.bandwidth.plug_in import MAX_DIMENSION
from kde_engine.bandwidth.result import upright
from kde_engine.bandwidth.rules_of_thumb import from_gaussian
from kde_engine.bandwidth.suitability import smoothing_steps, warn_of_concentrated_mass
from kde_engine.compute.threads import at_progress
from kde_engine.density import Density
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.estimators.adaptive import AdaptiveKDE
from kde_engine.estimators.base import BaseKDE, clone_for_fold
from kde_engine.estimators.cross_validator import (
    RUNGS,
    CrossValidator,
    best_factor,
    greatest_factor,
)
from kde_engine.estimators.filtered import FilteredKDE, default_scale
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.estimators.mixture import fit_mixture
from kde_engine.estimators.shape_adaptive import ShapeAdaptiveKDE
from kde_engine.exceptions import warn
from kde_engine.kernels import GAUSSIAN, Kernel, get_kernel
from kde_engine.sample import Sample

# The defaults up to 3D, where the biweight is smooth, nearly optimal and quick. Above 3D the
# score is a likelihood, which needs the Gaussian.
_KERNEL, RULE = "biweight", "plugin_untied"

# Narrower than this many rounding steps, a compact kernel leaves ripples, and the Gaussian is used.
_COARSE_STEPS = 1.5

_SCORED_POINTS = 10_000
_FEWEST_POINTS = 20

# Cross-validation is noisy, and its errors favour narrow kernels just when they are wrong. So a
# candidate is charged this many standard errors of its difference from the untuned default.
CAUTION = 1.5


@dataclass(frozen=True)
class Candidate:
    """One family's best estimator.

    Attributes
    ----------
    name : str
        `fixed`, `adaptive`, `shape-adaptive` or `filtered`.
    estimator : an unfitted estimator
    factor : float
        Its bandwidth over the plug-in rule's or, if filtered, its scale over the optimal h.
    upright : bool
        Whether that bandwidth's tilt was taken away.
    score : float
        Its cross-validated loss, less that of the untuned default. Lower is better.
    standard_error : float
        The standard error of that difference.
    rule : str
        Which plug-in rule that is: `plugin`, or `plugin_untied` if the data have ties.
    """

    name: str
    estimator: BaseKDE
    factor: float
    upright: bool
    score: float
    standard_error: float
    rule: str = "plugin"

    caution: ClassVar = CAUTION

    @property
    def cautious_score(self) -> float:
        """The score plus `CAUTION` standard errors. Candidates are ranked by it."""
        return self.score + CAUTION * self.standard_error


class AutoKDE(BaseKDE):
    """Automatic choice among a fixed, an adaptive, a shape-adaptive and a filtered estimator.

    Each is tuned and scored on at most 10,000 of the points, by cross-validated integrated squared
    error or, above three dimensions, by likelihood. The default is the better of two estimates
    whose bandwidths come from formulas: the fixed plug-in and the filtered one. Another wins only
    if it beats that by more than chance.

    Parameters
    ----------
    random_state : int, RandomState, Generator or None, default=None
        Seeds EM and the subsample.
    kernel : str, default=None
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative. None takes the biweight, or the Gaussian
        above three dimensions and on coarsely rounded data. Only with the Gaussian or the
        exponential is the log density finite everywhere.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. Mass beyond a bound is reflected back inside. None leaves an end,
        or an axis, open. `Periodic(low, high)` makes an axis wrap round.

    Attributes
    ----------
    best_estimator_ : estimator
        The winner, fitted to all the points.
    ranking_ : list
        Each family's best candidate, best first, with its `name`, unfitted `estimator`, `score` and
        `standard_error`. The score is its loss less the default's, so lower is better.
    density_ : Density
        The fitted sum of kernels.

    References
    ----------
    .. [1] Rudemo, M. (1982). Empirical choice of histograms and kernel density estimators.
       Scandinavian Journal of Statistics 9, 65-78.
    .. [2] Bowman, A. W. (1984). An alternative method of cross-validation for the smoothing of
       density estimates. Biometrika 71, 353-360.
    .. [3] Duong, T. and Hazelton, M. L. (2003). Plug-in bandwidth matrices for bivariate kernel
       density estimation. Journal of Nonparametric Statistics 15, 17-30.

    Examples
    --------
    >>> from kde_engine import AutoKDE, datasets
    >>> kde = AutoKDE(random_state=0).fit(datasets.load("two-scale", n=100).points)
    >>> kde.ranking_[0].name
    'filtered'
    """

    def __init__(
        self, random_state: Seed = None, *, kernel: str | None = None, bounds: Limits = None
    ) -> None:
        self.random_state = random_state
        self.kernel = kernel
        self.bounds = bounds

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"kernel": None, **state})  # pickles of version 0 have no kernel

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        kernel = None if self.kernel is None else get_kernel(self.kernel)
        given = as_bounds(self.bounds, sample)  # the candidates must present the user's periods
        self.ranking_ = rank_candidates(sample, fixed_seed(self.random_state), given, kernel)
        warn_of_concentrated_mass(sample)
        self.best_estimator_ = clone(self.ranking_[0].estimator).fit(sample)
        return self.best_estimator_.density_

    def _clone_for_fold(self, part: Sample) -> BaseKDE:
        return clone_for_fold(self.best_estimator_, part)


class _CandidateSearch:
    """Tunes each family of estimators, and scores all with one `CrossValidator`."""

    def __init__(
        self, sample: Sample, kernel: Kernel, rule: Bandwidth, bounds: Limits, seed: int
    ) -> None:
        self._kernel, self._rule, self._bounds = kernel, rule, bounds
        self._mixture = fit_mixture(sample, None, seed)
        self._scale = default_scale(sample, self._mixture, kernel)
        n, d = sample.effective_size, sample.dimension
        by_likelihood = d > MAX_DIMENSION[RULE]
        # A likelihood needs a kernel that is positive everywhere, so the Gaussian stands in.
        self._scored_kernel = GAUSSIAN if by_likelihood else kernel
        self._validator = CrossValidator(
            sample, _SCORED_POINTS, None if by_likelihood else rule, bounds, seed
        )
        conversion = from_gaussian(self._scored_kernel, n, d) / from_gaussian(kernel, n, d)
        self._scored_factor = self._validator.widening * conversion
        self._greatest_factor = greatest_factor(sample, rule.std)
        self._tried: dict[tuple[str, float, bool], Floats] = {}
        defaults = (
            self._losses(name, max(1.0, self._least_factor(name, False)), False)
            for name in ("fixed", "filtered")
        )
        self._default = min(defaults, key=self._validator.score)

    def tune(self, name: str, start: float = 1.0, untilted: bool = False) -> Candidate:
        def cautious_score(factor: float) -> float:
            return self._trial(name, factor, untilted).cautious_score

        limits = self._least_factor(name, untilted), self._greatest_factor
        return self._trial(name, best_factor(cautious_score, limits, start), untilted)

    def _least_factor(self, name: str, untilted: bool) -> float:
        """Return the least searchable factor that smooths over the data's rounding, or 0."""
        least = self._validator.least_factor(lambda factor: self._as_scored(name, factor, untilted))
        return least and 2 ** (math.ceil(RUNGS * math.log2(least)) / RUNGS)

    def tune_either_form(self, name: str) -> Candidate:
        """Tune a family with the rule's tilt and, if that scores better, without it.

        A rule's tilt can follow the line between two clusters, and suit neither of them.
        """
        tilted = self.tune(name)
        if np.count_nonzero(self._rule.covariance) == len(self._rule.std):
            return tilted
        if self._trial(name, tilted.factor, True).cautious_score >= tilted.cautious_score:
            return tilted
        return self.tune(name, tilted.factor, untilted=True)

    def _trial(self, name: str, factor: float, untilted: bool) -> Candidate:
        excess, validator = self._losses(name, factor, untilted) - self._default, self._validator
        estimator = self._build(name, factor, untilted, self._kernel)
        return Candidate(
            name,
            estimator,
            factor,
            untilted,
            validator.score(excess),
            validator.standard_error(excess),
        )

    def _losses(self, name: str, factor: float, untilted: bool) -> Floats:
        if (key := (name, factor, untilted)) not in self._tried:
            self._tried[key] = self._validator.losses(self._as_scored(name, factor, untilted))
        return self._tried[key]

    def _as_scored(self, name: str, factor: float, untilted: bool) -> BaseKDE:
        """Build the candidate as it is scored on the validator's subsample."""
        return self._build(name, factor * self._scored_factor, untilted, self._scored_kernel)

    def _build(self, name: str, factor: float, untilted: bool, kernel: Kernel) -> BaseKDE:
        shared: dict[str, Any] = {"kernel": kernel.name, "bounds": self._bounds}
        if name == "filtered":
            return FilteredKDE(mixture=self._mixture, scale=self._scale * factor, **shared)
        bandwidth = (upright(self._rule) if untilted else self._rule).scaled(factor)
        if name == "shape-adaptive":
            return ShapeAdaptiveKDE(bandwidth=bandwidth, shape_strength="auto", **shared)
        return (FixedKDE if name == "fixed" else AdaptiveKDE)(bandwidth=bandwidth, **shared)


def rank_candidates(
    sample: Sample, seed: int, bounds: Bounds | None, kernel: Kernel | None = None
) -> list[Candidate]:
    limits = bounds.argument if bounds else None
    key = "ranking", seed, bounds, kernel
    ranking = sample.cached(key, lambda: _rank(sample, seed, limits, kernel))
    rule = RULE if sample.untied is not sample or sample.steps.any() else "plugin"
    return [replace(candidate, rule=rule) for candidate in ranking]


def _starting_point(sample: Sample, kernel: Kernel | None) -> tuple[Kernel, Bandwidth]:
    """Return the kernel, and the bandwidth of which the candidates' are multiples."""
    if sample.dimension > MAX_DIMENSION[RULE]:
        kernel = kernel or GAUSSIAN
        gaussian = resolve_bandwidth(sample.untied.bulk, "silverman", GAUSSIAN)
        return kernel, gaussian.scaled(
            from_gaussian(kernel, sample.effective_size, sample.dimension)
        )
    chosen = kernel or get_kernel(_KERNEL)
    bandwidth = resolve_bandwidth(sample, RULE, chosen)
    if kernel is None and (bandwidth.std < _COARSE_STEPS * sample.observations.steps).any():
        return GAUSSIAN, resolve_bandwidth(sample, RULE, GAUSSIAN)
    return chosen, bandwidth


def _rank(sample: Sample, seed: int, bounds: Limits, given: Kernel | None) -> list[Candidate]:
    d = sample.dimension
    with at_progress(0.0):
        kernel, bandwidth = _starting_point(sample, given)
    fewest = 2 * (d + 1)
    size, places = sample.observations.effective_size, len(sample.untied.distinct[0])
    if size < max(_FEWEST_POINTS, fewest) or places < fewest:
        warn(
            "The points are too few to tell estimators apart, so a fixed one was kept. Add points, "
            "or judge the bandwidth by eye."
        )
        widening = max(1.0, *(smoothing_steps(kernel) * sample.steps / bandwidth.std))
        fixed = FixedKDE(kernel.name, bandwidth.scaled(widening), bounds=bounds)
        return [Candidate("fixed", fixed, widening, False, 0, 0)]
    with at_progress(0.05):
        search = _CandidateSearch(sample, kernel, bandwidth, bounds, seed)
    with at_progress(0.3):
        ranking = [search.tune_either_form("fixed")]
    with at_progress(0.4):
        ranking.append(search.tune("filtered"))
    with at_progress(0.55):
        ranking.append(adaptive := search.tune_either_form("adaptive"))
    if d > 1:
        with at_progress(0.8):
            ranking.append(search.tune("shape-adaptive", adaptive.factor, adaptive.upright))
    return sorted(ranking, key=lambda candidate: candidate.cautious_score)
