"""`ScaledData`: a data set on the axes where it is fitted, and its summaries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.bandwidth.rules_of_thumb import robust_spread
from kde_engine.bandwidth.suitability import WIDELY_DIFFERENT
from kde_engine.datasets import Dataset, Scale
from kde_engine.datasets.truth import Truth, parts_of, wrapped_truth
from kde_engine.density.bounds import Bounds, Periodic, as_bounds
from kde_engine.density.unrolling import unroll
from kde_engine.diagnostics.histogram import bayesian_blocks, histogram, wrapped_bins
from kde_engine.diagnostics.outlines import even_spread
from kde_engine.estimators.base import BaseKDE, fitted_kernels, fitted_names
from kde_engine.estimators.shape_adaptive import papers_k
from kde_engine.exceptions import DataError, collect_warnings
from kde_engine.labels import Label, default_names
from kde_engine.memo import Memo, cached_property
from kde_engine.sample import Sample
from kde_engine.sample.weights import are_uneven, subsample, weighted_quantile

# An exact sum at every point of a larger sample would take minutes. Without a known density, each
# score also takes ten refits.
_MOST_SCORED_WITH_TRUTH, _MOST_SCORED, _SCORED_INSTEAD = 200_000, 50_000, 5000

BACKGROUND = "Background"  # the name of a known density's uniform noise
_BOX_DRAWS, _BOX_TAIL, _BOX_MARGIN = 20_000, 0.002, 1.1
_THINNEST = 0.2  # a box's shortest side, over its longest

_FENCE = 0.3  # how far the region may stretch beyond the central 98%, as a share of that range


def _checked_bounds(
    sample: Sample, scale: Scale, limits: Floats, periodic: tuple[bool, ...]
) -> Bounds | None:
    """Check bounds (d, 2) that are given in data units, against a sample on `scale`."""
    rows: list[Any] = scale.forward(limits.T).T.tolist()
    for axis in np.flatnonzero(periodic):
        title = sample.labels[axis].title
        if axis in scale.log_axes:
            raise DataError(f"{title} cannot be both periodic and on a log scale. Switch one off.")
        if not 0 < limits[axis, 1] - limits[axis, 0] < np.inf:
            raise DataError(
                f"{title} is periodic, so it needs both ends of its period, the lower one first."
            )
        rows[axis] = Periodic(*rows[axis])
    return as_bounds(rows, sample)


@dataclass(frozen=True, eq=False)
class ScaledData:
    """A data set whose points, truth and bounds are all in the coordinates of `scale`."""

    dataset: Dataset
    sample: Sample
    scale: Scale
    bounds: Bounds | None
    full_size: int  # more than the sample's size if that is a subsample
    draws_by_weight: int | None  # how many draws made that subsample, if the weights are uneven
    unwrapped_truth: Truth | None = field(default=None, kw_only=True)  # if an axis is periodic
    rows: Ints | None = field(default=None, kw_only=True)  # of the whole, if this is a part of it

    @staticmethod
    def choose_scale(
        dataset: Dataset,
        maps: Scale,
        standardise: bool | None,
        limits: Floats | None = None,
        periodic: tuple[bool, ...] = (),
    ) -> Scale:
        """Add any standardising to the `maps`. None does so if the axes' spreads differ widely.

        `limits` and `periodic` are those of `bounded`. They matter only if an axis is periodic.
        """
        mapped = maps.of_dataset(dataset)
        if standardise is False or mapped.points.shape[1] == (2 if maps.lonlat else 1):
            return maps
        labels = tuple(map(Label.named, dataset.axis_names))
        sample = Sample(mapped.points, mapped.weights, labels=labels)
        if limits is not None and any(periodic):
            with collect_warnings():  # `bounded` reports them
                bounds = _checked_bounds(sample, maps, limits, periodic)
            sample = unroll(sample, bounds)[0]
        spreads = robust_spread(sample)
        if maps.lonlat:  # east and north share a unit, or the map would be distorted
            spreads = np.append(np.full(2, np.sqrt(spreads[0] * spreads[1])), spreads[2:])
        if standardise or spreads.max() > WIDELY_DIFFERENT * spreads.min():
            return replace(maps, units=tuple(spreads.tolist()))
        return maps

    @classmethod
    def of_estimator(cls, estimator: BaseKDE) -> Self:
        """Recover the data that an estimator was fitted to."""
        kernels = fitted_kernels(estimator)
        points, weights = kernels.points, kernels.sum_by_point(kernels.weights)
        if not weights.all() and kernels.point_masses:  # their rows have no kernels
            for value, share in kernels.point_masses.items():
                weights[points[:, 0] == value] = share / np.count_nonzero(points[:, 0] == value)
        given = None if np.allclose(weights, weights[0], atol=0) else weights
        names = fitted_names(estimator) or default_names(kernels.dimension)
        dataset = Dataset(points, np.zeros(len(points), int), given, None, ("Points",), names)
        return cls(dataset, Sample(points, given), Scale(), kernels.bounds, len(points), None)

    @classmethod
    def on_scale(
        cls,
        dataset: Dataset,
        scale: Scale,
        memo: Memo,
        value_writers: Sequence[Callable[[float], str]],
        **fields: Any,
    ) -> Self:
        """Rescale a data set. Each writer turns an axis's coordinate into text for a warning."""
        scaled = scale.of_dataset(dataset)
        labels = tuple(map(Label.named, dataset.axis_names, value_writers))
        sample = Sample(scaled.points, scaled.weights, memo, labels)
        return cls(scaled, sample, scale, None, sample.n, None, **fields)

    def bounded(self, limits: Floats, periodic: tuple[bool, ...] = ()) -> Self:
        """Add bounds (d, 2), given in data units with NaN for an open end.

        On the axes that are `periodic` (d,), they are the period, and the points and the truth are
        wrapped into it. If the points span several periods, the data set gets a note.
        """
        with collect_warnings() as notes:
            bounds = _checked_bounds(self.sample, self.scale, limits, periodic)
        if bounds is None or not any(periodic):
            return replace(self, bounds=bounds)
        given, points = self.dataset, bounds.wrap(self.sample.points)
        truth = given.truth and wrapped_truth(given.truth, bounds)
        dataset = replace(given, points=points, truth=truth, notes=(*given.notes, *notes))
        sample = self.sample.moved(points, self.sample.labels)
        return replace(
            self, dataset=dataset, sample=sample, bounds=bounds, unwrapped_truth=given.truth
        )

    def of_group(self, group: int) -> Self:
        """Keep one group's rows, on the axes of all the groups."""
        rows = np.flatnonzero(self.dataset.labels == group)
        if np.count_nonzero(self.sample.weights[rows]) < 2:
            raise DataError("That group has fewer than two rows that count. Choose another.")
        return replace(self._of_rows(rows), full_size=len(rows))

    def subsampled(self, size: int) -> Self:
        rows, weights = subsample(self.sample.weights, size, seed=0)
        if are_uneven(self.sample.weights):
            return replace(self._of_rows(rows, weights), draws_by_weight=size)
        return self._of_rows(rows)

    def _of_rows(self, rows: Ints, weights: Floats | None = None) -> Self:
        """Keep some rows, with their own weights unless others are given."""
        whole = self.dataset
        if weights is None and whole.weights is not None:
            weights = whole.weights[rows]
        part = replace(whole, points=whole.points[rows], labels=whole.labels[rows], weights=weights)
        sample = self.sample.derived(part.points, weights)
        return replace(self, dataset=part, sample=sample, rows=self.rows_of_whole[rows])

    @property
    def rows_of_whole(self) -> Ints:
        """Each point's row in the data set of all groups, before any subsampling."""
        return np.arange(self.sample.n) if self.rows is None else self.rows

    def without_cache(self) -> Self:
        """Return the same data with nothing computed yet, so that a fit can be timed."""
        sample = self.sample
        return replace(
            self, sample=Sample(sample.points, sample.weights, Memo(2**27), sample.labels)
        )

    @property
    def nbytes(self) -> int:
        return 2 * self.sample.points.nbytes + 2 * self.sample.weights.nbytes

    @property
    def has_truth(self) -> bool:
        return self.dataset.truth is not None

    @property
    def limits(self) -> tuple[tuple[float, float] | Periodic, ...] | None:
        """The `bounds` argument of an estimator."""
        return self.bounds.argument if self.bounds else None

    @property
    def periodic(self) -> tuple[bool, ...]:
        """Whether each axis wraps."""
        return self.bounds.periodic if self.bounds else tuple(False for _ in self.sample.labels)

    def wrapped(self, places: Floats) -> Floats:
        """Move places (m, d) into the periods."""
        return self.bounds.wrap(places) if self.bounds else places

    @property
    def unrolled(self) -> Sample:
        """The sample as estimators and rules see it, with each periodic axis cut open."""
        return unroll(self.sample, self.bounds)[0]

    @property
    def units(self) -> Floats:
        """The length of one step along each axis, before it was standardised."""
        return np.array(self.scale.units or [1.0] * self.sample.dimension)

    @property
    def papers_k(self) -> int:
        return papers_k(self.sample)

    @cached_property
    def scored(self) -> Ints:
        """The rows at which estimates are scored: all of them, or a random few of very many."""
        n = self.sample.n
        if n <= (_MOST_SCORED_WITH_TRUTH if self.has_truth else _MOST_SCORED):
            return np.arange(n)
        return np.sort(np.random.default_rng(0).choice(n, _SCORED_INSTEAD, replace=False))

    @property
    def scored_points(self) -> Floats:
        return self.sample.points[self.scored]

    @cached_property
    def group_shares(self) -> dict[int, float]:
        """The weight of each group that has any."""
        shares = np.bincount(self.dataset.labels, self.sample.weights)
        return {int(group): float(shares[group]) for group in np.flatnonzero(shares)}

    @cached_property
    def region(self) -> Floats:
        """The (low, high) per axis that shows the bulk. Draws from one known density share it."""
        box = self._box_of_bulk()
        if self.scale.lonlat and len(box) > 2:  # a cube shows it, so its map must be square
            half = np.ptp(box[:2], axis=1).max() / 2
            box[:2] = box[:2].mean(axis=1, keepdims=True) + np.array([-half, half])
        return self.bounds.with_whole_periods(box) if self.bounds else box

    def _box_of_bulk(self) -> Floats:
        truth, d = self.dataset.truth, self.sample.dimension
        if truth and d == 3:
            return truth.extent
        # A few outliers must not shrink the bulk to a speck.
        points = truth.sample(20_000, 0) if truth else self.unrolled.bulk.points
        if not truth and are_uneven(self.sample.weights):
            weights = self.unrolled.bulk.weights
            low, high = (weighted_quantile(points, weights, p) for p in (0.01, 0.99))
        else:
            low, high = np.quantile(points, [0.01, 0.99], axis=0)
        fence = np.where(high > low, _FENCE * (high - low), np.inf)
        near = np.where((points >= low - fence) & (points <= high + fence), points, np.nan)
        low, high = np.nanquantile(near, [0.002, 0.998] if truth else [0, 1], axis=0)
        spans = np.where(high > low, high - low, np.abs(high) + (high == 0))
        margin = spans * (0.15 if d == 1 else 0.07)
        return np.column_stack([low - margin, high + margin])

    @cached_property
    def foreground(self) -> tuple[Floats, float] | None:
        """The box around what stands out of a known 3D density's background, and its mass."""
        truth = self.dataset.truth
        parts = parts_of(truth) if truth and self.sample.dimension == 3 else []
        own = [part for part in parts if part.name != BACKGROUND]
        if len(own) == len(parts) or any(self.periodic):
            return None
        draws = np.vstack([part.component.draw(_BOX_DRAWS, random_source(0)) for part in own])
        low, high = np.quantile(draws, [_BOX_TAIL, 1 - _BOX_TAIL], axis=0)
        spans = np.ptp(self.region, axis=1)
        shares = (high - low) / spans
        half = _BOX_MARGIN * spans * np.maximum(shares, _THINNEST * shares.max()) / 2
        box = np.column_stack([(low + high) / 2 - half, (low + high) / 2 + half])
        return box.clip(*np.hsplit(self.region, 2)), sum(part.share for part in own)

    def count_outside_region(self) -> int:
        low, high = self.region.T
        outside = ((self.sample.points < low) | (self.sample.points > high)).any(axis=1)
        return int(np.count_nonzero(outside & self.sample.is_counted))

    def fullest_slice(self, axis: int, positions: Floats) -> float:
        """Return the one of these evenly spaced positions near which the most weight lies."""
        half_step = (positions[1] - positions[0]) / 2
        edges = np.append(positions - half_step, positions[-1] + half_step)
        weights = self.sample.weights if are_uneven(self.sample.weights) else None
        counts = np.histogram(self.sample.points[:, axis], edges, weights=weights)[0]
        if self.periodic[axis]:
            smooth = np.convolve(np.pad(counts, 10, "wrap"), np.hanning(21), "valid")
        else:
            smooth = np.convolve(counts, np.hanning(21), "same")
        return float(positions[np.argmax(smooth)])

    def central_interval(self, probability: float) -> Floats:
        """Return the lower end, the median and the upper end of the first axis's weighted values.

        On a periodic axis they ascend, and so can lie outside the period.
        """
        points, weights = self.unrolled.counted
        order = np.argsort(points[:, 0])
        shares = np.cumsum(weights[order]) - weights[order] / 2
        return np.interp(0.5 + probability * np.array([-0.5, 0, 0.5]), shares, points[order, 0])

    def dot_weights(self) -> Floats | None:
        """Return how much each point counts in a scatter, where a typical one is 1, or None."""
        weights = self.sample.weights
        return weights * self.sample.effective_size if np.ptp(weights) else None

    def histogram(self) -> tuple[Floats, Floats]:
        return self._binned("histogram", histogram)

    def bayesian_blocks(self) -> tuple[Floats, Floats]:
        return self._binned("blocks", bayesian_blocks)

    def _binned(
        self, name: str, make_bins: Callable[[Sample], tuple[Floats, Floats]]
    ) -> tuple[Floats, Floats]:
        sample = self.unrolled
        edges, heights = sample.cached(name, lambda: make_bins(sample))
        if self.bounds and self.periodic[0]:
            return wrapped_bins(edges, heights, sample.effective_size, self.bounds)
        return edges, heights

    def counted_rows(self) -> Ints:
        """Return the rows whose weight is not negligible."""
        return self.sample.cached("counted rows", lambda: np.flatnonzero(self.sample.is_counted))

    def even_spread(
        self, count: int, among: Ints | None = None, without: int | None = None
    ) -> Ints:
        """Pick rows that cover the data evenly.

        They are picked from `among`, if given, and spread in the plane `without` an axis.
        """
        sample = self.sample
        if among is not None:
            dropped = [] if without is None else [without]
            return among[even_spread(np.delete(sample.points[among], dropped, axis=1), count)]
        picked = sample.cached(("spread", count), lambda: even_spread(sample.counted[0], count))
        return self.counted_rows()[picked]
