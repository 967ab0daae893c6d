"""What all estimators share: scikit-learn's conventions over a fitted `Density`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self, TypeAlias

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from kde_engine.arrays import Floats, Seed
from kde_engine.density import Density, Grid
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.exceptions import DataError
from kde_engine.sample import Sample
from kde_engine.validation import as_queries


class BaseKDE(DensityMixin, BaseEstimator, ABC):
    """An estimator supplies `_estimate`, and inherits everything else."""

    bounds: Limits
    density_: Density

    # Whether a point has so little say in the others' kernels that leaving out its own is fair.
    _leave_one_out_is_fair = False

    @abstractmethod
    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        """Choose the kernels, and set the estimator's own fitted attributes."""

    def _for_part(self, part: Sample) -> "BaseKDE":
        """An unfitted twin for most of the same data, which repeats no search."""
        return clone(self)

    def fit(
        self, X: ArrayLike | Sample, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit to the points `X` (n, d) or (n,), with relative weights (n,). `y` is ignored."""
        sample = X if isinstance(X, Sample) else Sample(X, sample_weight)
        self.density_ = self._estimate(sample, as_bounds(self.bounds, sample.points))
        validate_data(self, X if hasattr(X, "columns") else sample.points, skip_check_array=True)
        return self

    def pdf(self, X: ArrayLike) -> Floats:
        """The exact density (m,) at `X` (m, d)."""
        return self._fitted().pdf(self._queries(X))

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density (m,), without underflow. It is -inf where no compact kernel reaches."""
        return self._fitted().logpdf(self._queries(X))

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The total log-likelihood of `X`."""
        return float(self.score_samples(X).sum())

    def loo_pdf(self, rows: ArrayLike | None = None) -> Floats:
        """The density at each point, or at those in `rows`, without its own kernel.

        The other kernels stay as fitted.
        """
        return self._fitted().loo_pdf(rows)

    def loo_score_samples(self, rows: ArrayLike | None = None) -> Floats:
        """The logarithm of `loo_pdf`, without underflow."""
        return self._fitted().loo_logpdf(rows)

    def grid(self, size: int | Sequence[int] = 256, extent: ArrayLike | None = None) -> Grid:
        """The density on a regular grid; see `Density.grid`."""
        return self._fitted().grid(size, extent)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Independent draws (n_samples, d) from the estimate."""
        return self._fitted().sample(n_samples, random_state)

    @property
    def covariances_(self) -> Floats:
        """Each kernel's covariance (kernels, d, d), built on demand."""
        return self._fitted().covariances

    @property
    def anisotropy_(self) -> Floats:
        """Each kernel's longest axis over its shortest (kernels,)."""
        return self._fitted().anisotropy

    def _fitted(self) -> Density:
        check_is_fitted(self, "density_")
        return self.density_

    def _queries(self, X: ArrayLike) -> Floats:
        if hasattr(X, "columns") and hasattr(self, "feature_names_in_"):
            try:
                validate_data(self, X, reset=False, skip_check_array=True)
            except ValueError as error:
                raise DataError(str(error)) from error
        return as_queries(X, self._fitted().dimension, type(self).__name__)


Estimate: TypeAlias = BaseKDE | Density


def density_of(estimate: Estimate) -> Density:
    return estimate if isinstance(estimate, Density) else estimate._fitted()
