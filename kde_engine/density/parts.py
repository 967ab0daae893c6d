"""The terms of a `MappedSum`: kernels on mapped axes, and a faint, wide floor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.compute.columns import column_limits
from kde_engine.density.bounds import Bounds
from kde_engine.density.grid import lattice
from kde_engine.density.group import Group
from kde_engine.density.kernel_sum import KernelSum
from kde_engine.density.maps import Space
from kde_engine.density.shapes import Shapes
from kde_engine.density.shear import Shear
from kde_engine.memo import cached_property

# Above this dimension, a matrix for every point would take too much memory.
_MOST_AXES_FOR_MATRICES = 8
_FAR = 100  # beyond it, sinh is an exponential


class Part(Protocol):
    """A share of a density, in the data's units. Query points are inside the bounds."""

    @property
    def mass(self) -> float: ...

    def density(self, queries: Floats) -> Floats: ...

    def log_density(self, queries: Floats) -> Floats: ...

    def on_lattice(self, axes: tuple[Floats, ...]) -> Floats:
        """Return the density at every node, as one flat array."""

    def mass_below(self, x: Floats) -> Floats: ...

    def draw(self, n: int, rng: np.random.RandomState) -> Floats: ...


def mapped_bounds(bounds: Bounds | None, space: Space) -> Bounds | None:
    """Return the bounds on the mapped axes. The maps increase, so a bound stays a bound."""
    if bounds is None:
        return None
    ends = bounds.limits.T
    is_open = np.isinf(ends)
    ends = np.where(is_open, ends, space.forward(np.where(is_open, 0, ends))[0]).T
    if np.isinf(ends).all():
        return None
    return replace(bounds, pairs=tuple(map(tuple, ends.tolist())))


def linearised(group: Group, space: Space, points: Floats) -> Group:
    """Move kernels from the mapped axes to these points, as if the maps were straight there."""
    with np.errstate(over="ignore"):
        stretches = np.exp(-space.forward(points)[1])
    # A point beyond a map's edge has no slope of its own.
    is_known = np.isfinite(stretches) & (stretches > 0)
    in_the_middle = np.exp(-space.forward(space.inverse(np.zeros_like(points[:1])))[1][0])
    usual = np.ma.median(np.ma.array(stretches, mask=~is_known), axis=0).filled(in_the_middle)
    relative = np.where(is_known, stretches / usual, 1).clip(1e-50, 1e50)
    shapes, d = group.shapes, points.shape[1]
    if shapes.is_upright:
        shapes = Shapes(shapes.covariance * np.outer(usual, usual), shapes.scales * relative)
    elif d > _MOST_AXES_FOR_MATRICES:
        shapes = Shapes(shapes.covariance * np.outer(usual, usual), shapes.scales)
    else:
        shapes = Shapes(np.diag(usual**2), relative[:, :, None] * shapes.matrices())
    return replace(group, centres=points, shapes=shapes)


@dataclass(frozen=True, eq=False)
class MappedKernels:
    """Kernels on the axes of `space`. Their sum, times the Jacobian, is a density of the data."""

    space: Space
    kernels: KernelSum

    @property
    def mass(self) -> float:
        return float(self.kernels.weights.sum())

    def density(self, queries: Floats) -> Floats:
        z, log_slopes = self.space.forward(queries)
        return self._density_at(z, log_slopes.sum(axis=1))

    def log_density(self, queries: Floats) -> Floats:
        z, log_slopes = self.space.forward(queries)
        logs = log_slopes.sum(axis=1)
        for rows, places in self._covered(z, logs):
            logs[rows] += self._mapped_logs(places)
        return logs

    def on_lattice(self, axes: tuple[Floats, ...]) -> Floats:
        # Binning is not used, since near an edge the Jacobian would magnify its errors.
        z, log_slopes = zip(*map(self.space.forward_axis, range(len(axes)), axes), strict=True)
        return self._density_at(lattice(z), lattice(log_slopes).sum(axis=1))

    def _density_at(self, z: Floats, log_jacobians: Floats) -> Floats:
        values = np.zeros(len(z))
        for rows, places in self._covered(z, log_jacobians):
            jacobians = np.exp(log_jacobians[rows].clip(max=700))
            values[rows] = self._mapped_density(places) * jacobians
        return values

    def _mapped_logs(self, z: Floats) -> Floats:
        return self.kernels.evaluator.log_density(z)

    def _mapped_density(self, z: Floats) -> Floats:
        return self.kernels.evaluator.roughly(z)

    def _covered(self, z: Floats, log_jacobians: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Yield the rows inside the maps' support and their places, if there are any."""
        if len(rows := np.flatnonzero(np.isfinite(log_jacobians))):
            yield rows, self.inside_bounds(z[rows])

    def inside_bounds(self, z: Floats) -> Floats:
        """Fold places back in: rounding can map a point on a bound to just beyond its image."""
        z = z.clip(-1e100, 1e100)
        return self.kernels.bounds.fold(z) if self.kernels.bounds else z

    def mass_below(self, x: Floats) -> Floats:
        return self.kernels.mass_below(self.space.forward_axis(0, x)[0].clip(-1e100, 1e100))

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return self.space.inverse(self.kernels.continuous_sample(n, rng))


@dataclass(frozen=True, eq=False)
class ShearedKernels(MappedKernels):
    """As `MappedKernels`, with a shear after the maps. Mass is reflected before the shear."""

    shear: Shear
    bounds: Bounds | None  # on the mapped axes

    @cached_property
    def _region(self) -> Floats:
        """The box (d, 2) on the mapped axes outside which a mirror image has no real mass."""
        draws = self.shear.inverse(self.kernels.stratified_sample(10_000, random_source(0)))
        box = column_limits(draws)
        return box + np.outer(np.ptp(box, axis=1), [-0.25, 0.25])

    def _images(self, z: Floats) -> Iterator[tuple[Ints | slice, Floats, Floats]]:
        """Yield rows of `z`, their straightened mirror images, and the shear's log Jacobians."""
        if self.bounds is None:
            yield slice(None), *self.shear.forward(z)
            return
        for rows, image in self.bounds.images(self.bounds.fold(z), self._region):
            yield rows, *self.shear.forward(image)

    def _mapped_logs(self, z: Floats) -> Floats:
        logs = np.full(len(z), -np.inf)
        for rows, straight, log_jacobians in self._images(z):
            found = self.kernels.evaluator.log_density(straight) + log_jacobians
            logs[rows] = np.logaddexp(logs[rows], found)
        return logs

    def _mapped_density(self, z: Floats) -> Floats:
        values = np.zeros(len(z))
        for rows, straight, log_jacobians in self._images(z):
            values[rows] += self.kernels.evaluator.roughly(straight) * np.exp(log_jacobians)
        return values

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        z = self.shear.inverse(self.kernels.continuous_sample(n, rng))
        return self.space.inverse(self.bounds.fold(z) if self.bounds else z)


@dataclass(frozen=True, eq=False)
class CauchyFloor:
    """Independent Cauchy densities, cut off at the limits. They are flat on a periodic axis.

    With a `reach`, each is a density of reach · sinh(offset / reach), so its tails are exponential.
    """

    mass: float
    centre: Floats  # (d,)
    scale: Floats  # (d,)
    limits: Floats  # (d, 2)
    reach: Floats | None = None  # (2, d), below and above the centre

    def _reaches(self, offsets: Floats) -> Floats:
        if self.reach is None:  # as in pickles of version 1
            return 1e100 * self.scale  # which leaves every offset as it is
        return np.where(offsets < 0, self.reach[0], self.reach[1])

    def _stretched(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the Cauchy variables, and how many reaches the points lie from the centre."""
        reaches = self._reaches(points - self.centre)
        steps = (points - self.centre) / reaches
        return reaches / self.scale * np.sinh(steps.clip(-_FAR, _FAR)), np.abs(steps)

    def _angles(self, points: Floats) -> Floats:
        return np.arctan(self._stretched(points)[0])

    def log_density(self, queries: Floats) -> Floats:
        low, high = self._angles(self.limits.T)
        variables, steps = self._stretched(queries)
        near = steps.clip(max=_FAR)
        decay = 2 * np.log(np.hypot(1, variables)) - np.log(np.cosh(near)) + steps - near
        return np.log(self.mass) - (decay + np.log(self.scale * (high - low))).sum(axis=1)

    def density(self, queries: Floats) -> Floats:
        return np.exp(self.log_density(queries))

    def on_lattice(self, axes: tuple[Floats, ...]) -> Floats:
        return self.density(lattice(axes))

    def mass_below(self, x: Floats) -> Floats:
        low, high = self._angles(self.limits.T)
        return self.mass * (self._angles(x).clip(low, high) - low) / (high - low)

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        low, high = self._angles(self.limits.T)
        offsets = self.scale * np.tan(rng.uniform(low, high, (n, len(low))))
        return self.centre + self._reaches(offsets) * np.arcsinh(offsets / self._reaches(offsets))
