"""The rows that a stacked estimate learns from: free of ties, and dealt into folds."""

from dataclasses import dataclass, replace

import numpy as np

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.compute.columns import column_limits
from kde_engine.density.bounds import Bounds
from kde_engine.estimators.stacked.axis import AxisValues
from kde_engine.sample import Sample
from kde_engine.sample.tabulated import repeats_of_nodes
from kde_engine.sample.ties import first_rows
from kde_engine.sample.weights import effective_size, subsample

FOLDS = 5
FEW_ROWS, MOST_ROWS = 120, 60_000

# Each fold's mixtures learn from at most this many rows. Together the folds still use all.
_MOST_TRAINING = MOST_ROWS // FOLDS

# Up to this many rows are strays, if they lie this many times farther out than all the others.
_MOST_STRAYS, _STRAY_GAP, _FEWEST_FOR_STRAYS = 3, 5, 30


@dataclass(frozen=True, eq=False)
class Rows:
    """Independent observations in a random order, which are dealt to the folds in turn."""

    points: Floats  # rounded values are spread over their step
    counts: Floats  # weights that sum to the effective size
    steps: Floats  # (d,) the rounding step of each axis, or 0
    available: int  # more than their number, if these are a subsample
    strays: int  # how many rows were left to the floor
    box: Floats | None = None  # (d, 2) around all the rows, the strays too

    @property
    def folds(self) -> int:
        return min(FOLDS, len(self.points))

    @property
    def size(self) -> float:
        return round(float(self.counts.sum()), 9)  # so that rounding errors tip no comparison

    @property
    def are_few(self) -> bool:
        return self.size <= FEW_ROWS

    def axis(self, number: int, bounds: Bounds | None = None) -> AxisValues:
        limits = bounds.pairs[number] if bounds else ()
        return AxisValues.of(self.points[:, number], self.counts, *limits)

    def first(self, count: int) -> "Rows":
        shares = self.counts[:count] / self.counts[:count].sum()
        return replace(self, points=self.points[:count], counts=shares * effective_size(shares))

    def of_fold(self, fold: int) -> Ints:
        return np.arange(fold, len(self.points), self.folds)

    def training(self, fold: int) -> Ints:
        """Return rows of the other folds, beginning with the next fold."""
        others = [self.of_fold((fold + i) % self.folds) for i in range(1, self.folds)]
        return np.concatenate(others)[:_MOST_TRAINING]


def expanded(sample: Sample) -> Sample:
    """Return the sample or, if it is a table of frequencies, the rows that it stands for."""
    return sample if repeats_of_nodes(*sample.counted) is None else sample.observations


def _are_strays(points: Floats) -> Mask:
    """Mark the few isolated rows that would each take a component, and show as a spike."""
    strays = np.zeros(len(points), dtype=bool)
    if len(points) < _FEWEST_FOR_STRAYS:
        return strays
    for column in points.T:
        distances = np.abs(column - np.median(column))
        farthest = np.sort(distances)[-_MOST_STRAYS - 1 :]
        gaps = np.flatnonzero((farthest[1:] > _STRAY_GAP * farthest[:-1]) & (farthest[:-1] > 0))
        if len(gaps):
            strays |= distances > farthest[gaps[0]]
    return strays


def _spread_small_ties(sample: Sample, places: Floats, rng: np.random.Generator) -> Floats:
    """Spread the rows of each point mass that is too small to set apart, so that it is no spike.

    They go as far as the same number of other rows lie.
    """
    places, flagged = places.copy(), sample.ties.point_masses & ~sample.is_tied[:, None]
    for axis in np.flatnonzero(flagged.any(axis=0)):
        column, rows = places[:, axis], np.flatnonzero(flagged[:, axis])
        ordered = np.sort(column[sample.is_counted])
        rows = rows[np.lexsort([sample.weights[rows], *places[rows].T])]
        values, which, counts = np.unique(column[rows], return_inverse=True, return_counts=True)
        below = np.searchsorted(ordered, values, "left") - 1 - counts // 2
        above = np.searchsorted(ordered, values, "right") + counts // 2
        low, high = ordered[np.clip([below, above], 0, len(ordered) - 1)]
        column[rows] = rng.uniform(low[which], high[which])
    return places


def _off_the_bounds(points: Floats, bounds: Bounds) -> Floats:
    """Move values on a bound halfway to the next, so that the bound can be a map's edge."""
    points = points.copy()
    for column, ends in zip(points.T, bounds.pairs, strict=True):
        for end in ends:
            if 0 < np.count_nonzero(on_it := column == end) < len(column):
                others = column[~on_it]
                column[on_it] = (end + others[np.argmin(np.abs(others - end))]) / 2
    return points


def learning_rows(sample: Sample, bounds: Bounds | None, seed: int) -> tuple[Rows, Ints]:
    """Return the rows to learn from, and the fold (n,) of each of the sample's rows."""
    ties, rng = sample.ties, np.random.default_rng(seed)
    # Even fine rounding counts, since a map can stretch the steps near an edge far apart.
    places = sample.points if ties.all_offsets is None else sample.points + ties.all_offsets
    numbers = np.arange(sample.n) if ties.observations is None else ties.observations
    is_used = sample.is_counted & ~sample.is_tied
    weights = np.bincount(numbers, sample.weights * is_used).astype(float)
    places = _spread_small_ties(sample, places, rng)[first_rows(numbers)]

    # Sorting first makes the folds independent of the order of the rows.
    kept = np.flatnonzero(weights)
    box, strays = column_limits(places[kept]), _are_strays(places[kept])
    kept = kept[~strays]
    kept = kept[np.lexsort([weights[kept], *places[kept].T])]
    available, kept_weights = len(kept), weights[kept] / weights[kept].sum()
    if available > MOST_ROWS:
        drawn, kept_weights = subsample(kept_weights, MOST_ROWS, seed)
        kept = kept[drawn]
    order = rng.permutation(len(kept))
    kept, shares = kept[order], kept_weights[order] / kept_weights.sum()

    points = _off_the_bounds(bounds.fold(places[kept]), bounds) if bounds else places[kept]
    counts = shares * effective_size(shares)
    rows = Rows(points, counts, sample.steps, available, int(strays.sum()), box)
    folds = rng.integers(rows.folds, size=len(weights))
    folds[kept] = np.arange(len(kept)) % rows.folds
    return rows, folds[numbers]
