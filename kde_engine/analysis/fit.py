"""`FitAnalysis`: the scores and features of one fitted estimator."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from kde_engine import diagnostics
from kde_engine.analysis.data import ScaledData
from kde_engine.analysis.terms import Terms
from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.density import Density, Grid
from kde_engine.density.coverage import share_narrower_than
from kde_engine.density.mapped import MappedSum
from kde_engine.density.unrolling import unroll
from kde_engine.diagnostics.errors import importance_terms
from kde_engine.diagnostics.held_out import FOLDS, HeldOutScores, mean_log_likelihood
from kde_engine.diagnostics.outlines import KernelOutlines, most_anisotropic
from kde_engine.diagnostics.peaks import rough_modes
from kde_engine.estimators.base import BaseKDE, fitted_kernels, leave_one_out_is_fair
from kde_engine.estimators.calibration import Calibration, Miss, Shares
from kde_engine.estimators.checks import warn_if_deciles_missed, warn_of_sequence
from kde_engine.estimators.held_out import smooth_part
from kde_engine.estimators.neighbours import Neighbours
from kde_engine.estimators.shape_adaptive import Strength, shaped_scales
from kde_engine.memo import cached_method

T = TypeVar("T")

_FRESH_SEED = 2**31 + 1  # beyond the seeds of the data


@dataclass(frozen=True)
class Metrics:
    """A fit's headline figures. They are in data units, also on log axes."""

    error: float  # integrated, or without a known density the cross-validation score
    squared_error: float | None  # the mean at the points; None without a known density
    log_likelihood: float | None  # leave-one-out; None if the estimate can be negative
    unreached: int  # points that no other kernel reaches, which that mean leaves out


class FitAnalysis:
    """The statistics of one fit. A method here can take seconds.

    Values "at the points" are at `data.scored_points`.
    """

    def __init__(self, estimator: BaseKDE, data: ScaledData) -> None:
        self.estimator: Any = estimator  # its fitted attributes differ from class to class
        self.data, self.density = data, estimator.density_
        self._kernels = fitted_kernels(estimator)
        self.signed = self._kernels.kernel.signed
        self.point_masses = self._kernels.point_masses
        self.can_have_poles = isinstance(self._kernels, MappedSum)
        self.has_own_folds = bool(self._kernels.own_folds)
        self.folds = self._kernels.own_folds if leave_one_out_is_fair(estimator) else FOLDS

    def cached(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Compute a result. A subclass keeps it under `name`, for other fits of the same kind."""
        return compute()

    # Pictures.

    def picture(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        """Evaluate a grid to draw. Narrow kernels can fall between its nodes."""
        return self._kernels.on_grid(size, extent)

    def smooth_peak(self, size: int, extent: ArrayLike) -> float:
        """Return the height of a picture without the kernels of point masses."""
        return float(
            smooth_part(self._kernels, self.data.unrolled).on_grid(size, extent).values.max()
        )

    def share_narrower_than(self, cells: Floats) -> float:
        kernels = self._kernels
        if self.has_own_folds:  # the outlines of its tied rows are not their kernels
            kernels = smooth_part(kernels, self.data.sample)
        return share_narrower_than(kernels.groups, cells)

    def levels(self, probabilities: tuple[float, ...]) -> Floats:
        return self.cached(
            ("levels", probabilities),
            lambda: diagnostics.probability_levels(self.density, probabilities),
        )

    def modes(self) -> Floats:
        return self.cached("modes", lambda: diagnostics.modes(self.density))

    def mode_count(self) -> int:
        return self.cached(
            "mode count", lambda: len(rough_modes(self._kernels, self._kernels.pdf)[0])
        )

    def quantiles(self, probabilities: tuple[float, ...]) -> Floats:
        """Return the quantiles, or none if the estimate can be negative."""
        if self.signed:
            return np.empty(0)
        return self.cached(
            ("quantiles", probabilities), lambda: diagnostics.quantiles(self.density, probabilities)
        )

    # The fit beside its own rows.

    def calibration(self) -> tuple[list[Shares], Shares, float, Miss]:
        """Return the shares by decile and by region, the gap that chance allows, and the worst."""

        def compute() -> tuple[list[Shares], Shares, float, Miss]:
            check = Calibration(self._kernels, self.data.sample)
            deciles, (regions, island) = check.deciles(), check.regions()
            worst = max(*(shares.miss for shares in deciles), regions.miss, island)
            return deciles, regions, check.chance_gap, worst

        return self.cached("calibration", compute)

    def warn_of_own_rows(self, has_other_warnings: bool) -> None:
        """Give the warnings that `fit` gives in Python."""
        if not has_other_warnings and not self.has_own_folds:
            warn_if_deciles_missed(self._kernels, self.data.sample)
        warn_of_sequence(self.data.sample)

    # Single kernels.

    @cached_method
    def outlines(self) -> KernelOutlines:
        return KernelOutlines(self.density)

    def anisotropy(self) -> Floats:
        return self.cached("anisotropy", lambda: self.outlines().anisotropy())

    def most_anisotropic(self, percentile: float) -> Mask:
        return most_anisotropic(self.anisotropy(), percentile)

    def k_at(self, row: int) -> int | None:
        """Return the size of a point's neighbourhood, if the estimator has neighbourhoods."""
        k = getattr(self.estimator, "n_neighbors_", None)
        return None if k is None else int(np.broadcast_to(k, self.data.sample.n)[row])

    def reshaped_outlines(
        self, rows: Ints, covariance: Floats, k: int | None, shape_strength: Strength
    ) -> KernelOutlines:
        """Return some of saMBE's kernels at other settings, with this fit's local factors."""
        data = self.data
        sample, bounds = unroll(data.sample, data.bounds)
        neighbours = Neighbours(sample, covariance, bounds)
        factors = self.estimator.local_factors_[rows]
        scales = shaped_scales(neighbours, factors, k, shape_strength, rows)
        centres = data.sample.points[rows]
        return KernelOutlines(Density(centres, covariance, scales=scales, bounds=data.limits))

    # Scores.

    def _held_out(self) -> HeldOutScores:
        return HeldOutScores(self.estimator, self.data.sample, self.data.scored, self.cached)

    def at_points(self) -> Floats:
        return self.cached("at points", self._held_out().with_own_kernels)

    def reference(self) -> Floats:
        """Return what `at_points` is compared with: the true density, or else the held-out one."""
        data, truth = self.data, self.data.dataset.truth
        if truth:
            return data.sample.cached("truth", lambda: truth.pdf(data.scored_points))
        return self._held_out().densities()

    def error(self) -> float:
        """Return the integrated squared error or, without a known density, the CV score."""

        def compute() -> float:
            jacobian = self.data.scale.jacobian if self.data.scale else None
            # The integral wraps a truth itself, and then has the same nodes as in a user's code.
            if truth := self.data.unwrapped_truth or self.data.dataset.truth:
                return diagnostics.integrated_squared_error(self.density, truth, weight=jacobian)
            return self._held_out().least_squares(jacobian)

        return self.cached("error", compute)

    def metrics(self) -> Metrics:
        def compute() -> Metrics:
            data, squared_error = self.data, None
            log_jacobian = data.scale.log_jacobian(data.scored_points)
            if data.has_truth:
                differences = (self.at_points() - self.reference()) * np.exp(log_jacobian)
                squared_error = float(np.mean(differences**2))
            if self.signed:
                return Metrics(self.error(), squared_error, None, 0)
            logs = self._held_out().leave_one_out_logs() + log_jacobian
            is_continuous = ~np.isin(data.scored_points[:, 0], list(self.point_masses))
            likelihood = mean_log_likelihood(logs, data.sample.weights[data.scored] * is_continuous)
            return Metrics(self.error(), squared_error, *likelihood)

        return self.cached("metrics", compute)

    def held_out_logs(self, fresh_points: int) -> Terms:
        """Return the log density at unseen points: draws from the truth, or else held-out rows."""
        data, sample = self.data, self.data.unrolled
        if truth := data.dataset.truth:
            points = truth.sample(fresh_points, _FRESH_SEED)
            logs = self.density.logpdf(points) + data.scale.log_jacobian(points)
            return Terms(logs, np.ones(fresh_points), None)
        logs = self._held_out().logs() + data.scale.log_jacobian(data.scored_points)
        weights = (sample.weights * (sample.ties.smooth & sample.is_counted))[data.scored]
        return Terms(logs, weights, self._observations())

    def error_terms(self) -> Terms | None:
        """Return the random terms of `error`. An integral in 1D or 2D has none."""
        data, sample = self.data, self.data.unrolled
        if truth := data.unwrapped_truth or data.dataset.truth:
            if sample.dimension < 3:
                return None
            terms = importance_terms(
                self._kernels, truth, data.scale.jacobian if data.scale else None
            )
            return Terms(terms, np.ones(len(terms)), None)
        densities = self.in_data_units(data.scored_points, self._held_out().densities())
        terms = -2 * densities * sample.ties.smooth[data.scored]
        return Terms(terms, sample.weights[data.scored], self._observations())

    def _observations(self) -> Ints | None:
        observations = self.data.unrolled.ties.observations
        return None if observations is None else observations[self.data.scored]

    def in_data_units(self, places: Floats, densities: Floats) -> Floats:
        """Turn densities on the fitted axes into densities per data unit."""
        return densities * self.data.scale.jacobian(places)

    def ranked_in_data_units(self, places: Floats, densities: Floats) -> Floats:
        """As `in_data_units`, but a stray far along a transformed axis stays rare."""
        damping = self._kernels.log_damping(self.data.scale.log_jacobian, places)
        return self.in_data_units(places, densities) * np.exp(damping)
