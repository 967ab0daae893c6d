"""One recipe's results. Each is computed when first asked for, and remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.data import MEMO, Data, load_data
from dashboard.state.settings import Recipe
from kde_engine import Bandwidth, Density, diagnostics
from kde_engine.arrays import Floats
from kde_engine.bandwidth import resolve_bandwidth
from kde_engine.diagnostics import held_out
from kde_engine.estimators.base import BaseKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.kernels import get_kernel

T = TypeVar("T")

CONTOUR_PROBABILITIES = (0.5, 0.8, 0.95)


@dataclass(frozen=True)
class Figures:
    """Without a known density, `error` is the cross-validation score and `squared_error` None."""

    error: float
    squared_error: float | None
    log_likelihood: float  # leave-one-out, averaged over the points that another kernel reaches
    unreached: int


class Analysis:
    """Its properties may take seconds, so read them off the event loop."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe

    def varied(self, **changes: Any) -> "Analysis":
        return Analysis(replace(self.recipe, **changes))

    def without_shapes(self) -> "Analysis":
        return self.varied(estimator="mbe", n_neighbors=None, shape_strength=None)

    @cached_property
    def data(self) -> Data:
        return load_data(self.recipe.dataset, self.recipe.size, self.recipe.seed)

    @cached_property
    def _rule(self) -> tuple[Bandwidth, list[str]]:
        with collect_warnings() as fallbacks:
            kernel = get_kernel(self.recipe.kernel)
            return resolve_bandwidth(self.data.sample, self.recipe.rule, kernel), fallbacks

    @property
    def rule_bandwidth(self) -> Bandwidth:
        return self._rule[0]

    @property
    def bandwidth(self) -> Bandwidth:
        return Bandwidth(self.rule_bandwidth.covariance * self.recipe.bandwidth_factor**2)

    @property
    def k(self) -> int | None:
        """The size of the neighbourhoods, if the estimator has any."""
        if "n_neighbors" not in ESTIMATORS[self.recipe.estimator].parameters:
            return None
        return self.recipe.n_neighbors or self.data.papers_k

    @cached_property
    def _fit(self) -> tuple[BaseKDE, list[str]]:
        entry = ESTIMATORS[self.recipe.estimator]
        own = {name: getattr(self.recipe, name) for name in entry.parameters}
        estimator = entry.build(kernel=self.recipe.kernel, bandwidth=self.bandwidth, **own)
        with collect_warnings() as fallbacks:
            return estimator.fit(self.data.sample), fallbacks

    @property
    def density(self) -> Density:
        return self._fit[0].density_

    @property
    def notes(self) -> list[str]:
        """Sentences on rows left out, subsamples and fallbacks."""
        notes = [*self.data.notes, self.rule_bandwidth.note, *self._rule[1], *self._fit[1]]
        return [note for note in notes if note]

    @property
    def shape_recipe(self) -> Recipe:
        """Equal for equal shapes, which ignore the bandwidth's size and the sensitivity."""
        return replace(self.recipe, bandwidth_factor=1.0, sensitivity=None)

    @property
    def anisotropy(self) -> Floats:
        return MEMO.get((self.shape_recipe, "anisotropy"), lambda: self.density.anisotropy)

    @property
    def widths(self) -> Floats:
        """Each kernel's size as a multiple of the bandwidth."""
        return getattr(self._fit[0], "local_factors_", np.ones(self.data.sample.n))

    @property
    def at_points(self) -> Floats:
        return self._remembered(
            "at points", lambda: held_out.with_own_kernels(self.density, self._left_out)
        )

    @property
    def _left_out(self) -> Floats:
        return self._remembered("left out", lambda: self.density.loo_logpdf())

    @property
    def reference(self) -> Floats:
        """What `at_points` is judged against: the true density, or else the held-out one."""
        sample, truth = self.data.sample, self.data.dataset.truth
        if truth:
            return sample.stage("truth", lambda: truth.pdf(sample.points))
        return self._remembered("held out", lambda: held_out.held_out_density(self._fit[0], sample))

    @property
    def contour_levels(self) -> Floats:
        return self._remembered(
            "levels", lambda: diagnostics.probability_levels(self.density, CONTOUR_PROBABILITIES)
        )

    @property
    def error(self) -> float:
        """The integrated squared error, or without a known density its cross-validated stand-in."""

        def compute() -> float:
            if truth := self.data.dataset.truth:
                return diagnostics.integrated_squared_error(self.density, truth)
            return held_out.least_squares_score(self.density, self.reference)

        return MEMO.get(self._error_key, compute)

    @property
    def error_if_ready(self) -> float | None:
        return MEMO.peek(self._error_key)

    @property
    def figures(self) -> Figures:
        def compute() -> Figures:
            squared = float(np.mean((self.at_points - self.reference) ** 2))
            likelihood = held_out.mean_log_likelihood(self._left_out, self.data.sample.weights)
            return Figures(self.error, squared if self.data.has_truth else None, *likelihood)

        return self._remembered("figures", compute)

    @property
    def _error_key(self) -> Hashable:
        shapeless = self.data.sample.dimension == 1 or self.recipe.shape_strength == 0
        return (self.without_shapes() if self.k and shapeless else self).recipe, "error"

    def _remembered(self, name: str, compute: Callable[[], T]) -> T:
        return MEMO.get((self.recipe, name), compute)
