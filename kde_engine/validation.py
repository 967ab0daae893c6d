"""Turning what callers pass into checked float64 arrays and numbers."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from kde_engine.arrays import Floats, Ints
from kde_engine.compute.columns import value_range
from kde_engine.exceptions import DataError

T = TypeVar("T")

# Squared distances must fit in a float64.
_LARGEST = 1e150


def as_floats(values: Any, what: str) -> Floats:
    """A float64 copy of `values`, which must all be finite real numbers."""
    if issparse(values):
        raise DataError(f"The {what} are sparse. Pass a dense array, from .toarray().")
    try:
        raw = np.asarray(values)
        if raw.dtype.kind == "O" and hasattr(values, "isna"):
            raw = np.where(values.isna(), np.nan, raw)
        array = raw if raw.dtype.kind in "cmM" else np.array(raw, dtype=np.float64, order="C")
    except ValueError as error:
        raise DataError(f"The {what} must be numbers, in rows of one length: {error}.") from error
    if array.dtype.kind == "c":
        raise DataError(f"Complex data not supported: give the {what} as real numbers.")
    if array.dtype.kind != "f":
        raise DataError(f"The {what} are dates or durations. Convert them to numbers first.")
    if array.size and not (np.abs(value_range(array)) < _LARGEST).all():
        if missing := np.count_nonzero(~np.isfinite(array)):
            raise DataError(
                f"The {what} hold NaN or infinity ({missing} of {array.size} values). "
                "Drop or fill in those rows."
            )
        raise DataError(f"The {what} exceed {_LARGEST:g} in size. Use larger units.")
    return array


def as_points(values: ArrayLike) -> Floats:
    """Data as (n, d). A 1-D array is n points on a line."""
    points = as_floats(values, "data")
    if points.ndim == 1:
        points = points[:, None]
    if points.ndim != 2:
        raise DataError(f"The data have shape {points.shape}. Pass one row for each point.")
    if not len(points):
        raise DataError("The data have no rows. Pass at least one point.")
    if not points.shape[1]:
        raise DataError(
            f"The data have 0 feature(s) (shape={points.shape}) while a minimum of 1 is required."
        )
    return points


def as_queries(values: ArrayLike, dimension: int, asker: str = "the density") -> Floats:
    """Places as (m, d). In one dimension a number or a 1-D array will do."""
    queries = as_floats(values, "queries")
    if queries.ndim < 2 and dimension == 1:
        queries = queries.reshape(-1, 1)
    if queries.ndim != 2:
        raise DataError(
            f"The queries have shape {queries.shape}. Reshape your data to (m, {dimension})."
        )
    if queries.shape[1] != dimension:
        raise DataError(
            f"X has {queries.shape[1]} features, but {asker} is expecting {dimension} features "
            "as input. Pass one column for each axis of the data."
        )
    return queries


def as_weights(values: ArrayLike | None, n: int) -> Floats:
    """Relative weights (n,), scaled to sum to one."""
    if values is None:
        return np.broadcast_to(1 / n, n)
    weights = as_floats(values, "weights")
    if weights.shape != (n,):
        raise DataError(f"The weights have shape {weights.shape}. Pass one for each of {n} rows.")
    if negative := np.count_nonzero(weights < 0):
        raise DataError(
            f"Weights cannot be negative, but {negative} of {n} are. "
            "Drop those rows, or use other weights."
        )
    if not weights.any():
        raise DataError("The weights are all zero. Give at least one point a positive weight.")
    return weights / weights.sum()


def as_probabilities(values: ArrayLike) -> Floats:
    probabilities = as_floats(values, "probabilities")
    if ((probabilities <= 0) | (probabilities >= 1)).any():
        raise ValueError("Each probability must lie between 0 and 1.")
    return probabilities


def whole_number(value: object, name: str, minimum: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def fraction(value: object, name: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)


def positive(value: object, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def one_of(options: Mapping[str, T], name: object, what: str) -> T:
    if not isinstance(name, str) or name not in options:
        raise ValueError(f"There is no {what} {name!r}. Choose from: {', '.join(options)}.")
    return options[name]


def as_rows(rows: ArrayLike | None, n: int) -> Ints:
    """Row numbers of n points; all of them for None."""
    if rows is None:
        return np.arange(n)
    numbers = np.ravel(rows)
    if numbers.dtype.kind not in "iu" or ((numbers < 0) | (numbers >= n)).any():
        raise ValueError(f"rows must be whole numbers from 0 to {n - 1}.")
    return numbers.astype(np.int64)
