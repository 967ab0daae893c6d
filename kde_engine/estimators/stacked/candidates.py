"""The candidates of one space: normal mixtures of several sizes, and their kernel estimates.

At width h, component j gives point x a kernel of weight ρⱼ(x), covariance h²Σⱼ and centre
μⱼ + √(1 − h²)(x − μⱼ). That keeps each component's variance (Jones 1991), and h = 1 is the mixture.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.compute.mixtures import add_smoothed_component
from kde_engine.density.bounds import Bounds
from kde_engine.density.maps import Space
from kde_engine.density.parts import mapped_bounds
from kde_engine.density.shear import Shear
from kde_engine.estimators.mixture import Mixture
from kde_engine.estimators.stacked.mixtures import GrowingMixture, posteriors_and_logs
from kde_engine.estimators.stacked.rows import Rows
from kde_engine.estimators.stacked.spaces import ChosenMaps

_SIZES = 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50
_PATIENCE = 3  # larger mixtures that may fail to improve before the search ends
_WIDTHS = 0.12, 0.35, 0.65
_NEIGHBOURS = 2.0  # over √n, the least width
_LEAST_POSTERIOR = 2e-3  # below it, a component gives a point no kernel
_MOST_SCORED = 2000  # rows of each fold
_IMAGE_REACH = 2.0  # how far beyond a bound held-out rows are mirrored, in spreads of the axis


@dataclass(frozen=True, eq=False)
class Candidate:
    maps: ChosenMaps
    mixtures: tuple[Mixture, ...]  # one for each fold, fitted without its rows
    width: float = 1.0
    has_own_margins: bool = False  # whether the axes follow just their maps' own distributions

    @property
    def components(self) -> int:
        return len(self.mixtures[0].weights)

    @property
    def parameters_from_all_rows(self) -> int:
        """How many parameters have seen the held-out rows. Each adds about one to their score."""
        own = [ranked.own_parameters for ranked in self.maps.axes if ranked.own_normal]
        return self.maps.parameters + (sum(own) if self.has_own_margins else 0)

    @property
    def head_start(self) -> float:
        """By how much its total held-out log-likelihood flatters it."""
        return self.parameters_from_all_rows + sum(ranked.doubt for ranked in self.maps.axes)


def members(
    mixture: Mixture, columns: Floats, counts: Floats
) -> Iterator[tuple[int, Ints, Floats]]:
    """Yield each component, the points that it gives a kernel, and the kernels' weights."""
    posteriors = posteriors_and_logs(mixture, columns)[0]
    weights = np.where(posteriors > _LEAST_POSTERIOR, posteriors * counts, 0)
    weights /= weights.sum()
    for j, own in enumerate(weights):
        if len(rows := np.flatnonzero(own)):
            yield j, rows, own[rows]


def least_widths(mixture: Mixture, maps: ChosenMaps) -> Floats:
    """Return for each component the least width at which its kernels hide the data's rounding."""
    stds = np.sqrt(np.diagonal(mixture.covariances, axis1=1, axis2=2))
    return (maps.least_stds / stds).max(axis=1).clip(max=1)


def _binned(columns: Floats, weights: Floats, std: float) -> tuple[Floats, Floats]:
    """On a line, join the points that lie within a quarter of a kernel's standard deviation."""
    if len(columns) > 1:
        return np.ascontiguousarray(columns), weights
    cells = np.unique(np.floor(4 * columns[0] / std), return_inverse=True)[1]
    totals = np.bincount(cells, weights).astype(float)
    return (np.bincount(cells, weights * columns[0]) / totals)[None], totals


class Queries:
    """Points at which mixtures of one space are evaluated, with their mirror images."""

    def __init__(self, points: Floats, space: Space, shear: Shear, bounds: Bounds | None) -> None:
        z, log_slopes = space.forward(points)
        self._log_jacobians = log_slopes.sum(axis=1)
        z = np.nan_to_num(z, posinf=0, neginf=0)  # the Jacobian of such a point is zero
        self._rows: list[Ints] = [np.arange(len(z))]
        if limits := mapped_bounds(bounds, space):
            images = list(limits.images(limits.fold(z), limits.widened(_IMAGE_REACH)))
            self._rows, z = [rows for rows, _ in images], np.vstack([at for _, at in images])
        straight, self._log_shears = shear.forward(z)
        self.columns = np.ascontiguousarray(straight.T)

    def in_data_units(self, logs: Floats) -> Floats:
        """Turn log densities (..., images) on the mapped axes into those of the points."""
        total, start = np.full((*logs.shape[:-1], len(self._log_jacobians)), -np.inf), 0
        logs = logs + self._log_shears
        for rows in self._rows:
            total[..., rows] = np.logaddexp(total[..., rows], logs[..., start : start + len(rows)])
            start += len(rows)
        return total + self._log_jacobians


class FoldInSpace:
    """The rows outside one fold, on mapped axes."""

    def __init__(self, rows: Rows, fold: int, maps: ChosenMaps) -> None:
        training, self._maps = rows.training(fold), maps
        self.columns = np.ascontiguousarray(maps.forward(rows.points[training]).T)
        self.counts = rows.counts[training]

    def logs(self, mixture: Mixture, width: float, queries: Queries) -> Floats:
        """Return the log density (m,) of a mixture's kernel estimate at one width."""
        if width < 1:
            return self.smoothed_logs(mixture, np.array([width]), queries)[0]
        widened = Mixture(mixture.weights, mixture.means, mixture.covariances * width**2)
        return queries.in_data_units(posteriors_and_logs(widened, queries.columns)[1])

    def smoothed_logs(self, mixture: Mixture, widths: Floats, queries: Queries) -> Floats:
        """Return the log densities (widths, m) of a mixture's kernel estimates."""
        logs = np.full((len(widths), queries.columns.shape[1]), -np.inf)
        least, stds = least_widths(mixture, self._maps), np.sqrt(mixture.covariances[:, 0, 0])
        for j, rows, weights in members(mixture, self.columns, self.counts):
            add_smoothed_component(
                *_binned(self.columns[:, rows], weights, widths.min() * stds[j]),
                mixture.means[j],
                mixture.covariances[j],
                np.maximum(widths, least[j]),
                queries.columns,
                logs,
            )
        return queries.in_data_units(logs)


def scored_rows(rows: Rows) -> list[Ints]:
    """Return the rows of each fold that candidates are scored on."""
    return [rows.of_fold(fold)[:_MOST_SCORED] for fold in range(rows.folds)]


def _sizes_to_smooth(sizes: list[int], best: int) -> set[int]:
    """Pick one component, about half the best number, and the best."""
    half = min(range(len(sizes)), key=lambda i: abs(sizes[i] - sizes[best] / 2))
    return {0, half, best}


def _with_own_margins(normal: Mixture, maps: ChosenMaps) -> Mixture:
    """Keep a normal's correlations, and give each axis its map's own mean and SD if it has them."""
    fitted = np.column_stack([normal.means[0], np.sqrt(np.diag(normal.covariances[0]))])
    means, stds = np.array([a.own_normal or f for a, f in zip(maps.axes, fitted, strict=True)]).T
    ratios = stds / fitted[:, 1]
    return Mixture(normal.weights, means[None], normal.covariances * np.outer(ratios, ratios))


def scored_candidates(
    rows: Rows, maps: ChosenMaps, bounds: Bounds | None, floor: Floats, seed: int
) -> list[tuple[Candidate, Floats]]:
    """Fit a space's candidates. Return each with its held-out log densities at `scored_rows`.

    While sizes are compared, no row scores below `floor`, so that one outlier decides nothing.
    """
    scored, d = scored_rows(rows), rows.points.shape[1]
    counts = rows.counts[np.concatenate(scored)]
    folds = [FoldInSpace(rows, fold, maps) for fold in range(rows.folds)]
    queries = [Queries(rows.points[held], maps.space, maps.shear, bounds) for held in scored]
    growing = [
        GrowingMixture(fold.columns, fold.counts, maps.least_stds, seed + number)
        for number, fold in enumerate(folds)
    ]

    def held_out(mixtures: tuple[Mixture, ...]) -> Floats:
        by_fold = zip(folds, mixtures, queries, strict=True)
        return np.concatenate([f.logs(m, 1, q) for f, m, q in by_fold])

    found, scores = [], []
    for size in _SIZES:
        mixtures = tuple(grower.grow_to(size) for grower in growing)
        logs = held_out(mixtures)
        found.append((Candidate(maps, mixtures), logs))
        scores.append(np.logaddexp(logs, floor) @ counts)
        has_stalled = len(scores) - 1 - np.argmax(scores) >= _PATIENCE
        if has_stalled or 3 * (size + 1) * (d + 1) > rows.size:
            break

    # Among few rows, or in many dimensions, only wide kernels reach their neighbours.
    least = min(_NEIGHBOURS / math.sqrt(rows.size), _WIDTHS[1])
    widths = np.maximum(_WIDTHS, np.geomspace(least, _WIDTHS[-1], 3)) ** min(1, math.sqrt(3 / d))
    for i in _sizes_to_smooth([c.components for c, _ in found], int(np.argmax(scores))):
        mixtures = found[i][0].mixtures
        by_fold = zip(folds, mixtures, queries, strict=True)
        logs = np.hstack([f.smoothed_logs(m, widths, q) for f, m, q in by_fold])
        found += [(Candidate(maps, mixtures, h), own) for h, own in zip(widths, logs, strict=True)]
    if not maps.shear and any(ranked.own_normal for ranked in maps.axes):
        mixtures = tuple(_with_own_margins(normal, maps) for normal in found[0][0].mixtures)
        found.append((Candidate(maps, mixtures, has_own_margins=True), held_out(mixtures)))
    return found
