"""`MappedSum`: kernels that were placed on mapped axes, seen as a density in the data's units."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Mask, random_source
from kde_engine.compute.columns import column_limits
from kde_engine.density.bounds import Bounds
from kde_engine.density.evaluator import Evaluator
from kde_engine.density.grid import lattice
from kde_engine.density.group import Group
from kde_engine.density.kernel_sum import KernelSum
from kde_engine.density.maps import Space
from kde_engine.density.parts import MappedKernels, Part, linearised
from kde_engine.sample.weights import has_influence

# A grid's default extent is the inner tail's quantile, mirrored in the outer tail's.
_DRAWS, _OUTER_TAIL, _INNER_TAIL = 20_000, 1e-3, 1e-2


class _PartsEvaluator(Evaluator):
    """Sums the parts. The groups serve only where an extent is wanted."""

    def __init__(
        self,
        groups: Sequence[Group],
        bounds: Bounds | None,
        parts: Sequence[Part],
        insets: Floats | None,
    ) -> None:
        super().__init__(groups, bounds)
        self._parts, self._insets = parts, insets

    def _off_the_bounds(self, axis: int, x: Floats) -> Floats:
        if self._bounds is None or self._insets is None:
            return x
        (low, high), (above, below) = self._bounds.pairs[axis], self._insets[axis]
        return np.where(x == low, x + above, np.where(x == high, x - below, x))

    def inset(self, queries: Floats) -> Floats:
        """Move the coordinates that are exactly on a bound to where its value is taken."""
        return np.column_stack([self._off_the_bounds(*pair) for pair in enumerate(queries.T)])

    def _inside(self, queries: Floats, outside: float, at: Callable[[Floats], Floats]) -> Floats:
        if self._bounds is None:
            return at(queries)
        values, inside = np.full(len(queries), outside), self._bounds.contains(queries)
        values[inside] = at(self.inset(self._bounds.fold(queries[inside])))
        return values

    def log_density(self, queries: Floats, left_out: Ints | None = None) -> Floats:
        return self._inside(
            queries,
            -np.inf,
            lambda places: np.logaddexp.reduce([part.log_density(places) for part in self._parts]),
        )

    def roughly(self, queries: Floats, left_out: Ints | None = None) -> Floats:
        return self._inside(
            queries, 0.0, lambda places: np.sum([p.density(places) for p in self._parts], axis=0)
        )

    def on_lattice(self, axes: tuple[Floats, ...], regular: bool) -> Floats:
        moved = tuple(self._off_the_bounds(*pair) for pair in enumerate(axes))
        values = np.sum([part.on_lattice(moved) for part in self._parts], axis=0)
        if self._bounds:
            values[~self._bounds.contains(lattice(axes))] = 0
        return values.reshape([len(axis) for axis in axes])


class MappedSum(KernelSum):
    """A density that is the sum of `parts`.

    `groups` hold kernels at the data points that are right to first order in the data's units.
    Those serve for outlines, extents and the starts of searches, and never for values.

    A map whose edge is a bound has no value there. With `insets` (d, 2), a query point that is
    exactly on a bound takes the value from that far inside.
    """

    def __init__(
        self,
        points: Floats,
        groups: Sequence[Group],
        bounds: Bounds | None,
        parts: Sequence[Part],
        insets: Floats | None = None,
    ) -> None:
        super().__init__(points, groups, bounds)
        self.evaluator: _PartsEvaluator = _PartsEvaluator(groups, bounds, parts, insets)
        self.parts = parts

    def box_of_draws(self) -> Floats:
        """Return a box (d, 2) that holds the points and nearly all of the density."""
        draws = self.envelope().stratified_sample(_DRAWS, random_source(0))
        tails = [_OUTER_TAIL, _INNER_TAIL, 1 - _INNER_TAIL, 1 - _OUTER_TAIL]
        least, low, high, most = np.quantile(draws, tails, axis=0)
        counted = self.centres[has_influence(self.weights / self.weights.sum())]
        return column_limits(np.vstack([2 * least - low, 2 * most - high, counted]))

    def continuous_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        return self._draw_parts(rng.random_sample(n), rng)

    def stratified_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        return self._draw_parts((np.arange(n) + 0.5) / n, rng)

    def _draw_parts(self, shares: Floats, rng: np.random.RandomState) -> Floats:
        """Draw from the parts in which these shares of the cumulative mass fall."""
        totals = np.cumsum([part.mass for part in self.parts])
        chosen = np.searchsorted(totals / totals[-1], shares, side="right")
        draws = np.empty((len(shares), self.dimension))
        for number, part in enumerate(self.parts):
            if count := int(np.count_nonzero(chosen == number)):
                draws[chosen == number] = part.draw(count, rng)
        return self.bounds.wrap(draws).clip(*self.bounds.limits.T) if self.bounds else draws


class TransformedSum(MappedSum):
    """Any sum that was fitted to the mapped points. Row i of `inner` is row i of `points`."""

    def __init__(
        self, points: Floats, bounds: Bounds | None, space: Space, inner: KernelSum
    ) -> None:
        self.space, self.inner, self._part = space, inner, MappedKernels(space, inner)
        groups = [linearised(group, space, points[group.rows]) for group in inner.groups]
        super().__init__(points, groups, bounds, [self._part])
        self.own_folds = inner.own_folds
        self.point_masses = {
            float(points[np.argmax(inner.points[:, 0] == value), 0]): share
            for value, share in inner.point_masses.items()
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return TransformedSum, (self.points, self.bounds, self.space, self.inner)

    def _around(self, inner: KernelSum) -> "TransformedSum":
        return TransformedSum(self.points, self.bounds, self.space, inner)

    def heights(self, places: Floats, densities: Floats) -> Floats:
        def log_jacobian(z: Floats) -> Floats:
            return self.space.forward(self.space.inverse(z))[1].sum(axis=1)

        with np.errstate(invalid="ignore"):
            damping = self.inner.log_damping(log_jacobian, self.space.forward(places)[0])
        return densities * np.exp(damping)

    def contributions(self, place: ArrayLike) -> Floats:
        query = np.reshape(np.asarray(place, dtype=float), (1, -1))
        if not self.pdf(query).any():
            return np.zeros(len(self.weights))
        z, log_slopes = self.space.forward(query)
        return self.inner.contributions(self._part.inside_bounds(z)) * np.exp(log_slopes.sum())

    def mass_below(self, x: Floats) -> Floats:
        return self._part.mass_below(x)  # the inner sum has the steps of its point masses

    def quantiles(self, probabilities: Floats) -> Floats:
        z = self.inner.quantiles(probabilities)
        places = self.space.inverse(z.reshape(-1, 1)).reshape(z.shape)
        for mapped, value in zip(self.inner.point_masses, self.point_masses, strict=True):
            places[z == mapped] = value
        return places.clip(*self.bounds.pairs[0]) if self.bounds else places

    def left_out(self, rows: Ints, copies: Ints | None, places: Floats, log: bool) -> Floats:
        z, log_slopes = self.space.forward(places)
        # Spreading a rounded value over its step can take it beyond the edge of a map.
        beyond = np.isinf(log_slopes)
        if beyond.any():
            z, log_slopes = self.space.forward(np.where(beyond, self.points, places))
        values = self.inner.left_out(rows, copies, self._part.inside_bounds(z), log)
        log_jacobians = log_slopes[rows].sum(axis=1)
        return values + log_jacobians if log else values * np.exp(log_jacobians)

    def rolled_up(self, points: Floats, bounds: Bounds) -> KernelSum:
        return TransformedSum(points, bounds, self.space, self.inner)  # which is rolled up already

    def of_rows(self, rows: Mask) -> KernelSum:
        return self._around(self.inner.of_rows(rows))

    def without_point_masses(self, smooth: Mask) -> KernelSum:
        return self._around(self.inner.without_point_masses(smooth))

    def envelope(self) -> KernelSum:
        return self._around(self.inner.envelope()) if self.kernel.signed else self
