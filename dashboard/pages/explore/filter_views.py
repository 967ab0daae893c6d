"""The filtered estimator's filter functions, and its mixture."""

from typing import Any

from dashboard.pages.screen import Screen
from dashboard.pages.view import MapView, View
from dashboard.pages.widgets import plot_pane
from dashboard.plots.line import CurvesPlot
from dashboard.plots.plane import MapPlot, pixel_extent
from dashboard.plots.raster import blend
from dashboard.plots.style import series_colours
from dashboard.state.features import filter_shares
from dashboard.state.scene import Scene
from kde_engine import Grid


class SharesView(View):
    def __init__(self, screen: Screen) -> None:
        self.frame = CurvesPlot("shares")
        self.frame.set_height(0, 1)
        super().__init__(screen, "shares", plot_pane(self.frame.figure))
        self.card.head("Filter functions", "a colour each")

    def prepare(self, scene: Scene) -> None:
        self.frame.set_home(scene.data.region)
        self.frame.label_axes(scene.axis(0), "Share")

    def update(self, scene: Scene) -> None:
        view = self.frame.viewport
        x = view.axes(1)[0]
        self.layer(
            "curves",
            (scene.analysis.shape_recipe, view),
            lambda: filter_shares(scene.analysis, x[:, None]).T.copy(),
            lambda shares: self.frame.show(x, list(shares), series_colours(len(shares))),
        )


class FilterMapView(MapView):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "filters", MapPlot("filters", bar=False))
        self.card.head("Filter functions", "a colour each")

    def update(self, scene: Scene) -> None:
        view = self.frame.viewport

        def image() -> dict[str, Any]:
            axes = view.axes(1)
            shares = filter_shares(scene.analysis, scene.places(axes))
            colours = series_colours(shares.shape[1])
            # Faint where there are no data to filter.
            density = scene.section_grid(view.extent, view.nodes(1)).values.clip(0)
            opacity = 0.13 + 0.87 * (density / (density.max() or 1)) ** 0.35
            return blend(shares.reshape(*view.nodes(1), -1), colours, opacity, pixel_extent(axes))

        inputs = scene.analysis.recipe, scene.section, view
        self.layer("shares", inputs, image, lambda data: self.frame.scatter.show(data, None))


class MixtureView(MapView):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "mixture", MapPlot("mixture"))

    def update(self, scene: Scene) -> None:
        view, mixture = self.frame.viewport, scene.analysis.basis.mixture
        if mixture is None:
            return

        def grid() -> Grid:
            axes = view.axes(1)
            return Grid(axes, mixture.pdf(scene.places(axes)).reshape(view.nodes(1)))

        self.update_heading("The mixture", [f"components: {len(mixture.weights)}"])
        inputs = scene.analysis.shape_recipe, scene.section, view
        self.layer("density", inputs, grid, self.frame.field.show)
