"""A loaded data set, and the region that shows it."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.axes import Axis
from dashboard.state.catalogue import LARGEST_USUAL
from dashboard.state.recipe import Source
from dashboard.state.selection import axis_units, labels_for, scaled_axes
from dashboard.state.typed_bounds import bound_value
from kde_engine import DataError, datasets
from kde_engine.arrays import Floats, Ints
from kde_engine.datasets import Scale
from kde_engine.datasets.bundled import landmarks
from kde_engine.density.bounds import Bounds, as_bounds
from kde_engine.diagnostics.errors import Weight
from kde_engine.estimators.shape_adaptive import papers_k
from kde_engine.memo import Memo, cached_property
from kde_engine.sample import Sample
from kde_engine.weights import are_uneven, subsample, weighted_quantile

# An exact sum at every point of a larger sample would take minutes.
MOST_SCORED, _SCORED_INSTEAD = 50_000, 5000
_LARGE = 10_000
_SLICE_STEPS = 200
_FENCE = 0.3  # of the central 98% of the data: how far beyond it the opening view may stretch


def random_rows(n: int, size: int) -> Ints:
    return np.sort(np.random.default_rng(0).choice(n, size, replace=False))


def _axes(source: Source, dataset: datasets.Dataset, scale: Scale) -> tuple[Axis, ...]:
    return scaled_axes(dataset.axis_names, source.choice.measures if source.choice else (), scale)


@dataclass(frozen=True, eq=False)
class Data:
    """The points, the truth and the bounds are all in the coordinates of `scale`."""

    key: Source  # equal for equal points
    dataset: datasets.Dataset
    sample: Sample
    scale: Scale
    bounds: Bounds | None
    full_size: int  # more than the sample's if that is a subsample
    draws_by_weight: int | None = None  # how many made that subsample, if the weights are uneven

    @property
    def jacobian(self) -> Weight:
        """What turns a density on these axes into one in data units; None if it already is."""
        return self.scale.jacobian if self.scale else None

    @property
    def units(self) -> Floats:
        """What a length along each axis is in data units, or in decades."""
        return np.array(self.scale.units or [1.0] * self.sample.dimension)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        return _axes(self.key, self.dataset, self.scale)

    def coordinate_text(self, axis: int, coordinate: float) -> str:
        return self.axes[axis].text(coordinate, np.ptp(self.region[axis]))

    def place_text(self, place: Floats) -> str:
        return ", ".join(self.coordinate_text(*pair) for pair in enumerate(place))

    @property
    def density_title(self) -> str:
        if self.scale.units:
            return "Density, standardised"
        return "Density per decade" if self.scale.log_axes else "Density"

    @cached_property
    def scored(self) -> Ints:
        """The rows at which estimates are judged."""
        n, most = self.sample.n, LARGEST_USUAL if self.has_truth else MOST_SCORED
        return random_rows(n, _SCORED_INSTEAD) if n > most else np.arange(n)

    @property
    def scored_points(self) -> Floats:
        return self.sample.points[self.scored]

    @cached_property
    def landmarks(self) -> tuple[Floats, list[str]]:
        name = self.key.dataset
        places, names = landmarks(name if isinstance(name, str) else "")
        return (self.scale.forward(places) if names else places), names

    @cached_property
    def group_shares(self) -> dict[int, float]:
        """The weight of each group that has any."""
        shares = np.bincount(self.dataset.labels, self.sample.weights)
        return {int(group): float(shares[group]) for group in np.flatnonzero(shares)}

    def without_memories(self) -> "Data":
        """The same, but with nothing computed yet, so that a fit can be timed."""
        sample = Sample(self.sample.points, self.sample.weights, Memo(2**27), self.sample.labels)
        return replace(self, sample=sample)

    @property
    def nbytes(self) -> int:
        return 2 * self.sample.points.nbytes + 2 * self.sample.weights.nbytes

    @property
    def is_large(self) -> bool:
        """Whether its sums take long enough to be noticed."""
        return self.sample.n > _LARGE

    @property
    def has_truth(self) -> bool:
        return self.dataset.truth is not None

    @property
    def papers_k(self) -> int:
        return papers_k(self.sample)

    @cached_property
    def region(self) -> Floats:
        """The (low, high) per axis to open on. For a known density, every draw shares it."""
        truth, d = self.dataset.truth, self.sample.dimension
        if truth and d == 3:
            return truth.extent
        # A few far points must not shrink the bulk to a speck.
        points = truth.sample(20_000, 0) if truth else self.sample.bulk.points
        low, high = np.quantile(points, [0.01, 0.99], axis=0)
        if not truth and are_uneven(self.sample.weights):
            low, high = (
                weighted_quantile(points, self.sample.bulk.weights, p) for p in (0.01, 0.99)
            )
        fence = np.where(high > low, _FENCE * (high - low), np.inf)
        near = np.where((points >= low - fence) & (points <= high + fence), points, np.nan)
        low, high = np.nanquantile(near, [0.002, 0.998] if truth else [0, 1], axis=0)
        spans = np.where(high > low, high - low, np.abs(high) + (high == 0))
        margin = spans * (0.15 if d == 1 else 0.07)
        return np.column_stack([low - margin, high + margin])

    @cached_property
    def notes(self) -> list[str]:
        """What a visitor should know about these points."""
        notes, points = list(self.dataset.notes), self.sample.points
        if self.sample.n < self.full_size:
            drawn = ", drawn by weight" if self.draws_by_weight else ""
            notes.append(
                f"Fitted to a random {self.sample.n:,} of the {self.full_size:,} points{drawn}, "
                "since all would be slow."
            )
        if len(self.scored) < self.sample.n:
            notes.append(
                f"The likelihood and error plots use a random {len(self.scored):,} of the points."
            )
        if weightless := np.count_nonzero(self.sample.weights == 0):
            notes.append(f"Points of weight zero, which do not count: {weightless:,}.")
        if light := np.count_nonzero(~self.sample.is_counted) - weightless:
            notes.append(f"Points of negligible weight, which set no kernel's width: {light:,}.")
        if self.scale.units:
            notes.append("The axes are standardised, and so are the plots' densities.")
        if self.scale.log_axes:
            notes.append("Plots and bandwidths are per decade; the figures are in data units.")
        if self.has_truth:
            return notes
        low, high = self.region.T
        beyond = ((points < low) | (points > high)).any(axis=1)
        if outside := np.count_nonzero(beyond & self.sample.is_counted):
            notes.append(f"Far points outside the opening view: {outside:,}.")
        steps = self.sample.glance.steps
        axis = int(np.argmax(steps / (high - low)))
        if not self.axes[axis].log and steps[axis] > 0.003 * (high - low)[axis]:
            step = steps[axis] * self.units[axis]
            notes.append(
                f"{self.axes[axis].name} is tied or rounded, with values typically {step:.2g} "
                "apart."
            )
        return notes

    def slice_positions(self, axis: int) -> Floats:
        low, high = self.region[axis]
        return np.linspace(low, high, _SLICE_STEPS + 1)

    def fullest_slice(self, axis: int) -> float:
        return self.sample.stage(("fullest", axis), lambda: self._fullest_slice(axis))

    def _fullest_slice(self, axis: int) -> float:
        positions = self.slice_positions(axis)
        half_step = (positions[1] - positions[0]) / 2
        edges = np.append(positions - half_step, positions[-1] + half_step)
        weights = self.sample.weights if are_uneven(self.sample.weights) else None
        counts = np.histogram(self.sample.points[:, axis], edges, weights=weights)[0]
        return float(positions[np.argmax(np.convolve(counts, np.hanning(21), "same"))])


def _typed_bounds(data: Data) -> Bounds | None:
    if not data.key.bounds:
        return None
    pairs = zip(data.key.bounds, data.axes, strict=True)
    ends = np.array([[bound_value(text, axis.measure) for text in pair] for pair, axis in pairs])
    return as_bounds(data.scale.forward(ends.T).T, data.sample)


def _whole(source: Source) -> Data:
    if isinstance(source.dataset, str):
        dataset = datasets.load(source.dataset, source.size, source.seed)
    else:
        dataset = source.dataset.dataset()
    if source.points:
        points, notes = (
            np.array(source.points)[:, None],
            ("The points are as edited in the lesson.",),
        )
        dataset = replace(dataset, points=points, labels=np.zeros(len(points), int), notes=notes)
    logged = Scale(source.log_axes).of_dataset(dataset)
    units = axis_units(logged.points, logged.weights, logged.axis_names, source.standardise)
    scale = Scale(source.log_axes, units)
    dataset = scale.of_dataset(dataset) if scale.units else logged
    labels = labels_for(_axes(source, dataset, scale))
    sample = Sample(dataset.points, dataset.weights, source.memo, labels)
    data = Data(source, dataset, sample, scale, None, sample.n)
    return replace(data, bounds=_typed_bounds(data))


def _part(
    data: Data, source: Source, rows: Ints, full_size: int, weights: Floats | None = None
) -> Data:
    """Keep some rows, with their own weights unless others are given."""
    whole = data.dataset
    if weights is None and whole.weights is not None:
        weights = whole.weights[rows]
    dataset = replace(whole, points=whole.points[rows], labels=whole.labels[rows], weights=weights)
    sample = Sample(dataset.points, weights, source.memo, data.sample.labels)
    return replace(data, key=source, dataset=dataset, sample=sample, full_size=full_size)


def _one_group(source: Source) -> Data:
    """On the axes of all the groups."""
    data = load_data(replace(source, only_group=None))
    rows = np.flatnonzero(data.dataset.labels == source.only_group)
    if np.count_nonzero(data.sample.weights[rows]) < 2:
        raise DataError("That group has fewer than two rows that count. Choose another.")
    return _part(data, source, rows, len(rows))


def _thinned(data: Data, source: Source, size: int) -> Data:
    rows, weights = subsample(data.sample.weights, size, seed=0)
    by_weight = are_uneven(data.sample.weights)
    part = _part(data, source, rows, data.sample.n, weights if by_weight else None)
    return replace(part, draws_by_weight=size if by_weight else None)


def load_data(source: Source, max_points: int | None = None) -> Data:
    """Thinned to the smaller of `max_points` and the source's own."""
    most = min(filter(None, [max_points, source.max_points]), default=None)
    source, thinned = replace(source, max_points=None), replace(source, max_points=most)
    data = source.memo.get(
        source, lambda: (_whole if source.only_group is None else _one_group)(source)
    )
    n = data.sample.n
    if most is None or n <= most:
        return data
    return source.memo.get(thinned, lambda: _thinned(data, thinned, most))
