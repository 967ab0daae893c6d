"""Finding why the values of one column tie: rounding, heaps at round numbers, or point masses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import percentile_filter

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.sample.weights import weighted_quantile

# Two values this close, as a share of the column's range, differ only by the error of arithmetic.
_EQUAL_WITHIN = 1e-12

# A gap this close to the step counts as one step: seconds, as minutes, are 0.016 or 0.017 apart.
_STEP_TOLERANCE = 0.07

# The mean of |log(gap / next gap)| is 1.39 for continuous data, and small for the logs of counts.
_SMOOTH_GAPS = 0.5

# Of continuous data's gaps, 3.5% equal the next one within the tolerance.
_REPEATING_GAPS = 0.2

# Few values with this many rows each, on average, are a measurement's levels, however uneven.
_ROWS_OF_A_LEVEL = 10

# Heaps recur if this share of the excess of tied pairs shows again at some one distance.
_RECURRING, _COMMONEST = 0.3, 20

_FEWEST_FOR_HEAPS, _FEWEST_FOR_VARIANCE, _FEWEST_FOR_COPIES = 6, 30, 200  # distinct values
MEDIAN_CHI_SQUARE = 0.455
_HEAP_PERIODS = 2, 3, 4, 5, 6, 7, 10, 12, 15, 20, 25, 30, 50, 60, 100  # steps that people favour
_HEAP_SIGNIFICANCE = 4  # standard errors
_HEAPED_SHARE = 0.1  # with this share of rows in heaps, their spacing is the column's step


class Column(NamedTuple):
    """The ties of one column. The arrays have an entry for each row."""

    step: float  # to which the column is rounded or heaped; 0 if it is neither
    can_show_copies: bool  # whether uneven counts of its rounded values are evidence of copies
    codes: Ints  # the value's rank among the distinct ones
    rounded: Mask  # whether the value could tie with another by chance
    has_next: Mask  # whether the next distinct value is one step up
    heaped: Mask
    point_mass: Mask
    offsets: Floats  # these spread the rows of a value evenly over the interval that it stands for


def distinct_values(column: Floats) -> tuple[Floats, Ints]:
    """Return the sorted distinct values, and how often each occurs."""
    ordered = np.sort(column)
    margin = len(ordered) // 10
    tolerance = _EQUAL_WITHIN * (ordered[-1 - margin] - ordered[margin])
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > tolerance)
    return ordered[starts], np.diff(starts, append=len(ordered))


class _Gaps:
    """The gaps between distinct values, each weighted by the smaller of its two values' counts."""

    def __init__(self, values: Floats, counts: Ints) -> None:
        self.sizes, self._weights = np.diff(values), np.minimum(counts[:-1], counts[1:])

    @property
    def step(self) -> float:
        return float(weighted_quantile(self.sizes, self._weights, 0.25))

    def are_regular(self, share: float) -> bool:
        """Tell whether that share of the gaps are one step long."""
        regular = np.abs(self.sizes / self.step - 1) < _STEP_TOLERANCE
        several = regular.sum() >= min(2, len(regular))
        return bool(several and np.average(regular, weights=self._weights) >= share)

    def _mean_over_changes(self, measure: Callable[[Floats], np.ndarray]) -> float:
        changes = np.abs(np.diff(np.log(self.sizes)))
        weights = np.minimum(self._weights[:-1], self._weights[1:])
        return float(np.average(measure(changes), weights=weights))

    def change_smoothly(self) -> bool:
        """Tell whether the gaps change gradually, as those between the logs of counts do."""
        return len(self.sizes) > 3 and self._mean_over_changes(lambda c: c) < _SMOOTH_GAPS

    def often_repeat(self) -> bool:
        """Tell whether many gaps equal the next one, as with rounded values on a log axis."""
        equal = len(self.sizes) > 20 and self._mean_over_changes(lambda c: c < _STEP_TOLERANCE)
        return equal > _REPEATING_GAPS


def _running_percentile(values: Floats, percentile: int, reach: int) -> Floats:
    # Padded here, since SciPy 1.15.0 corrupts memory if the window is longer than the array.
    padded = np.pad(values, reach, mode="reflect")
    return percentile_filter(padded, percentile, 2 * reach + 1)[reach:-reach]


def _are_levels(counts: Ints) -> bool:
    """Tell whether a few values hold too many rows, and too unequally, to be copies."""
    is_crowded = counts.mean() >= max(_ROWS_OF_A_LEVEL, len(counts) / 4)
    return bool(is_crowded and np.median(counts) > 2 and counts.max() > 2 * counts.min())


def _lattice(values: Floats, counts: Ints) -> tuple[float, Mask]:
    """Return the step of the values' lattice or 0, and which have a next value one step up."""
    gaps, has_next = _Gaps(values, counts), np.zeros(len(values), dtype=bool)
    if len(values) == 1 or counts.max() == 1:
        return 0.0, has_next
    if gaps.change_smoothly():
        has_next[:-1] = True
    elif gaps.are_regular(share=0.25) or gaps.often_repeat() or _are_levels(counts):
        has_next[:-1] = gaps.sizes < 1.5 * _running_percentile(gaps.sizes, 25, 7)
    return gaps.step if has_next.any() else 0.0, has_next


def _can_show_copies(values: Floats, counts: Ints, step: float) -> bool:
    """Tell whether copies, and not a taste for some values, would explain a lattice's counts.

    People and conversions of units favour values at even distances, and copies favour none. Only a
    fine lattice can show the difference.
    """
    if np.gcd.reduce(counts) > 1:
        return True
    if len(values) < _FEWEST_FOR_COPIES:
        return False

    def pairs_apart(distance: float) -> float:
        found = np.searchsorted(values, values + distance - step / 4).clip(max=len(values) - 1)
        return float(counts @ (counts[found] * (abs(values[found] - values - distance) < step / 4)))

    commonest = np.sort(values[np.argsort(-counts, kind="stable")[:_COMMONEST]])
    usual, tied = pairs_apart(step), float(counts @ (counts - 1))
    return max(map(pairs_apart, np.diff(commonest))) - usual < _RECURRING * (tied - usual)


def _step_of_heaps(values: Floats, counts: Ints) -> float:
    gaps = _Gaps(values, counts)
    is_even = len(values) > 4 and (gaps.are_regular(share=0.5) or gaps.change_smoothly())
    return gaps.step if is_even else 0.0


def count_variances(below: np.ndarray, counts: np.ndarray, above: np.ndarray) -> Floats:
    """Estimate each count's variance as a multiple of Poisson's, from its two neighbours.

    The estimates are scaled so that their median is the one to use.
    """
    return (below - 2 * counts + above) ** 2 / (below + 4 * counts + above) / MEDIAN_CHI_SQUARE


def _favoured_multiples(values: Floats, counts: Ints, neighbours: Floats, step: float) -> Mask:
    """Mark every k-th value of a lattice, if those together have far more rows than the others.

    This finds heaps that are too slight to stand out one by one.
    """
    z_scores = ((counts - neighbours) / np.sqrt(counts + neighbours)).clip(-2, 2)
    positions = np.rint((values - values[np.argmax(counts)]) / step)
    best, favoured = _HEAP_SIGNIFICANCE * z_scores.std(), np.zeros(len(values), dtype=bool)
    for period in _HEAP_PERIODS:
        members = positions % period == 0
        evidence = z_scores[members].sum() / np.sqrt(members.sum())
        if evidence > best and counts[members].sum() > 1.25 * neighbours[members].sum():
            best, favoured = evidence, members
    return favoured


def _excess_on_a_lattice(values: Floats, counts: Ints, step: float) -> Ints:
    """Return how many rows each value has beyond its neighbours', if far more than chance gives.

    The neighbours' counts are extrapolated, so the peak of a log-concave density is never a heap.
    """
    padded = np.pad(counts, 2)
    below, above = padded[1:-3], padded[3:-1]
    sides = (below, padded[:-4]), (above, padded[4:])
    expected = np.max([near * np.maximum((near + 1) / (far + 1), 1) for near, far in sides], axis=0)

    def stands_out(variance: float) -> Mask:
        return counts > 1.5 * expected + 4 * np.sqrt(variance * expected) + 3 * variance

    is_heap = stands_out(1)
    if len(values) >= _FEWEST_FOR_VARIANCE:
        is_heap |= _favoured_multiples(values, counts, (below + above) / 2, step)
        if not _step_of_heaps(values[is_heap], counts[is_heap]):
            # The repeated rows of a Markov chain raise the variance of all the counts.
            variance = 3 * float(np.median(count_variances(below, counts, above)))
            is_heap = stands_out(max(1.0, variance))
    return np.where(is_heap, counts - np.maximum(below, above), 0).clip(0)


def _excess_off_a_lattice(values: Floats, counts: Ints) -> Ints:
    """Return each heap's count, and 0 for values that repeat only as a Markov chain's do."""
    is_heap = counts > 4 * np.quantile(counts, 0.9, method="lower")
    # Where most rows are heaped, the usual count is a heap's, so find heaps by even spacing.
    if not _step_of_heaps(values[is_heap], counts[is_heap]):
        repeated = counts >= 3
        if _step_of_heaps(values[repeated], counts[repeated]):
            is_heap = repeated
    return np.where(is_heap, counts, 0)


def _excess(values: Floats, counts: Ints, step: float) -> Ints:
    if len(values) < _FEWEST_FOR_HEAPS:
        return np.zeros_like(counts)
    return (
        _excess_on_a_lattice(values, counts, step)
        if step
        else _excess_off_a_lattice(values, counts)
    )


def _widths(values: Floats, step: float) -> Floats:
    """Return the interval that each value stands for. On a log axis they differ."""
    if not step:
        return np.zeros(len(values))
    gaps = np.diff(values)
    gaps = np.pad(np.minimum(gaps, 3 * _running_percentile(gaps, 50, 2)), 1, mode="edge")
    return np.minimum(gaps[:-1], gaps[1:])


def _ranks_within(codes: Ints, counts: Ints) -> Ints:
    """Number the rows of each value from 0, in their order."""
    order, ranks = np.argsort(codes, kind="stable"), np.empty(len(codes), dtype=np.int64)
    ranks[order] = np.arange(len(codes)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def explain_column(column: Floats) -> Column:
    """Explain the ties of a column whose rows are in a random order.

    Rows in excess of their neighbours form heaps. Evenly spaced heaps are a coarser rounding, which
    can have heaps of its own, as prices do at fives and tens. Other heaps are point masses.
    """
    values, counts = distinct_values(column)
    n, codes = len(column), np.searchsorted(values, column, side="right") - 1
    ranks = _ranks_within(codes, counts)
    finest, has_next = _lattice(values, counts)
    can_show_copies = _can_show_copies(values, counts, finest)
    offsets, heaped = np.zeros(n), np.zeros(n, dtype=bool)

    # At each level, the rows of value v that are still to be explained have ranks below counts[v].
    step = column_step = finest
    while True:
        present = counts > 0
        excess, widths = np.zeros_like(counts), np.zeros(len(values))
        excess[present] = _excess(values[present], counts[present], step)
        widths[present] = _widths(values[present], step)
        rows = np.flatnonzero((ranks >= excess[codes]) & (ranks < counts[codes]))
        own = codes[rows]
        fractions = (ranks[rows] - excess[own] + 0.5) / (counts - excess)[own]
        offsets[rows] = (fractions - 0.5) * widths[own]

        in_excess, counts = ranks < excess[codes], excess
        step = _step_of_heaps(values[counts > 0], counts[counts > 0])
        if not step:
            break
        heaped |= in_excess
        if in_excess.mean() >= _HEAPED_SHARE:
            column_step = step
    heaped &= ~in_excess
    rounded = heaped | (finest > 0)
    return Column(
        column_step, can_show_copies, codes, rounded, has_next[codes], heaped, in_excess, offsets
    )
