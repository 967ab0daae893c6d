"""`Density`: a weighted sum of kernels, each with a centre and a covariance."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Mask, Seed, random_source, unrepeated
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.density.coverage import default_extent, warn_if_too_coarse
from kde_engine.density.evaluator import Evaluator
from kde_engine.density.grid import Grid, grid_axes, node_counts
from kde_engine.density.group import Group
from kde_engine.density.shapes import Shapes, as_covariance, as_scales
from kde_engine.exceptions import DataError
from kde_engine.kernels import GAUSSIAN, get_kernel
from kde_engine.memo import cached_property
from kde_engine.pickling import with_version, without_version
from kde_engine.sample import Sample
from kde_engine.ties import Ties, find_ties
from kde_engine.validation import as_queries, as_rows, whole_number
from kde_engine.weights import has_influence


def _one_group(
    sample: Sample, bandwidth: ArrayLike, kernel: str, scales: ArrayLike | None
) -> Group:
    n, d = sample.points.shape
    shapes = Shapes(as_covariance(bandwidth, d), as_scales(scales, n, d))
    return Group(get_kernel(kernel), sample.points, sample.weights, shapes)


class Density:
    """A weighted sum of kernels.

    Parameters
    ----------
    centres : (n, d) or (n,)
    bandwidth : number, (d,) or (d, d)
        The standard deviation or deviations, or the covariance, that the kernels share.
    kernel : str
    weights : (n,), optional
        Relative and non-negative.
    scales : (n,), (n, d) or (n, d, d), optional
        How each kernel departs from the shared bandwidth: a factor, a factor per axis or a matrix
        S. With B the symmetric root of the shared covariance, the kernel's own is B S Sᵀ B.
    bounds : a (low, high) pair per axis, optional
        Mass beyond them is reflected back in. None leaves an end, or an axis, open.

    Examples
    --------
    >>> Density([0.0, 4.0], 1.0, weights=[3, 1]).pdf([0.0]).round(4)
    array([0.2992])
    """

    def __init__(
        self,
        centres: ArrayLike,
        bandwidth: ArrayLike,
        *,
        kernel: str = "gaussian",
        weights: ArrayLike | None = None,
        scales: ArrayLike | None = None,
        bounds: Limits = None,
    ) -> None:
        sample = Sample(centres, weights)
        group = _one_group(sample, bandwidth, kernel, scales)
        self._assemble(sample.points, [group], as_bounds(bounds, sample))

    @classmethod
    def _of_sample(
        cls,
        sample: Sample,
        bandwidth: ArrayLike,
        kernel: str,
        bounds: Bounds | None,
        scales: ArrayLike | None = None,
    ) -> Self:
        """It shares the sample's arrays."""
        group = _one_group(sample, bandwidth, kernel, scales)
        return cls._of_groups(sample.points, [group], bounds)

    @classmethod
    def _of_groups(cls, points: Floats, groups: Sequence[Group], bounds: Bounds | None) -> Self:
        """A point may own a kernel in several groups. Kernels are numbered in their rows' order."""
        density = cls.__new__(cls)
        density._assemble(points, groups, bounds)
        return density

    def _assemble(self, points: Floats, groups: Sequence[Group], bounds: Bounds | None) -> None:
        self._points, self._groups, self._bounds = points, groups, bounds
        self._kernel = groups[0].kernel
        self._evaluator = Evaluator(groups, bounds)
        self.kernel = self._kernel.name
        self.centres = self._gather(lambda group: group.centres)
        self.weights = self._gather(lambda group: group.weights)

    def __getstate__(self) -> dict[str, Any]:
        return with_version({name: vars(self)[name] for name in ("_points", "_groups", "_bounds")})

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored = without_version(state)
        self._assemble(stored["_points"], stored["_groups"], stored["_bounds"])

    @property
    def dimension(self) -> int:
        return self.centres.shape[1]

    @property
    def covariances(self) -> Floats:
        """Each kernel's covariance (n, d, d), built on demand. A shared one is a read-only view."""
        if len(self._groups) == 1 and self._groups[0].shapes.is_shared:
            shared = self._groups[0].shapes.covariance
            return np.broadcast_to(shared, (len(self.centres), *shared.shape))
        matrices = self._gather(lambda group: group.shapes.matrices())
        return matrices @ matrices.transpose(0, 2, 1)

    @cached_property
    def anisotropy(self) -> Floats:
        """Each kernel's longest axis over its shortest (n,)."""
        return self._gather(lambda group: group.shapes.anisotropy())

    def pdf(self, queries: ArrayLike) -> Floats:
        """The exact density (m,) at `queries` (m, d)."""
        return self._evaluator.density(as_queries(queries, self.dimension))

    def logpdf(self, queries: ArrayLike) -> Floats:
        """The log density (m,), without underflow. It is -inf where no compact kernel reaches."""
        self._require_positive("has no logarithm")
        return self._evaluator.log_density(as_queries(queries, self.dimension))

    def loo_pdf(self, rows: ArrayLike | None = None) -> Floats:
        """At each point, or at those in `rows`, the density of the other points' kernels.

        A row's copies are left out with it. Rows that are equal only through rounding stay in.
        """
        chosen = as_rows(rows, len(self._points))
        return self._left_out(chosen, self._ties.copies, self._points, log=False)

    def loo_logpdf(self, rows: ArrayLike | None = None) -> Floats:
        """The logarithm of `loo_pdf`, without underflow."""
        chosen = as_rows(rows, len(self._points))
        return self._left_out(chosen, self._ties.copies, self._points, log=True)

    def contributions(self, place: ArrayLike) -> Floats:
        """Each kernel's term (n,) in the density at one `place` (d,)."""
        query = as_queries(np.reshape(place, (1, -1)), self.dimension)
        images = np.concatenate([image for _, image in self._evaluator.images(query)])
        return self._gather(lambda group: sum(map(group.terms, images), 0 * group.weights))

    def grid(self, size: int | Sequence[int] = 256, extent: ArrayLike | None = None) -> Grid:
        """The density on a regular grid, within 0.1% of its peak in 1D and 1% in 2D and 3D.

        `size` is the number of nodes on every axis, or on each. `extent` is a (low, high) pair
        per axis, and by default holds the kernels' mass. An axis with low = high has one node,
        which makes the grid a slice.

        A `KDEWarning` tells if the default extent leaves far points out in order to resolve the
        bulk, or if the cells are too wide to carry the mass.
        """
        if extent is None:
            weights = self.weights if len(self._groups) == 1 else self._by_point(self.weights)
            counts = node_counts(size, self.dimension)
            extent = default_extent(self._groups, weights, self._bounds, counts)
        grid = self._on_grid(size, extent)
        warn_if_too_coarse(grid, self._groups, self._bounds)
        return grid

    def _on_grid(self, size: int | Sequence[int], extent: ArrayLike) -> Grid:
        """Evaluate a grid that is to be drawn or interpolated, and not summed."""
        axes = grid_axes(size, extent, self.dimension)
        return Grid(axes, self._evaluator.on_lattice(axes, regular=True))

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Independent draws (n_samples, d)."""
        self._require_positive("cannot be sampled")
        n = whole_number(n_samples, "n_samples", 0)
        rng = random_source(random_state)
        return self._draw_from(self._kernels_at(rng.random_sample(n)), rng)

    # The rest serves the engine's diagnostics.

    def _require_positive(self, consequence: str) -> None:
        if self._kernel.signed:
            raise DataError(
                f"An estimate with the higher-order kernel {self.kernel} can be negative, so it "
                f"{consequence}. Use an ordinary kernel, such as {self._kernel.base.name}."
            )

    @cached_property
    def _owners(self) -> Ints:
        """Each kernel's row of the data."""
        return np.sort(np.concatenate([group.rows for group in self._groups]))

    @cached_property
    def _order(self) -> Ints:
        """Where each kernel stands when the groups are joined."""
        return np.argsort(np.concatenate([group.rows for group in self._groups]), kind="stable")

    def _gather(self, of_group: Callable[[Group], Floats]) -> Floats:
        parts = [of_group(group) for group in self._groups]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)[self._order]

    def _by_point(self, values: Floats) -> Floats:
        """Sum a value over each point's kernels."""
        return np.bincount(self._owners, values, len(self._points)).astype(float)

    @cached_property
    def _ties(self) -> Ties:
        weights = self._by_point(self.weights)
        return find_ties(self._points, weights, has_influence(weights))

    def _left_out(self, rows: Ints, copies: Ints | None, places: Floats, log: bool) -> Floats:
        """Evaluate at these rows of `places` (n, d), without the kernels of the row or its copies.

        Rows are copies if they have the same number in `copies`, and they must share their place.
        """
        if log:
            self._require_positive("has no logarithm")
        others = self._weight_of_others(copies)[rows]
        if copies is None:
            # The sums test for `self._points` itself, to take a fast path.
            whole = np.array_equal(rows, np.arange(len(places)))
            evaluator, queries = self._evaluator, places if whole else places[rows]
            skipped, back = rows, np.arange(len(rows))
        else:
            groups = [replace(group, owners=copies[group.rows]) for group in self._groups]
            skipped, first, back = np.unique(copies[rows], return_index=True, return_inverse=True)
            evaluator, queries = Evaluator(groups, self._bounds), places[rows[first]]
        if log:
            return evaluator.log_density(queries, skipped)[back] - np.log(others)
        return evaluator.density(queries, skipped)[back] / others

    def _weight_of_others(self, copies: Ints | None) -> Floats:
        """Return the weight (n,) that is left without each row and its copies."""
        weights = self._by_point(self.weights)
        if copies is not None:
            weights = np.bincount(copies, weights).astype(float)
        # Summed from both ends, as 1 - weight is all rounding when one weight dominates.
        others = np.append(0, np.cumsum(weights)[:-1]) + np.append(
            np.cumsum(weights[::-1])[-2::-1], 0
        )
        if not others.all():
            raise DataError("Leaving one out needs at least two points of positive weight.")
        return others if copies is None else others[copies]

    def _located(self, which: Ints) -> list[tuple[Group, Mask, Ints]]:
        """For each group: which of these kernels are its own, and their numbers within it."""
        places, found = which if len(self._groups) == 1 else self._order[which], []
        for group in self._groups:
            own = (places >= 0) & (places < len(group.centres))
            found.append((group, own, places[own]))
            places = places - len(group.centres)
        return found

    def _matrices(self, which: Ints) -> Floats:
        """The chosen kernels' scale matrices (m, d, d), which map the unit kernel onto them."""
        matrices = np.empty((len(which), self.dimension, self.dimension))
        for group, own, numbers in self._located(which):
            matrices[own] = group.shapes.matrices(numbers)
        return matrices

    @cached_property
    def _axis_stds(self) -> Floats:
        return self._gather(lambda group: group.shapes.axis_stds)

    def _part(self, rows: Mask) -> "Density":
        """The kernels of some points, at their weight in the whole. Some must have weight."""
        return self._of_kept([(group, np.flatnonzero(rows[group.rows])) for group in self._groups])

    @cached_property
    def _heaviest(self) -> "Density":
        """Each point's heaviest kernel alone, so that kernel i is point i's."""
        if len(self.centres) == len(self._points):
            return self
        shares = np.full((len(self._groups), len(self._points)), -1.0)
        for row, group in zip(shares, self._groups, strict=True):
            row[group.rows] = group.weights
        best = shares.argmax(axis=0)
        kept = [(g, np.flatnonzero(best[g.rows] == i)) for i, g in enumerate(self._groups)]
        return self._of_kept(kept)

    def _of_kept(self, kept: Sequence[tuple[Group, Ints]]) -> "Density":
        groups = [group.subset(keep) for group, keep in kept if len(keep)]
        return self._of_groups(self._points, groups, self._bounds)

    @cached_property
    def _envelope(self) -> "Density":
        """A true density that is not small wherever this one is large in size."""
        if not self._kernel.signed:
            return self
        groups = [replace(group, kernel=GAUSSIAN) for group in self._groups]
        return self._of_groups(self._points, groups, self._bounds)

    def _stratified_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        """Draws shared out among the kernels by weight, which steadies a mean over them."""
        return self._draw_from(self._kernels_at((np.arange(n) + 0.5) / n), rng)

    def _kernels_at(self, shares: Floats) -> Ints:
        """The kernels in which these shares of the cumulative weight fall."""
        if len(unrepeated(self.weights)) == 1:
            return (shares * len(self.weights)).astype(np.int64)
        cumulative = np.cumsum(self.weights)
        return np.searchsorted(cumulative / cumulative[-1], shares, side="right")

    def _draw_from(self, chosen: Ints, rng: np.random.RandomState) -> Floats:
        """One draw from each of the chosen kernels."""
        draws = self._kernel.draw(len(chosen), self.dimension, rng)
        for group, own, numbers in self._located(chosen):
            draws[own] = group.centres[numbers] + group.shapes.apply(numbers, draws[own])
        return self._bounds.fold(draws) if self._bounds else draws
