"""Mending the ends of each margin, where a map's slope and not the rows would set the density.

Beyond the outer rows, a fit on mapped axes only extrapolates. Times the Jacobian, that can be a
spike, a hole at a bound or an absurd tail. So each end gets a target that its rows bear out, with
the same mass, and the map is bent to give the margin that shape. The result is still a density.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from kde_engine.arrays import Floats
from kde_engine.density.maps import AxisMap, Bent, Composed, Mirrored, Space
from kde_engine.estimators.stacked.axis import AxisValues
from kde_engine.sample.ties import place_keys

_NODES = 400  # in each of the scales on which an end is tabulated
_KNOT_GAP = 2e-3  # in normal scores
_REACH = 8.0  # of a kernel, in standard deviations
_SIZES = 50  # of kernels that are told apart, in each factor of e
_FEWEST_VALUES = 8
_LEAST_CHANGE = 0.02  # of the density; an end that would change less is left as it is
_LEAST_MASS = 1e-9  # nor does it matter what lies beyond this much
_TAIL_ROWS = 2.0  # at most about this many rows' mass lies beyond the outermost row


class Margin(NamedTuple):
    """The mass on one mapped axis, as a mixture of normals."""

    weights: Floats
    means: Floats
    stds: Floats

    def mirrored(self) -> "Margin":
        return Margin(self.weights, -self.means, self.stds)

    def merged(self) -> "Margin":
        """Join the normals of like width that lie within half of it, and keep their moments."""
        sizes = np.rint(_SIZES * np.log(self.stds))
        cells = np.column_stack([sizes, np.floor(2 * self.means / np.exp(sizes / _SIZES))])
        keys = place_keys(cells.clip(-1e15, 1e15).astype(np.int64))[0]
        which = np.unique(keys, return_inverse=True)[1]
        totals = np.bincount(which, self.weights).astype(float)
        means = np.bincount(which, self.weights * self.means) / totals
        squares = self.stds**2 + (self.means - means[which]) ** 2
        return Margin(totals, means, np.sqrt(np.bincount(which, self.weights * squares) / totals))

    def mass_below(self, z: Floats) -> Floats:
        near = self.means - _REACH * self.stds < z.max()
        return ndtr((z[:, None] - self.means[near]) / self.stds[near]) @ self.weights[near]


def _nodes(
    axis: AxisValues, axis_map: AxisMap, margin: Margin, inner: float
) -> tuple[Floats, Floats]:
    """Return ascending places from far below the rows up to `inner`, and their images."""
    space, first = Space((axis_map,)), axis.values[0]
    top = space.forward_axis(0, np.array([inner]))[0][0]
    images = np.linspace(min((margin.means - _REACH * margin.stds).min(), top), top, _NODES)
    places = [
        space.inverse(images[:, None])[:, 0],
        np.linspace(2 * first - inner, inner, _NODES),
        first - (inner - first) * np.geomspace(1e-4, 1e3, _NODES),
    ]
    if axis.is_edge_given:
        places.append(axis.low + (inner - axis.low) * np.geomspace(1e-10, 1, _NODES))
    x = np.unique(np.concatenate(places))
    x = x[(x > -1e150) & (x <= inner)]
    z = space.forward_axis(0, x)[0]
    x, z = x[np.isfinite(z)], z[np.isfinite(z)]
    is_apart = np.diff(np.maximum.accumulate(z), prepend=-np.inf) > 1e-7
    return x[is_apart], z[is_apart]


def _falling_away(axis: AxisValues, x: Floats, densities: Floats, outer: float) -> Floats:
    """Keep the density from rising below `outer`, and its tail from being heavier than the rows'.

    It may still rise to that of one row spread over its distance, which an outlier bears out.
    """
    size, first = axis.size, axis.values[0]
    start = min(int(np.searchsorted(x, outer)), len(x) - 1)
    allowed = np.maximum(densities[:start], 1 / (size * (outer - x[:start])))
    allowed = np.minimum.accumulate(np.append(allowed, densities[start])[::-1])[::-1]
    target = np.append(np.minimum(densities[:start], allowed[:-1]), densities[start:])

    scale, shape = axis.lower_tail
    height = max(_TAIL_ROWS / (size * scale), float(np.interp(first, x, target)))
    beyond = np.maximum(first - x, 0) / scale
    decay = (1 + 1 / shape) * np.log1p(shape * beyond)
    return np.where(beyond > 0, np.minimum(target, height * np.exp(-decay)), target)


def _lower_bend(axis: AxisValues, axis_map: AxisMap, margin: Margin) -> tuple[Floats, Floats]:
    """Return ascending mapped values, and where each goes. Both are empty if the end is sound."""
    nothing = np.empty(0), np.empty(0)
    mapped_bound = Space((axis_map,)).forward_axis(0, np.array([axis.least]))[0]
    if axis.is_edge_given and np.isfinite(mapped_bound):
        return nothing  # kernels are reflected there, and so are level
    root, excess = math.sqrt(axis.size), axis.thinning
    if axis.is_edge_given and abs(excess) < axis.SURE:
        outer, inner = axis.low, axis.after_rows(3.5 * root)
    else:
        count = max(root / 2, 2) if abs(excess) < axis.SURE else 2
        outer, inner = axis.after_rows(count), axis.after_rows(3 * count + 6)
    found = _mended_masses(axis, axis_map, margin, outer, inner)
    if found and _moves_real_mass(axis, *found[1:]):  # then mend only what lies beyond the rows
        found = _mended_masses(axis, axis_map, margin, axis.values[0], axis.values[1])
    return _matched(*found) if found else nothing


def _moves_real_mass(axis: AxisValues, below: Floats, wanted: Floats) -> bool:
    """Tell whether more rows' mass would move than chance allows, so that the shape is real."""
    return bool(axis.size * np.abs(wanted - below).max() > 2 + math.sqrt(axis.size * below[-1]))


def _mended_masses(
    axis: AxisValues, axis_map: AxisMap, margin: Margin, outer: float, inner: float
) -> tuple[Floats, Floats, Floats] | None:
    """Return mapped values, the mass below each, and the mass that is wanted there, if it differs.

    The density keeps its own shape from `inner` on, and has the target's up to `outer`.
    """
    x, z = _nodes(axis, axis_map, margin, inner)
    if len(x) < _FEWEST_VALUES or not inner > outer:
        return None

    is_level = outer == axis.low
    below, widths, middles = margin.mass_below(z), np.diff(x), (x[1:] + x[:-1]) / 2
    densities = np.diff(below).clip(0) / widths
    target = np.ones(len(widths)) if is_level else _falling_away(axis, middles, densities, outer)
    if axis.is_edge_given and axis.thinning <= -axis.SURE:  # a pole levels off, and has no hole
        target[middles < outer] = np.interp(outer, middles, densities)
    kept = ((middles - outer) / (inner - outer)).clip(0, 1) ** 2
    changed, new = (1 - kept) * densities, (1 - kept) * target
    if not new @ widths > 0:
        return None
    mended = kept * densities + new * (below[0] + changed @ widths) / (new @ widths)
    first_width = x[0] - axis.low if axis.is_edge_given else widths[0]
    now_below = np.cumsum(np.append(mended[0] * first_width, mended * widths))
    matters = np.maximum(below, now_below)[1:] > _LEAST_MASS
    if (np.abs(mended - densities) <= _LEAST_CHANGE * densities)[matters].all():
        return None
    return z, below, now_below * below[-1] / now_below[-1]


def _matched(z: Floats, below: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """Pair each z with the place that has the `wanted` mass below it, where z has `below`."""

    def rising(masses: Floats) -> tuple[Floats, Floats]:
        scores = ndtri(masses.clip(1e-300, 1 - 1e-12))
        kept = (np.diff(scores, prepend=-np.inf) > 1e-9) & (masses > 1e-14)
        return z[kept], scores[kept]

    (old_z, old_scores), (new_z, new_scores) = rising(below), rising(wanted)
    if min(len(old_z), len(new_z)) < 2:
        return np.empty(0), np.empty(0)
    scores = np.union1d(old_scores, new_scores)
    scores = scores[scores >= max(old_scores[0], new_scores[0])]
    # Between knots that nearly coincide, a slope would be mostly rounding error.
    scores = scores[np.diff(np.floor((scores - scores[-1]) / _KNOT_GAP), append=np.inf) > 0]
    scores = scores[np.diff(scores, append=np.inf) > _KNOT_GAP / 10]
    sources = PchipInterpolator(new_scores, new_z)(scores)
    images = PchipInterpolator(old_scores, old_z)(scores)
    is_apart = (np.diff(sources, append=np.inf) > 0) & (np.diff(images, append=np.inf) > 0)
    return sources[is_apart], images[is_apart]


def mended_map(axis: AxisValues, axis_map: AxisMap, margin: Margin) -> AxisMap:
    """Return the map, bent at each end whose density the rows do not bear out."""
    if len(axis.values) < _FEWEST_VALUES:
        return axis_map
    margin = margin.merged()
    lower = _lower_bend(axis, axis_map, margin)
    upper = _lower_bend(axis.mirrored(), Mirrored(axis_map), margin.mirrored())
    if len(lower[0]) > 1:
        axis_map = Composed(axis_map, Bent(*lower))
    return Composed(axis_map, Mirrored(Bent(*upper))) if len(upper[0]) > 1 else axis_map
