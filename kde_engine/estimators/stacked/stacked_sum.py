"""`StackedSum`: a blend, with the rows that are tied at one value, as the density of all rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.compute.columns import column_limits
from kde_engine.density import KernelSum
from kde_engine.density.bounds import Bounds
from kde_engine.density.mapped import MappedSum
from kde_engine.density.parts import MappedKernels, Part
from kde_engine.estimators.stacked.blend import Blend
from kde_engine.estimators.stacked.kernels import mapped_kernels, outline_groups
from kde_engine.exceptions import DataError

_FARTHEST = 1e18  # quantiles are sought within this many scales of the floor
_MOST_INSET = 0.005  # in scales of the floor


@dataclass(frozen=True, eq=False)
class Tied:
    """The rows that are tied at one value: point masses in 1D, and plain kernels otherwise."""

    rows: Mask
    mass: float
    point_masses: dict[float, float]
    kernels: MappedKernels | None


def _insets(blend: Blend) -> Floats | None:
    """Return how far (d, 2) inside each bound its value is taken: less than to the nearest row."""
    if blend.bounds is None:
        return None
    box = column_limits(blend.rows.points)
    halfway = np.abs(box - blend.bounds.limits) / 2
    insets = np.minimum(halfway, _MOST_INSET * blend.floor.scale[:, None])
    return np.where(np.array(blend.bounds.periodic)[:, None], 0, insets)


class StackedSum(MappedSum):
    def __init__(
        self,
        points: Floats,
        weights: Floats,
        bounds: Bounds | None,
        blend: Blend,
        folds: Ints,
        tied: Tied,
    ) -> None:
        self._arguments = points, weights, bounds, blend, folds, tied
        self._blend, self._folds, self._tied, self._mass = blend, folds, tied, 1 - tied.mass
        parts: list[Part] = [*mapped_kernels(blend, self._mass)]
        parts.append(replace(blend.floor, mass=blend.floor.mass * self._mass))
        if tied.kernels:
            parts.append(tied.kernels)
        else:
            weights = np.where(tied.rows, 0, weights)
            weights *= self._mass / weights.sum()
        unrolled = blend.bounds.wrap(points) if blend.bounds else points
        groups = outline_groups(blend, unrolled, weights)
        groups = [replace(group, centres=points[group.rows]) for group in groups]
        super().__init__(points, groups, bounds, parts, _insets(blend))
        self.own_folds = blend.rows.folds
        self.point_masses = {
            float(points[np.argmin(np.abs(unrolled[:, 0] - value)), 0]): share
            for value, share in tied.point_masses.items()
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return StackedSum, self._arguments

    def rolled_up(self, points: Floats, bounds: Bounds) -> KernelSum:
        _, weights, _, blend, folds, tied = self._arguments
        return StackedSum(points, weights, bounds, blend, folds, tied)

    def mass_below(self, x: Floats) -> Floats:
        steps = sum(share * (x >= value) for value, share in self.point_masses.items())
        if not (self.bounds and self._blend.bounds and self.bounds.periodic[0]):
            return self._parts_below(x) + steps
        # The parts count from where the axis was cut open, and not from the period's start.
        low, high = self.bounds.pairs[0]
        places = np.append(x.clip(low, high), low)
        unrolled = self._blend.bounds.wrap(places[:, None])[:, 0]
        turns = np.rint((places - unrolled) / (high - low))
        masses = self._parts_below(unrolled) + turns * self._mass
        return masses[:-1] - masses[-1] + steps

    def _parts_below(self, x: Floats) -> Floats:
        return np.sum([part.mass_below(x) for part in self.parts], axis=0)

    def contributions(self, place: ArrayLike) -> Floats:
        """Share the density among the points, in proportion to their outlines' kernels."""
        terms = super().contributions(place)
        return terms / (terms.sum() or 1) * self.pdf(np.reshape(place, (1, -1)))

    def quantiles(self, probabilities: Floats) -> Floats:
        floor = self._blend.floor
        bracket = floor.centre + floor.scale * np.array([-_FARTHEST, _FARTHEST])
        places = self._quantiles_within(bracket, probabilities)
        for value, share in self.point_masses.items():
            top = self.mass_below(np.array([value]))[0]
            places[(probabilities > top - share) & (probabilities <= top)] = value
        return places

    def left_out(self, rows: Ints, copies: Ints | None, places: Floats, log: bool) -> Floats:
        """Evaluate the blend at these rows of `places`, from the fits that left out their folds."""
        logs = self._blend.held_out_logs(self.evaluator.inset(places[rows]), self._folds[rows])
        logs += np.log(self._mass)
        if self._tied.kernels:
            logs = np.logaddexp(logs, self._tied.kernels.log_density(places[rows]))
        return logs if log else np.exp(logs)

    def without_point_masses(self, smooth: Mask) -> KernelSum:
        if not self._tied.mass:
            return self
        return StackedSum(*self._arguments[:-1], replace(self._tied, point_masses={}, kernels=None))

    def of_rows(self, rows: Mask) -> KernelSum:
        raise DataError(
            "A stacked estimate is not a sum over its points, so they cannot be resampled one by "
            "one. Refit it to resampled data, or use another estimator."
        )
