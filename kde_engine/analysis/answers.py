"""A fit's regions, and the scores of rows, in the data's units."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import interpn

from kde_engine.analysis.fit import FitAnalysis
from kde_engine.analysis.geography import in_degrees
from kde_engine.arrays import Floats, Ints
from kde_engine.datasets import Scale
from kde_engine.diagnostics.highest_density import Region, overlap, region_of
from kde_engine.diagnostics.level_sets import LevelSets, Units, level_sets, rough_level_sets
from kde_engine.diagnostics.region_parts import Polygon
from kde_engine.diagnostics.tails import (
    MOST_AXES_BY_THE_ESTIMATE,
    MOST_AXES_ON_A_GRID,
    borne_out,
    logs_without_own_kernels,
)
from kde_engine.estimators.base import fitted_kernels

_MOST_EXACT = 20_000  # rows; of more, a quick scoring sums only so many, those of least density


def _measured(scale: Scale, places: Floats) -> Floats:
    """Return places in the data's units, or on a map in km."""
    measured = scale.back(places)
    if scale.lonlat:
        measured[:, :2] = places[:, :2] * (scale.units[:2] or 1)
    return measured


class RowScores(NamedTuple):
    log_densities: Floats  # in data units, and for a fitted row without its own kernel
    tails: Floats


class FitAnswers:
    """The densest places depend on the axes, so by default those of the data's units are meant.

    With `on_fitted_axes`, they are those of the density as it is drawn on log or other axes.
    A `rough` answer is quicker, and good enough for a small picture.
    """

    def __init__(self, fit: FitAnalysis, on_fitted_axes: bool = False, rough: bool = False) -> None:
        self._fit, self._kernels, self._rough = fit, fitted_kernels(fit.estimator), rough
        self._scale = scale = fit.data.scale
        self._has_jacobian = bool(scale) and not on_fitted_axes

    def _level_sets(self, most_axes: int = 3) -> LevelSets:
        units = Units(self.heights, partial(_measured, self._scale))
        key = "level sets", self._has_jacobian, self._rough, self._kernels.dimension <= most_axes
        if self._rough:
            return self._fit.cached(key, lambda: rough_level_sets(self._kernels, units))
        return self._fit.cached(key, lambda: level_sets(self._kernels, units, most_axes))

    def regions(self, probabilities: tuple[float, ...]) -> list[Region]:
        """Return the regions, whose parts are on the fitted axes."""
        sets = self._level_sets()
        return [region_of(sets, probability) for probability in probabilities]

    def heights(self, places: Floats, densities: Floats) -> Floats:
        """Turn densities on the fitted axes into those that the regions' levels are of."""
        if not self._has_jacobian:
            return densities
        return self._fit.ranked_in_data_units(places, densities)

    def rough_levels(self, probabilities: tuple[float, ...]) -> Floats:
        """Return the regions' levels, in 3D without the cost of a grid."""
        table = self._level_sets(MOST_AXES_ON_A_GRID).table
        return np.array([table.level(1 - probability) for probability in probabilities])

    def polygons(self, region: Region) -> list[Polygon]:
        """Return a 2D region's parts in data units, or on a map in degrees."""
        if self._scale.lonlat and (grid := self._level_sets().grid):
            return in_degrees(region.parts, grid, region.level, self._scale)
        return [[self._scale.back(ring) for ring in polygon] for polygon in region.parts]

    def overlap(self, other: "FitAnswers", probability: float) -> float:
        return overlap(self._level_sets(), other._level_sets(), probability)  # noqa: SLF001

    def densities(self, places: Floats) -> Floats:
        """Return the exact density in data units. It is 0 at an infinite place."""
        reached, densities = np.isfinite(places).all(axis=1), np.zeros(len(places))
        densities[reached] = self._fit.in_data_units(
            places[reached], self._kernels.pdf(places[reached])
        )
        return densities

    def scores(self, places: Floats, own_rows: Ints, quickly: bool = False) -> RowScores:
        """Score places on the fitted axes. `own_rows` has each one's row in the fit, or -1."""
        sets = self._level_sets(MOST_AXES_ON_A_GRID)
        if self._kernels.dimension > MOST_AXES_BY_THE_ESTIMATE:
            sets = self._fit.cached("tail sets", lambda: borne_out(sets, self._kernels))
        reached = np.asarray(np.isfinite(places).all(axis=1))
        places = self._fit.data.wrapped(np.where(reached[:, None], places, self._kernels.points[0]))
        log_jacobians = self._scale.log_jacobian(places)
        logs, exact = np.full(len(places), -np.inf), np.flatnonzero(reached)
        if quickly and sets.grid and sets.is_resolved and len(exact) > _MOST_EXACT:
            heights = interpn(sets.grid.axes, sets.grid.values, places, "linear", False, 0.0)
            with np.errstate(divide="ignore"):
                logs[exact] = (np.log(heights) - log_jacobians)[exact]
            exact = exact[np.argpartition(heights[exact], _MOST_EXACT)[:_MOST_EXACT]]
            if self._fit.data.sample.n <= _MOST_EXACT:  # so few that a row's own kernel counts
                exact = np.union1d(exact, np.flatnonzero(own_rows >= 0))
        own, fresh = exact[own_rows[exact] >= 0], exact[own_rows[exact] < 0]
        if len(own):
            logs[own] = logs_without_own_kernels(self._kernels, own_rows[own])
        if len(fresh):
            logs[fresh] = self._kernels.logpdf(places[fresh])
        tails = np.where(reached, sets.tail_probabilities(places, np.exp(logs)), 0.0)
        return RowScores(logs + log_jacobians, tails)
