"""The coordinates in which a fit is drawn: those where it was fitted, or the data's own units."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from kde_engine.analysis.fit import FitAnalysis
from kde_engine.arrays import Floats
from kde_engine.density import Grid, kernels_of
from kde_engine.density.grid import lattice
from kde_engine.diagnostics.contours import levels_of_draws
from kde_engine.diagnostics.peaks import peaks

_EDGE = 1e-3  # a node within this share of a step from a map's edge counts as beyond it
_CEILING_MASS, _CEILING_FACTOR = 0.2, 3
_POLE_MASS = 0.4  # with that factor, the ceiling lies above a normal density's peak, in 3D too


class FittedCoordinates:
    """The axes of the fit itself. A "place" is on those axes, and a "spot" is on the plot's."""

    def __init__(self, fit: FitAnalysis) -> None:
        self._fit = fit

    def spots(self, places: Floats) -> Floats:
        return places

    def places(self, spots: Floats) -> Floats:
        """Invert `spots`. A spot that the fitted axes do not reach has an infinite place."""
        return spots

    def heights(self, places: Floats, densities: Any) -> Floats:
        """Turn the fit's densities (..., m) at some places (m, d) into the plot's."""
        return np.asarray(densities)

    def evaluate(self, density: Callable[[Floats], Any], spots: Floats) -> Floats:
        """Evaluate a function that gives densities (..., m) on the fitted axes, at some spots."""
        return np.asarray(density(spots))

    def curves(self, curves: Floats) -> Floats:
        """Move 1D curves (..., 2) of place and density to the plot."""
        flat = curves.reshape(-1, 2)
        moved = self.spots(flat[:, :1]), self.heights(flat[:, :1], flat[:, 1])
        return np.column_stack(moved).reshape(curves.shape)

    def picture(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        return self._fit.picture(size, extent)

    def levels(self, probabilities: tuple[float, ...]) -> Floats:
        return self._fit.levels(probabilities)

    def modes(self) -> Floats:
        """Return the places of the plotted density's peaks, highest first."""
        return self._fit.modes()

    def ceiling(self) -> float:
        """Return the height above which a spike at a map's edge may run off the plot."""
        if self._fit.can_have_poles and self._fit.density.dimension > 1:
            return _CEILING_FACTOR * float(self.levels((_POLE_MASS,))[0])
        return np.inf


class DataCoordinates(FittedCoordinates):
    """The data's units, in 1D or 2D."""

    def __init__(self, fit: FitAnalysis) -> None:
        super().__init__(fit)
        self._scale, self._dimension = fit.data.scale, fit.density.dimension

    def spots(self, places: Floats) -> Floats:
        return self._scale.back(places)

    def places(self, spots: Floats) -> Floats:
        return self._scale.forward(spots)

    def heights(self, places: Floats, densities: Any) -> Floats:
        return self._fit.in_data_units(places, np.asarray(densities))

    def evaluate(self, density: Callable[[Floats], Any], spots: Floats) -> Floats:
        places = self.places(spots)
        reached = np.isfinite(places).all(axis=1)
        places[~reached] = self._fit.data.sample.points[0]
        return np.where(reached, self.heights(places, density(places)), 0.0)

    def _places_along(self, axis: int, nodes: Floats) -> Floats:
        return self.places(np.repeat(nodes[:, None], self._dimension, axis=1))[:, axis]

    def picture(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        """Interpolate a finer picture on the fitted axes, which is much faster than exact sums."""
        d = self._dimension
        sizes, box = np.broadcast_to(size, d), np.reshape(extent, (d, 2))
        axes = tuple(map(np.linspace, *box.T, sizes))
        reached, places = [], []
        for axis, nodes in enumerate(axes):
            margin = _EDGE * (nodes[1] - nodes[0])
            sides = [self._places_along(axis, nodes + shift) for shift in (-margin, margin)]
            reached.append(np.flatnonzero(np.isfinite(sides).all(axis=0)))
            places.append(self._places_along(axis, nodes[reached[-1]]))
        values = np.zeros(sizes)
        if all(len(own) > 1 and own[-1] > own[0] for own in places):
            fine = self._fit.picture((2 * sizes - 1).tolist(), [own[[0, -1]] for own in places])
            inner = fine.values
            for axis, own in enumerate(places):
                inner = make_interp_spline(fine.axes[axis], inner, k=1, axis=axis)(own)
            heights = self.heights(lattice(places), inner.ravel())
            values[np.ix_(*reached)] = heights.reshape(inner.shape)
        return Grid(axes, values)

    def levels(self, probabilities: tuple[float, ...]) -> Floats:
        def compute() -> Floats:
            kernels = kernels_of(self._fit.density)
            return levels_of_draws(kernels, self._fit.ranked_in_data_units, np.array(probabilities))

        return self._fit.cached(("levels in data units", probabilities), compute)

    def ceiling(self) -> float:
        if self._fit.signed:
            return np.inf
        tied = sum(self._fit.point_masses.values())
        return _CEILING_FACTOR * float(self.levels((tied + (1 - tied) * _CEILING_MASS,))[0])

    def modes(self) -> Floats:
        def compute() -> Floats:
            kernels = kernels_of(self._fit.density)
            return peaks(kernels, self._fit.ranked_in_data_units)

        return self._fit.cached("modes in data units", compute)
