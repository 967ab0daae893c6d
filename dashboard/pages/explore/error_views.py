"""The small plots that judge the current estimate."""

from typing import Any

import numpy as np
import panel as pn

from dashboard.digits import number
from dashboard.pages.explore.scatter_view import by_component, error_title
from dashboard.pages.screen import Screen
from dashboard.pages.view import MapView, View
from dashboard.pages.widgets import plot_pane
from dashboard.plots.calibration import CalibrationPlot
from dashboard.plots.frame import Viewport, no_image
from dashboard.plots.histogram import HistogramPlot, log_histogram
from dashboard.plots.line import ErrorLinePlot
from dashboard.plots.plane import MapPlot
from dashboard.plots.raster import Colouring, scale_colouring, shade
from dashboard.plots.style import ESTIMATE, HIGHLIGHT, NEUTRAL
from dashboard.plots.text import key_entry
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.scene import Scene
from kde_engine import Grid
from kde_engine.arrays import Floats
from kde_engine.diagnostics.outlines import most_anisotropic


def _error_heading(scene: Scene) -> tuple[str, str]:
    detail = "on the slice" if scene.dimension == 3 else "signed error"
    return error_title(scene.data), detail if scene.data.has_truth else "cross-validation"


class ErrorMapView(MapView):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "map", MapPlot("error", signed=True))

    def prepare(self, scene: Scene) -> None:
        super().prepare(scene)
        self.card.head(*_error_heading(scene))

    def update(self, scene: Scene) -> None:
        view = self.frame.viewport
        inputs = scene.analysis.recipe, scene.section, view
        self.layer("error", inputs, lambda: self._error(scene, view), self._draw)

    def _error(self, scene: Scene, view: Viewport) -> Grid | tuple[dict[str, Any], Colouring]:
        if not scene.data.has_truth:
            colouring = scale_colouring(scene.point_values("error"), "", signed=True)
            return shade(
                scene.section.flatten(scene.data.scored_points), view, colouring
            ), colouring
        grid = scene.section_grid(view.extent, view.nodes(1))
        return Grid(grid.axes, scene.error_on(grid))

    def _draw(self, error: Grid | tuple[dict[str, Any], Colouring]) -> None:
        self.frame.field.show(error if isinstance(error, Grid) else None)
        self.frame.scatter.show(*((no_image(), None) if isinstance(error, Grid) else error))


class ErrorLineView(View):
    def __init__(self, screen: Screen) -> None:
        self.frame = ErrorLinePlot()
        super().__init__(screen, "residual", plot_pane(self.frame.figure))

    def prepare(self, scene: Scene) -> None:
        self.card.head(*_error_heading(scene))
        self.frame.set_home(scene.data.region)
        self.frame.label_axes(scene.axis(0), "Difference")

    def update(self, scene: Scene) -> None:
        view = self.frame.viewport

        def error() -> tuple[Floats, Floats, bool]:
            if not scene.data.has_truth:
                return scene.data.scored_points[:, 0], scene.point_values("error"), False
            grid = scene.analysis.picture(3 * view.width, view.x)
            return grid.axes[0], scene.error_on(grid), True

        self.layer("error", (scene.analysis.recipe, view), error, lambda e: self.frame.show(*e))


class CalibrationView(View):
    def __init__(self, screen: Screen) -> None:
        self.frame = CalibrationPlot()
        super().__init__(screen, "calibration", plot_pane(self.frame.figure))

    def prepare(self, scene: Scene) -> None:
        if scene.data.has_truth:
            self.card.head("Estimated against true", key_entry("line", NEUTRAL, "equal"))
        else:
            self.card.head("Against held-out", "cross-validation")
        self.frame.label_axes(
            "True density" if scene.data.has_truth else "Held-out density", "Estimate"
        )

    def update(self, scene: Scene) -> None:
        analysis, size = scene.analysis, self.frame.viewport

        def picture() -> tuple[Viewport, dict[str, Any]]:
            pairs = np.column_stack([analysis.reference, analysis.at_points])
            view = self.frame.view_of(pairs)
            # In 1D no legend names the components.
            plain = Colouring(np.zeros(len(pairs), dtype=int), (ESTIMATE,))
            colouring = plain if scene.dimension == 1 else by_component(scene.data)
            return view, shade(pairs, view, colouring)

        inputs = analysis.recipe, size.width, size.height
        self.layer("points", inputs, picture, lambda result: self.frame.show(*result))


class HistogramView(View):
    """The kernels' anisotropy or, where they have one shape, their widths."""

    def __init__(self, screen: Screen) -> None:
        self._plot = HistogramPlot()
        pane = pn.pane.HoloViews(
            self._plot.element, sizing_mode="stretch_both", margin=0, linked_axes=False
        )
        super().__init__(screen, "histogram", pane)

    def update(self, scene: Scene) -> None:
        analysis, percentile = scene.analysis, scene.look.percentile
        if scene.dimension == 1 or not ESTIMATORS[analysis.method.estimator].has_shapes:
            self.update_heading("Kernel widths", [])
            self.layer(
                "bars",
                analysis.recipe,
                lambda: log_histogram(analysis.widths, None),
                lambda bars: self._plot.show(bars, "Kernel's SD"),
            )
            return
        values = analysis.anisotropy
        marked = most_anisotropic(values, percentile)
        key = [key_entry("area", HIGHLIGHT, f"top {100 * marked.mean():.2g}%")] * bool(marked.any())
        self.update_heading("Anisotropy", [*key, f"mean {number(values.mean())}"])
        self.layer(
            "bars",
            (analysis.shape_recipe, percentile),
            lambda: log_histogram(values, values[marked].min() if marked.any() else None),
            lambda bars: self._plot.show(bars, "Long axis over short"),
        )
