"""The header's "Copy link" and "Export", and the work behind them."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import param
from panel.custom import JSComponent

from dashboard.pages.component import script, sheets
from dashboard.pages.screen import Screen
from dashboard.pages.share.report import html_report
from dashboard.state.downloads import TABLES
from dashboard.state.equivalents import equivalents
from dashboard.state.exports import csv_pieces
from dashboard.state.scene import Scene
from dashboard.state.snippet import python_snippet
from dashboard.state.statement import methods_statement
from dashboard.state.worker import Worker


class ShareBar(JSComponent):
    """The browser asks by message for "texts", "report" or a table, and gets the answer in kind."""

    query = param.String("", doc="The link, after its question mark.")

    _esm = script("share/pictures.js", "share/bar.js")
    _stylesheets = sheets("share/bar.css")

    def __init__(self, screen: Screen, scene: Callable[[], Scene | None], **options: Any) -> None:
        super().__init__(**options)
        self._screen, self._scene, self._numbers = screen, scene, itertools.count()
        self.worker = Worker(
            self._prepare, lambda sentence: self._send(problem=sentence), patience=0
        )

    def announce(self, sentences: list[str]) -> None:
        """Show something that a visitor must not miss, until it is dismissed or replaced."""
        self._send(announcement=" ".join(dict.fromkeys(sentences)))

    def _send(self, **message: Any) -> None:
        self._screen.post((self, next(self._numbers)), partial(self._send_msg, message))

    def _handle_msg(self, data: Any) -> None:
        scene = self._scene()
        if data == "stop":
            self.worker.cancel()
        elif scene is None:
            self._send(texts={})
        elif data in ("texts", "report", *TABLES):
            self.worker.request((data, scene))

    def _prepare(self, job: tuple[str, Scene]) -> None:
        wanted, scene = job
        self.worker.announce("Exporting")
        if wanted == "texts":
            analysis = scene.analysis
            texts = {"Methods": methods_statement(scene), "Python": python_snippet(analysis)}
            self._send(texts=texts | equivalents(analysis), notes=analysis.notes)
            return
        pieces = [html_report(scene)] if wanted == "report" else csv_pieces(TABLES[wanted](scene))
        for number, piece in enumerate(pieces):
            self.worker.announce("Exporting")
            self._send(file=wanted, number=number, piece=piece)
        self._send(file=wanted, done=True)
