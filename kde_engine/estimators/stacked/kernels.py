"""Turning a blend's candidates into kernels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.density import KernelSum
from kde_engine.density.group import Group
from kde_engine.density.maps import Space
from kde_engine.density.parts import MappedKernels, ShearedKernels, linearised, mapped_bounds
from kde_engine.density.shapes import Shapes
from kde_engine.density.shear import Shear
from kde_engine.estimators.stacked.blend import Blend
from kde_engine.estimators.stacked.candidates import Candidate, least_widths, members
from kde_engine.estimators.stacked.ends import Margin, mended_map
from kde_engine.estimators.stacked.mixtures import posteriors_and_logs
from kde_engine.estimators.stacked.rows import Rows
from kde_engine.estimators.stacked.spaces import ChosenMaps
from kde_engine.kernels import GAUSSIAN
from kde_engine.sample.ties import place_keys

_MOST_AXES_TO_MERGE = 3  # in more, a cell seldom holds two kernels
_DRAWS, _BLUR = 10_000, 0.15  # blurred by this much, the draws show no bumps of their own
_THIN_RIDGE = 0.1  # its spread, as a share of an axis's
_WIDEST_OUTLINE = 0.45  # a wider one would show the whole component, and not its shape at a point


class _Kernels(NamedTuple):
    """Kernels of covariance `root @ root.T`."""

    centres: Floats
    weights: Floats
    root: Floats


def _kernels_of(candidate: Candidate, rows: Rows, z: Floats) -> Iterator[_Kernels]:
    """Yield the kernels of each component. A fold's mixture puts them on that fold's own rows."""
    for fold, mixture in enumerate(candidate.mixtures):
        own, roots = rows.of_fold(fold), np.linalg.cholesky(mixture.covariances)
        if candidate.width >= 1:
            for weight, mean, root in zip(mixture.weights, mixture.means, roots, strict=True):
                yield _Kernels(mean[None], np.array([weight / rows.folds]), candidate.width * root)
            continue
        share = rows.counts[own].sum() / rows.size
        widths = np.maximum(candidate.width, least_widths(mixture, candidate.maps))
        for j, held, weights in members(mixture, z[own].T.copy(), rows.counts[own]):
            mean, pull = mixture.means[j], math.sqrt(1 - widths[j] ** 2)
            centres = mean + pull * (z[own[held]] - mean)
            yield _Kernels(centres, share * weights, widths[j] * roots[j])


def _merged(sets: list[_Kernels]) -> Group:
    """Join the kernels of a set that share a cell one kernel wide, keeping their two moments."""
    numbers = np.repeat(np.arange(len(sets)), [len(one.weights) for one in sets])
    centres = np.vstack([one.centres for one in sets])
    weights = np.concatenate([one.weights for one in sets])
    roots = np.array([one.root for one in sets])
    whitened = np.einsum("nab,nb->na", np.linalg.inv(roots)[numbers], centres)
    cells = np.column_stack([numbers, np.floor(whitened.clip(-1e15, 1e15)).astype(np.int64)])
    _, first, which = np.unique(place_keys(cells)[0], return_index=True, return_inverse=True)
    totals = np.bincount(which, weights).astype(float)

    def means(values: Floats) -> Floats:
        sums = [np.bincount(which, weights * v) for v in values.reshape(len(values), -1).T]
        return (np.array(sums) / totals).T.reshape(-1, *values.shape[1:])

    d, gaps = centres.shape[1], whitened - means(whitened)[which]
    spreads = np.linalg.cholesky(np.eye(d) + means(gaps[:, :, None] * gaps[:, None, :]))
    scales = roots[numbers[first]] @ spreads
    shapes = Shapes(np.eye(d), scales if d > 1 else scales[:, 0])
    return Group(GAUSSIAN, means(centres), totals, shapes)


def _group(kernels: _Kernels) -> Group:
    shapes = Shapes(kernels.root @ kernels.root.T, np.broadcast_to(1.0, (len(kernels.weights), 1)))
    return Group(GAUSSIAN, kernels.centres, kernels.weights, shapes)


def _sets_by_space(blend: Blend, mass: float) -> Iterator[tuple[ChosenMaps, list[_Kernels]]]:
    for maps in dict.fromkeys(candidate.maps for candidate in blend.shares):
        z = maps.forward(blend.rows.points)
        sets = [
            kernels._replace(weights=kernels.weights * share * mass)
            for candidate, share in blend.shares.items()
            if candidate.maps is maps
            for kernels in _kernels_of(candidate, blend.rows, z)
        ]
        yield maps, sets


def mapped_kernels(blend: Blend, mass: float) -> Iterator[MappedKernels]:
    """Yield the blend's kernels in each space, with all weights multiplied by `mass`."""
    for maps, sets in _sets_by_space(blend, mass):
        space, d = blend.space_of(maps), len(maps.axes)
        groups = [_merged(sets)] if d <= _MOST_AXES_TO_MERGE else list(map(_group, sets))
        centres = np.vstack([group.centres for group in groups])
        bounds = mapped_bounds(blend.bounds, space)
        if maps.shear:
            yield ShearedKernels(space, KernelSum(centres, groups, None), maps.shear, bounds)
        else:
            yield MappedKernels(space, KernelSum(centres, groups, bounds))


def _margins(sets: list[_Kernels], shear: Shear) -> list[Margin]:
    """Return the kernels' margin on each mapped axis. Draws carry them back through a shear."""
    sizes, weights = [len(one.weights) for one in sets], np.hstack([one.weights for one in sets])
    means, weights = np.vstack([one.centres for one in sets]), weights / weights.sum()
    stds = np.repeat([np.linalg.norm(one.root, axis=1) for one in sets], sizes, axis=0)
    margins = [Margin(weights, *pair) for pair in zip(means.T, stds.T, strict=True)]
    if shear:
        rng = np.random.default_rng(0)
        drawn = np.searchsorted(np.cumsum(weights), (np.arange(_DRAWS) + 0.5) / _DRAWS)
        means, stds = means[drawn], stds[drawn]
        z = shear.inverse(rng.normal(means, stds))
        for regression in shear.regressions:
            (trends, log_spreads), a = regression.at(z), regression.axis
            spreads, shares = np.exp(log_spreads), np.full(_DRAWS, 1 / _DRAWS)
            blurred = np.hypot(spreads * stds[:, a], _BLUR)
            margins[a] = Margin(shares, trends + spreads * means[:, a], blurred)
    return margins


def _is_thin(sets: list[_Kernels], maps: ChosenMaps, rows: Rows) -> bool:
    """Tell whether most of the mass lies on a thin ridge, which bending one axis would break."""
    z = maps.space.forward(rows.points[:_DRAWS])[0]
    if any(np.median(one.at(z)[1]) < math.log(_THIN_RIDGE) for one in maps.shear.regressions):
        return True
    thin = [(np.diag(s.root) < _THIN_RIDGE * np.linalg.norm(s.root, axis=1)).any() for s in sets]
    return bool(np.average(thin, weights=[one.weights.sum() for one in sets]) > 0.5)


def with_mended_ends(blend: Blend) -> Blend:
    axes = [blend.rows.axis(a, blend.bounds) for a in range(blend.rows.points.shape[1])]
    mended = {}
    for maps, sets in _sets_by_space(blend, 1.0):
        if _is_thin(sets, maps, blend.rows):
            mended[maps] = maps.space
            continue
        triples = zip(axes, maps.axes, _margins(sets, maps.shear), strict=True)
        bent = (r.map if r.wraps else mended_map(axis, r.map, own) for axis, r, own in triples)
        mended[maps] = Space(tuple(bent))
    return replace(blend, mended=mended)


def _unsheared(group: Group, shear: Shear) -> Group:
    """Carry kernels of one shape back through a shear, to first order."""
    centres, nudge = shear.inverse(group.centres), 1e-4
    columns = [
        shear.inverse(group.centres + nudge * step) - centres for step in group.shapes.root.T
    ]
    shapes = Shapes(np.eye(len(columns)), np.stack(columns, axis=2) / nudge)
    return replace(group, centres=centres, shapes=shapes)


def outline_groups(blend: Blend, points: Floats, weights: Floats) -> list[Group]:
    """Give each point a kernel in the data's units, shaped by the heaviest candidate."""
    heaviest = max(blend.shares, key=lambda candidate: blend.shares[candidate])
    mixture, space = heaviest.mixtures[0], heaviest.maps.space
    typical = np.average([c.width for c in blend.shares], weights=list(blend.shares.values()))
    width = _WIDEST_OUTLINE * float(typical)
    z = heaviest.maps.forward(points)
    components = posteriors_and_logs(mixture, z.T.copy())[0].argmax(axis=0)
    groups = []
    for j in np.unique(components):
        rows = np.flatnonzero(components == j)
        shapes = Shapes(width**2 * mixture.covariances[j], np.broadcast_to(1.0, (len(rows), 1)))
        group = Group(GAUSSIAN, z[rows], weights[rows], shapes, rows)
        if shear := heaviest.maps.shear:
            group = _unsheared(group, shear)
        groups.append(linearised(group, space, points[rows]))
    return groups
