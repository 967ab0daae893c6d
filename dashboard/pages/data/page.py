"""The page "Your data": it reads a table, and shows what became of it."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, NamedTuple

from dashboard.caution import Caution
from dashboard.data.doubts import MASK_BUTTON, doubts_on, in_page_terms
from dashboard.data.loading import load_data
from dashboard.data.spec import DataSpec
from dashboard.data.upload import ColumnChoice, ReadOptions, Upload
from dashboard.pages.data.controls import TableControls
from dashboard.pages.data.file_picker import FilePicker
from dashboard.pages.data.lines import Lines, first_lines
from dashboard.pages.data.preview import preview
from dashboard.pages.data.suggestion_bar import SuggestionBar
from dashboard.pages.notice import Notice
from dashboard.pages.update_queue import UpdateQueue, page_worker
from dashboard.pages.widgets import Card, button, card_grid, html, named
from dashboard.state.table_links import read_marked_sheet
from dashboard.state.worker import Worker
from dashboard.visit import Visit
from kde_engine import DataError
from kde_engine.internal import Doubt

_GRID = {"--columns": "6", "padding-bottom": "10px"}


class _File(NamedTuple):
    name: str
    content: bytes
    reading: ReadOptions
    sheet_mark: str | None = None


def _sentences(sentences: list[str]) -> str:
    def item(sentence: str) -> str:
        tag = '<li class="doubt">' if isinstance(sentence, Doubt) else "<li>"
        return f"{tag}{escape(in_page_terms(sentence))}</li>"

    return f"<ul>{''.join(map(item, sentences))}</ul>"


def _detected(upload: Upload, choice: ColumnChoice | None) -> list[str]:
    """Return the table's notes: first the doubts on what is chosen, then the other doubts."""
    pressing = set(doubts_on(upload.table, choice.used_names if choice else ()))
    notes = sorted(upload.table.notes, key=lambda n: (n not in pressing, not isinstance(n, Doubt)))
    return notes or ["A plain table, with nothing to skip."]


def _grid(has_table: bool, has_lines: bool) -> dict[str, str]:
    """Place the cards. The lines of a file that was refused can be there without a table."""
    if has_table:
        rows = "repeat(3, max-content) minmax(200px, 1fr)"
        bottom = ["preview"] * 3 + ["lines" if has_lines else "preview"] * 3
    else:
        rows = "max-content max-content 0 1fr" if has_lines else "1fr max-content 0 0"
        bottom = ["lines"] * 6
    areas = ["picker"] * 6, ["notice"] * 6, ["detected"] * 3 + ["chosen"] * 3, bottom
    return {**_GRID, "--rows": rows, "--areas": " ".join(f'"{" ".join(a)}"' for a in areas)}


class DataPage:
    """`on_table` is called with each table that has been read, to use it as the data set."""

    def __init__(
        self, updates: UpdateQueue, visit: Visit, on_table: Callable[[Upload], None]
    ) -> None:
        self._updates, self._visit, self._on_table = updates, visit, on_table
        self._settings = settings = visit.settings
        self._in_use: Upload | None = None
        self._shown: Upload | None = None  # the last table read, even a refused one
        self._file: _File | None = None
        self._described: object = None
        self._listed: object = None  # the file and the table whose lines are shown

        self.controls = TableControls(settings, self._read_again)
        self._file_picker = FilePicker(
            self._read_new,
            self._refuse,
            styles={"grid-area": "picker"},
            sizing_mode="stretch_both",
            margin=0,
        )
        self._texts = {area: html(kind="reading listing") for area in ("detected", "chosen")}
        self._texts["preview"] = html(kind="sheet", sizing_mode="stretch_both")
        self._cards = {area: Card(area, text) for area, text in self._texts.items()}
        self._lines = Lines(self._read_again, sizing_mode="stretch_both", **named("lines"))
        self._cards["lines"] = Card("lines", self._lines)
        self._cards["lines"].head("The file's lines", "Point at one to change its role.")
        self._cards["detected"].head("What was detected")
        self._mask = button(
            MASK_BUTTON, self._toggle_mask, height=26, margin=(2, 0, 5, 20), **named("mask")
        )
        self._cards["detected"].layout.append(self._mask)
        self._cards["chosen"].head("What will be estimated")
        self.card_grid = card_grid(self._file_picker)
        self._notice = Notice(self.card_grid)
        self.card_grid.extend(self._cards.values())

        self._reader = page_worker(updates, self._parse, self._notice.complain)
        self._describer = page_worker(updates, self._describe, self._notice.complain)
        self._suggestions = SuggestionBar(
            updates, settings, self._notice.complain, margin=(2, 2, 5, 2)
        )
        self._cards["chosen"].layout.append(self._suggestions.layout)
        self.workers: list[Worker[Any]] = [self._reader, self._describer, self._suggestions.worker]

    # On the event loop.

    def follow(self) -> None:
        s, upload = self._settings, self._settings.upload
        if upload is not self._in_use:  # also one that was restored, or forgotten
            self._in_use = self._shown = upload
            self._file = _File(upload.name, upload.content, upload.reading) if upload else None
            self._described = None
        self._file_picker.forgettable = bool(self._visit.own_table) or self._visit.restoring
        self.controls.refresh(self._file.reading if self._file else None, self._shown)
        self._list_lines()
        has_lines = bool(self._lines.listing)
        self.card_grid.styles = {**self.card_grid.styles, **_grid(upload is not None, has_lines)}
        for area, card in self._cards.items():
            card.layout.visible = has_lines if area == "lines" else upload is not None
        masked = bool(upload and upload.reading.mask_sentinels)
        self._mask.param.update(
            visible=masked or bool(upload and upload.table.sentinels),
            label="Undo: keep the sentinels as data" if masked else MASK_BUTTON,
            variant="outlined" if masked else "contained",
        )
        if upload and (job := (upload, s.source())) != self._described:
            self._described = job
            self._describer.request(job)
        self._suggestions.follow()

    def _list_lines(self) -> None:
        file, shown = self._file, self._shown
        if (file, shown) == self._listed:
            return
        self._listed = file, shown
        if file is None:
            self._lines.offer((), ReadOptions())
        elif shown and shown.content is file.content:
            self._lines.offer(shown.table.lines, file.reading)
        else:
            self._lines.offer(first_lines(file.content, file.reading.encoding), file.reading)

    def _toggle_mask(self) -> None:
        """Read the table in use again, even if another file has been refused since."""
        if upload := self._in_use:
            mask = None if upload.reading.mask_sentinels else True
            reading = upload.reading.changed("mask_sentinels", mask)
            self._read(_File(upload.name, upload.content, reading))

    def pause(self) -> None:
        """Stop describing the table. A file that is being read still becomes the data set."""
        self._described = None
        self._describer.cancel()
        self._suggestions.pause()

    def _read(self, file: _File) -> None:
        self._file = file
        self._notice.tell([])
        self._reader.request(file)

    def _read_new(self, name: str, content: bytes) -> None:
        link = self._visit.waiting_link()
        self._read(_File(name, content, link.reading(), link.sheet_mark))

    def _read_again(self, option: str, value: Any) -> None:
        if file := self._file:
            self._read(_File(file.name, file.content, file.reading.changed(option, value)))

    def _take(self, file: _File, upload: Upload) -> None:
        if file is self._file:
            self._shown = upload
            try:
                self._on_table(upload)
            except DataError as error:
                self._refuse(file.name, str(error))
            else:
                self._in_use, self._file = upload, _File(file.name, file.content, upload.reading)
                self._file_picker.confirm()

    def _refuse(self, name: str, cause: str) -> None:
        self._notice.complain(
            f"{name} was not opened. {cause} The data in use are unchanged.",
            fade=False,
        )
        self.follow()

    # In the workers' threads.

    def _parse(self, file: _File) -> None:
        self._reader.announce("Reading the file")
        try:
            upload = read_marked_sheet(*file)
        except ValueError as error:
            self._updates.post("table", partial(self._refuse, file.name, str(error)))
            return
        self._updates.post("table", partial(self._take, file, upload))

    def _describe(self, job: tuple[Upload, DataSpec]) -> None:
        upload, source = job
        self._describer.announce("Choosing the rows")
        size, cells = preview(upload, source.choice)
        try:
            data = load_data(source) if source.choice else None
            # The cautions repeat what the other card flags.
            notes = [n for n in data.notes() if not isinstance(n, Caution)] if data else []
            chosen = _sentences(
                [f"Points: {data.sample.n:,} of the {len(upload.table.frame):,} rows.", *notes]
                if data
                else [
                    (
                        "Another data set is in use. To return to this table, choose it "
                        "under “Data set”."
                    )
                ]
            )
        except DataError as error:
            chosen = f'<p class="problem" role="alert">{escape(str(error))}</p>'
        detected = _sentences(_detected(upload, source.choice))

        def draw() -> None:
            self._cards["preview"].head(upload.name, size)
            for area, markup in ("detected", detected), ("chosen", chosen), ("preview", cells):
                self._texts[area].object = markup

        self._updates.post("table's description", draw)
