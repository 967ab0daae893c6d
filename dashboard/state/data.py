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
        """The (low, high) per axis to open on. For a known density it is the same for every draw."""
        truth, d = self.dataset.truth, self.sample.dimension
        if truth and d == 3:
            return truth.extent
        if truth:
            low, high = np.quantile(truth.sample(20_000, 0), [0.002, 0.998], axis=0)
        else:
            low, high = self.sample.points.min(axis=0), self.sample.points.max(axis=0)
        margin = (high - low) * (0.15 if d == 1 else 0.07)
        return np.column_stack([low - margin, high + margin])

    def slice_positions(self, axis: int) -> Floats:
        return np.linspace(*self.region[axis], _SLICE_STEPS + 1)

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
