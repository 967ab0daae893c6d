"""The Explore page: it passes each change of the settings to the workers, and their results on.

A change runs through fit, pictures, scores and sweeps, in that order. Each has its own
worker, so that turning the box never waits for a fit, nor a fit for a sweep.
"""

from collections.abc import Callable
from typing import Any, cast

from dashboard.pages.explore.board import PICTURES, areas_for, grid_styles
from dashboard.pages.explore.controls import Controls
from dashboard.pages.explore.scatter_view import ScatterView
from dashboard.pages.explore.section import Facts
from dashboard.pages.explore.toolbar import Toolbar
from dashboard.pages.explore.views import build_view, fill_sweeps
from dashboard.pages.notice import Notice
from dashboard.pages.screen import Screen, page_worker
from dashboard.pages.view import View
from dashboard.pages.widgets import board
from dashboard.plots.frame import is_wide
from dashboard.state import preview
from dashboard.state.analysis import Analysis
from dashboard.state.builders import SEED
from dashboard.state.data import load_data
from dashboard.state.recipe import Recipe, Source
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from dashboard.state.worker import URGENT, Worker
from kde_engine.estimators.auto import Candidate, rank_candidates
from kde_engine.exceptions import collect_warnings

# Seconds that a job may run on after a newer request.
_PATIENCE = 0.6

# Seconds in which a browser on the same cores can paint the picture, before the scores start.
_DELAY, _LARGE_DELAY = 0.05, 0.12
_PREVIEW_LEAD = 0.02  # seconds by which a preview starts before its fit

_FIRST = *PICTURES, "figures"

Job = tuple[Scene, list[View]]


def _areas_of(scene: Scene) -> list[str]:
    return areas_for(scene.analysis.method, scene.dimension, scene.look.diagnosing)


class Explore:
    def __init__(self, screen: Screen, settings: Settings) -> None:
        self.settings, self._screen = settings, screen
        self._recipe: Recipe | None = None
        self._swept: Recipe | None = None
        self._analysis: Analysis | None = None
        self._tuning: Source | None = None
        self._previewing: ScatterView | None = None

        self.controls, self._toolbar = Controls(settings, self._start_tuning), Toolbar(settings)
        self.board = board(self._toolbar)
        self._notice = Notice(self.board)
        self._views: dict[str, View] = {}
        self._opening = True  # the small plots are built once the estimate is on screen
        self._arrange(areas_for(settings.method(), settings.dimension, settings.diagnosing))

        self._fitter = page_worker(screen, self._fit, self._complain, _PATIENCE, URGENT)
        self._previewer = page_worker(screen, self._preview, self._complain, _PATIENCE, URGENT)
        self._painter = page_worker(screen, self._paint, self._complain, _PATIENCE, URGENT)
        self._scorer = page_worker(screen, self._score, self._complain, _PATIENCE)
        self._sweeper = page_worker(screen, self._sweep, self._complain)
        self._tuner = page_worker(screen, self._tune, self._complain)
        self.workers: list[Worker[Any]] = [
            self._tuner,
            self._fitter,
            self._previewer,
            self._painter,
            self._scorer,
            self._sweeper,
        ]

    def _build_view(self, area: str) -> View:
        """Each is built when first shown, since every plot slows the first screen."""
        return build_view(area, self._screen, self.settings, self._pick, self._post_redraw)

    def _post_redraw(self) -> None:
        self._screen.post("redraw", self._redraw)

    def _pick(self, name: str, value: Any) -> None:
        own = {"n_neighbors": self.controls.neighbours.pick, "steps": self.controls.steps.pick}
        own.get(name, self.settings.setter(name))(value)

    # On the event loop.

    def follow(self) -> None:
        """Call when the settings have changed, or the page comes into view."""
        if self._tuning not in (None, self.settings.source()):
            self._stop_tuning()
        if self.settings.diagnosing:  # the error curves are out of sight
            self._sweeper.cancel()
            self._swept = None
        if (recipe := self.settings.recipe()) != self._recipe:
            self._recipe, self._swept = recipe, None
            self._sweeper.cancel()
            if self._analysis and self._analysis.data.is_large:
                self._scorer.cancel()  # it would take half the cores from the picture
            self._start_preview(recipe)
            self._fitter.request(recipe)
        else:
            self._redraw()
        self.controls.refresh()
        self._toolbar.refresh()

    def scene(self) -> Scene:
        """Of the current settings, with the fit on screen if that is theirs."""
        recipe, shown = self.settings.recipe(), self._analysis
        return Scene(
            shown if shown and shown.recipe == recipe else Analysis(recipe), self.settings.look()
        )

    def pause(self) -> None:
        """Stop all work, until `follow` is called again."""
        self._recipe = self._analysis = None
        self._stop_tuning()
        for worker in self.workers:
            worker.cancel()

    def _complain(self, sentence: str) -> None:
        self._stop_tuning()
        self._stop_preview()
        self._notice.complain(sentence)
        if (
            self._analysis
            and self._analysis.recipe.source.dataset != self.settings.source().dataset
        ):
            # What is on screen is of other data altogether.
            self._analysis = None
            self.controls.show_facts(None)
            for view in self._views.values():
                view.card.fade(True)

    def _start_preview(self, recipe: Recipe) -> None:
        shown, look = self._analysis, self.settings.look()
        self._stop_preview()
        if shown and "ellipses" in look.layers and preview.can_preview(shown, recipe):
            view = cast(
                ScatterView, self._views["box" if self.settings.dimension == 3 else "plane"]
            )
            self._previewing, view.previewed = view, recipe
            self._previewer.request((view, Scene(shown, look), recipe))

    def _stop_preview(self) -> None:
        if view := self._previewing:
            view.previewed = self._previewing = None

    def _show_preview(self, draw: Callable[[], None]) -> None:
        if self._previewing and self._analysis and self._analysis.recipe != self._recipe:
            draw()
            self._notice.tell([preview.NOTE])

    def _tell(self, recipe: Recipe, notes: list[str]) -> None:
        if not self._previewing or recipe == self._recipe:
            self._notice.tell(notes)

    def _start_tuning(self) -> None:
        if self._tuning:
            self._stop_tuning()
            return
        self._tuning, self.controls.tune_button.label = self.settings.source(), "Stop tuning"
        self._sweeper.cancel()  # it would take half the cores
        self._tuner.request(self._tuning)

    def _stop_tuning(self) -> None:
        if self._tuning:
            self._tuner.cancel()
            self._tuning, self._swept, self.controls.tune_button.label = None, None, "Tune for me"
            self._post_redraw()

    def _finish_tuning(self, source: Source, ranking: list[Candidate]) -> None:
        if source == self._tuning:
            self._stop_tuning()
            self.settings.adopt(ranking)

    def _adopt(self, analysis: Analysis) -> None:
        self._analysis = analysis if self._recipe else None
        self._redraw()

    def _redraw(self) -> None:
        if self._analysis is None:
            return
        scene = Scene(self._analysis, self.settings.look())
        self._painter.request((scene, self._arrange(_areas_of(scene), scene)))

    def _arrange(self, areas: list[str], scene: Scene | None = None) -> list[View]:
        styles = grid_styles(areas, wide=bool(scene and is_wide(scene.data.region)))
        areas = [area for area in areas if area in _FIRST or not self._opening]
        new = {area: self._build_view(area) for area in areas if area not in self._views}
        self._views |= new
        # Before they join the page: a plot can miss a change that arrives with it.
        if scene:
            for area in areas:
                self._views[area].expect(scene)
        if new:
            self.board.extend([view.card for view in new.values()])
        self.board.styles = {**self.board.styles, **styles}
        for area, view in self._views.items():
            view.card.layout.visible = area in areas
        return [self._views[area] for area in areas]

    def _start_sweeps(self, job: Job) -> None:
        scene = job[0]
        if len(job[1]) < len(_areas_of(scene)):
            self._opening = False
            self._redraw()
            return
        idle = not self._tuning and not scene.look.diagnosing
        if idle and scene.analysis.recipe == self._recipe != self._swept:
            self._swept = self._recipe
            self._sweeper.request(job)

    # In the workers' threads.

    def _fit(self, recipe: Recipe) -> None:
        analysis, post = Analysis(recipe), self._screen.post
        self._fitter.announce("Choosing the bandwidth")
        if self._previewing:
            self._fitter.pause(_PREVIEW_LEAD)
        facts = Facts(recipe.method.estimator, analysis.data, analysis.basis)
        post("facts", lambda: self.controls.show_facts(facts))
        self._fitter.announce("Fitting")
        notes = analysis.notes
        post(self._complain, lambda: self._tell(recipe, notes))
        post("analysis", lambda: self._adopt(analysis))

    def _preview(self, job: tuple[ScatterView, Scene, Recipe]) -> None:
        view, scene, recipe = job
        draw = view.preview(scene, recipe)
        self._screen.post("preview", lambda: self._show_preview(draw))

    def _paint(self, job: Job) -> None:
        scene, views = job
        for view in views:
            if view.area in PICTURES:
                self._painter.announce("Drawing")
                view.render(scene)
        self._scorer.request(job)

    def _score(self, job: Job) -> None:
        scene, views = job
        self._scorer.pause(_LARGE_DELAY if scene.data.is_large else _DELAY)
        for view in views:
            if view.area not in PICTURES:
                self._scorer.announce(
                    "Diagnosing" if scene.look.diagnosing else "Measuring the error"
                )
                view.render(scene)
        self._screen.post("sweeps", lambda: self._start_sweeps(job))

    def _sweep(self, job: Job) -> None:
        fill_sweeps(self._sweeper, *job, self._post_redraw)

    def _tune(self, source: Source) -> None:
        self._tuner.announce("Tuning four estimators")
        data = load_data(source)
        with collect_warnings():  # the winner's own fit tells what matters
            ranking = rank_candidates(data.sample, SEED, data.bounds)
        self._screen.post("tuned", lambda: self._finish_tuning(source, ranking))
