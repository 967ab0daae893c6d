"""One recipe's results. Each is computed when first asked for, and remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from dashboard.state.builders import Basis, build_estimator, find_basis
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.data import MEMO, Data, load_data
from dashboard.state.recipe import Method, Recipe
from kde_engine import Density, diagnostics
from kde_engine.arrays import Floats
from kde_engine.diagnostics import held_out
from kde_engine.diagnostics.errors import weighted_squared_error
from kde_engine.estimators.adaptive import TUNING_RULES
from kde_engine.estimators.base import BaseKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.kernels import get_kernel

T = TypeVar("T")

CONTOUR_PROBABILITIES = (0.5, 0.8, 0.95)


@dataclass(frozen=True)
class Figures:
    """In data units, also on log axes."""

    error: float  # integrated, or without a known density the cross-validation score
    squared_error: float | None
    # Leave-one-out, over the points that another kernel reaches; None if it can be negative.
    log_likelihood: float | None
    unreached: int


class Analysis:
    """Its properties may take seconds, so read them off the event loop."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.method: Method = recipe.method

    def varied(self, **changes: Any) -> "Analysis":
        return Analysis(self.recipe.varied(**changes))

    def at_same_bandwidth(self, **changes: Any) -> "Analysis":
        """Another estimator or k, for which a cross-validating rule is not asked anew."""
        method = self.method
        if method.rule in TUNING_RULES and not method.tuned_for:
            changes["tuned_for"] = replace(method, bandwidth_factor=1.0)
        return self.varied(**changes)

    def without_shapes(self) -> "Analysis":
        return self.at_same_bandwidth(estimator="mbe", n_neighbors=None, shape_strength=None)

    @cached_property
    def data(self) -> Data:
        limit = None if self.method.full_run else ESTIMATORS[self.method.estimator].max_points
        return load_data(self.recipe.source, limit)

    @cached_property
    def _basis(self) -> tuple[Basis, list[str]]:
        with collect_warnings() as fallbacks:
            return find_basis(self.method, self.data), fallbacks

    @property
    def basis(self) -> Basis:
        return self._basis[0]

    @cached_property
    def _fit(self) -> tuple[BaseKDE, list[str]]:
        estimator = build_estimator(self.method, self.data, self.basis)
        with collect_warnings() as fallbacks:
            return estimator.fit(self.data.sample), fallbacks

    @property
    def estimator(self) -> Any:
        return self._fit[0]

    @property
    def density(self) -> Density:
        return self._fit[0].density_

    @property
    def kernels(self) -> Density:
        """One for each point: its heaviest, if it has several."""
        return self.density._heaviest

    @property
    def signed(self) -> bool:
        return get_kernel(self.method.kernel).signed

    def k_at(self, row: int) -> int | None:
        """The size of a point's neighbourhood, if the estimator has any."""
        k = getattr(self.estimator, "n_neighbors_", None)
        return k if k is None else int(np.broadcast_to(k, self.data.sample.n)[row])

    @property
    def notes(self) -> list[str]:
        """Sentences on rows left out, subsamples and fallbacks."""
        chosen = self.basis.bandwidth.note if self.basis.bandwidth else ""
        notes = [*self.data.notes, chosen, *self._basis[1], *self._fit[1]]
        if self.signed:
            notes.append("It can be negative, so it has no likelihood, samples or mass contours.")
        return [note for note in dict.fromkeys(notes) if note]

    @property
    def shape_recipe(self) -> Recipe:
        """Equal for equal shapes, which ignore the bandwidth's size and the sensitivity."""
        return self.recipe.varied(bandwidth_factor=1.0, sensitivity=None)

    @property
    def anisotropy(self) -> Floats:
        return MEMO.get((self.shape_recipe, "anisotropy"), lambda: self.kernels.anisotropy)

    @property
    def widths(self) -> Floats:
        """Each kernel's standard deviation, as a geometric mean over the axes."""
        return np.exp(np.log(self.kernels._axis_stds).mean(axis=1))

    @property
    def at_points(self) -> Floats:
        def compute() -> Floats:
            left_out = self.density.loo_pdf() if self.signed else np.exp(self._log_left_out)
            return held_out.with_own_kernels(self.density, left_out)

        return self.remembered("at points", compute)

    @property
    def _log_left_out(self) -> Floats:
        return self.remembered("left out", lambda: self.density.loo_logpdf())

    @property
    def reference(self) -> Floats:
        """What `at_points` is judged against: the true density, or else the held-out one."""
        sample, truth = self.data.sample, self.data.dataset.truth
        if truth:
            return sample.stage("truth", lambda: truth.pdf(sample.points))
        if not self.signed:
            return np.exp(self.held_out_logs)
        return self.remembered("held out", lambda: held_out.held_out_density(self._fit[0], sample))

    @property
    def held_out_logs(self) -> Floats:
        return self.remembered(
            "held-out logs",
            lambda: held_out.held_out_density(self._fit[0], self.data.sample, log=True),
        )

    @property
    def contour_levels(self) -> Floats:
        return self.remembered(
            "levels", lambda: diagnostics.probability_levels(self.density, CONTOUR_PROBABILITIES)
        )

    @property
    def error(self) -> float:
        """The integrated squared error, or without a known density its cross-validated stand-in."""

        def compute() -> float:
            if truth := self.data.dataset.truth:
                return weighted_squared_error(self.density, truth, self.data.jacobian)
            return held_out.least_squares_score(self.density, self.reference, self.data.jacobian)

        return MEMO.get(self._error_key, compute)

    @property
    def error_if_ready(self) -> float | None:
        return MEMO.peek(self._error_key)

    @property
    def figures(self) -> Figures:
        def compute() -> Figures:
            data = self.data
            logs = data.scale.log_jacobian(data.sample.points)
            squared = float(np.mean(((self.at_points - self.reference) * np.exp(logs)) ** 2))
            errors = self.error, squared if data.has_truth else None
            if self.signed:
                return Figures(*errors, None, 0)
            weights = data.sample.weights
            return Figures(
                *errors, *held_out.mean_log_likelihood(self._log_left_out + logs, weights)
            )

        return self.remembered("figures", compute)

    @property
    def _error_key(self) -> Hashable:
        strength = self.method.shape_strength
        shapeless = strength == 0 or (strength and self.data.sample.dimension == 1)
        return (self.without_shapes() if shapeless else self).recipe, "error"

    def remembered(self, name: Hashable, compute: Callable[[], T]) -> T:
        return MEMO.get((self.recipe, name), compute)
