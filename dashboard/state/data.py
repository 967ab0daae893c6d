"""A loaded data set, and the region that shows it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kde_engine import datasets
from kde_engine.arrays import Floats
from kde_engine.estimators.shape_adaptive import papers_k
from kde_engine.memo import Memo
from kde_engine.sample import Sample

# Shared by all visitors, so only built-in data and results drawn from it may go in.
MEMO = Memo(max_bytes=512 * 2**20)

_SLICE_STEPS = 200
_FENCE = 0.3  # of the central 98% of the data: how far beyond it the opening view may stretch


@dataclass(frozen=True, eq=False)
class Data:
    name: str
    key: Hashable  # equal for equal points
    dataset: datasets.Dataset
    sample: Sample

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
        if self.has_truth:
            return notes
        low, high = self.region.T
        if outside := np.count_nonzero(((points < low) | (points > high)).any(axis=1)):
            notes.append(f"Far points outside the opening view: {outside:,}.")
        steps = self.sample.rounding_steps
        axis = int(np.argmax(steps / (high - low)))
        if steps[axis] > 0.003 * (high - low)[axis]:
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


def load_data(name: str, size: int | None, seed: int) -> Data:
    key = "data", name, size, seed

    def load() -> Data:
        dataset = datasets.load(name, size, seed)
        return Data(name, key, dataset, Sample(dataset.points, dataset.weights, MEMO))

    return MEMO.get(key, load)
