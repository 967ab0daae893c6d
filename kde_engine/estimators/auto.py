"""An automatic choice of estimator and bandwidth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from kde_engine.arrays import Floats, Seed, fixed_seed
from kde_engine.bandwidth import Bandwidth, resolve_bandwidth
from kde_engine.bandwidth.plug_in import MAX_DIMENSION
from kde_engine.bandwidth.result import upright
from kde_engine.bandwidth.rules_of_thumb import from_gaussian
from kde_engine.compute.threads import at_progress
from kde_engine.density import Density
from kde_engine.density.bounds import Bounds, Limits
from kde_engine.estimators.adaptive import AdaptiveKDE
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.filtered import FilteredKDE, optimal_scale
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.estimators.judge import Judge, best_factor, sensible_factors
from kde_engine.estimators.mixture import fit_mixture
from kde_engine.estimators.shape_adaptive import ShapeAdaptiveKDE
from kde_engine.exceptions import warn
from kde_engine.kernels import get_kernel
from kde_engine.sample import Sample

# Up to 3D. The biweight is smooth, nearly optimal and quick; a likelihood needs the Gaussian.
KERNEL, RULE = "biweight", "plugin"

_JUDGED_POINTS = 10_000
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
        Of that difference.
    """

    name: str
    estimator: BaseKDE
    factor: float
    upright: bool
    score: float
    standard_error: float

    @property
    def cautious_score(self) -> float:
        """What the ranking goes by."""
        return self.score + CAUTION * self.standard_error


class AutoKDE(BaseKDE):
    """Tunes a fixed, an adaptive, a shape-adaptive and a filtered estimator, and keeps the best.

    They are compared on at most 10,000 of the points, by cross-validated integrated squared error
    or, above three dimensions, likelihood. The default is the better of two estimates whose
    bandwidths come from formulas: the fixed plug-in and the filtered one. Another wins only if it
    beats that by more than chance.

    Parameters
    ----------
    random_state : int, optional
    bounds : a (low, high) pair per axis, optional

    Attributes
    ----------
    best_estimator_ : a fitted estimator
    ranking_ : list, best first
        Each entry has `.name`, `.estimator`, `.score` and `.standard_error`.
    density_ : Density
    """

    def __init__(self, random_state: Seed = None, *, bounds: Limits = None) -> None:
        self.random_state = random_state
        self.bounds = bounds

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        self.ranking_ = rank_candidates(sample, fixed_seed(self.random_state), bounds)
        self.best_estimator_ = clone(self.ranking_[0].estimator).fit(sample)
        return self.best_estimator_.density_

    def _for_part(self, part: Sample) -> BaseKDE:
        return self.best_estimator_._for_part(part)


class _Contest:
    """The candidates of each family, and their trials before one judge."""

    def __init__(
        self, sample: Sample, kernel: str, rule: Bandwidth, bounds: Limits, seed: int
    ) -> None:
        n, d = sample.effective_size, sample.dimension
        self._kernel, self._rule, self._bounds = kernel, rule, bounds
        self._mixture = fit_mixture(sample, None, seed)
        self._scale = optimal_scale(self._mixture, n) * from_gaussian(get_kernel(kernel), n, d)
        typical = rule if get_kernel(kernel).compact else None
        self._judge = Judge(sample, _JUDGED_POINTS, typical, bounds, seed)
        self._limits = sensible_factors(sample, rule.std)
        self._tried: dict[tuple[str, float, bool], Floats] = {}
        defaults = (self._losses(name, 1.0, False) for name in ("fixed", "filtered"))
        self._default = min(defaults, key=self._judge.score)

    def tune(self, name: str, start: float = 1.0, straight: bool = False) -> Candidate:
        def cautious_score(factor: float) -> float:
            return self._trial(name, factor, straight).cautious_score

        return self._trial(name, best_factor(cautious_score, self._limits, start), straight)

    def tune_either_form(self, name: str) -> Candidate:
        """A rule's tilt can follow the line between two clusters, and suit neither of them."""
        tilted = self.tune(name)
        if np.count_nonzero(self._rule.covariance) == len(self._rule.std):
            return tilted
        if self._trial(name, tilted.factor, True).cautious_score >= tilted.cautious_score:
            return tilted
        return self.tune(name, tilted.factor, straight=True)

    def _trial(self, name: str, factor: float, straight: bool) -> Candidate:
        excess, judge = self._losses(name, factor, straight) - self._default, self._judge
        estimator = self._build(name, factor, straight)
        return Candidate(
            name, estimator, factor, straight, judge.score(excess), judge.standard_error(excess)
        )

    def _losses(self, name: str, factor: float, straight: bool) -> Floats:
        if (key := (name, factor, straight)) not in self._tried:
            estimator = self._build(name, factor * self._judge.widening, straight)
            self._tried[key] = self._judge.losses(estimator)
        return self._tried[key]

    def _build(self, name: str, factor: float, straight: bool) -> BaseKDE:
        shared: dict[str, Any] = {"kernel": self._kernel, "bounds": self._bounds}
        if name == "filtered":
            return FilteredKDE(mixture=self._mixture, scale=self._scale * factor, **shared)
        bandwidth = (upright(self._rule) if straight else self._rule).scaled(factor)
        if name == "shape-adaptive":
            return ShapeAdaptiveKDE(bandwidth=bandwidth, shape_strength="auto", **shared)
        return (FixedKDE if name == "fixed" else AdaptiveKDE)(bandwidth=bandwidth, **shared)


def rank_candidates(sample: Sample, seed: int, bounds: Bounds | None) -> list[Candidate]:
    limits = bounds.pairs if bounds else None
    return list(sample.stage(("ranking", seed, bounds), lambda: _rank(sample, seed, limits)))


def _rank(sample: Sample, seed: int, bounds: Limits) -> list[Candidate]:
    d = sample.dimension
    kernel, rule = (KERNEL, RULE) if d <= MAX_DIMENSION[RULE] else ("gaussian", "silverman")
    with at_progress(0.0):
        bandwidth = resolve_bandwidth(sample, rule, get_kernel(kernel))
    if min(sample.effective_size, len(sample.distinct[0])) < max(_FEWEST_POINTS, 2 * (d + 1)):
        warn("The points are too few to tell estimators apart, so a fixed one was kept.")
        return [Candidate("fixed", FixedKDE(kernel, bandwidth, bounds=bounds), 1.0, False, 0, 0)]
    with at_progress(0.05):
        contest = _Contest(sample, kernel, bandwidth, bounds, seed)
    with at_progress(0.3):
        ranking = [contest.tune_either_form("fixed")]
    with at_progress(0.4):
        ranking.append(contest.tune("filtered"))
    with at_progress(0.55):
        ranking.append(adaptive := contest.tune_either_form("adaptive"))
    if d > 1:
        with at_progress(0.8):
            ranking.append(contest.tune("shape-adaptive", adaptive.factor, adaptive.upright))
    return sorted(ranking, key=lambda candidate: candidate.cautious_score)
