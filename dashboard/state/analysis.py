"""One recipe's results. Each is computed when first asked for, and remembered."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dashboard.caution import Caution
from dashboard.state.builders import Basis, build_estimator, find_basis, warn_if_method_unsuited
from dashboard.state.data import Data, load_data
from dashboard.state.recipe import Method, Recipe
from kde_engine import Density, Grid, diagnostics
from kde_engine.arrays import Floats
from kde_engine.density.coverage import share_narrower_than
from kde_engine.diagnostics import held_out
from kde_engine.estimators.adaptive import TUNING_RULES
from kde_engine.estimators.base import BaseKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.kernels import get_kernel
from kde_engine.labels import percentage
from kde_engine.memo import cached_property

T = TypeVar("T")

CONTOUR_PROBABILITIES = (0.5, 0.8, 0.95)

# About how many nodes a picture has across the opening view, by dimension.
_PICTURE_NODES = {1: 1500, 2: 600, 3: 300}
_UNSEEN_SHARE = 0.05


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

    def of_group(self, group: int) -> "Analysis":
        """The same method, fitted to one group alone."""
        return Analysis(Recipe(replace(self.recipe.source, only_group=group), self.method))

    def without_shapes(self) -> "Analysis":
        return self.at_same_bandwidth(estimator="mbe", n_neighbors=None, shape_strength=None)

    @cached_property
    def data(self) -> Data:
        return load_data(self.recipe.source, self.method.max_points(self.recipe.source))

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

    def picture(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        """Evaluate a grid to draw. `notes` tells if kernels can fall between its nodes."""
        return self.density._on_grid(size, extent)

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
        with collect_warnings() as doubts:
            warn_if_method_unsuited(self.method, self.data, self.basis)
        doubts += self._basis[1] + self._fit[1]
        warnings = [Caution(doubt.replace("AutoKDE", "“Tune for me”")) for doubt in doubts]
        notes = [*warnings, *self.data.notes, chosen]
        cells = np.ptp(self.data.region, axis=1) / _PICTURE_NODES[self.data.sample.dimension]
        if (unseen := share_narrower_than(self.density._groups, cells / 2)) > _UNSEEN_SHARE:
            notes.append(
                f"Kernels with {percentage(unseen)} of the mass are narrower than a pixel of the "
                "opening view, so the picture can miss them. Zoom in to see them."
            )
        if self.signed:
            notes.append(
                "The estimate can be negative, so it has no likelihood, samples or mass contours."
            )
        return [note for note in dict.fromkeys(notes) if note]

    @property
    def shape_recipe(self) -> Recipe:
        """Equal for equal shapes, which ignore the bandwidth's size and the sensitivity."""
        return self.recipe.varied(bandwidth_factor=1.0, sensitivity=None)

    @property
    def anisotropy(self) -> Floats:
        return self.recipe.source.memo.get(
            (self.shape_recipe, "anisotropy"), lambda: self.kernels.anisotropy
        )

    @property
    def widths(self) -> Floats:
        """Each kernel's standard deviation, as a geometric mean over the axes."""
        return np.exp(np.log(self.kernels._axis_stds).mean(axis=1))

    @property
    def at_points(self) -> Floats:
        """At the data's scored points, as are the next three."""

        def compute() -> Floats:
            rows = self.data.scored
            if self.data.sample.ties.copies is not None:  # they were left out too
                return self.density.pdf(self.data.scored_points)
            left_out = self.density.loo_pdf(rows) if self.signed else np.exp(self._log_left_out)
            return held_out.with_own_kernels(self.density, left_out, rows)

        return self.remembered("at points", compute)

    @property
    def _log_left_out(self) -> Floats:
        sample, rows = self.data.sample, self.data.scored
        return self.remembered(
            "left out", lambda: held_out.left_out_logs(self.density, sample, rows)
        )

    @property
    def reference(self) -> Floats:
        """What `at_points` is judged against: the true density, or else the held-out one."""
        data, truth = self.data, self.data.dataset.truth
        if truth:
            return data.sample.stage("truth", lambda: truth.pdf(data.scored_points))
        return self._held_out(log=False) if self.signed else np.exp(self.held_out_logs)

    @property
    def held_out_logs(self) -> Floats:
        fair = self._fit[0]._leave_one_out_is_fair and not self.data.sample.ties.sway_scores
        return self._log_left_out if fair else self._held_out(log=True)

    def _held_out(self, log: bool) -> Floats:
        sample, rows = self.data.sample, self.data.scored
        return self.remembered(
            ("held out", log), lambda: held_out.held_out_density(self._fit[0], sample, rows, log)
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
            density, data = self.density, self.data
            if truth := data.dataset.truth:
                return diagnostics.integrated_squared_error(density, truth, weight=data.jacobian)
            if held_out.is_scored_on_a_grid(self.estimator):
                return held_out.score_on_a_grid(density, data.sample, data.jacobian)
            return held_out.least_squares_score(
                density, data.sample, self.reference, data.scored, data.jacobian
            )

        return self.recipe.source.memo.get(self._error_key, compute)

    @property
    def error_if_ready(self) -> float | None:
        return self.recipe.source.memo.peek(self._error_key)

    @property
    def figures(self) -> Figures:
        def compute() -> Figures:
            data = self.data
            logs = data.scale.log_jacobian(data.scored_points)
            squared = float(np.mean(((self.at_points - self.reference) * np.exp(logs)) ** 2))
            errors = self.error, squared if data.has_truth else None
            if self.signed:
                return Figures(*errors, None, 0)
            weights = data.sample.weights[data.scored]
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
        return self.recipe.source.memo.get((self.recipe, name), compute)
