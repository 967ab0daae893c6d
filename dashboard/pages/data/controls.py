"""The side bar for a visitor's table: principal components, and how to read the file."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from dashboard.data.doubts import CONTROLS, option_of
from dashboard.data.upload import LINE_OPTIONS, ReadOptions, Upload
from dashboard.pages.widgets import (
    Control,
    OptionalPicker,
    Picker,
    button,
    checkbox,
    column,
    named,
    row,
    text_input,
    titles_of,
)
from dashboard.state.link_fields import ENCODINGS, READING
from dashboard.state.settings import Settings
from kde_engine.internal import SEPARATORS

_READING: dict[str, dict[Any, str]] = {
    "sheet": {},
    "header": {True: "Has one", False: "Has none"},
    "row_names": {True: "First: row names", False: "Last"},
    "pad_rows": {True: "Last cells missing", False: "Leave out"},
    "separator": {name: name.title() for name in SEPARATORS},
    "decimal": {".": "Point: 1.5", ",": "Comma: 1,5"},
    "day_first": {True: "Day first", False: "Month first"},
    "durations": {True: "Durations", False: "Times of day"},
    "encoding": ENCODINGS,
}


def _pair(left: Control, right: Control) -> pn.Row:
    return row(left, pn.Spacer(width=8), right)


class TableControls(pn.viewable.Viewer):
    def __init__(self, settings: Settings, on_reading: Callable[[str, Any], None]) -> None:
        super().__init__()
        self._settings, self._on_reading = settings, on_reading
        self._principal = Control(
            checkbox(settings.param.principal, label="Principal components", margin=(0, 0, 0, 8)),
            (
                "Uses the principal components of all the columns of numbers, after "
                "standardising them."
            ),
            **named("principal"),
        )
        self._without = Picker(
            mui.MultiChoice(label="Leave out", sizing_mode="stretch_width", margin=0),
            lambda titles: settings.param.update(
                without=tuple(sorted(self._places[t] for t in titles if t in self._places))
            ),
            margin=(3, 0, 9, 0),
            **named("without"),
        )
        self._places: dict[str, int] = {}
        explore = button(
            "Explore these data",
            lambda: settings.param.update(page="explore"),
            variant="contained",
            height=34,
            sizing_mode="stretch_width",
            margin=(0, 0, 22, 0),
            **named("explore"),
        )
        self._choosing = column(self._principal, self._without, explore)
        self._reading = r = {
            name: OptionalPicker(CONTROLS[name], "Detect", partial(on_reading, name), name)
            for name in _READING
        }
        self._lines = lines = {
            name: Picker(
                text_input(label=CONTROLS[name], placeholder="Detect"),
                partial(self._name_line, name),
                margin=(3, 0, 9, 0),
                **named(name),
            )
            for name in LINE_OPTIONS
        }
        self._reader = column(
            r["sheet"],
            _pair(r["header"], lines["header_line"]),
            _pair(lines["first_line"], lines["last_line"]),
            row(r["row_names"], r["pad_rows"], styles={"gap": "8px"}),  # either may be hidden
            _pair(r["separator"], r["encoding"]),
            _pair(r["decimal"], r["day_first"]),
            r["durations"],
        )
        self.layout = column(self._choosing, self._reader, margin=(8, 0, 0, 0))

    def __panel__(self) -> pn.Column:
        return self.layout

    def _name_line(self, option: str, text: str) -> None:
        try:
            line = READING[option].read(text) if text.strip() else None
        except ValueError:
            self._lines[option].tell("Type 1, 2, 3, …")
        else:
            self._lines[option].explain("")
            self._on_reading(option, line)

    def _refresh_reading(self, reading: ReadOptions, shown: Upload | None) -> None:
        sheets = dict(enumerate(shown.table.sheets if shown else ()))
        for name, picker in self._reading.items():
            picker.offer(sheets if name == "sheet" else _READING[name], getattr(reading, name))
        for name, field in self._lines.items():
            field.update(value=str(getattr(reading, name) or ""))
            field.explain("")
        self._reading["sheet"].layout.visible = len(sheets) > 1
        asked = {*map(option_of, shown.table.notes if shown else ()), *reading.given()}
        if shown and {measure.kind for measure in shown.measures} & {"durations", "times of day"}:
            asked.add("durations")
        for name in "row_names", "pad_rows", "durations":
            self._reading[name].layout.visible = name in asked

    def refresh(self, reading: ReadOptions | None, shown: Upload | None) -> None:
        """Show how the last file was read, even a refused one. `shown` is the last table read."""
        s = self._settings
        self._reader.visible, self._choosing.visible = reading is not None, bool(s.choice)
        self._refresh_reading(reading or ReadOptions(), shown)
        if not s.choice:
            return
        upload = s.choice.upload
        self._principal.layout.visible = len(upload.measurements) > 1 or s.principal
        self._without.layout.visible = s.principal
        if s.principal:
            self._places = titles_of({p: upload.names[p] for p in upload.measurements})
            chosen = [title for title, place in self._places.items() if place in s.without]
            self._without.update(options=list(self._places), value=chosen)
