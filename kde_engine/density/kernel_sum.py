"""`KernelSum`: the kernels behind a `Density`, as the engine's own modules use them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Mask, Seed, random_source, unrepeated
from kde_engine.compute.cumulative import mass_below
from kde_engine.compute.profiles import DEPTH
from kde_engine.density.bounds import Bounds
from kde_engine.density.cumulative import cubic_pieces, invert
from kde_engine.density.evaluator import Evaluator
from kde_engine.density.grid import Grid, grid_axes
from kde_engine.density.group import Group
from kde_engine.exceptions import DataError
from kde_engine.kernels import GAUSSIAN
from kde_engine.memo import cached_property
from kde_engine.sample import Sample
from kde_engine.sample.summary import box_without_strays
from kde_engine.sample.ties import Ties, find_ties
from kde_engine.sample.weights import has_influence
from kde_engine.validation import as_queries, whole_number

_KERNEL_REACH = 4  # standard deviations


class KernelSum:
    """Groups of kernels on the rows of `points`. A row may have a kernel in several groups.

    Kernels are numbered in the order of their rows.
    """

    point_masses: Mapping[float, float] = MappingProxyType({})  # the probability beside the density
    own_folds: int | None = None  # if `left_out` holds out folds, and not single rows

    def __init__(self, points: Floats, groups: Sequence[Group], bounds: Bounds | None) -> None:
        self.points, self.groups, self.bounds = points, groups, bounds
        self.dimension: int = points.shape[1]
        self.kernel = groups[0].kernel
        self.evaluator = Evaluator(groups, bounds)
        self.centres = self.gather(lambda group: group.centres)
        self.weights = self.gather(lambda group: group.weights)

    def __reduce__(self) -> tuple[Any, ...]:
        return KernelSum, (self.points, self.groups, self.bounds)

    # Each kernel's values.

    def gather(self, of_group: Callable[[Group], Floats]) -> Floats:
        """Join the arrays that `of_group` gives for each group, in the kernels' order."""
        parts = [of_group(group) for group in self.groups]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)[self._order]

    def sum_by_point(self, values: Floats) -> Floats:
        """Sum a value over each point's kernels."""
        return np.bincount(self._owners, values, len(self.points)).astype(float)

    @cached_property
    def anisotropy(self) -> Floats:
        return self.gather(lambda group: group.shapes.anisotropy())

    @cached_property
    def axis_stds(self) -> Floats:
        """Each kernel's standard deviation along each axis (kernels, d)."""
        return self.gather(lambda group: group.shapes.axis_stds)

    def matrices(self, which: Ints) -> Floats:
        """Return the matrices (m, d, d) that map the unit kernel onto the chosen kernels."""
        matrices = np.empty((len(which), self.dimension, self.dimension))
        for group, own, numbers in self._locate(which):
            matrices[own] = group.shapes.matrices(numbers)
        return matrices

    @cached_property
    def _owners(self) -> Ints:
        """Each kernel's row of the data."""
        return np.sort(np.concatenate([group.rows for group in self.groups]))

    @cached_property
    def _order(self) -> Ints:
        """Each kernel's index in the concatenated groups."""
        return np.argsort(np.concatenate([group.rows for group in self.groups]), kind="stable")

    def _locate(self, which: Ints) -> list[tuple[Group, Mask, Ints]]:
        """Return for each group which of these kernels are its own, and their indices in it."""
        indices, found = which if len(self.groups) == 1 else self._order[which], []
        for group in self.groups:
            own = (indices >= 0) & (indices < len(group.centres))
            found.append((group, own, indices[own]))
            indices = indices - len(group.centres)
        return found

    # Evaluation.

    def require_positive(self, consequence: str) -> None:
        if self.kernel.signed:
            raise DataError(
                f"An estimate with the higher-order kernel {self.kernel.name} can be negative, so "
                f"it {consequence}. Use an ordinary kernel, such as {self.kernel.base.name}."
            )

    def pdf(self, queries: ArrayLike) -> Floats:
        return self.evaluator.density(as_queries(queries, self.dimension))

    def logpdf(self, queries: ArrayLike) -> Floats:
        self.require_positive("has no logarithm")
        return self.evaluator.log_density(as_queries(queries, self.dimension))

    def heights(self, places: Floats, densities: Floats) -> Floats:
        """Return what ranks places in regions, tail probabilities and peaks: here, the density."""
        return densities

    @cached_property
    def near_rows(self) -> Floats:
        """The box (d, 2) around the rows and their kernels, less any strays beyond a wide gap."""
        weights = self.sum_by_point(self.weights)
        counted = has_influence(weights / weights.sum())
        reaches = _KERNEL_REACH * np.median(
            self.axis_stds[:: 1 + len(self.weights) // 1000], axis=0
        )
        return box_without_strays(self.points[counted], reaches)

    def log_damping(self, log_jacobian: Callable[[Floats], Floats], places: Floats) -> Floats:
        """Return what to add to a map's log Jacobian at places on these axes, to rank them.

        Near zero on a log axis, the Jacobian would make one stray row the densest place of all. So
        beyond `near_rows`, it falls by as much as it would have risen.
        """
        inside = places.clip(*self.near_rows.T)
        beyond = np.flatnonzero((inside != places).any(axis=1) & np.isfinite(places).all(axis=1))
        damping = np.zeros(len(places))
        if len(beyond):
            damping[beyond] = 2 * (log_jacobian(inside[beyond]) - log_jacobian(places[beyond]))
        return np.nan_to_num(damping).clip(max=0)

    def contributions(self, place: ArrayLike) -> Floats:
        query = as_queries(np.reshape(place, (1, -1)), self.dimension)
        images = np.concatenate([image for _, image in self.evaluator.images(query)])
        return self.gather(lambda group: sum(map(group.terms, images), 0 * group.weights))

    def on_grid(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        """Evaluate a grid to draw or interpolate, without checking that it sums to the mass."""
        axes = grid_axes(size, extent, self.dimension)
        return Grid(axes, self.evaluator.on_lattice(axes, regular=True))

    # The distribution function, in 1D.

    def mass_below(self, x: Floats) -> Floats:
        reaches = self.axis_stds[:, 0] * self.kernel.unit(1) * self.kernel.cutoff(DEPTH)
        pieces = cubic_pieces(self.kernel)

        def unfolded(x: Floats) -> Floats:
            return mass_below(self.centres.ravel(), reaches, self.weights, pieces, x)

        if self.bounds is None:
            return unfolded(x)
        # Each mirror image of the interval from the lower bound to x holds some of the mass.
        (low, high), total = self.bounds.pairs[0], np.zeros(len(x))
        ends = np.append(x.clip(low, high), low)
        for sign, shift in self.bounds.mirrors(self.evaluator.extent(DEPTH))[0]:
            masses = unfolded(sign * ends + shift)
            total += sign * (masses[:-1] - masses[-1])
        return total

    def quantiles(self, probabilities: Floats) -> Floats:
        return self._quantiles_within(self.evaluator.extent(DEPTH)[0], probabilities)

    def _quantiles_within(self, bracket: Floats, probabilities: Floats) -> Floats:
        if self.bounds:
            bracket = self.bounds.with_whole_periods(bracket[None])[0]
        middle, unit = float(np.median(self.centres)), float(np.median(self.axis_stds))
        places = invert(self.mass_below, probabilities, bracket, middle, unit)
        return places.clip(*self.bounds.pairs[0]) if self.bounds else places

    # Leaving points out.

    @cached_property
    def ties(self) -> Ties:
        weights = self.sum_by_point(self.weights)
        return find_ties(self.points, weights, has_influence(weights))

    def scored_places(self, sample: Sample) -> Floats:
        """Return where each row is scored: anywhere within its rounding step, if it is rounded.

        At the rounded value itself, a spike would score best.
        """
        if sample.ties.offsets is None:
            return self.points
        places = sample.points + sample.ties.offsets
        return self.bounds.fold(places) if self.bounds else places

    def left_out(self, rows: Ints, copies: Ints | None, places: Floats, log: bool) -> Floats:
        """Evaluate at these rows of `places` (n, d), without the kernels of the row or its copies.

        Rows are copies if they have the same number in `copies`, and they must share their place.
        """
        if log:
            self.require_positive("has no logarithm")
        others = self.weight_of_others(copies)[rows]
        if copies is None:
            # Pass `places` itself when all rows are wanted: the sums test identity for a fast path.
            whole = np.array_equal(rows, np.arange(len(places)))
            evaluator, queries = self.evaluator, places if whole else places[rows]
            skipped, back = rows, np.arange(len(rows))
        else:
            groups = [replace(group, owners=copies[group.rows]) for group in self.groups]
            skipped, first, back = np.unique(copies[rows], return_index=True, return_inverse=True)
            evaluator, queries = Evaluator(groups, self.bounds), places[rows[first]]
        if log:
            return evaluator.log_density(queries, skipped)[back] - np.log(others)
        return evaluator.density(queries, skipped)[back] / others

    def weight_of_others(self, copies: Ints | None) -> Floats:
        """Return the weight (n,) that is left without each row and its copies."""
        weights = self.sum_by_point(self.weights)
        if copies is not None:
            weights = np.bincount(copies, weights).astype(float)
        # Sum from both ends, as 1 - weight is all rounding error when one weight dominates.
        before = np.append(0, np.cumsum(weights)[:-1])
        after = np.append(np.cumsum(weights[::-1])[-2::-1], 0)
        others = before + after
        if not others.all():
            raise DataError("Leaving one out needs at least two points of positive weight.")
        return others if copies is None else others[copies]

    # Other sums made from this one.

    def of_rows(self, rows: Mask) -> "KernelSum":
        """Keep the kernels of some points, at their weight in the whole. Some must have weight."""
        return self._keep([(group, np.flatnonzero(rows[group.rows])) for group in self.groups])

    def without_point_masses(self, smooth: Mask) -> "KernelSum":
        """Keep the part that comes from the `smooth` rows, at its weight in the whole."""
        return self.of_rows(smooth)

    def heaviest(self) -> "KernelSum":
        """Keep each point's heaviest kernel alone, so that kernel i is point i's."""
        if len(self.centres) == len(self.points):
            return self
        shares = np.full((len(self.groups), len(self.points)), -1.0)
        for row, group in zip(shares, self.groups, strict=True):
            row[group.rows] = group.weights
        best = shares.argmax(axis=0)
        return self._keep(
            [(group, np.flatnonzero(best[group.rows] == i)) for i, group in enumerate(self.groups)]
        )

    def envelope(self) -> "KernelSum":
        """Return a proposal for importance sampling: this sum, unless it can be negative."""
        if not self.kernel.signed:
            return self
        groups = [replace(group, kernel=GAUSSIAN) for group in self.groups]
        return KernelSum(self.points, groups, self.bounds)

    def rolled_up(self, points: Floats, bounds: Bounds) -> "KernelSum":
        """Move a sum on unrolled points into the periods of `bounds`, where `points` lie."""

        def centres(group: Group) -> Floats:
            if group.centres is self.points:  # the sums test identity for a fast path
                return points
            # Wrapping the unrolled points back would leave a rounding error.
            is_on_points = np.array_equal(group.centres, self.points[group.rows])
            return points[group.rows] if is_on_points else bounds.wrap(group.centres)

        groups = [replace(group, centres=centres(group)) for group in self.groups]
        return KernelSum(points, groups, bounds)

    def _keep(self, kept: Sequence[tuple[Group, Ints]]) -> "KernelSum":
        groups = [group.subset(indices) for group, indices in kept if len(indices)]
        return KernelSum(self.points, groups, self.bounds)

    # Sampling.

    def sample(self, n_samples: int, random_state: Seed) -> Floats:
        n, rng = whole_number(n_samples, "n_samples", 0), random_source(random_state)
        draws = self.continuous_sample(n, rng)
        if self.point_masses:
            values, shares = np.array(list(self.point_masses.items())).T
            which = np.searchsorted(np.cumsum(shares), rng.random_sample(n), side="right")
            draws[which < len(values), 0] = values[which[which < len(values)]]
        return draws

    def continuous_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        """Draw from the density alone, without the point masses."""
        self.require_positive("cannot be sampled")
        return self._draw_from(self.kernels_at(rng.random_sample(n)), rng)

    def stratified_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        """Share n draws among the kernels by weight, which lowers the variance of their mean."""
        return self._draw_from(self.kernels_at((np.arange(n) + 0.5) / n), rng)

    def kernels_at(self, shares: Floats) -> Ints:
        """Return the kernels in which these shares of the cumulative weight fall."""
        if len(unrepeated(self.weights)) == 1:
            return (shares * len(self.weights)).astype(np.int64)
        cumulative = np.cumsum(self.weights)
        return np.searchsorted(cumulative / cumulative[-1], shares, side="right")

    def _draw_from(self, chosen: Ints, rng: np.random.RandomState) -> Floats:
        """Draw once from each of the chosen kernels."""
        draws = self.kernel.draw(len(chosen), self.dimension, rng)
        for group, own, numbers in self._locate(chosen):
            draws[own] = group.centres[numbers] + group.shapes.apply(numbers, draws[own])
        return self.bounds.fold(draws) if self.bounds else draws
