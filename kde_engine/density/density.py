"""`Density`: a weighted sum of kernels, each with a centre and a covariance."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Seed, random_source
from kde_engine.density.binned import plan_binning
from kde_engine.density.field import Field, log_unit_peak
from kde_engine.density.grid import Grid, grid_axes
from kde_engine.density.shapes import Shapes, as_covariance, as_scales
from kde_engine.density.tiled import tiled_seconds, tiled_values
from kde_engine.exceptions import DataError
from kde_engine.kernels import BOX, get_kernel
from kde_engine.validation import as_points, as_queries, as_weights, whole_number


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
    ) -> None:
        self.centres = as_points(centres)
        n, d = self.centres.shape
        self.weights = as_weights(weights, n)
        self.kernel = get_kernel(kernel).name
        own = np.broadcast_to(1.0, (n, 1)) if scales is None else as_scales(scales, n, d)
        self._shapes = Shapes(as_covariance(bandwidth, d), own)

    @property
    def dimension(self) -> int:
        return self.centres.shape[1]

    @property
    def covariances(self) -> Floats:
        """Each kernel's covariance (n, d, d), built on demand. A shared one is a read-only view."""
        if self._shapes.is_shared:
            shared = self._shapes.covariance
            return np.broadcast_to(shared, (len(self.centres), *shared.shape))
        matrices = self._shapes.matrices()
        return matrices @ matrices.transpose(0, 2, 1)

    @cached_property
    def anisotropy(self) -> Floats:
        """Each kernel's longest axis over its shortest (n,)."""
        return self._shapes.anisotropy()

    def pdf(self, queries: ArrayLike) -> Floats:
        """The exact density (m,) at `queries` (m, d)."""
        return np.exp(self.logpdf(queries))

    def logpdf(self, queries: ArrayLike) -> Floats:
        """The log density (m,), without underflow. It is -inf where no compact kernel reaches."""
        return self._field.log_density(as_queries(queries, self.dimension))

    def loo_pdf(self) -> Floats:
        """The leave-one-out density (n,): at each centre, that of the other kernels."""
        return np.exp(self.loo_logpdf())

    def loo_logpdf(self) -> Floats:
        """The logarithm of `loo_pdf`, without underflow."""
        # Summed from both ends, as 1 - weight is all rounding when one weight dominates.
        before = np.append(0, np.cumsum(self.weights)[:-1])
        after = np.append(np.cumsum(self.weights[::-1])[-2::-1], 0)
        if not (before + after).all():
            raise DataError("Leaving one out needs at least two points of positive weight.")
        return self._field.log_density_of_others() - np.log(before + after)

    def contributions(self, place: ArrayLike) -> Floats:
        """Each kernel's term (n,) in the density at one `place` (d,)."""
        kernel, shapes = get_kernel(self.kernel), self._shapes
        offsets = shapes.undo(as_queries(np.reshape(place, (1, -1)), self.dimension) - self.centres)
        radii = np.linalg.norm(offsets, np.inf if kernel is BOX else 2, axis=1)
        return self._peaks() * kernel.heights(radii / kernel.unit(self.dimension))

    def grid(self, size: int | Sequence[int] = 256, extent: ArrayLike | None = None) -> Grid:
        """The density on a regular grid, within 0.1% of its peak in 1D and 1% in 2D and 3D.

        `size` is the number of nodes on every axis, or on each. `extent` is a (low, high) pair
        per axis, and by default holds the kernels' mass. An axis with low = high has one node,
        which makes the grid a slice.
        """
        axes = grid_axes(size, self._extent() if extent is None else extent, self.dimension)
        kernel = get_kernel(self.kernel)
        plan = plan_binning(self.centres, self._shapes, kernel, axes)
        if plan and plan.seconds < tiled_seconds(self.centres, self._shapes, kernel, axes):
            return Grid(axes, plan.values(self.centres, self.weights))
        return Grid(axes, tiled_values(self._field, axes))

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Independent draws (n_samples, d)."""
        n = whole_number(n_samples, "n_samples", 0)
        rng = random_source(random_state)
        return self._draw_from(rng.choice(len(self.centres), n, p=self.weights), rng)

    def _peaks(self) -> Floats:
        """Each kernel's term (n,) at its own centre."""
        shared = log_unit_peak(self._shapes, get_kernel(self.kernel))
        return self.weights * np.exp(shared - self._shapes.log_determinants())

    def _stratified_sample(self, n: int, rng: np.random.RandomState) -> Floats:
        """Draws shared out among the kernels by weight, which steadies a mean over them."""
        return self._draw_from(
            np.searchsorted(np.cumsum(self.weights), (np.arange(n) + 0.5) / n), rng
        )

    def _draw_from(self, chosen: Ints, rng: np.random.RandomState) -> Floats:
        """One draw from each of the chosen kernels."""
        offsets = get_kernel(self.kernel).draw(len(chosen), self.dimension, rng)
        return self.centres[chosen] + self._shapes.apply(chosen, offsets)

    @cached_property
    def _field(self) -> Field:
        return Field(self.centres, self.weights, self._shapes, get_kernel(self.kernel))

    def _extent(self) -> Floats:
        kernel, d = get_kernel(self.kernel), self.dimension
        reach = kernel.unit(d) * kernel.cutoff(depth=8)
        if kernel is BOX and self.anisotropy.max() > 1:
            reach *= np.sqrt(d)  # a turned box shows its corners
        counted = self.weights > 0
        margins, centres = reach * self._shapes.axis_stds[counted], self.centres[counted]
        return np.column_stack([(centres - margins).min(axis=0), (centres + margins).max(axis=0)])
