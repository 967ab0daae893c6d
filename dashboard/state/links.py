"""Links: all the settings as a query string.

This is a stored format. A field that is absent has its default, so a change to a name, a meaning or
a default needs a new `VERSION`, and a migration in `Link.parse`.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.state import catalogue
from dashboard.state.lineup import FEWEST, MOST, Lineup
from dashboard.state.link_values import (
    Codec,
    optional,
    real,
    record,
    require,
    series,
    switch,
    text_pairs,
    whole,
    word,
)
from dashboard.state.look import DIAGNOSTIC_LAYERS, LINE_LAYERS, SCATTER_LAYERS, Probe
from dashboard.state.recipe import Method, Split
from dashboard.state.settings import Settings
from dashboard.state.table_links import (
    MARK_FIELDS,
    is_other_sheet,
    read_marked_sheet,
    relocate,
    write_marks,
)
from dashboard.state.upload import Choice, Reading, Upload
from kde_engine.datasets.tables.table import SEPARATORS

VERSION = 1
OWN_PAGES = "lessons", "studies"  # which have fields of their own in place of the settings
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "shift_jis": "Shift JIS",
    "gb18030": "GB 18030",
}

POINTS = series(real(-1000, 1000), most=40)
HEADER_LINE = whole(1)
_FACTOR = real(1 / 32, 8)
_PROBE = Codec(
    lambda text: Probe(
        series(real(), most=3).read(text.partition("@")[0]),
        optional(whole()).read(text.partition("@")[2] or "auto"),
    ),
    lambda probe: series(real()).write(probe.place) + f"@{probe.row}" * (probe.row is not None),
)

# In the order in which they are set, since some reset those after them. The parameters of
# `Settings` check the words and the remaining ranges.
_DATA = {
    "dimension": whole(),
    "dataset": word(),
    "size": whole(2),
    "seed": whole(),
    "points": POINTS,
}
_TABLE = {
    "columns": series(whole(), most=3),
    "principal": switch(),
    "without": series(whole(), most=2000),
    "weights": whole(),
    "group": whole(),
    "only_group": whole(),
}
_AXES = {
    "log_axes": series(whole(0, 2), frozenset),
    "standardise": switch(),
    "bounds": text_pairs(3),
}
_METHOD = {
    "estimator": word(),
    "kernel": word(),
    "rule": word(),
    "filters": word(),
    "bandwidth_factor": real(),
    "form": word(),
    "stretches": record(*[real(1 / 8, 8)] * 3),
    "correlations": record(*[optional(real(-0.99, 0.99))] * 3),
    "sensitivity": real(),
    "n_neighbors": whole(),
    "adaptive_k": switch(),
    "shape_strength": real(),
    "auto_strength": switch(),
    "n_components": whole(),
    "mixture": word(),
    "split": record(whole(0, 2), real(0, 1), real(0, 1), _FACTOR, _FACTOR, build=Split),
    "learning": word(),
    "steps": whole(),
    "full_run": switch(),
}
_LOOK = {
    "layers": series(word({*LINE_LAYERS, *SCATTER_LAYERS, *DIAGNOSTIC_LAYERS}), frozenset),
    "diagnosing": switch(),
    "draw_seed": whole(),
    "colour_by": word(),
    "percentile": whole(),
    "kernel_choice": word(),
    "kernel_count": whole(),
    "slice_axis": whole(),
    "azimuth": real(),
    "elevation": real(),
}
_PLACES = {"slice_position": real(), "probe": _PROBE}  # they would give away a table's values
_READING = {
    "sheet": whole(),
    "header": switch(),
    "separator": word(SEPARATORS),
    "decimal": word((".", ",")),
    "day_first": switch(),
    "encoding": word(ENCODINGS),
    "header_line": HEADER_LINE,
    "row_names": switch(),
    "pad_rows": switch(),
    "mask_sentinels": switch(),
}
_LINEUP = {"pair": record(whole(), whole()), "repeats": whole()}
SETTINGS_FIELDS = {"page": word()} | _DATA | _TABLE | _AXES | _METHOD | _LOOK | _PLACES
_KNOWN = {"v", "theme", "compare", *SETTINGS_FIELDS, *MARK_FIELDS, *_READING, *_LINEUP}

Pairs = list[tuple[str, str]]


def changed_fields(state: Any, codecs: dict[str, Codec]) -> Pairs:
    """Those of a `Parameterized` that are not at their default."""
    values = {name: getattr(state, name) for name in codecs}
    return [(n, codecs[n].write(v)) for n, v in values.items() if v != type(state).param[n].default]


def _method_text(method: Method) -> str:
    if method.estimator == "auto":
        return "estimator=auto"
    scratch = Settings()
    scratch.use(method)
    return urlencode(changed_fields(scratch, _METHOD), safe=",")


def _read_method(text: str) -> Method:
    if text == "estimator=auto":
        return Method("auto")
    link, scratch = Link.parse(text), Settings()
    link.set_fields(scratch, _METHOD)
    require(not link.problems and link.values.keys() <= _METHOD.keys())
    return replace(scratch.method(), full_run=scratch.full_run)


def _table_pairs(choice: Choice, settings: Settings) -> Pairs:
    """Write how a table was read, and the marks of what is chosen in it."""
    marks = write_marks(choice, settings.columns, settings.only_group)
    values, codecs = choice.upload.reading.given() | marks, _READING | MARK_FIELDS
    return [(name, codecs[name].write(value)) for name, value in values.items()]


def write_table_link(settings: Settings) -> str:
    """Write what is chosen in the visitor's table, whether or not that is in use.

    This is for the visitor's own tab alone, so it has the places in the table too.
    """
    if not (choice := settings.table_choice):
        return ""
    codecs = _TABLE | (_PLACES if settings.choice else {})
    pairs = [("dataset", catalogue.OWN), ("dimension", str(len(choice.columns)))]
    return urlencode(pairs + changed_fields(settings, codecs) + _table_pairs(choice, settings))


def write_link(settings: Settings, lineup: Lineup) -> str:
    """Write the settings. Of a table it holds positions and marks: no name, and no value."""
    choice = settings.choice
    codecs = (
        _DATA | (_TABLE if choice else {}) | _AXES | _METHOD | _LOOK | ({} if choice else _PLACES)
    )
    pairs = [("v", str(VERSION)), ("page", settings.page), *changed_fields(settings, codecs)]
    if choice:
        pairs += _table_pairs(choice, settings)
    if lineup.methods != Lineup.methods:
        pairs += [("compare", _method_text(method)) for method in lineup.methods]
    pairs += changed_fields(lineup, _LINEUP) + [("theme", "dark")] * settings.dark
    return urlencode(pairs, safe=",:@")


@dataclass
class Link:
    """A link's fields, as text. Applying them gathers sentences on the bad ones in `problems`."""

    values: dict[str, str]
    methods: list[str]
    problems: list[str] = field(default_factory=list)
    query: str = ""

    @classmethod
    def parse(cls, query: str) -> "Link":
        pairs = parse_qsl(query, keep_blank_values=True)
        link = cls(dict(pairs), [text for name, text in pairs if name == "compare"], query=query)
        if link.values.get("v", "1") != str(VERSION):
            link.problems.append("The link is of another version, so it may not open whole.")
        if not link.own_page:
            link.expect_only(_KNOWN)
        return link

    def expect_only(self, names: Collection[str]) -> None:
        if unknown := [n for n in self.values if n not in names and not n.startswith("bokeh-")]:
            self.problems.append(f"The link has unknown settings: {_short(', '.join(unknown))}.")

    @property
    def own_page(self) -> str | None:
        """The page that it is to, if that has fields of its own in place of the settings'."""
        page = self.values.get("page")
        return page if page in OWN_PAGES else None

    @property
    def needs_table(self) -> bool:
        return self.values.get("dataset") == catalogue.OWN

    def read_fields(self, codecs: dict[str, Codec]) -> dict[str, Any]:
        found = {}
        for name in filter(self.values.__contains__, codecs):
            try:
                found[name] = codecs[name].read(self.values[name])
            except ValueError:
                self.refuse(name)
        return found

    def reading(self) -> Reading:
        return Reading(**self.read_fields(_READING))

    def is_read_as(self, upload: Upload) -> bool:
        """Tell whether a table was read as the link says."""
        sheet_mark = self.values.get("sheet_mark")
        return self.reading() == upload.reading and not is_other_sheet(upload, sheet_mark)

    def read(self, name: str, content: bytes) -> Upload:
        """Read a file as the link says."""
        return read_marked_sheet(name, content, self.reading(), self.values.get("sheet_mark"))

    def apply(self, settings: Settings, lineup: Lineup) -> bool:
        """Set the settings, and return False if the table lacks something that the link uses.

        Without any table, what does not depend on one is applied.
        """
        found = True
        if self.own_page:
            settings.page = self.own_page
            return found
        if not self.needs_table:
            homes = [
                d
                for d, sets in catalogue.DATASETS.items()
                if self.values.get("dataset") in sets.values()
            ]
            settings.dimension = homes[0] if homes else settings.dimension
            self.set_fields(settings, _DATA | _AXES)
        elif settings.upload:
            found = self.choose_in(settings.upload, settings)
        self.set_fields(settings, {"page": word()} | _METHOD | _LOOK | _PLACES)
        self._set_methods(lineup)
        self.set_fields(lineup, _LINEUP)
        if not found:
            settings.page = "data"
        return found

    def choose_in(self, upload: Upload, settings: Settings) -> bool:
        """Choose the link's columns in the table in use, and return whether all were found."""
        codecs = {"dimension": _DATA["dimension"]} | _TABLE
        settings.dimension = min(Settings.dimension, len(settings.columns))
        if "marks" not in self.values:  # positions are all that such a link has
            self.set_fields(settings, codecs | _AXES)
            return True
        marks = self.read_fields(MARK_FIELDS)
        if marks.keys() != MARK_FIELDS.keys() & self.values.keys():
            self.problems.append("The link is damaged, so it cannot find its columns.")
            return False
        positions, failures = relocate(self.read_fields(codecs) | marks, upload)
        values = {name: text for name, text in self.values.items() if name not in positions}
        values |= {n: codecs[n].write(value) for n, value in positions.items() if value is not None}
        moved = replace(self, values=values, problems=[])
        moved.set_fields(settings, codecs if failures else codecs | _AXES)
        advice = "Choose the columns here, or open another file."
        self.problems += [*failures, advice] if failures else moved.problems
        return not failures

    def set_places(self, settings: Settings) -> None:
        self.set_fields(settings, _PLACES)

    def set_fields(self, state: Any, codecs: dict[str, Codec]) -> None:
        for name in [name for name in codecs if name in self.values]:
            try:
                value = codecs[name].read(self.values[name])
                require(_suits(state, name, value))
                if name == "columns":  # more may be usable than when the link was made
                    value = state.upload.filled_up(value)
                setattr(state, name, value)
            except ValueError:
                self.refuse(name)

    def _set_methods(self, lineup: Lineup) -> None:
        methods = []
        for text in self.methods[:MOST]:
            try:
                methods.append(_read_method(text))
            except ValueError:
                self.refuse("compare", text)
        if self.methods:
            missing = [m for m in Lineup.methods if m not in methods][
                : max(0, FEWEST - len(methods))
            ]
            lineup.param.update(
                methods=(*methods, *missing), pair=(0, min(2, len(methods + missing) - 1))
            )

    def refuse(self, name: str, text: str | None = None) -> None:
        value = _short(self.values[name] if text is None else text)
        self.problems.append(f"The link's {name} is ignored: “{value}” is not a value it can take.")


def _short(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:39]}…"


def _suits(state: Any, name: str, value: Any) -> bool:
    """Whether a value goes with those that were set before it."""
    upload = getattr(state, "upload", None)
    checks = {
        "dimension": lambda: not state.choice or value <= len(state.columns),
        "size": lambda: (
            value <= max(catalogue.sizes(catalogue.usual_size(state.dataset) or 0))
            and catalogue.usual_size(state.dataset)
        ),
        "points": lambda: state.dataset == catalogue.EDITABLE,
        "columns": lambda: upload and value and upload.filled_up(value)[: len(value)] == value,
        "without": lambda: upload and set(value) <= set(upload.usable),
        "weights": lambda: upload and value in upload.usable,
        "group": lambda: upload and value in upload.groupings,
        "only_group": lambda: (
            upload and state.group is not None and value < len(upload.groups(state.group)[1])
        ),
        "log_axes": lambda: max(value, default=0) < state.dimension,
        "pair": lambda: value[0] != value[1] and max(value) < len(state.methods),
    }
    return name not in checks or bool(checks[name]())


def copy_settings(source: Settings, target: Settings) -> None:
    """All but the page and the theme. `source` must be of built-in data."""
    target.dataset = catalogue.OPENING_DATASET[target.dimension]
    for name in _DATA | _AXES | _METHOD | _LOOK | _PLACES:
        setattr(target, name, getattr(source, name))


def table_fields(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in _TABLE}
