"""The diagnostics: modes, calibration, the distribution, SiZer and bootstrap bands."""

from dataclasses import replace
from html import escape

import numpy as np

from dashboard.analysis.display import BAND_LEVEL, QUANTILES, FitDisplay
from dashboard.analysis.display_options import DIAGNOSTIC_LAYERS
from dashboard.analysis.fit import Analysis
from dashboard.axes import Axis
from dashboard.drawing import Chart, Mark, path
from dashboard.pages.explore.toolbar import LayerPicker
from dashboard.pages.update_queue import UpdateQueue
from dashboard.pages.view import MapView, View
from dashboard.pages.widgets import button, html, named, plot_pane
from dashboard.plots import sizer
from dashboard.plots.chart import ChartPlot, chart_key
from dashboard.plots.line import CurvesPlot
from dashboard.plots.plane import MapPlot
from dashboard.plots.style import ESTIMATE, HIGHLIGHT
from dashboard.plots.text import key_entry
from dashboard.state.settings import Settings
from kde_engine import DataError, Grid, diagnostics
from kde_engine.internal import Floats

_LISTED_MODES = 6
_BAND_NODES = 8000


def _summary(display: FitDisplay) -> str:
    analysis, data, modes = display.analysis, display.data, display.coordinates.modes()
    places = [data.place_text(mode) for mode in modes[:_LISTED_MODES]]
    places = [f"({place})" if display.dimension > 1 else place for place in places]
    listed = "; ".join([*places, "…"] if len(modes) > _LISTED_MODES else places)
    count = "1 mode" if len(modes) == 1 else f"{len(modes)} modes, highest first"
    units = "in data units" if display.in_data_units else data.transformed_units
    density = f" (of the density {units})" if units else ""
    markup = f"<p><b>{count}</b>{density}: {listed}</p>"
    if display.dimension > 1:
        why = "The CDF, quantiles, SiZer and Bayesian blocks are for 1D data only."
        return f'{markup}<p class="hint">{why}</p>'
    if analysis.signed:
        return f'{markup}<p class="hint">An estimate that can be negative has no quantiles.</p>'
    values = analysis.quantiles(QUANTILES)
    shares = "".join(f"<th>{p:.0%}</th>" for p in QUANTILES)
    cells = "".join(f"<td>{data.coordinate_text(0, value)}</td>" for value in values)
    table = f'<table class="quantiles"><tr>{shares}</tr><tr>{cells}</tr></table>'
    start = (
        f", counted from {data.axes[0].cell_text(data.region[0, 0])}" if data.periodic[0] else ""
    )
    return f"{markup}<p><b>Quantiles</b>{start}</p>{table}"


class FeaturesView(View):
    awaits = "the modes"
    offers_data_units = True

    def __init__(self, updates: UpdateQueue, settings: Settings) -> None:
        self._layers = LayerPicker(
            settings, "These are drawn on the main plot.", margin=(2, 2, 4, 2), **named("features")
        )
        self._again = button(
            "Draw again",
            lambda: settings.param.update(draw_seed=settings.draw_seed + 1),
            margin=(0, 2, 4, 2),
            height=26,
        )
        self._text = html(kind="reading")
        super().__init__(updates, "features", self._layers, self._again, self._text)
        self.card.head("Diagnostics")

    def prepare(self, display: FitDisplay) -> None:
        absent = {"band", "blocks"} if display.dimension > 1 else set()
        absent |= set() if display.analysis.method.has_band else {"band"}
        absent |= {"draws"} if display.analysis.signed else set()
        self._layers.offer([layer for layer in DIAGNOSTIC_LAYERS if layer not in absent])
        self._again.visible = display.shows("draws") and not display.analysis.signed

    def update(self, display: FitDisplay) -> None:
        self.layer("text", display.analysis.spec, lambda: _summary(display), self._draw)

    def _draw(self, markup: str) -> None:
        self._text.object = markup


def _calibration_chart(analysis: Analysis) -> tuple[Chart, str]:
    """Return the chart, and the verdict as HTML."""
    axes = Axis("Share of the estimate"), Axis("Rows")
    chart = Chart("Calibration", axes, [(0, 1.02), (0, 1.02)])
    if analysis.signed:
        return chart, '<p class="hint">An estimate that can be negative has no shares.</p>'
    try:
        deciles, regions, gap, worst = analysis.calibration()
    except DataError as error:
        return chart, f'<p class="hint">{escape(str(error))}</p>'
    by_deciles = [np.column_stack([own.estimated, own.observed]) for own in deciles]
    marks = [
        Mark("area", "neutral", path([0, 1, 1, 0], [-gap, 1 - gap, 1 + gap, gap])),
        Mark("line", "estimate", by_deciles, "Deciles"),
        Mark("line", "highlight", path(regions.estimated, regions.observed), "Regions"),
    ]
    if worst.severity > 1:
        verdict = f"<b>Mismatch:</b> {escape(worst.where)}."
    elif max(np.abs(own.observed - own.estimated).max() for own in (*deciles, regions)) > gap:
        verdict = "A little outside the band of chance."
    else:
        verdict = "Its rows agree, within the band of chance."
    return replace(chart, marks=marks), f"<p>{verdict}</p>"


class OwnRowsView(View):
    awaits = "the held-out rows"

    def __init__(self, updates: UpdateQueue) -> None:
        self.frame, self._verdict = ChartPlot("check"), html(kind="reading")
        super().__init__(updates, "check", plot_pane(self.frame.figure), self._verdict)
        self.card.head("Calibration")

    def update(self, display: FitDisplay) -> None:
        analysis, dark = display.analysis, display.options.dark

        def draw(found: tuple[Chart, str]) -> None:
            chart, self._verdict.object = found
            self.card.head(chart.title, *chart_key(chart, dark))
            self.frame.show(chart, dark)

        self.layer("shares", (analysis.spec, dark), lambda: _calibration_chart(analysis), draw)


class DistributionView(View):
    def __init__(self, updates: UpdateQueue) -> None:
        self.frame = CurvesPlot("cdf")
        self.frame.set_height(0, 1)
        super().__init__(updates, "cdf", plot_pane(self.frame.figure))
        self.card.head("CDF", key_entry("dot", HIGHLIGHT, "Quantiles"))

    def prepare(self, display: FitDisplay) -> None:
        self.frame.set_home(display.data.region)
        self.frame.label_axes(display.axis(0), "Mass below")

    def update(self, display: FitDisplay) -> None:
        analysis, view = display.analysis, self.frame.viewport
        x = view.axes(1)[0]

        def draw(found: tuple[Floats, Floats]) -> None:
            masses, quantiles = found
            self.frame.show(x, [masses], [ESTIMATE])
            self.frame.mark(quantiles, np.array(QUANTILES[: len(quantiles)]))

        self.layer(
            "curve",
            (analysis.spec, view),
            lambda: (diagnostics.cdf(analysis.density, x), analysis.quantiles(QUANTILES)),
            draw,
        )


class SizerView(View):
    awaits = "the slopes at each width"

    def __init__(self, updates: UpdateQueue) -> None:
        self.frame = sizer.SizerPlot()
        super().__init__(updates, "sizer", plot_pane(self.frame.figure))
        self.card.head(
            "SiZer: a real bump is a rise, then a fall",
            key_entry("area", sizer.RISING, "Surely rising"),
            key_entry("area", sizer.FALLING, "Surely falling"),
            key_entry("area", sizer.UNSURE, "Unsure"),
            '<span class="entry">Blank: too few points</span>',
            key_entry("line", HIGHLIGHT, "Your bandwidth"),
        )

    def prepare(self, display: FitDisplay) -> None:
        self.frame.set_home(display.data.region)
        self.frame.label_axes(display.axis(0), Axis("Width", log=True))

    def update(self, display: FitDisplay) -> None:
        view, analysis, data = self.frame.viewport, display.analysis, display.data
        self.layer(
            "slopes",
            (data.key, view),
            lambda: diagnostics.sizer_map(data.sample, view.axes(2)[0], bounds=data.limits),
            self.frame.show,
        )
        self.layer(
            "now",
            analysis.spec,
            lambda: float(np.median(analysis.outlines().widths())),
            self.frame.mark,
        )


class BandView(MapView):
    awaits = "the resamples"

    def __init__(self, updates: UpdateQueue) -> None:
        super().__init__(updates, "band", MapPlot("band"))
        self.card.head(
            f"{BAND_LEVEL:.0%} bootstrap band", "How far the density may be off by chance"
        )

    def update(self, display: FitDisplay) -> None:
        view = self.frame.viewport

        def half_widths() -> Grid:
            spacing = float(np.sqrt(view.width * view.height / _BAND_NODES))
            grid = display.plane_grid(view.extent, view.nodes(spacing))
            reached = np.abs(grid.values) > 1e-4 * grid.values.max()
            lower, upper = diagnostics.bootstrap_band(
                display.analysis.density, display.places(grid.axes)[reached.ravel()], BAND_LEVEL
            )
            widths = np.zeros(reached.shape)
            widths[reached] = (upper - lower) / 2
            return Grid(grid.axes, widths)

        inputs = display.analysis.spec, display.plane, view
        self.layer("width", inputs, half_widths, self.frame.field.show)
