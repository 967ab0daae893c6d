"""`FitDisplay`: a fit with its display options, and so the points, kernels and slice to draw."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.display_options import DisplayOptions
from dashboard.analysis.fit import Analysis
from dashboard.analysis.regions import RegionTable, fit_groups, region_table
from dashboard.axes import Axis
from dashboard.data.loading import Data, load_data
from dashboard.data.rows import ScorableRows, rows_of_fit, rows_of_other
from kde_engine import Grid
from kde_engine.internal import (
    DataCoordinates,
    FitAnswers,
    FittedCoordinates,
    Floats,
    Ints,
    Mask,
    ProbeResult,
    RowScores,
    cached_method,
    contour_lines,
    lattice,
)

CONTOUR_PROBABILITIES = (0.5, 0.8, 0.95)
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BAND_LEVEL = 0.95

_THINNEST_SIDE = 0.05
_UNIT_IN_NAME = re.compile(r"[(\[]([^()\[\]]+)[)\]]$|_([µkmc]?m|k?g|m?s|k?pc)$")
_MOST_DRAWS = 5000
_LEGIBLE_OUTLINE = 0.1  # of the box


def _unit_of(axis: Axis, number: int, is_plain_space: bool) -> str | int:
    """Return what equal units share: their name, or for an unknown unit the axis's number."""
    if axis.transform or axis.period:
        return number
    if named := _UNIT_IN_NAME.search(axis.name):
        return named[1] or named[2]
    is_space = is_plain_space or axis.name.lower() in ("x", "y", "z") or axis.name.startswith("PC ")
    return axis.measure.unit or ("" if is_space else number)


@dataclass(frozen=True)
class SlicePlane:
    """A plane of the data: all of it in 2D, and in 3D the slice where `axis` is `position`."""

    axis: int | None = None
    position: float = 0.0

    def flatten(self, places: Floats) -> Floats:
        """Turn places (..., d) into the plane's own coordinates (..., 2)."""
        return places if self.axis is None else np.delete(places, self.axis, axis=-1)

    def lift(self, places: Floats) -> Floats:
        """Turn the plane's coordinates (..., 2) into places (..., d)."""
        return places if self.axis is None else np.insert(places, self.axis, self.position, axis=-1)

    def picture(
        self, coordinates: FittedCoordinates, extent: Floats, size: tuple[int, int]
    ) -> Grid:
        """Evaluate an estimate over an extent (2, 2) of the plane."""
        axis, sizes = self.axis, list(size)
        if axis is None:
            return coordinates.picture(sizes, extent)
        sizes.insert(axis, 1)
        grid = coordinates.picture(sizes, self.lift(extent.T).T)
        return Grid(grid.axes[:axis] + grid.axes[axis + 1 :], grid.values.squeeze(axis))


@dataclass(frozen=True, eq=False)
class FitDisplay:
    analysis: Analysis
    options: DisplayOptions
    reference: Analysis | None = None  # the stacked fit of a visitor's table, once it is ready

    @property
    def data(self) -> Data:
        return self.analysis.data

    @property
    def dimension(self) -> int:
        return self.data.sample.dimension

    @property
    def layers(self) -> frozenset[str]:
        layers = self.options.layers
        return layers if self.analysis.method.has_band else layers - {"band"}

    def shows(self, layer: str) -> bool:
        return layer in self.layers

    @property
    def probabilities(self) -> tuple[float, ...]:
        return self.options.probabilities or self.usual_probabilities

    @property
    def usual_probabilities(self) -> tuple[float, ...]:
        """Around the bulk they stay below its mass, since contours in the background are noise."""
        if not (self.is_on_bulk and self.data.foreground):
            return CONTOUR_PROBABILITIES
        tenths = (math.floor(10 * self.data.foreground[1] * p) for p in CONTOUR_PROBABILITIES)
        return tuple(dict.fromkeys(max(count, 1) / 10 for count in tenths))

    @property
    def is_on_bulk(self) -> bool:
        """Whether the view leaves out most of a uniform background."""
        return self.data.foreground is not None and not self.options.whole_box

    @property
    def region(self) -> Floats:
        """The opening view (d, 2), in the plot's coordinates."""
        return (
            self.data.foreground[0]
            if self.data.foreground and self.is_on_bulk
            else self.shown.region
        )

    def is_in_view(self, points: Floats) -> Mask:
        low, high = self.region.T
        return np.asarray(((points >= low) & (points <= high)).all(axis=1))

    @property
    def proportions(self) -> Floats:
        """The 3D box's sides (3,), of which the longest is 1. Axes of one unit are to scale."""
        spans, data = np.ptp(self.region, axis=1) * self.data.units, self.data
        units = [_unit_of(axis, number, data.has_truth) for number, axis in enumerate(data.axes)]
        longest = [
            max(span for span, other in zip(spans, units, strict=True) if other == unit)
            for unit in units
        ]
        return np.maximum(spans / longest, _THINNEST_SIDE)

    @property
    def group_probabilities(self) -> tuple[float, ...]:
        """Those of each group's contours. Unless others are asked for, one keeps the plot clear."""
        is_asked = self.options.probabilities or self.options.answering
        return self.probabilities if is_asked else CONTOUR_PROBABILITIES[1:2]

    @property
    def is_grouped(self) -> bool:
        return self.shows("groups") and not self.data.has_truth and len(self.data.group_shares) > 1

    def of_reference(self) -> "FitDisplay | None":
        """Return the display of the reference, if that is another fit to the same data."""
        fit, spec = self.reference, self.analysis.spec
        if fit and fit.spec.source == spec.source and fit.spec != spec and self.shows("truth"):
            return FitDisplay(fit, replace(self.options, slice_position=self.plane.position))
        return None

    @property
    def in_data_units(self) -> bool:
        """Whether transformed axes are drawn as linear ones, with the density in data units."""
        return self.options.data_units and self.data.key.is_transformed and self.dimension < 3

    @property
    def is_polar(self) -> bool:
        return self.options.polar and self.data.periodic == (True,)

    def on_fitted_axes(self) -> "FitDisplay":
        if not self.in_data_units:
            return self
        return replace(self, options=replace(self.options, data_units=False))

    @property
    def shown(self) -> Data:
        """The same rows as `data`, in the plot's coordinates."""
        return load_data(self.data.key.in_data_units()) if self.in_data_units else self.data

    @property
    def coordinates(self) -> FittedCoordinates:
        if self.in_data_units:
            return DataCoordinates(self.analysis)
        return FittedCoordinates(self.analysis)

    @property
    def plane(self) -> SlicePlane:
        if self.dimension < 3:
            return SlicePlane()
        axis, position = self.options.slice_axis, self.options.slice_position
        return SlicePlane(axis, self.data.default_slice(axis) if position is None else position)

    @property
    def plane_region(self) -> Floats:
        return self.plane.flatten(self.region.T).T

    @property
    def is_map(self) -> bool:
        """Whether the plane's axes are east and north."""
        return bool(self.data.scale.lonlat) and self.plane.axis in (None, 2)

    @property
    def same_scale(self) -> bool | None:
        """Whether the plane's axes must share one scale, or must not. None leaves it open."""
        if self.is_map:
            return True
        is_periodic = self.plane.flatten(np.array(self.data.periodic)).any()
        return False if is_periodic or self.data.scale.units else None

    def axis(self, number: int) -> Axis:
        """Return one of the plane's axes."""
        return [axis for a, axis in enumerate(self.shown.axes) if a != self.plane.axis][number]

    def plane_grid(self, extent: Floats, size: tuple[int, int]) -> Grid:
        return self.plane.picture(self.coordinates, extent, size)

    def contours(self, grid: Grid, probabilities: tuple[float, ...]) -> list[list[Floats]]:
        """Trace the lines that enclose each probability, on a grid of the plane.

        Beside the table of regions they are its own, which are of the density in data units.
        """
        if not self.options.answering:
            return contour_lines(grid, self.coordinates.levels(probabilities))
        answers = FitAnswers(self.analysis)
        if not self.in_data_units:
            heights = answers.heights(self.places(grid.axes), grid.values.ravel())
            grid = Grid(grid.axes, heights.reshape(grid.values.shape))
        return contour_lines(grid, answers.rough_levels(probabilities))

    def places(self, axes: Sequence[Floats]) -> Floats:
        """Return the nodes (m, d) of a lattice on the plane."""
        return self.plane.lift(lattice(axes))

    def place_of(self, spot: Floats) -> Floats | None:
        """Return the place (d,) under a spot of the line or the plane, if the fit has one there."""
        place = self.coordinates.places(self.plane.lift(spot)[None])
        return self.data.wrapped(place)[0] if np.isfinite(place).all() else None

    def truth_on(self, grid: Grid) -> Floats | None:
        truth = self.shown.dataset.truth
        return truth.pdf(self.places(grid.axes)).reshape(grid.values.shape) if truth else None

    def error_on(self, grid: Grid) -> Floats:
        truth = self.truth_on(grid)
        assert truth is not None
        return grid.values - truth

    @cached_method
    def highlighted(self) -> Mask:
        if not self.shows("highlights"):
            return np.zeros(self.data.sample.n, dtype=bool)
        return self.analysis.most_anisotropic(self.options.percentile)

    def chosen_kernels(self, cut: Mask | None = None) -> Ints:
        """Return the rows whose kernels are outlined, of all or of those that the slice cuts."""
        rows, count = self.data.counted_rows(), self.options.kernel_count
        rows = rows if cut is None else rows[cut[rows]]
        if self.is_on_bulk:
            rows = rows[self.is_in_view(self.data.sample.points[rows])]
        if self.options.kernel_choice == "anisotropic":
            return rows[np.argsort(-self.analysis.anisotropy()[rows])[:count]]
        if cut is None:
            return self.data.even_spread(count, rows if self.is_on_bulk else None)
        return self.data.even_spread(count, rows, self.options.slice_axis)

    @cached_method
    def outline_radius(self) -> float:
        """Return how many bandwidths from their centres the kernels are outlined.

        In 3D they range from specks to more than the box, so it is the largest that stays legible.
        That is judged at the rule's bandwidth, so that outlines still grow with the slider.
        """
        if self.dimension < 3:
            return 1.0
        outlines, spans = self.analysis.outlines(), np.ptp(self.region, axis=1) / self.proportions
        size = outlines.typical_size(spans) / self.analysis.method.factor
        radii = (outlines.edge_radius(), 1.0, 0.5, 0.25)
        return next((radius for radius in radii if radius * size <= _LEGIBLE_OUTLINE), 0.1)

    def cut_kernels(self, radius: float) -> Mask:
        """Mark the kernels that the slice cuts, `radius` bandwidths from their centres."""
        axis, position = self.options.slice_axis, self.plane.position
        return self.analysis.outlines().cut_by_plane(radius, axis, position)

    @cached_method
    def groups(self) -> dict[int, "FitDisplay"]:
        """Fit each group that has enough points by itself, if groups are shown."""
        if not self.is_grouped:
            return {}
        options = replace(self.options, slice_position=self.plane.position)
        return {g: FitDisplay(fit, options) for g, fit in fit_groups(self.analysis)[0].items()}

    @cached_method
    def region_table(self) -> RegionTable:
        return region_table(self.analysis, self.probabilities, self.is_grouped)

    def row_scores(self) -> tuple[ScorableRows, RowScores]:
        """Score the data's own rows, or those of the second table if there is one."""
        other = self.options.second_table
        if other is None:
            return self._own_scores()

        def compute() -> tuple[ScorableRows, RowScores]:
            rows = rows_of_other(self.data, other)
            return rows, FitAnswers(self.analysis).scores(rows.places, rows.own_rows, quickly=True)

        return other.memo.get(("scores", self.analysis.spec), compute)

    def _own_scores(self) -> tuple[ScorableRows, RowScores]:
        rows, answers = rows_of_fit(self.data), FitAnswers(self.analysis)
        return rows, self.analysis.cached(
            "row scores", lambda: answers.scores(rows.places, rows.own_rows, quickly=True)
        )

    def tails(self) -> Floats:
        """Return each fitted point's tail probability."""
        rows, scores = self._own_scores()
        tails, is_fitted = np.empty(self.data.sample.n), rows.own_rows >= 0
        tails[rows.own_rows[is_fitted]] = scores.tails[is_fitted]
        return tails

    def point_values(self, quantity: str) -> Floats:
        """Return the anisotropy, density or error at the scored points."""
        if quantity == "anisotropy":
            return self.analysis.anisotropy()[self.data.scored]
        at_points = self.analysis.at_points()
        return at_points if quantity == "density" else at_points - self.analysis.reference()

    def draws(self) -> Floats:
        """Return new points (m, d), or none if they are hidden or the estimate can be negative."""
        if not self.shows("draws") or self.analysis.signed:
            return np.empty((0, self.dimension))
        count = min(self.data.sample.n, _MOST_DRAWS)
        return self.analysis.density.sample(count, self.options.draw_seed)

    @cached_method
    def probe(self) -> ProbeResult | None:
        probe = self.options.probe
        if probe is None or len(probe.place) != self.dimension:
            return None
        return ProbeResult.at(self.analysis, np.array(probe.place), probe.row)
