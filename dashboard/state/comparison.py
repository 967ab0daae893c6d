"""Several methods on the same data: their scores, their pairs, and repeats on new samples."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.stats import wilcoxon

from dashboard.state.analysis import Analysis
from dashboard.state.cluster import distribute
from dashboard.state.data import MOST_SCORED, Data, load_data
from dashboard.state.recipe import Method, Recipe, Source
from kde_engine import DataError
from kde_engine.arrays import Floats
from kde_engine.diagnostics.held_out import mean_log_likelihood

FRESH_POINTS = 5000
_FRESH_SEED = 2**31 + 1  # beyond the data's seeds


@dataclass(frozen=True)
class Scores:
    """In data units."""

    error: float
    log_likelihood: float | None  # held-out, over the points reached; None if it can be negative
    unreached: float  # the share of the others
    seconds: float


def _held_out_likelihood(analysis: Analysis) -> tuple[float | None, float]:
    if analysis.signed:
        return None, 0.0
    data = analysis.data
    weights: Floats
    if truth := data.dataset.truth:
        points, weights = truth.sample(FRESH_POINTS, _FRESH_SEED), np.ones(FRESH_POINTS)
        logs = analysis.density.logpdf(points)
    else:
        sample, logs = data.sample, analysis.held_out_logs
        points, weights = sample.points, sample.weights * (sample.ties.smooth & sample.is_counted)
    mean, missed = mean_log_likelihood(logs + data.scale.log_jacobian(points), weights)
    return mean, missed / int(np.count_nonzero(weights))


def _seconds(recipe: Recipe) -> float:
    """To choose the bandwidth, fit, and build the index, with no stage remembered."""
    cold = Analysis(recipe)
    cold.data = cold.data.without_memories()
    start = time.perf_counter()
    cold.density.pdf(cold.data.sample.points[:1])
    return time.perf_counter() - start


def scores(analysis: Analysis) -> Scores:
    def compute() -> Scores:
        # Timed last, when all that it needs has been compiled.
        return Scores(analysis.error, *_held_out_likelihood(analysis), _seconds(analysis.recipe))

    return analysis.remembered("scores", compute)


@dataclass(frozen=True, eq=False)
class Entry:
    """One method's outcome: an analysis that has been fitted, or why there is none."""

    method: Method
    analysis: Analysis | None
    notes: list[str]


def shared_source(source: Source, methods: tuple[Method, ...]) -> Source:
    """Held-out scores compare only on the same points, so a table is thinned for all alike."""
    if source.choice is None:
        return source
    limits = filter(None, [MOST_SCORED, *(method.max_points(source) for method in methods)])
    return replace(source, max_points=min(limits))


def enter(source: Source, method: Method) -> Entry:
    analysis = Analysis(Recipe(source, method))
    try:
        return Entry(method, analysis, analysis.notes)
    except DataError as error:
        return Entry(method, None, [str(error)])


def at_all_points(analysis: Analysis) -> Floats:
    """The estimate at the whole data's points, also if it was fitted to a subsample."""
    whole = load_data(analysis.recipe.source)
    if whole.sample.n == analysis.data.sample.n:
        return analysis.at_points
    return analysis.remembered("at all points", lambda: analysis.density.pdf(whole.sample.points))


def second_wins(first: Analysis, second: Analysis, data: Data) -> Floats:
    """At each point: 1 where the second is better, -1 where the first is, 0 for a tie.

    Better is closer to the truth or, without one, a higher density while the point is held out.
    """
    if truth := data.dataset.truth:
        true = data.sample.stage("truth", lambda: truth.pdf(data.sample.points))
        return np.sign(abs(at_all_points(first) - true) - abs(at_all_points(second) - true))
    return np.sign(second.reference - first.reference)


def error_on_new_sample(source: Source, method: Method, repeat: int) -> float:
    """NaN if the method cannot work on that sample. Every method sees the same samples."""
    try:
        return Analysis(
            Recipe(replace(source, seed=100 * (source.seed + 1) + repeat), method)
        ).error
    except DataError:
        return np.nan


def _errors_on_new_sample(source: Source, methods: tuple[Method, ...], repeat: int) -> list[float]:
    return [error_on_new_sample(source, method, repeat) for method in methods]


def repeated_errors(
    source: Source, methods: tuple[Method, ...], repeats: int
) -> Iterator[list[float]]:
    """Each method's error, on one new sample after another."""
    return distribute([partial(_errors_on_new_sample, source, methods, r) for r in range(repeats)])


def verdict(first: Floats, second: Floats) -> tuple[int, int, float]:
    """In how many samples the second has the lower error, of how many, and a two-sided p-value.

    The test is Wilcoxon's, on the logarithms of the paired errors' ratios.
    """
    ratios = np.log(second / first)
    ratios = ratios[np.isfinite(ratios)]
    p = float(wilcoxon(ratios).pvalue) if ratios.any() else 1.0
    return int(np.count_nonzero(ratios < 0)), len(ratios), p
