"""`Panel`: what one plot of an estimate shows, as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from dashboard.analysis.display import FitDisplay, SlicePlane
from dashboard.axes import Axis
from dashboard.plots import style
from dashboard.plots.frame import Viewport, shares_scale
from dashboard.plots.raster import Colouring, shade
from kde_engine import Grid
from kde_engine.internal import (
    FitAnalysis,
    FitAnswers,
    FittedCoordinates,
    Floats,
    ScaledData,
    contour_lines,
    lattice,
    percentage,
)

INK = style.ink(dark=False)
_PLAN_AXES = {"x", "y", "z", "easting", "northing"}
_CURVE_NODES, _IMAGE_NODES, _POINT_PIXELS = 1000, 300, 640
_MOST_DOTS, _MOST_RUG_MARKS = 2000, 1000
_POLE_NODES, _POLE_HEIGHT = 10, 2  # the highest nodes may run off, beyond twice the next
RUG_SHARE = 0.05  # of the height
_TITLE_ROOM = 80
_SLICE_STEPS = 201
_RING_MARGIN, _MOST_WIDENING = 0.03, 0.3  # as shares of the view, on each side
_DASHES = "solid", "dashed", "dotted", "dashdot"


class Curve(NamedTuple):
    x: Floats
    y: Floats
    colour: str
    label: str = ""
    dashed: bool = False


class Outline(NamedTuple):
    """A region's boundary or, in 1D, the area under the curve over each of its intervals."""

    paths: Sequence[Floats]
    probability: float
    colour: str
    group: str = ""
    is_area: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    axes: tuple[Axis, Axis]
    region: Floats  # (2, 2)
    title: str = ""
    curves: Sequence[Curve] = ()  # only a 1D estimate has any
    outlines: Sequence[Outline] = ()
    rug: Floats | None = None
    stems: Sequence[tuple[float, str]] = ()
    density: Grid | None = None
    density_title: str = ""
    density_top: float = 1.0
    dots: Sequence[tuple[Floats, str]] = ()  # a few points, by colour
    cloud: Any = None  # many points, as RGBA bytes (rows, columns, 4) with the lowest row first
    ellipses: Sequence[Floats] = ()
    frames: Sequence[Floats] = ()  # round the panels of a corner plot
    same_scale: bool = False
    ticks: int = 4  # about the fewest on an axis


class DrawnFit(NamedTuple):
    """An estimate of all the rows, or of one group's."""

    fit: FitAnalysis
    coordinates: FittedCoordinates
    colour: str = style.ESTIMATE
    name: str = ""
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Subject:
    """An estimate, and what to draw of it. `shown` has its rows in the plot's coordinates."""

    whole: DrawnFit
    shown: ScaledData
    axes: tuple[Axis, ...]
    probabilities: tuple[float, ...]
    density_title: str = "Density"
    groups: Sequence[DrawnFit] = ()
    layers: frozenset[str] = frozenset({"density", "points", "rug"})
    kernel_count: int = 40
    regions_in_data_units: bool = False
    slice_positions: dict[int, float] = field(default_factory=dict)  # by default the fullest
    region: Floats | None = None  # by default that of `shown`
    pixels: int = _POINT_PIXELS
    rough: bool = False

    @classmethod
    def of_display(cls, display: FitDisplay) -> "Subject":
        data, plane = display.data, display.plane
        colours = style.category_colours(names := data.dataset.label_names)
        groups = [
            DrawnFit(own.analysis, own.coordinates, colours[g], names[g], data.group_shares[g])
            for g, own in display.groups().items()
        ]
        has_regions = display.options.answering or (
            display.dimension > 1 and display.shows("contours")
        )
        return cls(
            DrawnFit(display.analysis, display.coordinates),
            display.shown,
            display.shown.axes,
            display.probabilities if has_regions else (),
            display.shown.plain_density_title,
            groups,
            display.layers,
            display.options.kernel_count,
            display.options.answering or display.in_data_units,
            {} if plane.axis is None else {plane.axis: plane.position},
            display.region,
        )

    def region_parts(self, part: DrawnFit) -> list[tuple[float, list[Any]]]:
        """Return each probability with its region's parts, the largest region first."""
        if part.fit.signed or not self.probabilities:
            return []
        answers = FitAnswers(part.fit, not self.regions_in_data_units, self.rough)
        regions = answers.regions(tuple(sorted(self.probabilities, reverse=True)))
        return [(region.probability, region.parts) for region in regions]


def axis_title(axis: Axis) -> str:
    return axis.title(_TITLE_ROOM).replace("\u2060", "")  # which `as_label` adds for Bokeh


def dashes_of(outlines: Sequence[Outline]) -> dict[float, str]:
    """Give each probability a kind of line. The smallest region's is solid."""
    return dict(zip(sorted({outline.probability for outline in outlines}), cycle(_DASHES)))


def joined(paths: Sequence[Floats]) -> Floats:
    """Join paths into one, broken by NaN, which draws far faster."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for path in paths for part in (path, gap)])[:-1]


def areas_under(curve: Curve, intervals: Floats, period: float = 0) -> list[Floats]:
    """Outline the area under a curve over each interval (m, 2), which may run past a period."""
    areas = []
    for low, high in np.vstack([intervals, intervals - period]) if period else intervals:
        low, high = max(low, curve.x[0]), min(high, curve.x[-1])
        if low < high:
            x = np.concatenate(
                [[low, low], curve.x[(curve.x > low) & (curve.x < high)], [high] * 2]
            )
            areas.append(np.column_stack([x, np.pad(np.interp(x[1:-1], curve.x, curve.y), 1)]))
    return areas


def line_panel(subject: Subject, span: Floats | None = None) -> Panel:
    shown, whole, layers = subject.shown, subject.whole, subject.layers
    span = shown.region[0] if span is None else span
    curves, outlines = [], []
    for part in subject.groups or [whole]:
        grid = part.coordinates.picture(_CURVE_NODES, span)
        curves.append(
            curve := Curve(grid.axes[0], part.share * grid.values, part.colour, part.name)
        )
        for probability, parts in subject.region_parts(part):
            intervals = part.coordinates.spots(np.reshape(parts, (-1, 1))).reshape(-1, 2)
            areas = areas_under(curve, intervals, float(np.ptp(span)) if shown.periodic[0] else 0)
            outlines.append(Outline(areas, probability, part.colour, part.name, is_area=True))
    if (truth := shown.dataset.truth) and "truth" in layers:
        curves.append(Curve(curves[0].x, truth.pdf(curves[0].x), INK, "Truth", dashed=True))
    heights = np.sort(np.max([curve.y for curve in curves], axis=0))
    top = min(heights[-1], whole.coordinates.ceiling()) or 1.0
    if whole.fit.can_have_poles:
        top = min(top, _POLE_HEIGHT * heights[-_POLE_NODES] or top)
    rug = None
    if "rug" in layers:
        values = np.sort(shown.sample.points[shown.counted_rows(), 0])
        rug = values[np.unique(np.linspace(0, len(values) - 1, _MOST_RUG_MARKS).astype(int))]
    stems = []
    for value, share in whole.fit.point_masses.items():
        spot = float(whole.coordinates.spots(np.array([[value]]))[0, 0])
        stems.append((spot, f"{percentage(share)} at {subject.axes[0].cell_text(spot)}"))
    bottom = min(0, *(curve.y.min() for curve in curves)) - (0 if rug is None else RUG_SHARE * top)
    region, axes = (
        np.array([span, (bottom, (1.2 if stems else 1.08) * top)]),
        (subject.axes[0], Axis(subject.density_title)),
    )
    return Panel(axes, region, curves=curves, outlines=outlines, rug=rug, stems=stems)


def _with_points(panel: Panel, subject: Subject) -> Panel:
    shown = subject.shown
    points, labels, weights = shown.sample.points, shown.dataset.labels, shown.dot_weights()
    names = shown.dataset.label_names
    colours = style.category_colours(names) if len(names) > 1 else [style.POINTS]
    if len(points) <= _MOST_DOTS and weights is None and not subject.rough:
        dots = [(points[labels == group], colours[group]) for group in shown.group_shares]
        return replace(panel, dots=dots)
    (left, right), (bottom, top) = panel.region
    ratio = np.sqrt((right - left) / (top - bottom)) if panel.same_scale else 1
    size = (max(2, round(subject.pixels * factor)) for factor in (ratio, 1 / ratio))
    view = Viewport((left, right), (bottom, top), *size)
    image = shade(points, view, Colouring(labels, tuple(colours)), weights=weights)["image"][0]
    return replace(panel, cloud=image[..., None].view(np.uint8))


def _flat_panel(subject: Subject, plane: SlicePlane, region: Floats | None = None) -> Panel:
    """Start the panel of a plane: its axes, and the density if that is wanted."""
    shown = subject.shown
    region = plane.flatten(shown.region.T).T if region is None else region
    x, y = (axis for number, axis in enumerate(subject.axes) if number != plane.axis)
    is_map = bool(shown.scale.lonlat) and plane.axis in (None, 2)
    is_plain = not (x.period or y.period or x.transform or y.transform)
    # Equal scales leave a long, thin plot on a mostly empty page, which only a plan is worth.
    spans, is_plan = np.ptp(region, axis=1), {x.name.lower(), y.name.lower()} <= _PLAN_AXES
    is_comparable = shares_scale(region) if is_plan else spans.max() < 2 * spans.min()
    same_scale = is_map or (is_plain and not shown.scale.units and is_comparable)
    if is_map:  # a narrow map would leave most of the page empty
        half = np.maximum(np.ptp(region, axis=1), 0.6 * np.ptp(region, axis=1).max()) / 2
        region = region.mean(axis=1, keepdims=True) + np.outer(half, [-1, 1])
    panel = Panel((x, y), region, same_scale=same_scale and not subject.rough)
    if "density" not in subject.layers:
        return panel
    grid = plane.picture(subject.whole.coordinates, region, (_IMAGE_NODES, _IMAGE_NODES))
    volume = shown.units.prod()  # a figure gives no standardised density
    grid = Grid(grid.axes, grid.values / volume)
    top = min(float(grid.values.max()), subject.whole.coordinates.ceiling() / volume) or 1.0
    return replace(panel, density=grid, density_title=subject.density_title, density_top=top)


def _widened(shown: ScaledData, rings: list[Floats]) -> Floats:
    """Widen the view of the bulk to hold the rings, unless they reach far beyond it."""
    if not rings:
        return shown.region
    points, spans = np.vstack(rings), np.ptp(shown.region, axis=1) * np.logical_not(shown.periodic)
    low, high = points.min(axis=0) - _RING_MARGIN * spans, points.max(axis=0) + _RING_MARGIN * spans
    start, stop = shown.region.T
    return np.column_stack(
        [
            low.clip(start - _MOST_WIDENING * spans, start),
            high.clip(stop, stop + _MOST_WIDENING * spans),
        ]
    )


def _outlined_parts(subject: Subject) -> Sequence[DrawnFit]:
    return subject.groups or [subject.whole._replace(colour=INK)]


def plane_panel(subject: Subject, region: Floats | None = None) -> Panel:
    outlines = []
    for part in _outlined_parts(subject):
        for probability, polygons in subject.region_parts(part):
            rings = [part.coordinates.spots(ring) for polygon in polygons for ring in polygon]
            outlines.append(Outline(rings, probability, part.colour, part.name))
    if region is None:
        region = _widened(subject.shown, [ring for outline in outlines for ring in outline.paths])
    panel = replace(_flat_panel(subject, SlicePlane(), region), outlines=outlines)
    if "ellipses" in subject.layers:
        fit, kernels = subject.whole.fit, subject.whole.fit.outlines()
        ellipses = kernels.rings(fit.data.even_spread(subject.kernel_count), 1)[:, 0]
        spots = subject.whole.coordinates.spots(kernels.wrapped(ellipses)[0])
        panel = replace(panel, ellipses=list(spots))
    return _with_points(panel, subject) if "points" in subject.layers else panel


def _slice_panel(subject: Subject, axis: int) -> Panel:
    shown, fit = subject.shown, subject.whole.fit
    position = subject.slice_positions.get(axis)
    if position is None:
        low, high = shown.region[axis]
        position = shown.fullest_slice(axis, np.linspace(low, high, _SLICE_STEPS))
    plane, outlines = SlicePlane(axis, position), []
    region = None if subject.region is None else plane.flatten(subject.region.T).T
    panel, probabilities = (
        _flat_panel(subject, plane, region),
        sorted(subject.probabilities, reverse=True),
    )
    for part in _outlined_parts(subject) if probabilities and not fit.signed else ():
        grid = plane.picture(part.coordinates, panel.region, (_IMAGE_NODES, _IMAGE_NODES))
        answers = FitAnswers(part.fit, not subject.regions_in_data_units)
        heights = answers.heights(plane.lift(lattice(grid.axes)), grid.values.ravel())
        levels = answers.rough_levels(tuple(probabilities))
        lines = contour_lines(Grid(grid.axes, heights.reshape(grid.values.shape)), levels)
        outlines += [
            Outline(paths, probability, part.colour, part.name)
            for paths, probability in zip(lines, probabilities, strict=True)
        ]
    ellipses: Sequence[Floats] = ()
    if "ellipses" in subject.layers:
        cut = np.flatnonzero(fit.outlines().cut_by_plane(1, axis, position))
        rows = shown.even_spread(subject.kernel_count, cut, axis)
        ellipses = list(fit.outlines().plane_cuts(rows, 1, axis, position))
    own = subject.axes[axis]
    title = f"{own.title()} = {own.text(position, np.ptp(shown.region[axis]))}"
    return replace(panel, title=title, outlines=outlines, ellipses=ellipses)


def panels_of(subject: Subject) -> list[Panel]:
    """Return the plot of a 1D or 2D estimate, or a slice across each axis of a 3D one."""
    if len(subject.axes) == 1:
        return [line_panel(subject)]
    if len(subject.axes) == 2:
        return [plane_panel(subject)]
    slices = [_slice_panel(subject, axis) for axis in (2, 1, 0)]
    top = max(panel.density_top for panel in slices)
    return [replace(panel, density_top=top, same_scale=False, ticks=3) for panel in slices]
