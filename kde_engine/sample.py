"""Checked, weighted data and its summary statistics."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Mask
from kde_engine.exceptions import DataError
from kde_engine.memo import Memo
from kde_engine.validation import as_points, as_weights

T = TypeVar("T")

# A spread within this many steps of float64 is the residue of rounding.
_ROUNDING_STEPS = 8


class Sample:
    """Points (n, d) and weights (n,) that sum to one.

    Estimators ask for their costly stages through `stage`. With a `memo`, fits to the same sample
    share those, so that a change of one parameter recomputes only what depends on it.
    """

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, memo: Memo | None = None
    ) -> None:
        self.points = as_points(points)
        self.n, self.dimension = self.points.shape
        self.weights = as_weights(weights, self.n)
        self._memo = memo
        self._identity = object()

    def stage(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._memo.get((self._identity, key), compute) if self._memo else compute()

    def subset(self, key: Hashable, rows: Mask) -> "Sample":
        """Some of the rows, with stages of their own that are remembered under `key`."""
        return self.stage(key, lambda: Sample(self.points[rows], self.weights[rows], self._memo))

    @cached_property
    def counted(self) -> tuple[Floats, Floats]:
        """The points of positive weight, and their weights."""
        keep = self.weights > 0
        if keep.all():
            return self.points, self.weights
        return self.points[keep], self.weights[keep]

    @cached_property
    def distinct(self) -> tuple[Floats, Floats]:
        """Each counted place once, with the total weight of its rows."""
        points, weights = self.counted
        if len(np.unique(points[:, 0])) == len(points):
            return points, weights
        places, which = np.unique(points, axis=0, return_inverse=True)
        return places, np.bincount(which.ravel(), weights).astype(float)

    @cached_property
    def effective_size(self) -> float:
        """Kish's: the number of equally weighted points that tell as much."""
        return float(1 / (self.weights @ self.weights))

    @cached_property
    def covariance(self) -> Floats:
        """The unbiased weighted covariance (d, d). Raises `DataError` if an axis has no spread."""
        points, weights = self.counted
        if self.effective_size < 1 + 1e-9:
            cause = "there is only 1 sample" if self.n == 1 else "one point has all the weight"
            raise DataError(
                f"A rule needs two points to measure a spread, and {cause}. "
                "Add points, or give the bandwidth as a number."
            )
        centred = np.subtract(points.T, points[0, :, None], order="C")
        largest = np.maximum(centred.max(axis=1), -centred.min(axis=1))
        constant = np.flatnonzero(largest <= _ROUNDING_STEPS * np.spacing(np.abs(points[0])))
        if len(constant):
            where = f" in column {constant[0]}" if self.dimension > 1 else ""
            raise DataError(
                f"All values{where} are equal, so a rule has no spread to go by. "
                "Leave that column out, or give the bandwidth as a number."
            )
        centred -= (centred @ weights)[:, None]
        centred *= np.sqrt(weights)
        return centred @ centred.T / (1 - 1 / self.effective_size)

    @property
    def std(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def rounding_steps(self) -> Floats:
        """The step (d,) to which each axis is rounded; 0 where its values hardly tie."""
        points = self.counted[0]
        gaps = [np.diff(np.unique(column)) for column in points.T]
        return np.array([np.median(g) if 0 < len(g) < 0.9 * len(points) - 1 else 0.0 for g in gaps])

    def quantile_range(self, low: float, high: float) -> Floats:
        """The distance (d,) between two quantiles on each axis; 0 where only rounding parts them.

        A quantile is the mean of the weighted quantile function over a window one effective point
        wide (Akinshin 2023). With equal weights that is NumPy's default and R's type 7.
        """
        points, weights = self.counted
        if weights.min() == weights.max():
            lower, upper = np.quantile(points - points[0], [low, high], axis=0)
        else:
            lower, upper = (self._weighted_quantile(p) for p in (low, high))
        rounding = _ROUNDING_STEPS * np.spacing(np.abs(points[0]) + np.abs(upper))
        return np.where(upper - lower > rounding, upper - lower, 0.0)

    def _weighted_quantile(self, probability: float) -> Floats:
        """Measured from the first point, which keeps the digits of data far from zero."""
        points, weights = self.counted
        order = np.argsort(points, axis=0)
        start = (self.effective_size - 1) * probability
        covered = np.clip(np.cumsum(weights[order], axis=0) * self.effective_size - start, 0, 1)
        shares = np.diff(covered, axis=0, prepend=0)
        ranked = np.take_along_axis(points - points[0], order, axis=0)
        return (shares * ranked).sum(axis=0) / shares.sum(axis=0)
