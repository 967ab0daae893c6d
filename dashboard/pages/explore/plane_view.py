"""The 2D view, which also shows the slice of 3D data."""

from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np

from dashboard.pages.explore.scatter_view import ScatterView, group_colours, missing_groups
from dashboard.pages.screen import Screen
from dashboard.pages.slice_controls import SliceControls
from dashboard.plots.frame import Viewport
from dashboard.plots.plane import FAINT_DIP, PlanePlot, contour_labels
from dashboard.plots.style import MODES, NEUTRAL, ink
from dashboard.plots.text import key_entry
from dashboard.state.analysis import CONTOUR_PROBABILITIES
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine import Grid
from kde_engine.arrays import Floats, Ints
from kde_engine.diagnostics import outlines
from kde_engine.diagnostics.contours import contour_lines

_PIXELS_PER_NODE = 2


class PlaneView(ScatterView):
    def __init__(self, screen: Screen, settings: Settings) -> None:
        self._plot, self._slice_controls = PlanePlot(), SliceControls(settings)
        self._slice_controls.layout.visible = False
        super().__init__(screen, settings, "plane", self._plot, self._slice_controls)

    def prepare(self, scene: Scene) -> None:
        super().prepare(scene)
        region = scene.section_region
        if scene.dimension == 3:  # room for the kernels on the box's faces
            region = region + np.outer(np.ptp(region, axis=1), [-0.04, 0.04])
        self._plot.set_home(region)
        self._plot.figure.min_border_right = 62 if scene.shows("density") else 12
        self._plot.density.bar.title = scene.data.density_title
        self._slice_controls.refresh(scene.data)
        self._plot.label_axes(scene.axis(0), scene.axis(1))

    def update(self, scene: Scene) -> None:
        view = self._plot.viewport
        inputs = scene.analysis.recipe, scene.section, view
        grid = cache(lambda: scene.section_grid(view.extent, view.nodes(_PIXELS_PER_NODE)))
        self.layer(
            "density",
            scene.shows("density") and inputs,
            lambda: grid() if scene.shows("density") else None,
            self._plot.density.show,
        )
        if scene.data.is_large:
            self.send()  # the contours' levels take as long again
        signed = scene.analysis.signed
        contoured = scene.shows("contours") and not signed
        self.layer(
            "contours",
            contoured and inputs,
            lambda: _contours(scene, grid() if contoured else None, view),
            lambda result: self._plot.show_contours(*result),
        )
        self.layer(
            "negative",
            signed and inputs,
            lambda: _negative_outlines(grid()) if signed else [],
            self._plot.show_negative,
        )
        self.layer(
            "landmarks", scene.data.key, lambda: scene.data.landmarks, self._plot.landmarks.show
        )
        self.update_marks(scene)
        self.update_heading(*self._heading(scene))
        self.send()  # the points can take longer: the first time, Datashader has to compile
        self.update_points(scene, view)
        self.layer(
            "groups",
            scene.shows("groups") and inputs,
            lambda: _group_outlines(scene, view),
            self._plot.groups.show,
        )
        self.update_features(scene)

    def to_screen(self, scene: Scene, places: Floats) -> Floats:
        return scene.section.flatten(places)

    def viewpoint(self, scene: Scene) -> Hashable:
        return scene.section

    def has_points(self, scene: Scene) -> bool:
        return scene.dimension == 2  # on a slice they would hide the density

    def kernels_to_outline(self, scene: Scene) -> Ints:
        if scene.section.axis is None:
            return scene.chosen_kernels()
        return scene.chosen_kernels(np.flatnonzero(scene.cut_kernels(scene.outline_radius)))

    def outlines(self, scene: Scene, rows: Ints, radius: float) -> Floats:
        density, section = scene.analysis.kernels, scene.section
        if section.axis is None:
            return outlines.rings(density, rows, radius)[:, 0]
        cut = rows[scene.cut_kernels(radius)[rows]]
        return outlines.plane_cuts(density, cut, radius, section.axis, section.position)

    def place_at(self, scene: Scene, spot: Floats) -> Floats:
        return scene.section.lift(spot)

    def _heading(self, scene: Scene) -> tuple[str, list[str]]:
        contours = [key_entry("line", NEUTRAL, "% of mass inside")]
        contours *= scene.shows("contours") and not scene.analysis.signed
        if scene.shows("groups") and not scene.analysis.signed:
            about = f"In colour: {CONTOUR_PROBABILITIES[1]:.0%} of each group"
            contours += [f'<span class="entry">{about}</span>', *missing_groups(scene)]
        if "" in scene.data.landmarks[1]:
            contours.append(key_entry("dot", MODES, "Pumps"))
        if scene.dimension == 2:
            title = ESTIMATORS[scene.analysis.method.estimator].title
            return f"{title} estimate", self.key(scene) + contours
        cuts = [key_entry("ellipse", ink(scene.look.dark), f"Cut at {scene.outline_radius:.2g} SD")]
        return "Slice", cuts * scene.shows("ellipses") + contours


def _contours(
    scene: Scene, grid: Grid | None, view: Viewport
) -> tuple[list[Floats], dict[str, list[Any]]]:
    if grid is None:
        return [], contour_labels([], [], view)
    levels = contour_lines(grid, scene.analysis.contour_levels)
    lines = [line for level in levels for line in level]
    return lines, contour_labels(levels, CONTOUR_PROBABILITIES, view)


def _negative_outlines(grid: Grid) -> list[Floats]:
    return contour_lines(grid, np.array([-FAINT_DIP * grid.values.max()]))[0]


def _group_outlines(scene: Scene, view: Viewport) -> list[tuple[list[Floats], str]]:
    def outline(part: Scene) -> list[Floats]:
        grid = part.section_grid(view.extent, view.nodes(_PIXELS_PER_NODE))
        return contour_lines(grid, part.analysis.contour_levels[1:2])[0]

    if scene.analysis.signed:
        return []
    return list(zip(map(outline, scene.groups.values()), group_colours(scene), strict=True))
