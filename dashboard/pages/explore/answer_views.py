"""The answers: a table of regions, and a list of the rarest rows."""

from collections.abc import Callable
from functools import partial
from html import escape
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import param

from dashboard.analysis.display import FitDisplay
from dashboard.analysis.display_options import Probe
from dashboard.analysis.regions import RegionTable
from dashboard.axes import as_label
from dashboard.data.doubts import doubts_on
from dashboard.data.rows import ScorableRows, matching_columns
from dashboard.data.upload import ReadOptions, Upload
from dashboard.digits import number
from dashboard.pages.component import script, sheets
from dashboard.pages.transfer import Receiver
from dashboard.pages.update_queue import UpdateQueue, page_worker
from dashboard.pages.view import View
from dashboard.pages.widgets import html
from dashboard.plots.style import category_colours
from dashboard.plots.text import html_table, key_entry
from dashboard.probabilities import percent
from dashboard.state.settings import Settings
from kde_engine import DataError
from kde_engine.diagnostics import Region

_LISTED_ROWS, _LISTED_INTERVALS = 50, 4
_LEAST_TAIL = 0.001  # a smaller one is extrapolated
_SIZE_NAMES = {1: "Length", 2: "Area", 3: "Volume"}


def _size_title(table: RegionTable) -> str:
    data, axes = table.data, table.data.axes
    units = {"days" if axis.measure.in_days else axis.measure.unit for axis in axes}
    unit = units.pop() if len(units) == 1 else ""
    power = ("", "²", "³")[len(axes) - 1]
    if data.scale.lonlat and len(axes) == 3:
        unit, power = "km² × z", ""
    return _SIZE_NAMES[len(axes)] + (f" ({as_label(unit, 16)}{power})" if unit else "")


def _parts_text(table: RegionTable, region: Region) -> str:
    if table.data.sample.dimension > 1:
        return f"{len(region.parts):,}"
    text = partial(table.data.coordinate_text, 0)
    pairs = table.intervals(region)
    words = [text(a) if a == b else f"{text(a)} to {text(b)}" for a, b in pairs[:_LISTED_INTERVALS]]
    more = f" and {len(pairs) - len(words):,} more" if len(pairs) > len(words) else ""
    return "; ".join(words) + more


def _overlaps(table: RegionTable, names: list[str]) -> str:
    rows = []
    for first, second in combinations(range(len(names)), 2):
        cells = []
        for rank in range(len(table.probabilities)):
            shared = table.overlap(first, second, rank)
            smaller = min(table.overlap(own, own, rank) for own in (first, second))
            share = (
                f' <span class="hint">({min(shared / smaller, 1):.0%})</span>'
                if shared and smaller
                else ""
            )
            cells.append(number(shared) + share)
        rows.append([names[first] + names[second], *cells])
    heading = ["Overlap (share of the smaller)", *map(percent, table.probabilities)]
    return html_table(heading, rows) if rows else ""


def _regions(display: FitDisplay) -> str:
    try:
        table = display.region_table()
    except DataError as error:
        return f'<p class="hint">{escape(str(error))}</p>'
    colours, names, rows = category_colours(table.data.dataset.label_names), [], []
    for entry in table.entries:
        name = (
            []
            if entry.group is None
            else [key_entry("dot", colours[entry.group], as_label(entry.name, 20))]
        )
        names += name
        for rank, region in enumerate(entry.regions):
            cells = (
                percent(region.probability),
                number(region.size),
                _parts_text(table, region),
                number(region.level),
            )
            rows.append([*(name if rank == 0 else [""] * len(name)), *map(escape, cells)])
    parts = "Intervals" if display.dimension == 1 else "Parts"
    heading = [
        *(["Group"] if names else []),
        "Holds",
        _size_title(table),
        parts,
        "Density at its edge",
    ]
    notes = "".join(f'<p class="hint">{escape(note)}</p>' for note in table.notes)
    return notes + html_table(heading, rows) + _overlaps(table, names)


class RegionsView(View):
    awaits = "the regions"

    def __init__(self, updates: UpdateQueue) -> None:
        self._text = html(kind="reading", sizing_mode="stretch_both")
        super().__init__(updates, "regions", self._text)
        self.card.head("Regions", "The smallest sets that hold each share of the estimate")

    def update(self, display: FitDisplay) -> None:
        inputs = display.analysis.spec, display.probabilities, display.is_grouped
        self.layer("text", inputs, lambda: _regions(display), self._draw)

    def _draw(self, markup: str) -> None:
        self._text.object = markup


class RowList(Receiver):
    """The list of rows, with the button that sends a second table."""

    rows = param.List([], doc="The cells of each row, as text.")
    headings = param.List([])
    note = param.String("")
    has_second = param.Boolean(False)

    _esm = script("transfer.js", "explore/row_list.js")
    _stylesheets = sheets("explore/row_list.css")

    def __init__(self, on_pick: Callable[[int | None], None], *receivers: Any) -> None:
        super().__init__(*receivers, sizing_mode="stretch_both", margin=0)
        self._on_pick = on_pick

    def _handle_msg(self, data: Any) -> None:
        if "picked" in data:  # None closes the second table
            self._on_pick(data["picked"])
        else:
            super()._handle_msg(data)


class _Listing(NamedTuple):
    note: str
    headings: list[str] = []  # noqa: RUF012
    cells: list[list[str]] = []  # noqa: RUF012
    probes: list[Probe | None] = []  # noqa: RUF012


def _labels(rows: ScorableRows, chosen: Any) -> tuple[str, list[str]] | None:
    """Return the table's first column of text, which often tells its rows apart."""
    if not (rows.upload and rows.upload.labelled):
        return None
    column = rows.upload.table.frame.iloc[rows.numbers[chosen], rows.upload.labelled[0]]
    return as_label(column.name, 16), [as_label(text, 20) for text in column.fillna("").astype(str)]


def _rarest(display: FitDisplay) -> _Listing:
    data, other = display.data, display.options.second_table
    try:
        rows, scores = display.row_scores()
    except DataError as error:
        return _Listing(str(error))
    order = np.lexsort([scores.log_densities, scores.tails])[:_LISTED_ROWS]
    cells, probes = [], list[Probe | None]()
    for index in order:
        place, tail, own = rows.places[index], scores.tails[index], int(rows.own_rows[index])
        is_placed = bool(np.isfinite(place).all())
        place = data.wrapped(place[None])[0] if is_placed else place
        where = data.place_text(place) if is_placed else "beyond the axes"
        rarity = f"< {_LEAST_TAIL}" if tail < _LEAST_TAIL else number(tail, 2)
        cells.append([f"{rows.numbers[index] + 1:,}", where, rarity])
        probes.append(Probe(tuple(place.tolist()), None if own < 0 else own) if is_placed else None)
    headings = ["Row", as_label(", ".join(data.dataset.axis_names), 32), "Tail probability"]
    if labels := _labels(rows, order):
        headings.insert(1, labels[0])
        for row, label in zip(cells, labels[1], strict=True):
            row.insert(1, label)
    rare = int(np.count_nonzero(scores.tails < 0.01))
    count = len(scores.tails)
    note = f"Below 0.01: {rare:,} of {count:,} rows. Chance would give about {0.01 * count:,.0f}."
    if other:
        doubts = doubts_on(other.table, matching_columns(data, other))
        unused = len(other.table.frame) - len(rows.numbers)
        left_out = f" Rows that cannot be scored: {unused:,}." if unused else ""
        note = f"{as_label(other.name)}. {note}{left_out}" + "".join(
            f" {d.finding}." for d in doubts
        )
    return _Listing(note, headings, cells, probes)


class RarestView(View):
    awaits = "the tail probability of each row"

    def __init__(
        self, updates: UpdateQueue, settings: Settings, reveal: Callable[[Probe], None]
    ) -> None:
        self._settings, self._reveal = settings, reveal
        self._probes: list[Probe | None] = []
        self.worker = page_worker(updates, self._read, self._tell)
        self._list = RowList(
            self._pick, lambda *file: self.worker.request(file), lambda _, cause: self._tell(cause)
        )
        super().__init__(updates, "rarest", self._list)
        self.card.head("Rarest rows", "Click one to find it on the plot")

    def prepare(self, display: FitDisplay) -> None:
        self._list.has_second = display.options.second_table is not None

    def update(self, display: FitDisplay) -> None:
        inputs = display.analysis.spec, display.options.second_table
        self.layer("rows", inputs, lambda: _rarest(display), self._draw)

    def _draw(self, listing: _Listing) -> None:
        self._probes = listing.probes
        self._list.param.update(note=listing.note, headings=listing.headings, rows=listing.cells)

    def _tell(self, sentence: str) -> None:
        self._list.note = f"The file was not opened. {sentence}"

    def _pick(self, index: int | None) -> None:
        if index is None:
            self._settings.second_table = None
        elif (
            not self.card.faded
            and 0 <= index < len(self._probes)
            and (probe := self._probes[index])
        ):
            self._reveal(probe)

    def _read(self, file: tuple[str, bytes]) -> None:
        self.worker.announce("Reading the second file")
        upload = Upload.read(*file, ReadOptions())
        self._updates.post("second table", partial(self._settings.setter("second_table"), upload))
