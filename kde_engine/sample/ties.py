"""Telling which equal rows are copies of one observation, and which are equal by chance.

Cross-validation must hold out copies together. It must not do so with rows that rounding made
equal: that would leave a hole in the data, which only too wide a kernel can fill.
"""

from dataclasses import dataclass

import numpy as np

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.sample.rounding import (
    MEDIAN_CHI_SQUARE,
    Column,
    count_variances,
    distinct_values,
    explain_column,
)

# Rounding by less than this share of the 10-90% range does not affect cross-validation.
_FINE_OFFSET = 0.002

# Above this many rows per lattice node, a count of pairs would take the density's slope for copies.
_DENSE = 3

# The number of copies is overestimated by this factor. Holding out too few makes a bandwidth
# collapse, while too many only widen it a little.
_SAFETY = 2

SMALLEST_POINT_MASS = 0.01  # that is reported, or set apart
_FEWEST_LEFT = 10  # with fewer rows outside the point masses, tuning uses all the rows


@dataclass(frozen=True, eq=False)
class Ties:
    """The ties among a sample's rows. An optional array is None where it would change nothing.

    Attributes
    ----------
    steps : (d,)
        The step to which each axis is rounded or heaped, or 0.
    observations : (n,) or None
        Each row's observation, numbered from 0 by first appearance. Copies share a number.
    copies : (n,) or None
        The same, but the rows of a heap or a point mass share a number too.
    all_offsets : (n, d) or None
        The offset from each row to where it might have been before rounding.
    offsets : (n, d) or None
        The same, without the rounding that is too fine to affect a bandwidth.
    heap_offsets : (n, d) or None
        The same for heaps alone.
    point_masses : (n, d) of bool
        The cells whose value holds far more rows than any near it.
    smooth : (n,) of bool
        The rows that tuning uses: those outside point masses, unless they are too few.
    """

    steps: Floats
    point_masses: Mask
    smooth: Mask
    observations: Ints | None = None
    copies: Ints | None = None
    offsets: Floats | None = None
    heap_offsets: Floats | None = None
    all_offsets: Floats | None = None

    @property
    def sway_scores(self) -> bool:
        """Whether the ties make a held-out score differ from the plain leave-one-out one."""
        return self.copies is not None or self.offsets is not None or not self.smooth.all()


def heavy_ties(points: Floats, weights: Floats, counted: Mask, ties: Ties) -> Mask:
    """Mark the rows of point masses that hold a real share, unless they leave no spread."""
    tied = np.zeros(len(points), dtype=bool)
    for axis in np.flatnonzero(ties.point_masses.any(axis=0)):
        column, in_excess = points[:, axis], ties.point_masses[:, axis]
        # On a lattice only the rows in excess are flagged. At an end, taking all leaves no hole.
        ends = np.intersect1d(column[in_excess], [column.min(), column.max()])
        flagged = in_excess | np.isin(column, ends)
        which = np.unique(column[flagged], return_inverse=True)[1]
        shares = np.bincount(which, weights[flagged])
        tied[flagged] |= shares[which] >= SMALLEST_POINT_MASS
    if not tied.any():
        return tied
    rest = points[~tied & counted]
    return tied if len(rest) > 2 and np.ptp(rest, axis=0).all() else np.zeros_like(tied)


def first_rows(numbers: Ints) -> Ints:
    """Return the row at which each of the numbers first appears, in the numbers' order."""
    return np.unique(numbers, return_index=True)[1]


def _numbered(keys: Ints) -> Ints | None:
    """Number equal keys alike, in order of appearance. Return None if all differ."""
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return None if len(first) == len(keys) else np.argsort(np.argsort(first))[which]


def place_keys(codes: Ints) -> tuple[Ints, Ints]:
    """Hash each row of ranks (n, d). Also return what one step along each axis adds to a key."""
    strides = np.random.default_rng(1).integers(0, 2**62, codes.shape[1:]) | 1
    return codes @ strides, strides


def value_at(wanted: Ints, keys: Ints, values: np.ndarray) -> np.ndarray:
    """Look up the values of the wanted keys among sorted ones. An absent key gives 0."""
    found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[found] == wanted, values[found], 0)


def _copies_among_pairs(counts: Ints, above: Ints) -> float:
    """Return the rows per observation that leave as many tied pairs as adjacent ones.

    By chance, two rows share a place as often as they lie at adjacent places.
    """
    tied, adjacent = float(counts @ (counts - 1)), float(counts @ above)
    if tied - adjacent < 8 * np.sqrt(adjacent + 1):
        return 1.0
    for size in np.geomspace(1, counts.max(), 40):
        if counts @ (counts - counts / np.ceil(counts / size)) <= adjacent:
            return float(size)
    return float(counts.max())


def _overdispersion(below: Ints, counts: Ints, above: Ints) -> float:
    """Return the counts' variance as a multiple of Poisson's, or 1 if it is not significant."""
    inner = (below > 0) & (above > 0)
    if not inner.any():
        return 1.0
    variances = count_variances(below, counts, above)[inner]
    # The median misses a chain's few long runs, and the very largest terms can be the data's edges.
    usual = variances <= np.quantile(variances, 0.98)
    weights = (below + counts + above)[inner]
    mean = MEDIAN_CHI_SQUARE * float(np.average(variances[usual], weights=weights[usual]))
    median, error = float(np.median(variances)), 1 / np.sqrt(len(variances))
    return max(mean, median) if mean > 1 + 7 * error and median > 1 + 4 * error else 1.0


def _observations_on_a_lattice(
    keys: Ints, strides: Ints, has_next: Mask, can_show_copies: list[bool]
) -> Ints:
    """Return the index of each row's first copy. Copies are inferred from overdispersed counts.

    A key plus an axis's stride is the key of the next place along that axis.
    """
    places, first, counts = np.unique(keys, return_index=True, return_counts=True)
    if len(places) == len(keys):
        return np.arange(len(keys))
    neighbours = [
        value_at(places + stride, places, counts) * has_next[first, axis]
        for axis, stride in enumerate(strides)
    ]
    axis = int(np.argmax([counts @ above for above in neighbours]))
    below, above = value_at(places - strides[axis], places, counts), neighbours[axis]
    is_sparse = counts @ above <= _DENSE * len(keys)
    # On a sparse lattice, rows that agree in several columns are evidence enough.
    if not can_show_copies[axis] and not (is_sparse and len(strides) > 1):
        return np.arange(len(keys))
    size = (
        _copies_among_pairs(counts, above) if is_sparse else _overdispersion(below, counts, above)
    )
    if size == 1:
        return np.arange(len(keys))
    # Which rows are copies is unknown, so each node's rows are split evenly into observations.
    # A count above its neighbours' is taken as a long run of copies, and not as more observations.
    usual = np.clip((below + above) / 2, 1, counts)
    observations = np.repeat(np.ceil(usual / (_SAFETY * size)).astype(int), counts)
    order, starts = np.argsort(keys, kind="stable"), np.repeat(np.cumsum(counts) - counts, counts)
    firsts = np.empty(len(keys), dtype=np.int64)
    firsts[order] = order[starts + (np.arange(len(keys)) - starts) % observations]
    return firsts


def _observation_keys(columns: list[Column], rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Return keys that are equal for copies, and keys that are also equal within a heap."""
    codes = np.column_stack([column.codes for column in columns])
    places, strides = place_keys(codes)
    rounded = np.all([column.rounded for column in columns], axis=0)
    heaped = np.any([column.heaped for column in columns], axis=0)
    in_mass = np.any([column.point_mass for column in columns], axis=0)
    keys = np.where(rounded | in_mass, rng.integers(0, 2**62, len(places)), places)

    rows = np.flatnonzero(rounded & ~heaped & ~in_mass)
    has_next = np.column_stack([column.has_next[rows] for column in columns])
    can_show_copies = [column.can_show_copies for column in columns]
    firsts = _observations_on_a_lattice(places[rows], strides, has_next, can_show_copies)
    keys[rows] = keys[rows[firsts]]
    return keys, np.where(np.isin(places, places[heaped | in_mass]), places, keys)


def _shuffled_offsets(column: Column, seed: int) -> Floats:
    """Deal each value's offsets to its rows at random.

    Offsets rise with the rows' order. Left so in two columns, they would draw diagonal ridges.
    """
    kinds = 4 * column.codes + 2 * column.heaped + column.point_mass
    shuffled = np.lexsort([np.random.default_rng([1, seed]).random(len(kinds)), kinds])
    offsets = np.empty(len(kinds))
    offsets[shuffled] = column.offsets[np.argsort(kinds, kind="stable")]
    return offsets


def find_ties(points: Floats, weights: Floats, counted: Mask) -> Ties:
    """Classify the ties among the counted rows. The result does not depend on their order."""
    n, d = points.shape
    rows = np.flatnonzero(counted)
    if all(len(distinct_values(points[rows, axis])[0]) == len(rows) for axis in range(d)):
        return Ties(np.zeros(d), np.broadcast_to(False, (n, d)), np.broadcast_to(True, n))
    rng = np.random.default_rng(0)
    rows = rng.permutation(rows[np.lexsort([weights[rows], *points[rows].T])])
    columns = [explain_column(points[rows, axis]) for axis in range(d)]

    def by_row(values: list[np.ndarray]) -> np.ndarray:
        cells = np.zeros((n, d), dtype=values[0].dtype)
        cells[rows] = np.column_stack(values)
        return cells

    def numbered(keys: Ints) -> Ints | None:
        every = rng.integers(0, 2**62, (n,))
        every[rows] = keys
        return _numbered(every)

    observations, copies = map(numbered, _observation_keys(columns, rng))
    steps = np.array([column.step for column in columns])
    point_masses = by_row([column.point_mass for column in columns])
    smooth = np.asarray(~point_masses.any(axis=1))
    left = points[smooth & counted]
    if len(left) < max(_FEWEST_LEFT, d + 2) or not np.ptp(left, axis=0).all():
        smooth[:] = True

    later = [_shuffled_offsets(columns[axis], axis) for axis in range(1, d)]
    all_offsets = by_row([columns[0].offsets, *later])
    heap_offsets = all_offsets * by_row([column.heaped for column in columns])
    ranges = np.ptp(np.quantile(points[rows], [0.1, 0.9], axis=0), axis=0)
    coarse = np.quantile(np.abs(all_offsets[rows]), 0.9, axis=0) > _FINE_OFFSET * ranges
    offsets = np.where(coarse, all_offsets, heap_offsets)
    if observations is not None:
        originals = first_rows(observations)[observations]
        offsets, all_offsets = offsets[originals], all_offsets[originals]
    return Ties(
        steps,
        point_masses,
        smooth,
        observations,
        copies,
        offsets if offsets.any() else None,
        heap_offsets if heap_offsets.any() else None,
        all_offsets if all_offsets.any() else None,
    )
