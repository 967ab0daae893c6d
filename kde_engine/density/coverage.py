"""Choosing a grid's extent, and checking that its values sum to the estimate's mass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kde_engine.arrays import Floats, Ints, unrepeated
from kde_engine.compute.columns import column_limits
from kde_engine.density.bounds import Bounds
from kde_engine.density.grid import Grid, spacings
from kde_engine.density.group import Group
from kde_engine.density.kernel_sum import KernelSum
from kde_engine.density.mapped import MappedSum
from kde_engine.exceptions import warn
from kde_engine.labels import counted, percentage
from kde_engine.sample import GLANCE_SIZE
from kde_engine.sample.weights import effective_size, has_influence, weighted_quantile

_DEPTH = 8  # a grid holds each kernel down to exp(-_DEPTH) of its peak

# Kernels are light below the first share of 1 / effective size. A tail of the second may be cut.
_LIGHT, _LIGHT_TAIL = 0.01, 5e-4

# However few its nodes, a grid may span this many 10-90% ranges, which hold any light tail.
_LEAST_RANGES = 8
_NARROW_SHARE = 0.25  # of the weight, whose kernels may be narrower than a cell

_SLACK = 1.5  # an extent is cut only if it is this many times too long
_MASS_TOLERANCE = 0.02


class _Kernels(NamedTuple):
    centres: Floats  # (m, d)
    weights: Floats  # (m,)
    stds: Floats  # (m, d)
    margins: Floats  # (m, d)

    def where(self, keep: np.ndarray) -> "_Kernels":
        return _Kernels(*(values[keep] for values in self))

    def box(self) -> Floats:
        return column_limits(np.vstack([self.centres - self.margins, self.centres + self.margins]))


def _kernels(groups: Sequence[Group], most: int | None = None) -> _Kernels:
    """Gather all the kernels, or about `most` of them if their weights are equal."""
    parts = []
    for group in groups:
        share = 1.0
        if most and len(group.centres) > most and len(unrepeated(group.weights)) == 1:
            share = most / len(group.centres)
            group = group.subset(np.random.default_rng(0).integers(len(group.centres), size=most))
        parts.append(
            (group.centres, group.weights / share, group.shapes.axis_stds, group.margins(_DEPTH))
        )
    return _Kernels(*(np.concatenate(values) for values in zip(*parts, strict=True)))


def _box_of_weighted(groups: Sequence[Group], row_weights: Floats) -> Floats:
    """Return the box around the kernels that matter. Light ones in a tail are often very wide."""
    every = _kernels(groups)
    owners = np.concatenate([group.rows for group in groups])
    is_counted = has_influence(row_weights)
    kernels = every.where(is_counted[owners])
    box = kernels.box()
    if row_weights[is_counted].min() > _LIGHT / effective_size(row_weights):
        return box
    margin = weighted_quantile(kernels.margins, kernels.weights, 0.95)
    low = weighted_quantile(kernels.centres, kernels.weights, _LIGHT_TAIL) - margin
    high = weighted_quantile(kernels.centres, kernels.weights, 1 - _LIGHT_TAIL) + margin
    is_stretched = np.ptp(box, axis=1) > _SLACK * (high - low)
    return np.where(is_stretched[:, None], np.column_stack([low, high]), box)


def _fullest_window(centres: Floats, weights: Floats, length: float) -> tuple[float, float]:
    """Return the first and the last centre of the interval of that length with the most weight."""
    order = np.argsort(centres)
    centres, totals = centres[order], np.append(0, np.cumsum(weights[order]))
    ends = np.searchsorted(centres, centres + length, side="right")
    first = int(np.argmax(totals[ends] - totals[:-1]))
    return centres[first], centres[ends[first] - 1]


def _resolved_part(box: Floats, kernels: _Kernels, counts: Ints) -> Floats:
    """Shorten each axis of the box on which a few far kernels would leave the bulk unresolved."""
    cells = weighted_quantile(kernels.stds, kernels.weights, _NARROW_SHARE)
    margins = weighted_quantile(kernels.margins, kernels.weights, 0.75)
    low, high = (weighted_quantile(kernels.centres, kernels.weights, p) for p in (0.1, 0.9))
    spans = np.maximum((counts - 1) * cells, _LEAST_RANGES * (high - low) + 2 * margins)
    box = box.copy()
    for axis in np.flatnonzero(np.ptp(box, axis=1) > _SLACK * spans):
        length = spans[axis] - 2 * margins[axis]
        first, last = _fullest_window(kernels.centres[:, axis], kernels.weights, length)
        # What is left of the span goes to the wider kernels inside the window.
        inside = kernels.where(
            (kernels.centres[:, axis] >= first) & (kernels.centres[:, axis] <= last)
        )
        spare = (spans[axis] - (last - first)) / 2
        box[axis] = inside.box()[axis].clip(first - spare, last + spare)
    return box


def _is_surely_resolved(groups: Sequence[Group], box: Floats, counts: Ints) -> bool:
    """Tell cheaply whether the grid resolves kernels that all have one size."""
    if len(groups) > 1 or not groups[0].shapes.is_shared:
        return False
    stds = np.sqrt(np.diag(groups[0].shapes.covariance))
    return bool((np.ptp(box, axis=1) <= _SLACK * (counts - 1) * stds).all())


def default_extent(kernels: KernelSum, counts: Ints) -> Floats:
    """Return the box (d, 2) that holds the kernels, or as many as `counts` (d,) nodes resolve."""
    groups, bounds, row_weights = kernels.evaluator.groups, kernels.bounds, kernels.weights
    if len(kernels.groups) > 1:
        row_weights = kernels.sum_by_point(row_weights)
    if isinstance(kernels, MappedSum):
        whole = kernels.box_of_draws()
    elif np.ptp(unrepeated(row_weights)) > 1e-6 * row_weights[0]:
        whole = _box_of_weighted(groups, row_weights)
    else:
        whole = kernels.evaluator.extent(_DEPTH)
    if bounds:
        whole = bounds.with_whole_periods(whole.clip(*np.hsplit(bounds.limits, 2)))
    if _is_surely_resolved(groups, whole, counts):
        return whole
    part = _resolved_part(whole, _kernels(groups, GLANCE_SIZE), counts).clip(*np.hsplit(whole, 2))
    if bounds:
        part = bounds.with_whole_periods(part)
    if (part != whole).any():
        _warn_of_points_outside(groups, len(row_weights), part)
    return _clear_of_poles(kernels, part, counts) if isinstance(kernels, MappedSum) else part


def _clear_of_poles(kernels: KernelSum, box: Floats, counts: Ints) -> Floats:
    """On a line, move an end in a little if the density soars there, as it would swamp the sum."""
    if kernels.dimension > 1:
        return box
    inward = np.ptp(box) / (counts[0] - 1) * np.array([1, -1])
    soars = kernels.pdf(box[0]) > 3 * kernels.pdf(box[0] + inward / 2)
    return box + np.where(soars, inward / 8, 0)


def _warn_of_points_outside(groups: Sequence[Group], n: int, extent: Floats) -> None:
    outside = np.zeros(n)
    for group in groups:
        beyond = ((group.centres < extent[:, 0]) | (group.centres > extent[:, 1])).any(axis=1)
        outside[group.rows[beyond]] += group.weights[beyond]
    if outside.any():
        warn(
            f"The grid leaves {counted(int(np.count_nonzero(outside)), 'far point')} outside, with "
            f"{percentage(outside.sum())} of the mass, so that it can resolve the bulk. More nodes "
            "or an extent of your own will cover more."
        )


def share_narrower_than(groups: Sequence[Group], cells: Floats) -> float:
    """Return the weight of the kernels whose standard deviation is below `cells` on any axis."""
    total = 0.0
    for group in groups:
        if not group.shapes.is_shared:
            total += group.weights[(group.shapes.axis_stds < cells).any(axis=1)].sum()
        elif (np.sqrt(np.diag(group.shapes.covariance)) < cells).any():
            total += group.weights.sum()
    return float(total)


def _trapezoid_mass(grid: Grid) -> float:
    total = grid.values
    for spacing in spacings(grid.axes):
        total = spacing * (total.sum(axis=0) - (total[0] + total[-1]) / 2)
    return float(total)


def warn_if_too_coarse(grid: Grid, groups: Sequence[Group], bounds: Bounds | None) -> None:
    """Warn if the grid's sum differs from the mass inside its extent. A slice is not checked."""
    cells = spacings(grid.axes)
    if np.isinf(cells).any() or abs((carried := _trapezoid_mass(grid)) - 1) < _MASS_TOLERANCE:
        return
    kernels = _kernels(groups, GLANCE_SIZE)
    low, high = np.array([(axis[0], axis[-1]) for axis in grid.axes]).T
    if bounds:  # mass beyond a bound is folded back in
        wraps = np.array(bounds.periodic)
        if not np.allclose((high - low)[wraps], bounds.periods[wraps], atol=0):
            return  # only a whole period has a known mass
        low = np.where(wraps | (low <= bounds.limits[:, 0]), -np.inf, low)
        high = np.where(wraps | (high >= bounds.limits[:, 1]), np.inf, high)
    # The true mass lies between that of the kernels wholly inside and that of all that reach in.
    starts, stops = kernels.centres - kernels.margins, kernels.centres + kernels.margins
    reaching = ((stops >= low) & (starts <= high)).all(axis=1)
    least = kernels.weights[((starts >= low) & (stops <= high)).all(axis=1)].sum()
    most = kernels.weights[reaching].sum()
    narrow = kernels.weights[reaching & (kernels.stds < 2 * cells).any(axis=1)].sum()
    if narrow and not least * (1 - _MASS_TOLERANCE) <= carried <= most + _MASS_TOLERANCE:
        expected = least if carried < least else most
        digits = next((n for n in range(2, 17) if f"{carried:.{n}g}" != f"{expected:.{n}g}"), 17)
        warn(
            f"The grid's cells are too wide for the kernels: its values sum to a mass of "
            f"{carried:.{digits}g}, and should give {expected:.{digits}g}. Use more "
            "nodes, a smaller extent or a wider bandwidth."
        )
