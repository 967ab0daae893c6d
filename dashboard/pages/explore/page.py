"""The Explore page: it passes each change of the settings to the workers, and their results on.

A change runs through fit, pictures, scores and sweeps, in that order. Each has its own
worker, so that turning the box never waits for a fit, nor a fit for a sweep.
"""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
from bokeh.document import Document

from dashboard.pages.explore.board import grid_styles
from dashboard.pages.explore.box_view import BoxView
from dashboard.pages.explore.controls import Controls
from dashboard.pages.explore.error_views import (
    CalibrationView,
    ErrorLineView,
    ErrorMapView,
    HistogramView,
)
from dashboard.pages.explore.line_view import LineView
from dashboard.pages.explore.plane_view import PlaneView
from dashboard.pages.explore.sweep_views import BandwidthSweepView, NeighbourSweepView
from dashboard.pages.explore.text_views import FiguresView, ProbeView
from dashboard.pages.explore.toolbar import SliceControls, Toolbar
from dashboard.pages.explore.view import View
from dashboard.pages.screen import Screen
from dashboard.pages.status import Status
from dashboard.pages.widgets import STYLESHEET, html
from dashboard.plots.frame import is_wide
from dashboard.state.analysis import Analysis
from dashboard.state.data import Data
from dashboard.state.scene import Scene
from dashboard.state.settings import Recipe, Settings
from dashboard.state.sweeps import missing_errors
from dashboard.state.worker import Worker
from kde_engine import Bandwidth, Density

# Seconds that a job may run on after a newer request.
_PATIENCE = 0.6
# Seconds without a change before the sweeps start to use the cores.
_SWEEP_DELAY = 0.25


class Explore:
    def __init__(self, document: Document, settings: Settings) -> None:
        self.settings = settings
        screen = self._screen = Screen(document)
        self._recipe: Recipe | None = None
        self._swept: Recipe | None = None
        self._analysis: Analysis | None = None
        self._data: Data | None = None
        self._sketched = ""

        self.controls, self._toolbar = Controls(settings), Toolbar(settings)
        self._slice_controls = SliceControls(settings)
        self._notice = html(kind="notice", styles={"grid-area": "notice"})
        self._pictures: list[View] = [
            LineView(screen, settings),
            BoxView(screen, settings),
            PlaneView(screen, settings, self._slice_controls),
            ProbeView(screen),
        ]
        self._sweeps = [
            BandwidthSweepView(screen, "bandwidth", settings.setter("bandwidth_factor")),
            NeighbourSweepView(screen, "k", self.controls.pick_k),
        ]
        self._scores: list[View] = [
            FiguresView(screen),
            *self._sweeps,
            ErrorMapView(screen),
            ErrorLineView(screen),
            HistogramView(screen),
            CalibrationView(screen),
        ]
        self._views = self._pictures + self._scores
        self.board = pn.Column(
            self._toolbar,
            *(view.card for view in self._views),
            self._notice,
            css_classes=["board"],
            stylesheets=[STYLESHEET],
            sizing_mode="stretch_both",
            margin=0,
        )
        self._arrange({view.area for view in self._views} - {"line", "box", "residual"})
        self._slice_controls.layout.visible = False

        self._fitter = self._worker(self._fit, _PATIENCE)
        self._painter = self._worker(self._paint, _PATIENCE)
        self._scorer = self._worker(self._score, _PATIENCE)
        self._sweeper = self._worker(self._sweep, patience=0)
        self._workers = [self._fitter, self._painter, self._scorer, self._sweeper]
        self.status = Status(document, self._workers)

        for view in self._views:
            if frame := getattr(view, "frame", None):
                frame.on_move = lambda: screen.post("redraw", self._redraw)
        # Posted, so that settings which change together are seen together.
        settings.param.watch(lambda *_: screen.post("settings", self._follow), list(settings.param))
        self._follow()

    def open(self) -> None:
        """Call when the page has loaded."""
        self._screen.open()
        self.status.start()

    def close(self) -> None:
        self._screen.close()
        for worker in self._workers:
            worker.cancel()

    def _worker(self, job: Callable[[Any], None], patience: float) -> Worker[Any]:
        def report(sentence: str) -> None:
            self._screen.post("notice", lambda: self._notify([sentence], "problem"))

        return Worker(job, report, patience)

    # On the event loop.

    def _follow(self) -> None:
        self.controls.refresh()
        self._toolbar.refresh()
        if self._data:
            self._slice_controls.refresh(self._data)
        if (recipe := self.settings.recipe()) != self._recipe:
            self._recipe, self._swept = recipe, None
            self._sweeper.cancel()
            self._fitter.request(recipe)
        else:
            self._redraw()

    def _show_data(self, data: Data, rule_bandwidth: Bandwidth) -> None:
        self._data = data
        self.controls.show_data(data, rule_bandwidth)
        self._slice_controls.refresh(data)

    def _adopt(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._redraw()

    def _redraw(self) -> None:
        if self._analysis is None:
            return
        scene = Scene(self._analysis, self.settings.look())
        shown = [view for view in self._views if view.applies_to(scene)]
        self._arrange({view.area for view in shown}, is_wide(scene.data.region))
        for view in shown:
            view.prepare(scene)
        self._painter.request(scene)

    def _arrange(self, shown: set[str], wide: bool = False) -> None:
        self.board.styles = {**self.board.styles, **grid_styles(shown, wide)}
        for view in self._views:
            view.card.layout.visible = view.area in shown

    def _notify(self, sentences: list[str], kind: str = "note") -> None:
        text = escape(" ".join(sentences))
        role = "alert" if kind == "problem" else "status"
        # Faded plots belong to the last setting that worked.
        self.board.styles = {**self.board.styles, "--shown": "0.4" if kind == "problem" else "1"}
        self._notice.object = f'<p class="{kind}" role="{role}">{text}</p>' if text else ""

    def _start_sweeps(self, scene: Scene) -> None:
        if scene.analysis.recipe == self._recipe != self._swept:
            self._swept = self._recipe
            self._sweeper.request(scene)

    # In the workers' threads.

    def _fit(self, recipe: Recipe) -> None:
        analysis, post = Analysis(recipe), self._screen.post
        self._fitter.announce("Choosing the bandwidth")
        data, rule_bandwidth = analysis.data, analysis.rule_bandwidth
        post("data", lambda: self._show_data(data, rule_bandwidth))
        if recipe.kernel != self._sketched:
            sketch = self.controls.sketch
            heights = Density([0.0], 1, kernel=recipe.kernel).pdf(sketch.x)
            post("sketch", lambda: sketch.show(heights))
            self._sketched = recipe.kernel
        self._fitter.announce("Fitting")
        notes = analysis.notes
        post("notice", lambda: self._notify(notes))
        post("analysis", lambda: self._adopt(analysis))

    def _paint(self, scene: Scene) -> None:
        self._render(self._painter, "Drawing", self._pictures, scene)
        self._scorer.request(scene)

    def _score(self, scene: Scene) -> None:
        self._render(self._scorer, "Measuring the error", self._scores, scene)
        self._screen.post("sweeps", lambda: self._start_sweeps(scene))

    def _render(self, worker: Worker[Any], activity: str, views: list[View], scene: Scene) -> None:
        for view in views:
            if view.applies_to(scene):
                worker.announce(activity)
                view.render(scene)

    def _sweep(self, scene: Scene) -> None:
        self._sweeper.announce("Error curves")
        self._sweeper.pause(_SWEEP_DELAY)
        shown = [view.sweep(scene.analysis) for view in self._sweeps if view.applies_to(scene)]
        missing = missing_errors(shown)
        for number, analysis in enumerate(missing, start=1):
            self._sweeper.announce(f"Error curves, {number} of {len(missing)}")
            # A fresh twin, so that the list does not keep every fit alive.
            _ = analysis.varied().error
            self._screen.post("redraw", self._redraw)
