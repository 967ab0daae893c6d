"""Kernels that share a covariance, up to their own scales. A `Density` has one group or several."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.density.binned import plan_binning
from kde_engine.density.field import Field, log_unit_peak
from kde_engine.density.shapes import Shapes
from kde_engine.density.tiled import tiled_seconds, tiled_values
from kde_engine.kernels import Kernel


@dataclass(frozen=True, eq=False)
class Group:
    kernel: Kernel
    centres: Floats  # (m, d)
    weights: Floats  # (m,) shares of the whole density
    shapes: Shapes
    owners: Ints | None = None  # each kernel's row of the data, ascending; None for all rows

    @cached_property
    def rows(self) -> Ints:
        return np.arange(len(self.centres)) if self.owners is None else self.owners

    @cached_property
    def field(self) -> Field:
        return Field(self.centres, self.weights, self.shapes, self.kernel, self.rows)

    def on_lattice(self, axes: tuple[Floats, ...], regular: bool) -> Floats:
        """The sum at every node. Only a `regular` lattice may be binned."""
        if regular:
            plan = plan_binning(self.centres, self.shapes, self.kernel, axes)
            if plan and plan.seconds < tiled_seconds(self.centres, self.shapes, self.kernel, axes):
                return plan.values(self.centres, self.weights)
        return tiled_values(self.field, axes)

    def peaks(self) -> Floats:
        """Each kernel's term (m,) at its own centre."""
        shared = log_unit_peak(self.shapes, self.kernel)
        return self.weights * np.exp(shared - self.shapes.log_determinants())

    def terms(self, place: Floats) -> Floats:
        """Each kernel's term (m,) at one place (d,)."""
        return self.peaks() * self.kernel.at(self.shapes.undo(place - self.centres))

    def margins(self, depth: float) -> Floats:
        """How far (m, d) each kernel stays above exp(-depth) of its peak along each axis."""
        reach = self.kernel.unit(self.centres.shape[1]) * self.kernel.cutoff(depth)
        if self.kernel.radial or self.shapes.is_upright:
            return reach * self.shapes.axis_stds
        return reach * np.abs(self.shapes.matrices()).sum(axis=2)  # a turned cube's corners

    def subset(self, keep: Ints) -> "Group":
        shapes = Shapes(self.shapes.covariance, self.shapes.scales[keep])
        return Group(self.kernel, self.centres[keep], self.weights[keep], shapes, self.rows[keep])
