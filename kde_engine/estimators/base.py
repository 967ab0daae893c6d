"""What all estimators share: scikit-learn's conventions over a fitted `Density`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from kde_engine.arrays import Floats, Seed
from kde_engine.density import Density, Grid, KernelSum, density_of, kernels_of
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.density.unrolling import unroll
from kde_engine.estimators.checks import warn_if_deciles_missed, warn_of_sequence
from kde_engine.exceptions import DataError, collect_warnings, warn
from kde_engine.labels import column_names
from kde_engine.pickling import with_version, without_version
from kde_engine.sample import Sample
from kde_engine.validation import as_queries, checked_weights

_WIDTH_PARAMETERS = "bandwidth", "alpha", "scale", "smoothness", "filters"


def _unreached_message(kernels: KernelSum, unreached: int, total: int) -> str:
    cause, remedy = "lie outside the bounds", "Widen the bounds, or drop those rows."
    if kernels.kernel.compact:
        cause = f"lie where no {kernels.kernel.name} kernel reaches"
        if kernels.bounds:
            cause += ", or outside the bounds"
        remedy = 'Use kernel="gaussian", or compare by diagnostics.cross_validation_score.'
    return (
        f"The score is -inf, since {unreached:,} of the {total:,} rows {cause}. A grid search "
        f"cannot rank such scores. {remedy}"
    )


class BaseKDE(DensityMixin, BaseEstimator, ABC):
    """The base of the estimators. A subclass supplies `_estimate`, and inherits the rest."""

    bounds: Limits
    density_: Density
    _column_names: tuple[str, ...] = ()  # unlike `feature_names_in_`, also that of a series

    # True if a point hardly affects the other kernels, so that leave-one-out needs no refit.
    _leave_one_out_is_fair = False

    @abstractmethod
    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        """Choose the kernels, and set the estimator's own fitted attributes.

        On a periodic axis the sample is unrolled, and `bounds` has the period that holds it.
        """

    def _clone_for_fold(self, part: Sample) -> BaseKDE:
        """Return an unfitted clone for one fold, with the tuned parameters fixed."""
        return clone(self)

    def _chooses_its_widths(self) -> bool:
        """Tell whether the data set the kernels' widths. A user's own are not checked."""
        given = self.get_params()
        return all(
            isinstance(value, str | None) or (name.endswith("smoothness") and value == 1)
            for name, value in given.items()
            if name.rpartition("__")[2] in _WIDTH_PARAMETERS
        )

    def fit(
        self, X: ArrayLike | Sample, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit the estimator to data.

        Parameters
        ----------
        X : array-like of shape (n, d) or (n,)
            The data, one row for each point. A 1-D array is n points on a line.
        y : object, default=None
            Ignored, as in scikit-learn. So give the weights by keyword.
        sample_weight : array-like of shape (n,), default=None
            Relative, non-negative weights. None weights the points equally.

        Returns
        -------
        estimator
            The estimator itself, fitted.

        Raises
        ------
        DataError
            If the data cannot be estimated with these parameters.

        Warns
        -----
        KDEWarning
            If a fallback is used, a rule does not suit the data, the estimate does not match its
            own rows, or the rows are in sequence.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> FixedKDE(bandwidth=1).fit([0, 4], sample_weight=[3, 1]).pdf([0]).round(4)
        array([0.2992])
        """
        sample = X if isinstance(X, Sample) else Sample(X, sample_weight)
        with collect_warnings() as messages:
            bounds = as_bounds(self.bounds, sample)
            self.density_ = self._estimate(*unroll(sample, bounds))
            if bounds and any(bounds.periodic):
                unrolled = kernels_of(self.density_)
                self.density_ = density_of(unrolled.rolled_up(bounds.wrap(sample.points), bounds))
            # A `Sample` comes from a search or from the page, which check only their final fit.
            if sample is not X and self._chooses_its_widths():
                if not messages:  # which would name a cause
                    warn_if_deciles_missed(kernels_of(self.density_), sample)
                warn_of_sequence(sample)
        for message in dict.fromkeys(messages):  # several steps of a fit can give the same warning
            warn(message)
        validate_data(self, X if hasattr(X, "columns") else sample.points, skip_check_array=True)
        self._column_names = column_names(X, sample.dimension)
        return self

    def pdf(self, X: ArrayLike) -> Floats:
        """Evaluate the density exactly.

        Parameters
        ----------
        X : array-like of shape (m, d)
            The query points. In 1D a number or a 1-D array will do.

        Returns
        -------
        ndarray of shape (m,)
            The density at each query point.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 4])
        >>> kde.pdf([0, 2]).round(4)
        array([0.1995, 0.054 ])
        """
        return self._fitted().pdf(checked_queries(self, X))

    def score_samples(self, X: ArrayLike) -> Floats:
        """Evaluate the log density, without underflow.

        Parameters
        ----------
        X : array-like of shape (m, d)
            The query points. In 1D a number or a 1-D array will do.

        Returns
        -------
        ndarray of shape (m,)
            The natural logarithm of the density. It is -inf outside the bounds, and where no
            compact kernel reaches.

        Raises
        ------
        DataError
            If the kernel is of higher order, since the density can then be negative.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 4])
        >>> kde.score_samples([0, 44]).round(1)
        array([  -1.6, -801.6])
        """
        return self._fitted().logpdf(checked_queries(self, X))

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Compute the total log-likelihood of some points.

        Parameters
        ----------
        X : array-like of shape (m, d)
            The query points. In 1D a number or a 1-D array will do.
        y : object, default=None
            Ignored, as in scikit-learn.
        sample_weight : array-like of shape (m,), default=None
            How many times each row counts. None counts each once.

        Returns
        -------
        float
            The weighted sum of `score_samples`. It is -inf, with a `KDEWarning`, if the density is
            zero at a row that counts.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 4])
        >>> round(kde.score([0, 2]), 2)
        -4.53
        """
        logs = self.score_samples(X)
        weights: Floats = np.ones(len(logs))
        if sample_weight is not None:
            weights = checked_weights(sample_weight, len(logs))
        logs, weights = logs[weights > 0], weights[weights > 0]
        if unreached := int(np.isneginf(logs).sum()):
            warn(_unreached_message(kernels_of(self.density_), unreached, len(logs)))
        return float((weights * logs).sum())

    def __getstate__(self) -> dict[str, Any]:
        return with_version(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(without_version(state))

    def loo_pdf(self, rows: ArrayLike | None = None) -> Floats:
        """Evaluate the leave-one-out density at the fitted points.

        A point's own kernel is left out, and so are those of its copies. The other kernels stay as
        they were fitted.

        Parameters
        ----------
        rows : array-like of int, default=None
            The rows of the data to evaluate at, numbered from 0. None takes all.

        Returns
        -------
        ndarray of shape (n,) or (len(rows),)
            The density that the other points give each point.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 1, 4])
        >>> kde.loo_pdf().round(4)
        array([0.1211, 0.1232, 0.0023])
        """
        return self._fitted().loo_pdf(rows)

    def loo_score_samples(self, rows: ArrayLike | None = None) -> Floats:
        """Evaluate the logarithm of `loo_pdf`, without underflow.

        Parameters
        ----------
        rows : array-like of int, default=None
            The rows of the data to evaluate at, numbered from 0. None takes all.

        Returns
        -------
        ndarray of shape (n,) or (len(rows),)
            The log density that the other points give each point.

        Raises
        ------
        DataError
            If the kernel is of higher order, since the density can then be negative.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 1, 4])
        >>> kde.loo_score_samples(rows=[2]).round(2)
        array([-6.08])
        """
        return self._fitted().loo_logpdf(rows)

    def grid(self, size: int | Sequence[int] = 256, extent: ArrayLike | None = None) -> Grid:
        """Evaluate the density on a regular grid.

        The values are within 0.1% of the peak in 1D, and within 1% in 2D and 3D.

        Parameters
        ----------
        size : int or sequence of int, default=256
            The number of nodes on every axis, or on each.
        extent : array-like of shape (d, 2), default=None
            A (low, high) pair for each axis. An axis with low = high has one node, which makes the
            grid a slice. None covers the bulk of the kernels' mass.

        Returns
        -------
        Grid
            The nodes along each axis, and the density at each node.

        Warns
        -----
        KDEWarning
            If the default extent leaves far points out in order to resolve the bulk, or if the
            cells are too wide for the values to sum to the right mass.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 4])
        >>> kde.grid(5, extent=(0, 4)).values.round(2)
        array([0.2 , 0.12, 0.05, 0.12, 0.2 ])
        """
        return replace(self._fitted().grid(size, extent), names=fitted_names(self))

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Draw independent points from the estimate.

        Parameters
        ----------
        n_samples : int, default=1
            The number of points.
        random_state : int, RandomState, Generator or None, default=None
            Seeds the draws.

        Returns
        -------
        ndarray of shape (n_samples, d)
            One row for each point.

        Raises
        ------
        DataError
            If the kernel is of higher order, since the density can then be negative.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> kde = FixedKDE(bandwidth=1).fit([0, 4])
        >>> kde.sample(100, random_state=0).shape
        (100, 1)
        """
        return self._fitted().sample(n_samples, random_state)

    @property
    def covariances_(self) -> Floats:
        """The covariance of each kernel, built on demand.

        Returns
        -------
        ndarray of shape (kernels, d, d)
            In squared data units. A covariance that all kernels share is a read-only view.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> FixedKDE(bandwidth=[1, 3]).fit([[0, 0], [4, 1]]).covariances_[0]
        array([[1., 0.],
               [0., 9.]])
        """
        return self._fitted().covariances

    @property
    def anisotropy_(self) -> Floats:
        """The ratio of each kernel's longest axis to its shortest.

        Returns
        -------
        ndarray of shape (kernels,)
            The ratios, which are 1 for round kernels.

        Examples
        --------
        >>> from kde_engine import FixedKDE
        >>> FixedKDE(bandwidth=[1, 3]).fit([[0, 0], [4, 1]]).anisotropy_
        array([3., 3.])
        """
        return self._fitted().anisotropy

    def _fitted(self) -> Density:
        check_is_fitted(self, "density_")
        return self.density_


Estimate: TypeAlias = BaseKDE | Density


# These are functions, since a method would join the public interface of every estimator.


def fitted_kernels(estimate: Estimate) -> KernelSum:
    return kernels_of(estimate if isinstance(estimate, Density) else estimate._fitted())  # noqa: SLF001


def checked_queries(estimate: Estimate, X: ArrayLike) -> Floats:
    """Return query points (m, d). A frame's columns must be those of the fit, in their order."""
    dimension = fitted_kernels(estimate).dimension
    if hasattr(X, "columns") and hasattr(estimate, "feature_names_in_"):
        try:
            validate_data(estimate, X, reset=False, skip_check_array=True)
        except ValueError as error:
            raise DataError(str(error)) from error
    return as_queries(X, dimension, type(estimate).__name__)


def fitted_names(estimate: Estimate) -> tuple[str, ...]:
    """Return the names of the columns that were fitted, if they had any."""
    return getattr(estimate, "_column_names", ()) or tuple(
        getattr(estimate, "feature_names_in_", ())
    )


def name_columns(fitted: BaseKDE, names: tuple[str, ...]) -> BaseKDE:
    """Make an estimator that was fitted to an array act as if it had been a frame."""
    fitted._column_names, fitted.n_features_in_ = names, len(names)  # noqa: SLF001
    fitted.feature_names_in_ = np.array(names, dtype=object)
    return fitted


def clone_for_fold(fitted: BaseKDE, part: Sample) -> BaseKDE:
    return fitted._clone_for_fold(part)  # noqa: SLF001


def leave_one_out_is_fair(estimator: BaseKDE) -> bool:
    return estimator._leave_one_out_is_fair  # noqa: SLF001
