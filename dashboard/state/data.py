"""A loaded data set, and the region that shows it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dashboard.state.recipe import Source
from kde_engine import DataError, datasets
from kde_engine.arrays import Floats
from kde_engine.datasets.log_scale import LogScale
from kde_engine.density.bounds import Bounds, as_bounds
from kde_engine.diagnostics.errors import Weight
from kde_engine.estimators.shape_adaptive import papers_k
from kde_engine.memo import Memo
from kde_engine.sample import Sample

# Shared by all visitors, so only built-in data and results drawn from it may go in.
MEMO = Memo(max_bytes=512 * 2**20)

_SLICE_STEPS = 200
_FENCE = 0.3  # of the central 98% of the data: how far beyond it the opening view may stretch


@dataclass(frozen=True, eq=False)
class Data:
    """On a log axis, the points, the truth and the bounds are all in logarithms."""

    name: str
    key: Hashable  # equal for equal points
    dataset: datasets.Dataset
    sample: Sample
    scale: LogScale
    bounds: Bounds | None
    full_size: int  # more than the sample's if that is a subsample

    @property
    def jacobian(self) -> Weight:
        """What turns a density on these axes into one in data units; None if it already is."""
        return self.scale.jacobian if self.scale.axes else None

    @property
    def axis_titles(self) -> list[str]:
        names, logged = self.dataset.axis_names, self.scale.axes
        return [f"log₁₀ {name}" if axis in logged else name for axis, name in enumerate(names)]

    @property
    def density_title(self) -> str:
        return "Density per decade" if self.scale.axes else "Density"

    def without_memories(self) -> "Data":
        """The same, but with nothing computed yet, so that a fit can be timed."""
        return replace(self, sample=Sample(self.sample.points, self.sample.weights, Memo(2**27)))

    @property
    def nbytes(self) -> int:
        return 2 * self.sample.points.nbytes + 2 * self.sample.weights.nbytes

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
        points = truth.sample(20_000, 0) if truth else self.sample.points
        # A few far points must not shrink the bulk to a speck.
        low, high = np.quantile(points, [0.01, 0.99], axis=0)
        fence = _FENCE * (high - low)
        near = np.where((points >= low - fence) & (points <= high + fence), points, np.nan)
        low, high = np.nanquantile(near, [0.002, 0.998] if truth else [0, 1], axis=0)
        margin = (high - low) * (0.15 if d == 1 else 0.07)
        return np.column_stack([low - margin, high + margin])

    @cached_property
    def notes(self) -> list[str]:
        """What a visitor should know about these points."""
        notes, points = list(self.dataset.notes), self.sample.points
        if self.sample.n < self.full_size:
            notes.append(
                f"A random {self.sample.n:,} of the {self.full_size:,} points, as this estimator's "
                "time grows with n²."
            )
        if self.scale.axes:
            notes.append("Plots and bandwidths are per decade; the figures are in data units.")
        if self.has_truth:
            return notes
        low, high = self.region.T
        if outside := np.count_nonzero(((points < low) | (points > high)).any(axis=1)):
            notes.append(f"Far points outside the opening view: {outside:,}.")
        steps = self.sample.rounding_steps
        axis = int(np.argmax(steps / (high - low)))
        if not self.scale.axes and steps[axis] > 0.003 * (high - low)[axis]:
            notes.append(
                f"{self.dataset.axis_names[axis]} is rounded to steps of {steps[axis]:.2g}, so "
                "cross-validation flatters kernels narrower than that."
            )
        return notes

    def slice_positions(self, axis: int) -> Floats:
        low, high = self.region[axis]
        return np.linspace(low, high, _SLICE_STEPS + 1)

    def fullest_slice(self, axis: int) -> float:
        positions = self.slice_positions(axis)
        half_step = (positions[1] - positions[0]) / 2
        edges = np.append(positions - half_step, positions[-1] + half_step)
        counts = np.histogram(self.sample.points[:, axis], edges)[0]
        return float(positions[np.argmax(np.convolve(counts, np.hanning(21), "same"))])


def _typed_bounds(source: Source, dataset: datasets.Dataset, scale: LogScale) -> Bounds | None:
    if not source.bounds:
        return None
    try:
        ends = np.array([[float(text or "nan") for text in pair] for pair in source.bounds]).T
    except ValueError:
        raise DataError("A bound must be a number, such as 0 or 2.5, or empty for none.") from None
    return as_bounds(scale.forward(ends).T, dataset.points)


def _thinned(dataset: datasets.Dataset, size: int) -> datasets.Dataset:
    kept = np.sort(np.random.default_rng(0).choice(len(dataset.points), size, replace=False))
    weights = None if dataset.weights is None else dataset.weights[kept]
    return replace(
        dataset, points=dataset.points[kept], labels=dataset.labels[kept], weights=weights
    )


def load_data(source: Source, max_points: int | None = None) -> Data:
    def whole() -> Data:
        scale = LogScale(source.log_axes)
        dataset = scale.of_dataset(datasets.load(source.dataset, source.size, source.seed))
        sample = Sample(dataset.points, dataset.weights, MEMO)
        bounds = _typed_bounds(source, dataset, scale)
        return Data(source.dataset, source, dataset, sample, scale, bounds, sample.n)

    data = MEMO.get(source, whole)
    if max_points is None or data.sample.n <= max_points:
        return data

    def part() -> Data:
        dataset = _thinned(data.dataset, max_points)
        sample = Sample(dataset.points, dataset.weights, MEMO)
        return replace(data, key=(source, max_points), dataset=dataset, sample=sample)

    return MEMO.get((source, max_points), part)
