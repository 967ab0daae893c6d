"""The diagnostics: modes, the distribution, SiZer and bootstrap bands."""

import numpy as np

from dashboard.axes import Axis
from dashboard.pages.explore.toolbar import LayerPicker
from dashboard.pages.screen import Screen
from dashboard.pages.view import MapView, View
from dashboard.pages.widgets import button, html, named, plot_pane
from dashboard.plots import sizer
from dashboard.plots.line import CurvesPlot
from dashboard.plots.plane import MapPlot
from dashboard.plots.style import ESTIMATE, HIGHLIGHT
from dashboard.plots.text import key_entry
from dashboard.state import features
from dashboard.state.look import DIAGNOSTIC_LAYERS
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine import Grid, diagnostics
from kde_engine.arrays import Floats

_LISTED_MODES = 6
_BAND_NODES = 8000


def _summary(scene: Scene) -> str:
    analysis, data, modes = scene.analysis, scene.data, features.modes(scene.analysis)
    places = [data.place_text(mode) for mode in modes[:_LISTED_MODES]]
    places = [f"({place})" if scene.dimension > 1 else place for place in places]
    listed = "; ".join(places + ["…"] * (len(modes) > _LISTED_MODES))
    count = "1 mode" if len(modes) == 1 else f"{len(modes)} modes, highest first"
    logged = " (of the density per decade)" * bool(data.scale.log_axes)
    markup = f"<p><b>{count}</b>{logged}: {listed}</p>"
    if scene.dimension > 1:
        why = "The CDF, quantiles, SiZer and Bayesian blocks need an order, which only 1D has."
        return f'{markup}<p class="hint">{why}</p>'
    if analysis.signed:
        return f'{markup}<p class="hint">An estimate that can be negative has no quantiles.</p>'
    values = features.quantiles(analysis)
    shares = "".join(f"<th>{p:.0%}</th>" for p in features.QUANTILES)
    cells = "".join(f"<td>{data.coordinate_text(0, value)}</td>" for value in values)
    table = f'<table class="quantiles"><tr>{shares}</tr><tr>{cells}</tr></table>'
    return f"{markup}<p><b>Quantiles</b></p>{table}"


class FeaturesView(View):
    def __init__(self, screen: Screen, settings: Settings) -> None:
        self._layers = LayerPicker(
            settings, "Marks on the main plot.", margin=(2, 2, 4, 2), **named("features")
        )
        self._again = button(
            "Draw again",
            lambda: settings.param.update(draw_seed=settings.draw_seed + 1),
            margin=(0, 2, 4, 2),
            height=26,
        )
        self._text = html(kind="reading")
        super().__init__(screen, "features", self._layers, self._again, self._text)
        self.card.head("Diagnostics")

    def prepare(self, scene: Scene) -> None:
        absent = {"band", "blocks"} if scene.dimension > 1 else set()
        absent |= {"draws"} if scene.analysis.signed else set()
        self._layers.offer([layer for layer in DIAGNOSTIC_LAYERS if layer not in absent])
        self._again.visible = scene.shows("draws") and not scene.analysis.signed

    def update(self, scene: Scene) -> None:
        self.layer("text", scene.analysis.recipe, lambda: _summary(scene), self._draw)

    def _draw(self, markup: str) -> None:
        self._text.object = markup


class DistributionView(View):
    def __init__(self, screen: Screen) -> None:
        self.frame = CurvesPlot("cdf")
        self.frame.set_height(0, 1)
        super().__init__(screen, "cdf", plot_pane(self.frame.figure))
        self.card.head("CDF", key_entry("dot", HIGHLIGHT, "Quantiles"))

    def prepare(self, scene: Scene) -> None:
        self.frame.set_home(scene.data.region)
        self.frame.label_axes(scene.axis(0), "Mass below")

    def update(self, scene: Scene) -> None:
        analysis, view = scene.analysis, self.frame.viewport
        x = view.axes(1)[0]

        def draw(found: tuple[Floats, Floats]) -> None:
            masses, quantiles = found
            self.frame.show(x, [masses], [ESTIMATE])
            self.frame.mark(quantiles, np.array(features.QUANTILES[: len(quantiles)]))

        self.layer(
            "curve",
            (analysis.recipe, view),
            lambda: (diagnostics.cdf(analysis.density, x), features.quantiles(analysis)),
            draw,
        )


class SizerView(View):
    def __init__(self, screen: Screen) -> None:
        self.frame = sizer.SizerPlot()
        super().__init__(screen, "sizer", plot_pane(self.frame.figure))
        self.card.head(
            "SiZer: a real bump is a rise, then a fall",
            key_entry("area", sizer.RISING, "Surely rising"),
            key_entry("area", sizer.FALLING, "Surely falling"),
            key_entry("area", sizer.UNSURE, "Unsure"),
            '<span class="entry">Blank: too few points</span>',
            key_entry("line", HIGHLIGHT, "Your bandwidth"),
        )

    def prepare(self, scene: Scene) -> None:
        self.frame.set_home(scene.data.region)
        self.frame.label_axes(scene.axis(0), Axis("Width", log=True))

    def update(self, scene: Scene) -> None:
        view, analysis = self.frame.viewport, scene.analysis
        self.layer(
            "slopes",
            (scene.data.key, view),
            lambda: diagnostics.sizer_map(scene.data.sample, view.axes(2)[0]),
            self.frame.show,
        )
        self.layer(
            "now", analysis.recipe, lambda: float(np.median(analysis.widths)), self.frame.mark
        )


class BandView(MapView):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "band", MapPlot("band"))
        self.card.head(
            f"{features.BAND_LEVEL:.0%} bootstrap band", "± this much density, by chance"
        )

    def update(self, scene: Scene) -> None:
        view = self.frame.viewport

        def half_widths() -> Grid:
            spacing = float(np.sqrt(view.width * view.height / _BAND_NODES))
            grid = scene.section_grid(view.extent, view.nodes(spacing))
            reached = np.abs(grid.values) > 1e-4 * grid.values.max()
            lower, upper = features.band(scene.analysis, scene.places(grid.axes)[reached.ravel()])
            widths = np.zeros(reached.shape)
            widths[reached] = (upper - lower) / 2
            return Grid(grid.axes, widths)

        inputs = scene.analysis.recipe, scene.section, view
        self.layer("width", inputs, half_widths, self.frame.field.show)
