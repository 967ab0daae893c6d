"""Checked, weighted data and its summary statistics."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, Ints, Mask, unrepeated
from kde_engine.compute.columns import column_limits, quantiles, scatter_matrix
from kde_engine.exceptions import DataError, collect_warnings, warn
from kde_engine.memo import Memo, cached_property
from kde_engine.validation import as_points, as_weights

T = TypeVar("T")

# A spread within this many steps of float64 is the residue of rounding.
_ROUNDING_STEPS = 8

# A wild point lies this many 10-90% ranges from the median: 25 standard deviations of a normal.
_WILD = 10

_SCRATCH_BYTES = 256 * 2**20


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
        """A remembered result repeats its warnings."""
        if self._memo is None:
            return compute()

        def with_warnings() -> tuple[T, list[str]]:
            with collect_warnings() as fallbacks:
                return compute(), fallbacks

        result, fallbacks = self._memo.get((self._identity, key), with_warnings)
        for message in fallbacks:
            warn(message)
        return result

    def subset(self, key: Hashable, rows: Mask) -> "Sample":
        """Some of the rows, with stages of their own that are remembered under `key`."""
        return self.stage(key, lambda: Sample(self.points[rows], self.weights[rows], self._memo))

    def thinned(self, size: int, random_state: int = 0) -> "Sample":
        """At most `size` of the counted points, at random. It remembers its stages."""
        memo = self._memo or Memo(_SCRATCH_BYTES)

        def draw() -> Sample:
            points, weights = self.counted
            if len(points) <= size:
                return Sample(points, weights, memo)
            kept = np.sort(np.random.default_rng(random_state).choice(len(points), size, False))
            return Sample(points[kept], weights[kept], memo)

        return self.stage(("thinned", size, random_state), draw)

    @cached_property
    def in_order(self) -> "Sample":
        """Sorted, so that what is dealt out by row does not depend on the rows' order."""
        order = np.lexsort([self.weights, *self.points.T[::-1]])
        return Sample(self.points[order], self.weights[order], self._memo)

    @cached_property
    def bulk(self) -> "Sample":
        """Without the few wild points that would decide a covariance by themselves."""
        points, weights = self.counted
        ranges = self.quantile_range(0.1, 0.9)
        if not ranges.all():
            return self
        middle = points[0] + self._quantiles([0.5])[0]
        near = (np.abs(points - middle) <= _WILD * ranges).all(axis=1)
        enough = np.count_nonzero(near) > self.dimension + 1
        return Sample(points[near], weights[near]) if enough and not near.all() else self

    @cached_property
    def counted(self) -> tuple[Floats, Floats]:
        """The points of positive weight, and their weights."""
        if unrepeated(self.weights).all():
            return self.points, self.weights
        keep = self.weights > 0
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
    def place_of_row(self) -> Ints:
        """Each row's place in `distinct` (n,). A row without weight gets the nearest."""
        places = self.distinct[0]
        if places is self.points:
            return np.arange(self.n)
        spans = np.where(np.ptp(places, axis=0) > 0, np.ptp(places, axis=0), 1)
        return KDTree((places - places[0]) / spans).query((self.points - places[0]) / spans)[1]

    @cached_property
    def effective_size(self) -> float:
        """Kish's: the number of equally weighted points that tell as much."""
        weights = unrepeated(self.weights)
        return float(1 / (weights @ weights)) if len(weights) > 1 else float(self.n)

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
        largest = np.abs(column_limits(points) - points[0, :, None]).max(axis=1)
        constant = np.flatnonzero(largest <= _ROUNDING_STEPS * np.spacing(np.abs(points[0])))
        if len(constant):
            where = f" in column {constant[0]}" if self.dimension > 1 else ""
            raise DataError(
                f"All values{where} are equal, so a rule has no spread to go by. "
                "Leave that column out, or give the bandwidth as a number."
            )
        return scatter_matrix(points, weights) / (1 - 1 / self.effective_size)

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
        lower, upper = self._quantiles([low, high])
        rounding = _ROUNDING_STEPS * np.spacing(np.abs(self.counted[0][0]) + np.abs(upper))
        return np.where(upper - lower > rounding, upper - lower, 0.0)

    def _quantiles(self, probabilities: list[float]) -> Floats:
        """Measured from the first point, which keeps the digits of data far from zero."""
        points, weights = self.counted
        if not np.ptp(unrepeated(weights)):
            return np.array([quantiles(points, p) for p in probabilities])
        return np.array([self._weighted_quantile(p) for p in probabilities])

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.counted[0], axis=0)

    def _weighted_quantile(self, probability: float) -> Floats:
        (points, weights), order = self.counted, self._order
        start = (self.effective_size - 1) * probability
        covered = np.clip(np.cumsum(weights[order], axis=0) * self.effective_size - start, 0, 1)
        shares = np.diff(covered, axis=0, prepend=0)
        ranked = np.take_along_axis(points - points[0], order, axis=0)
        return (shares * ranked).sum(axis=0) / shares.sum(axis=0)
