"""The distribution function of a 1D estimate, and its inverse."""

from __future__ import annotations

from numpy.typing import ArrayLike

from kde_engine.arrays import Floats
from kde_engine.density import KernelSum
from kde_engine.estimators.base import Estimate, checked_queries, fitted_kernels
from kde_engine.exceptions import DataError
from kde_engine.validation import as_probabilities


def _on_a_line(estimate: Estimate) -> KernelSum:
    density = fitted_kernels(estimate)
    if density.dimension != 1:
        raise DataError(
            f"Only a 1D estimate has a CDF and quantiles, and this one is {density.dimension}D. "
            "Estimate one column, or use probability_levels."
        )
    return density


def cdf(estimate: Estimate, x: ArrayLike) -> Floats:
    """Evaluate the cumulative distribution function of a 1D estimate.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    x : array-like of shape (m,)
        The query points.

    Returns
    -------
    ndarray of shape (m,)
        The estimate's mass at or below each query point, to 1e-9. On a periodic axis it is 0 up to
        the period's start, and 1 from its end.

    Raises
    ------
    DataError
        If the estimate is not 1D.

    Examples
    --------
    >>> from kde_engine import Density, diagnostics
    >>> diagnostics.cdf(Density([0], 1), [0, 1.96]).round(3)
    array([0.5  , 0.975])
    """
    return _on_a_line(estimate).mass_below(checked_queries(estimate, x).ravel())


def quantiles(estimate: Estimate, probabilities: ArrayLike) -> Floats:
    """Find quantiles of a 1D estimate, by inverting `cdf`.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    probabilities : array-like
        The probabilities, each between 0 and 1.

    Returns
    -------
    ndarray
        For each probability p, the value below which p of the estimate's mass lies.

    Raises
    ------
    DataError
        If the estimate is not 1D, or has a higher-order kernel.

    Examples
    --------
    >>> from kde_engine import Density, diagnostics
    >>> diagnostics.quantiles(Density([10], 1), [0.5, 0.975]).round(2)
    array([10.  , 11.96])
    """
    density, wanted = _on_a_line(estimate), as_probabilities(probabilities)
    density.require_positive("has no quantiles")
    return density.quantiles(wanted)
