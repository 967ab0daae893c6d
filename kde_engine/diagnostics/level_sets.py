"""How an estimate's mass is spread over the heights of its density.

Regions and tail probabilities both follow from that. It is integrated on a grid, and checked
against draws from the estimate. Where the two disagree, the draws are used.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kde_engine.arrays import Floats, random_source
from kde_engine.compute.columns import column_limits
from kde_engine.density import Grid, KernelSum
from kde_engine.density.grid import lattice
from kde_engine.diagnostics.interpolation import quick_pdf
from kde_engine.diagnostics.mesh import adapted_axis, node_volumes

_DRAWS = 20_000
_CELLS = {1: (8192, 65_536), 2: (384, 1024), 3: (64, 96)}  # on an axis; the second if need be
_ROUGH_DRAWS, _ROUGH_NODES = 5000, {1: 2048, 2: 160}
_ROUGH_ERROR = 0.005  # the most mass that a rough grid may miss, or have at one node
_LEFT_OUT = 5e-4  # the share of the draws, those of least density, that the grid need not cover
_MARGIN = 0.15  # of the other draws' range, on each side

# Below these tail probabilities, too little is known, and they are taken to follow the density.
_LEAST_ON_GRID, _LEAST_OF_DRAWS = 2e-4, 1e-3

_CHECKED_TAILS = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95])
_CHECK_ERRORS, _CHECK_HEIGHT = 4.5, 0.01  # standard errors, and a relative error of the heights


class Units(NamedTuple):
    """The data's units, for a fit on other axes."""

    # Turns places (m, d) and their densities on the fitted axes into the heights that are compared.
    heights: Callable[[Floats, Floats], Floats]
    # Maps places (m, d), axis by axis, to the coordinates in which sizes are measured.
    measured: Callable[[Floats], Floats] = np.asarray

    def measured_axes(self, axes: tuple[Floats, ...]) -> tuple[Floats, ...]:
        d = len(axes)
        return tuple(self.measured(np.repeat(x[:, None], d, 1))[:, a] for a, x in enumerate(axes))


class HeightTable(NamedTuple):
    """Ascending heights, with the mass below each and the size of the space above it."""

    heights: Floats
    tails: Floats
    sizes: Floats

    @classmethod
    def of_pieces(cls, heights: Floats, masses: Floats, sizes: Floats, least_tail: float) -> Self:
        """Tabulate pieces of space. Half of a piece counts as below its own height."""
        order = np.argsort(heights)
        heights, masses, sizes = heights[order], masses[order], sizes[order]
        tails, above = np.cumsum(masses) - masses / 2, np.cumsum(sizes[::-1])[::-1] - sizes / 2
        known = tails >= least_tail
        return cls(np.append(0, heights[known]), np.append(0, tails[known]), above[known])

    def tail(self, heights: Floats) -> Floats:
        return np.interp(heights, self.heights, self.tails)

    def level(self, tail: float) -> float:
        return float(np.interp(tail, self.tails, self.heights))

    def size(self, tail: float) -> float:
        return float(np.interp(tail, self.tails[1:], self.sizes))


@dataclass(frozen=True, eq=False)
class LevelSets:
    table: HeightTable
    grid: Grid | None  # of heights, on the fitted axes
    is_resolved: bool  # whether the table is the grid's
    units: Units
    point_masses: Mapping[float, float]
    periodic: tuple[bool, ...]

    @property
    def nbytes(self) -> int:
        return 3 * self.table.heights.nbytes + (self.grid.values.nbytes if self.grid else 0)

    def tail_probabilities(self, places: Floats, densities: Floats) -> Floats:
        """Return the mass that is less dense than each place. A point mass is denser than all."""
        tails = self.table.tail(self.units.heights(places, densities))
        for value, share in self.point_masses.items():
            heavier = sum(other for other in self.point_masses.values() if other > share)
            tails[places[:, 0] == value] = 1 - heavier
        return tails.clip(0, 1)


class _Draws(NamedTuple):
    """Equal shares of the mass, as pieces of space."""

    places: Floats
    heights: Floats
    masses: Floats
    sizes: Floats


def _draw(kernels: KernelSum, units: Units) -> _Draws:
    places = kernels.stratified_sample(_DRAWS, random_source(0))
    densities = quick_pdf(kernels, places, _MARGIN).clip(1e-300)
    masses = np.full(_DRAWS, (1 - sum(kernels.point_masses.values())) / _DRAWS)
    heights = units.heights(places, densities).clip(1e-300)
    return _Draws(places, heights, masses, masses / heights)


def _box(kernels: KernelSum, places: Floats) -> Floats:
    box = column_limits(places)
    box = box + np.outer(np.ptp(box, axis=1), [-_MARGIN, _MARGIN])
    if bounds := kernels.bounds:
        return bounds.with_whole_periods(box.clip(*np.hsplit(bounds.limits, 2)))
    return box


def _meshes(kernels: KernelSum, draws: _Draws) -> Iterator[tuple[Floats, ...]]:
    """Yield the axes of ever finer grids."""
    box = _box(kernels, draws.places[draws.heights >= np.quantile(draws.heights, _LEFT_OUT)])
    for cells in _CELLS[kernels.dimension]:
        columns = zip(draws.places.T, box, strict=True)
        yield tuple(adapted_axis(column, low, high, cells) for column, (low, high) in columns)


def _on_a_grid(
    kernels: KernelSum, units: Units, draws: _Draws, axes: tuple[Floats, ...]
) -> tuple[Grid, HeightTable]:
    """Integrate from the lowest heights up, so that a pole or a spike at the top does no harm."""
    box = np.array([nodes[[0, -1]] for nodes in axes])
    is_regular = all(np.diff(nodes).min() > 0.75 * np.diff(nodes).max() for nodes in axes)
    densities = kernels.evaluator.on_lattice(axes, is_regular)
    heights = units.heights(lattice(axes), densities.ravel())
    outside = ((draws.places < box[:, 0]) | (draws.places > box[:, 1])).any(axis=1)
    table = HeightTable.of_pieces(
        np.append(heights, draws.heights[outside]),
        np.append(densities.ravel() * node_volumes(axes), draws.masses[outside]),
        np.append(node_volumes(units.measured_axes(axes)), draws.sizes[outside]),
        _LEAST_ON_GRID,
    )
    return Grid(axes, heights.reshape(densities.shape)), table


def _agree(table: HeightTable, draws: _Draws) -> bool:
    heights, mass = np.quantile(draws.heights, _CHECKED_TAILS), draws.masses.sum()
    slack = _CHECK_ERRORS * np.sqrt(_CHECKED_TAILS * (1 - _CHECKED_TAILS) / len(draws.heights))
    low, high = (table.tail(heights * (1 + side * _CHECK_HEIGHT)) / mass for side in (-1, 1))
    return bool(((low <= _CHECKED_TAILS + slack) & (high >= _CHECKED_TAILS - slack)).all())


def _level_sets(
    kernels: KernelSum, units: Units, table: HeightTable, grid: Grid | None, is_resolved: bool
) -> LevelSets:
    periodic = kernels.bounds.periodic if kernels.bounds else (False,) * kernels.dimension
    return LevelSets(table, grid, is_resolved, units, dict(kernels.point_masses), periodic)


def level_sets(kernels: KernelSum, units: Units | None = None, most_axes: int = 3) -> LevelSets:
    """Survey an estimate. With more than `most_axes`, it gets no grid."""
    kernels.require_positive("has no regions or tail probabilities")
    units = units or Units(kernels.heights)
    draws, grid = _draw(kernels, units), None
    for axes in _meshes(kernels, draws) if kernels.dimension <= most_axes else ():
        grid, table = _on_a_grid(kernels, units, draws, axes)
        if _agree(table, draws):
            return _level_sets(kernels, units, table, grid, is_resolved=True)
    table = HeightTable.of_pieces(draws.heights, draws.masses, draws.sizes, _LEAST_OF_DRAWS)
    return _level_sets(kernels, units, table, grid, is_resolved=False)


def rough_level_sets(kernels: KernelSum, units: Units) -> LevelSets:
    """Survey a 1D or 2D estimate for a small picture, on one coarse grid if that holds its mass."""
    places = kernels.stratified_sample(_ROUGH_DRAWS, random_source(0))
    box = _box(kernels, np.quantile(places, [_LEFT_OUT, 1 - _LEFT_OUT], axis=0))
    grid = kernels.on_grid(_ROUGH_NODES[kernels.dimension], box)
    masses = grid.values.ravel() * node_volumes(grid.axes)
    if abs(masses.sum() - 1) > _ROUGH_ERROR or masses.max() > _ROUGH_ERROR:
        return level_sets(kernels, units)
    heights = units.heights(lattice(grid.axes), grid.values.ravel())
    sizes = node_volumes(units.measured_axes(grid.axes))
    table = HeightTable.of_pieces(heights, masses, sizes, _LEAST_ON_GRID)
    table = table._replace(tails=table.tails + 1 - masses.sum())  # what lies outside is faint
    return _level_sets(
        kernels, units, table, Grid(grid.axes, heights.reshape(grid.values.shape)), True
    )
