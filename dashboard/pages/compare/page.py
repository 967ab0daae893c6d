"""The Compare page. One worker fits and scores, one draws, and one repeats on new samples."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dashboard.digits import number
from dashboard.pages.compare.controls import COLOURS, REPEAT, CompareControls
from dashboard.pages.compare.table import ScoreTable
from dashboard.pages.compare.views import Pair, Panels
from dashboard.pages.notice import Notice
from dashboard.pages.screen import Screen, page_worker
from dashboard.pages.widgets import Card, board, html, plot_pane
from dashboard.plots.boxes import BoxesPlot
from dashboard.plots.style import DENSITY_FADE, NEUTRAL
from dashboard.plots.text import colour_scale, key_entry
from dashboard.state import comparison
from dashboard.state.comparison import Entry, Scores
from dashboard.state.data import Data, load_data
from dashboard.state.lineup import LETTERS, Lineup
from dashboard.state.recipe import Method, Source
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from dashboard.state.worker import URGENT, Worker
from kde_engine import DataError
from kde_engine.arrays import Floats

_COLUMNS = 60  # which two to six panels all divide
_SIGNIFICANCE = 0.05

Request = tuple[Source, tuple[Method, ...]]


@dataclass(frozen=True, eq=False)
class _Fitted:
    request: Request
    data: Data
    entries: list[Entry]
    notes: list[str]


def _grid_styles(panels: int) -> dict[str, str]:
    def row(*areas: str) -> str:
        return '"' + " ".join(a for a in areas for _ in range(_COLUMNS // len(areas))) + '"'

    rows = [
        row("scale"),
        row(*LETTERS[:panels]),
        row("table", "table", "boxes"),
        row("difference", "against", "wins"),
        row("notice"),
    ]
    heights = "max-content minmax(170px, 1.15fr) 190px minmax(170px, 1fr) max-content"
    return {"--areas": " ".join(rows), "--rows": heights, "--columns": str(_COLUMNS)}


class Compare:
    def __init__(self, screen: Screen, settings: Settings, lineup: Lineup) -> None:
        self._screen, self._settings, self._lineup = screen, settings, lineup
        self._request: Request | None = None
        self._fitted: _Fitted | None = None
        self._repeated: Floats | None = None
        self._repeating = False
        self._views: dict[bool, tuple[Panels, Pair]] = {}  # by whether the data are 1D

        self.controls = CompareControls(settings, lineup, self._toggle_repeats)
        self._scale = html(kind="heading", styles={"grid-area": "scale"})
        self._table, self._boxes = ScoreTable(sizing_mode="stretch_width", margin=0), BoxesPlot()
        self._table_card = Card("table", self._table)
        self._box_pane, self._box_hint = plot_pane(self._boxes.figure), html(kind="reading")
        self._box_card = Card("boxes", self._box_hint, self._box_pane)
        self.board = board(self._scale, self._table_card, self._box_card)
        self._notice = Notice(self.board)
        self._arrange(settings.dimension == 1, len(lineup.methods))

        # It times the fits, so it never gives way.
        self._fitter = page_worker(screen, self._fit, self._notice.complain, urgent=math.inf)
        self._painter = page_worker(screen, self._paint, self._notice.complain, 0.6, URGENT)
        self._repeater = page_worker(screen, self._repeat, self._notice.complain)
        self.workers: list[Worker[Any]] = [self._repeater, self._painter, self._fitter]

    # On the event loop.

    def follow(self) -> None:
        self.controls.refresh()
        methods = self._lineup.methods
        request = comparison.shared_source(self._settings.source(), methods), methods
        if request != self._request:
            self.pause()
            self._request, self._repeated = request, None
            self._fitter.request(request)
        self._redraw()
        self._show_repeats()

    def pause(self) -> None:
        self._request = self._fitted = None
        self._set_repeating(False)
        for worker in self.workers:
            worker.cancel()

    def _adopt(self, fitted: _Fitted, scores: dict[int, Scores]) -> None:
        if fitted.request == self._request:
            self._fitted, known = fitted, fitted.data.has_truth
            fresh = f"{comparison.FRESH_POINTS:,} fresh points" if known else "left-out points"
            self._table_card.head("Scores", f"Likelihood of {fresh}. Click a heading to sort.")
            self._table.fill(fitted.entries, scores, known)
            self._redraw()

    def _redraw(self) -> None:
        fitted, look = self._fitted, self._settings.look()
        if fitted is None or fitted.request[1] != self._lineup.methods:
            return
        scenes = [Scene(e.analysis, look) if e.analysis else None for e in fitted.entries]
        scene = next(filter(None, scenes))
        panels, pair = self._arrange(scene.dimension == 1, len(scenes))
        self.controls.slice.refresh(fitted.data)
        panels.prepare(scene, [entry.method for entry in fitted.entries])
        pair.prepare(scene, self._lineup.pair)
        self._notice.tell([self._lineup.refusal] if self._lineup.refusal else fitted.notes)
        self._painter.request((panels, pair, scenes, self._lineup.pair, fitted.data))

    def _arrange(self, flat: bool, count: int) -> tuple[Panels, Pair]:
        def moved() -> None:
            self._screen.post("compare redraw", self._redraw)

        new: list[Card] = []
        if flat not in self._views:
            self._views[flat] = Panels(self._screen, flat, moved), Pair(self._screen, flat, moved)
            new += self._views[flat][1].cards
        if new := self._views[flat][0].grow_to(count) + new:
            self.board.extend(new)
        for kind, (panels, pair) in self._views.items():
            for place, card in enumerate(panels.cards):
                card.layout.visible = kind == flat and place < count
            for card in pair.cards:
                card.layout.visible = kind == flat
        self.board.styles = {**self.board.styles, **_grid_styles(count)}
        return self._views[flat]

    def _show_scale(self, data: Data, top: float) -> None:
        if data.sample.dimension == 1:
            key = key_entry("dash", NEUTRAL, "Truth") * data.has_truth
        else:
            where = " on the slice" * (data.sample.dimension == 3)
            key = colour_scale(data.density_title + where, DENSITY_FADE, "0", number(top))
        self._scale.object = f"<h2>Side by side</h2>{key}Zoom one, and all follow."

    def _set_repeating(self, repeating: bool) -> None:
        self._repeating = repeating
        self.controls.repeat_button.label = "Stop" if repeating else REPEAT

    def _toggle_repeats(self) -> None:
        if self._repeating or self._request is None:
            self._repeater.cancel()
            self._set_repeating(False)
        else:
            self._repeater.request((self._request, self._lineup.repeats))
            self._set_repeating(True)

    def _take_repeats(self, request: Request, errors: Floats, finished: bool) -> None:
        if request == self._request and request[1] == self._lineup.methods:
            self._repeated = errors
            self._set_repeating(self._repeating and not finished)
            self._show_repeats()

    def _show_repeats(self) -> None:
        errors = self._repeated
        self._box_pane.visible, self._box_hint.visible = errors is not None, errors is None
        if errors is None:
            hint = f"One sample can flatter any estimator. “{REPEAT}” gives box plots of the error."
            if self.controls.repeat_button.disabled:
                hint = "This needs data with a known density."
            self._box_card.head("Error on new samples")
            self._box_hint.object = f'<p class="hint">{hint}</p>'
            return
        self._boxes.show(errors, LETTERS[: len(errors)], COLOURS)
        loser, winner = self._lineup.pair
        wins, count, p = comparison.verdict(errors[loser], errors[winner])
        if 2 * wins < count:
            loser, winner = winner, loser
            wins = comparison.verdict(errors[loser], errors[winner])[0]
        luck = "not luck" if p < _SIGNIFICANCE else "could be luck"
        self._box_card.head(
            f"{LETTERS[winner]} beats {LETTERS[loser]} on {wins} of {count} samples",
            f"{luck}: p = {number(p, 1)}",
        )

    # In the workers' threads.

    def _fit(self, request: Request) -> None:
        (source, methods), post = request, self._screen.post
        data, entries, notes = load_data(source), [], []
        for letter, method in zip(LETTERS, methods, strict=False):
            self._fitter.announce(f"Fitting {letter}")
            entries.append(entry := comparison.enter(source, method))
            own = [note for note in entry.notes if note not in data.notes]
            notes += [type(note)(f"{letter}: {note}") for note in own]  # a caution stays one
        if not any(entry.analysis for entry in entries):
            raise DataError(" ".join(notes))
        fitted, scores = _Fitted(request, data, entries, data.notes + notes), dict[int, Scores]()
        post("compared", partial(self._adopt, fitted, {}))
        self._fitter.pause(0.5)
        for place, entry in enumerate(entries):
            while self._painter.busy_for:  # it would slow the fits that are timed
                self._fitter.pause(0.1)
            if entry.analysis:
                self._fitter.announce(f"Scoring {LETTERS[place]}")
                scores[place] = comparison.scores(entry.analysis)
                post("compared", partial(self._adopt, fitted, dict(scores)))

    def _paint(self, job: tuple[Panels, Pair, list[Scene | None], tuple[int, int], Data]) -> None:
        panels, pair, scenes, places, data = job
        self._painter.announce("Drawing")
        panels.render(scenes, lambda top: self._show_scale(data, top))
        pair.render(scenes[places[0]], scenes[places[1]], places, data)

    def _repeat(self, job: tuple[Request, int]) -> None:
        request, repeats = job
        source, methods = request
        errors = np.full((len(methods), repeats), np.nan)
        self._repeater.announce("Fitting new samples")
        for repeat, column in enumerate(comparison.repeated_errors(source, methods, repeats)):
            errors[:, repeat] = column
            self._screen.post(
                "repeats",
                partial(self._take_repeats, request, errors.copy(), repeat + 1 == repeats),
            )
