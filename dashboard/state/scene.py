"""An analysis seen through a look: which points, kernels and slice to draw."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from dashboard.axes import Axis
from dashboard.state.analysis import Analysis
from dashboard.state.data import Data
from dashboard.state.look import Look
from dashboard.state.probe import Reading, read_probe
from kde_engine import DataError, Grid
from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.density.grid import lattice
from kde_engine.diagnostics import outlines
from kde_engine.memo import cached_property

_LEGIBLE_OUTLINE = 0.1  # of the box


@dataclass(frozen=True)
class Section:
    """A plane of the data: all of it in 2D, and in 3D the slice where `axis` is `position`."""

    axis: int | None = None
    position: float = 0.0

    def flatten(self, places: Floats) -> Floats:
        """Drop the coordinate across the plane from (..., d)."""
        return places if self.axis is None else np.delete(places, self.axis, axis=-1)

    def lift(self, places: Floats) -> Floats:
        """Put it back into (..., 2)."""
        return places if self.axis is None else np.insert(places, self.axis, self.position, axis=-1)


@dataclass(frozen=True, eq=False)
class Scene:
    analysis: Analysis
    look: Look

    @property
    def data(self) -> Data:
        return self.analysis.data

    @property
    def dimension(self) -> int:
        return self.data.sample.dimension

    def shows(self, layer: str) -> bool:
        return layer in self.look.layers

    @cached_property
    def section(self) -> Section:
        if self.dimension < 3:
            return Section()
        axis, position = self.look.slice_axis, self.look.slice_position
        return Section(axis, self.data.fullest_slice(axis) if position is None else position)

    @property
    def section_region(self) -> Floats:
        return self.section.flatten(self.data.region.T).T

    def axis(self, number: int) -> Axis:
        """One of the section's axes."""
        return [axis for a, axis in enumerate(self.data.axes) if a != self.section.axis][number]

    def section_grid(self, extent: Floats, size: tuple[int, int]) -> Grid:
        """The estimate over an extent (2, 2) of the section."""
        axis, sizes = self.section.axis, list(size)
        if axis is None:
            return self.analysis.picture(sizes, extent)
        sizes.insert(axis, 1)
        grid = self.analysis.picture(sizes, self.section.lift(extent.T).T)
        return Grid(grid.axes[:axis] + grid.axes[axis + 1 :], grid.values.squeeze(axis))

    def truth_on(self, grid: Grid) -> Floats | None:
        truth = self.data.dataset.truth
        if truth is None:
            return None
        return truth.pdf(self.places(grid.axes)).reshape(grid.values.shape)

    def places(self, axes: Sequence[Floats]) -> Floats:
        """The nodes (m, d) of a lattice on the section."""
        return self.section.lift(lattice(axes))

    def error_on(self, grid: Grid) -> Floats:
        """Estimate less truth. Only for data with a known density."""
        return grid.values - cast(Floats, self.truth_on(grid))

    @cached_property
    def highlighted(self) -> Mask:
        if not self.shows("highlights"):
            return np.zeros(self.data.sample.n, dtype=bool)
        return outlines.most_anisotropic(self.analysis.anisotropy, self.look.percentile)

    def chosen_kernels(self, among: Ints | None = None) -> Ints:
        """The kernels to outline, from all or from the given rows."""
        sample, count = self.data.sample, self.look.kernel_count
        rows = (
            np.flatnonzero(sample.is_counted) if among is None else among[sample.is_counted[among]]
        )
        if self.look.kernel_choice == "anisotropic":
            return rows[np.argsort(-self.analysis.anisotropy[rows])[:count]]
        if among is None:
            points = sample.counted[0]
            return rows[
                sample.stage(("spread", count), lambda: outlines.even_spread(points, count))
            ]
        return rows[outlines.even_spread(self.section.flatten(sample.points[rows]), count)]

    @cached_property
    def outline_radius(self) -> float:
        """How many bandwidths out kernels are outlined.

        In 3D they range from specks to more than the box, so it is the largest that stays legible.
        That is judged at the rule's bandwidth, so that outlines still grow with the slider.
        """
        if self.dimension < 3:
            return 1.0
        density, spans = self.analysis.kernels, np.ptp(self.data.region, axis=1)
        size = outlines.typical_size(density, spans) / self.analysis.method.bandwidth_factor
        radii = (outlines.edge_radius(density), 1.0, 0.5, 0.25)
        return next((radius for radius in radii if radius * size <= _LEGIBLE_OUTLINE), 0.1)

    def cut_kernels(self, radius: float) -> Mask:
        """Those that the slice cuts, `radius` bandwidths out."""
        axis, position = self.look.slice_axis, self.section.position
        return outlines.cut_by_plane(self.analysis.kernels, radius, axis, position)

    @cached_property
    def groups(self) -> dict[int, "Scene"]:
        """Each group's own estimate, if they are shown, and where the group has enough points."""
        data, found = self.data, {}
        if self.shows("groups") and not data.has_truth and len(data.group_shares) > 1:
            for group in data.group_shares:
                analysis = self.analysis.of_group(group)
                with suppress(DataError):
                    _ = analysis.density
                    found[group] = Scene(
                        analysis, replace(self.look, slice_position=self.section.position)
                    )
        return found

    def point_values(self, quantity: str) -> Floats:
        """At the scored points."""
        if quantity == "anisotropy":
            return self.analysis.anisotropy[self.data.scored]
        at_points = self.analysis.at_points
        return at_points if quantity == "density" else at_points - self.analysis.reference

    @cached_property
    def reading(self) -> Reading | None:
        return read_probe(self.analysis, self.look.probe)
