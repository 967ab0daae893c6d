"""The 3D view."""

from collections.abc import Hashable

import numpy as np

from dashboard.pages.explore.scatter_view import ScatterView
from dashboard.pages.screen import Screen
from dashboard.plots.box import BoxPlot
from dashboard.plots.projection import Projection
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine.arrays import Floats, Ints
from kde_engine.diagnostics import outlines

_DEGREES_PER_PIXEL = 0.4


def _projection(scene: Scene) -> Projection:
    return Projection(scene.data.region, scene.look.azimuth, scene.look.elevation)


class BoxView(ScatterView):
    def __init__(self, screen: Screen, settings: Settings) -> None:
        self._plot = BoxPlot()
        super().__init__(screen, settings, "box", self._plot)
        self._grab()
        self._plot.on_drag(self._grab, self._turn)

    def update(self, scene: Scene) -> None:
        (left, right), (bottom, top) = scene.section_region
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
        self.layer(
            "box",
            (scene.data.key, self.viewpoint(scene), scene.section),
            lambda: (
                _projection(scene),
                scene.data.axes,
                scene.section.lift(corners),
            ),
            lambda parts: self._plot.show_box(*parts),
        )
        self.update_marks(scene)
        self.update_points(scene, self._plot.viewport)
        title = ESTIMATORS[scene.analysis.method.estimator].title
        self.update_heading(
            f"{title} kernels", [*self.key(scene), '<span class="tip">Drag to rotate</span>']
        )
        self.update_features(scene)

    def to_screen(self, scene: Scene, places: Floats) -> Floats:
        return _projection(scene)(places)

    def viewpoint(self, scene: Scene) -> Hashable:
        return scene.look.azimuth, scene.look.elevation

    def kernels_to_outline(self, scene: Scene) -> Ints:
        return scene.chosen_kernels()

    def outlines(self, scene: Scene, rows: Ints, radius: float) -> Floats:
        rings = outlines.rings(scene.analysis.kernels, rows, radius)
        return self.to_screen(scene, rings.reshape(-1, *rings.shape[2:]))

    def place_at(self, scene: Scene, spot: Floats) -> None:
        return None  # a spot on the screen is a whole line through the box

    def _grab(self) -> None:
        self._grabbed_at = self._settings.azimuth, self._settings.elevation

    def _turn(self, right: float, down: float) -> None:
        azimuth, elevation = self._grabbed_at
        self._settings.param.update(
            azimuth=azimuth - right * _DEGREES_PER_PIXEL,
            elevation=float(np.clip(elevation + down * _DEGREES_PER_PIXEL, -89, 89)),
        )
