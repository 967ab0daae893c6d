"""`Sample`: checked, weighted data, and the versions of it that tuning uses."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, Ints, Mask, unrepeated
from kde_engine.compute.columns import column_limits
from kde_engine.exceptions import DataError, collect_warnings, warn
from kde_engine.labels import Label, labels_of
from kde_engine.memo import Memo, cached_property, cached_variant
from kde_engine.sample.summary import Summary
from kde_engine.sample.tabulated import repeats_of_nodes
from kde_engine.sample.ties import Ties, find_ties, first_rows, heavy_ties
from kde_engine.sample.weights import effective_size, has_influence, subsample
from kde_engine.validation import as_points, as_weights

T = TypeVar("T")

# An outlier lies this many 10-90% ranges from the median: 25 standard deviations of a normal.
_OUTLIER_RANGES = 10

# This many points, or kernels, are enough for a cheap check of where and how the mass lies.
GLANCE_SIZE = 20_000
_SCRATCH_BYTES = 256 * 2**20


def shortest_offsets(offsets: Floats, periods: Floats | None) -> Floats:
    """Take each offset (..., d) the shorter way round, on the axes whose period is not 0."""
    if periods is None:
        return offsets
    return offsets - periods * np.rint(offsets / np.where(periods > 0, periods, np.inf))


class Sample:
    """Points (n, d) and weights (n,) that sum to one.

    Estimators compute costly results through `cached`. With a `memo`, fits to the same sample
    share them, so that a change of one parameter recomputes only what depends on it.

    Only an unrolled sample has `periods` (d,), which are 0 on the axes that do not wrap.
    """

    def __init__(
        self,
        points: ArrayLike,
        weights: ArrayLike | None = None,
        memo: Memo | None = None,
        labels: tuple[Label, ...] | None = None,
        periods: Floats | None = None,
    ) -> None:
        self.points = as_points(points)
        self.n, self.dimension = self.points.shape
        self.weights = as_weights(weights, self.n)
        self.labels = labels or labels_of(points, self.dimension)
        self.periods = periods
        self._memo = memo
        self._identity = object()

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, cached under `key` if there is a memo. A hit repeats its warnings."""
        if self._memo is None:
            return compute()

        def with_warnings() -> tuple[T, list[str]]:
            with collect_warnings() as fallbacks:
                return compute(), fallbacks

        result, fallbacks = self._memo.get((self._identity, key), with_warnings)
        for message in fallbacks:
            warn(message)
        return result

    def derived(self, points: Floats, weights: Floats | None) -> "Sample":
        """Return a sample of other points, with the same labels, periods and memo."""
        return Sample(points, weights, self._memo, self.labels, self.periods)

    def moved(
        self, points: Floats, labels: tuple[Label, ...], periods: Floats | None = None
    ) -> "Sample":
        """Return the same rows at other coordinates, with the same weights and memo."""
        moved = Sample(points, None, self._memo, labels, periods)
        moved.weights = self.weights  # equal weights stay one number
        return moved

    def without_memo(self, points: Floats, weights: Floats) -> "Sample":
        """Return a sample of other points on the same axes, which caches nothing."""
        return Sample(points, weights, None, self.labels, self.periods)

    def periods_in(self, units: Floats) -> Floats | None:
        """Return the periods as multiples of a length (d,) on each axis."""
        return None if self.periods is None else self.periods / units

    def subset(self, key: Hashable, rows: Mask) -> "Sample":
        """Return a sample of some rows. It is cached under `key`, with its own cached results."""
        return self.cached(key, lambda: self.derived(self.points[rows], self.weights[rows]))

    def thinned(self, size: int, random_state: int = 0) -> "Sample":
        """Return at most `size` random counted points, as a sample that always has a memo."""
        memo = self._memo or Memo(_SCRATCH_BYTES)

        def draw() -> Sample:
            points, weights = self.counted
            if len(points) > size:
                rows, weights = subsample(weights, size, random_state)
                points = points[rows]
            return Sample(points, weights, memo, self.labels, self.periods)

        return self.cached(("thinned", size, random_state), draw)

    @cached_variant
    def glance(self) -> "Sample":
        """A subsample for cheap checks of the data, or this sample if it is small enough."""
        return self.thinned(GLANCE_SIZE) if self.n > GLANCE_SIZE else self

    @cached_property
    def in_order(self) -> "Sample":
        """The rows in sorted order, so that the folds do not depend on the order given."""
        order = np.lexsort([self.weights, *self.points.T[::-1]])
        return self.derived(self.points[order], self.weights[order])

    @cached_property
    def ties(self) -> Ties:
        return find_ties(self.points, self.weights, self.is_counted)

    @cached_property
    def is_tied(self) -> Mask:
        """A mask of the rows in point masses that hold a real share."""
        return heavy_ties(self.points, self.weights, self.is_counted, self.ties)

    @cached_property
    def steps(self) -> Floats:
        """The step (d,) to which each axis is rounded or heaped, or 0."""
        return self.ties.steps

    @cached_variant
    def merged(self) -> "Sample":
        """The sample with copies merged into one row of their total weight."""
        return self._merged_at(self.points, np.broadcast_to(True, self.n))

    @cached_variant
    def observations(self) -> "Sample":
        """As `merged`, but a table of frequencies is expanded into the rows that it stands for."""
        points, weights = self.counted
        if (repeats := repeats_of_nodes(points, weights)) is None:
            return self.merged
        return self.derived(np.repeat(points, repeats, axis=0), np.ones(repeats.sum()))

    @cached_variant
    def unheaped(self) -> "Sample":
        """As `merged`, and with each heap spread over the interval that it stands for."""
        if self.ties.heap_offsets is None:
            return self.merged
        return self._merged_at(self._unheaped_points, np.broadcast_to(True, self.n))

    @cached_variant
    def untied(self) -> "Sample":
        """As `unheaped`, and without point masses. Rules that compare pairs of rows use it."""
        if self.ties.smooth.all():
            return self.unheaped
        return self._merged_at(self._unheaped_points, self.ties.smooth)

    @property
    def _unheaped_points(self) -> Floats:
        offsets = self.ties.heap_offsets
        return self.points if offsets is None else self.points + offsets

    def _merged_at(self, points: Floats, kept: Mask) -> "Sample":
        observations = self.ties.observations
        if observations is None:
            if points is self.points and kept.all():
                return self
            observations = np.arange(self.n)
        weights = np.bincount(observations, self.weights * kept).astype(float)
        merged = self.derived(points[first_rows(observations)][weights > 0], weights[weights > 0])
        merged.steps = self.steps
        return merged

    @cached_property
    def middle(self) -> Floats:
        """The weighted median (d,)."""
        return self._summary.median()

    def is_within(self, distances: Floats, centre: Floats) -> Mask:
        """Mark the rows that lie within `distances` (d,) of `centre` on every axis."""
        columns = zip(self.points.T, centre, distances, strict=True)  # far faster than by rows
        return np.logical_and.reduce([np.abs(x - middle) <= limit for x, middle, limit in columns])

    @cached_property
    def is_in_bulk(self) -> Mask:
        """A mask of the counted rows, less the outliers that would dominate a covariance."""
        ranges = self.quantile_range(0.1, 0.9)
        if not ranges.all():
            return self.is_counted
        near = self.is_within(_OUTLIER_RANGES * ranges, self.middle) & self.is_counted
        return near if np.count_nonzero(near) > self.dimension + 1 else self.is_counted

    @cached_variant
    def bulk(self) -> "Sample":
        near = self.is_in_bulk
        if (near == (self.weights > 0)).all():
            return self
        return self.without_memo(self.points[near], self.weights[near])

    @cached_property
    def is_counted(self) -> Mask:
        """A mask of the rows whose weight is not negligible. Only they set the kernels' widths."""
        return has_influence(self.weights)

    @cached_property
    def counted(self) -> tuple[Floats, Floats]:
        """The points of non-negligible weight, and their weights, which sum to one."""
        return self._rows(self.is_counted)

    def _rows(self, keep: Mask) -> tuple[Floats, Floats]:
        if unrepeated(keep).all():
            return self.points, self.weights
        return self.points[keep], self.weights[keep] / self.weights[keep].sum()

    @cached_property
    def _summary(self) -> Summary:
        """The statistics of all rows with weight, less the outliers whose weight is negligible."""
        points, weights = self.counted
        if points is not self.points:
            low, high = column_limits(points).T
            near = self.is_within(_OUTLIER_RANGES * (high - low), low) | self.is_counted
            points, weights = self._rows(near & (self.weights > 0))
        return Summary(points, weights, self.effective_size)

    @cached_property
    def distinct(self) -> tuple[Floats, Floats]:
        """The distinct counted points, each with the total weight of its rows."""
        points, weights = self.counted
        if len(np.unique(points[:, 0])) == len(points):
            return points, weights
        places, which = np.unique(points, axis=0, return_inverse=True)
        return places, np.bincount(which.ravel(), weights).astype(float)

    @cached_property
    def place_of_row(self) -> Ints:
        """Each row's index in `distinct` (n,). A row that is not counted gets the nearest."""
        places = self.distinct[0]
        if places is self.points:
            return np.arange(self.n)
        spans = np.where(np.ptp(places, axis=0) > 0, np.ptp(places, axis=0), 1)
        return KDTree((places - places[0]) / spans).query((self.points - places[0]) / spans)[1]

    @cached_property
    def effective_size(self) -> float:
        """Kish's effective sample size: the equivalent number of equally weighted points."""
        return effective_size(self.weights)

    @cached_property
    def covariance(self) -> Floats:
        """The unbiased weighted covariance (d, d). Raises `DataError` if an axis has no spread."""
        if self.effective_size < 1 + 1e-9:
            cause = "there is only 1 sample" if self.n == 1 else "one point has all the weight"
            raise DataError(
                f"A rule needs two points to measure a spread, and {cause}. "
                "Add points, or give the bandwidth as a number."
            )
        if len(constant := self._summary.constant_axes()):
            raise DataError(
                f"All values in {self.labels[constant[0]].title} are equal, so a rule has no "
                "spread to go by. Leave that column out, or give the bandwidth as a number."
            )
        return self._summary.covariance()

    @property
    def std(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def tied_gaps(self) -> Floats:
        """The median gap (d,) between each axis's distinct values; 0 where they hardly tie."""
        points = self.counted[0]
        gaps = [np.diff(np.unique(column)) for column in points.T]
        return np.array([np.median(g) if 0 < len(g) < 0.9 * len(points) - 1 else 0.0 for g in gaps])

    def quantile_range(self, low: float, high: float) -> Floats:
        """Return the distance (d,) between two weighted quantiles on each axis."""
        return self._summary.quantile_range(low, high)
