"""`Link`: reading a query string, and applying it to the settings."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import parse_qsl

from dashboard.data import catalogue
from dashboard.data.upload import ReadOptions, Upload
from dashboard.estimators import ESTIMATORS
from dashboard.estimators.spec import EstimatorSpec
from dashboard.state.compare_settings import FEWEST, MOST, CompareSettings
from dashboard.state.filter_links import rules_for
from dashboard.state.link_fields import (
    AXES,
    COMPARE,
    DATA,
    DISPLAY,
    METHOD,
    OWN_PAGES,
    PLACES,
    READING,
    SETTINGS_FIELDS,
    TABLE,
    VERSION,
)
from dashboard.state.settings import KIND_SETTINGS, OPTIONS, Settings
from dashboard.state.table_links import (
    FIRST_WITH_NUMBERS,
    MARK_FIELDS,
    is_other_sheet,
    read_marked_sheet,
    relocate,
)
from dashboard.text_values import Codec, require, word

_KNOWN = {"v", "theme", "compare", *SETTINGS_FIELDS, *MARK_FIELDS, *READING, *COMPARE}
BARE_FIELDS = {"page", "theme"}  # an address with no others is no link to a view
_COMPARED_IN_VERSION_1 = (
    "estimator=fixed&kernel=gaussian&rule=plugin",
    "estimator=mbe",
    "estimator=filtered&kernel=biweight",
)


def _read_method(text: str) -> EstimatorSpec:
    """Read one of Compare's estimators. It has the fields and defaults of a link to Explore."""
    link = Link.parse(text)
    values = link.read_fields(METHOD)
    name = values.pop("estimator", Settings.estimator)
    require(not link.problems and link.values.keys() <= METHOD.keys() and name in ESTIMATORS)
    if ESTIMATORS[name].on_explore:
        values = {name: option.default for name, option in OPTIONS.items()} | values
    return ESTIMATORS[name](**values)


@dataclass
class Link:
    """A link's fields, as text. Applying them collects sentences on bad ones in `problems`."""

    values: dict[str, str]
    methods: list[str]
    problems: list[str] = field(default_factory=list)
    query: str = ""
    sheet_mark: str | None = None

    @classmethod
    def parse(cls, query: str) -> "Link":
        pairs = parse_qsl(query, keep_blank_values=True)
        link = cls(dict(pairs), [text for name, text in pairs if name == "compare"], query=query)
        link.sheet_mark = link.values.get("sheet_mark")
        version = link.values.get("v", "1" if link.values.keys() - BARE_FIELDS else str(VERSION))
        if version == "1":
            link._migrate_from_version_1()
        elif version != str(VERSION):
            link.problems.append(
                "The link is of another version, so some of its settings may be lost."
            )
        if not link.own_page:
            link.expect_only(_KNOWN)
        return link

    def _migrate_from_version_1(self) -> None:
        """Spell out the defaults that were different then."""
        if not self.sheet_mark and "sheet" not in self.values:
            self.sheet_mark = FIRST_WITH_NUMBERS
        if self.own_page == "studies":
            self.values.setdefault("quick", "yes")
        elif not self.own_page:
            self.methods = self.methods or list(_COMPARED_IN_VERSION_1)

    def expect_only(self, names: Collection[str]) -> None:
        if unknown := [n for n in self.values if n not in names and not n.startswith("bokeh-")]:
            self.problems.append(f"The link has unknown settings: {_short(', '.join(unknown))}.")

    @property
    def own_page(self) -> str | None:
        """The link's page, if that has fields of its own in place of the settings."""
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

    def reading(self) -> ReadOptions:
        return ReadOptions(**self.read_fields(READING))

    def is_read_as(self, upload: Upload) -> bool:
        """Tell whether a table was read as the link says."""
        return self.reading() == upload.reading and not is_other_sheet(upload, self.sheet_mark)

    def read(self, name: str, content: bytes) -> Upload:
        """Read a file as the link says."""
        return read_marked_sheet(name, content, self.reading(), self.sheet_mark)

    def apply(self, settings: Settings, compared: CompareSettings) -> bool:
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
            self.set_fields(settings, DATA | AXES)
        elif settings.upload:
            found = self.choose_in(settings.upload, settings)
        self.set_fields(settings, {"page": word()} | METHOD | DISPLAY | PLACES)
        self._set_methods(compared)
        self.set_fields(compared, COMPARE)
        if not found:
            settings.page = "data"
        return found

    def choose_in(self, upload: Upload, settings: Settings) -> bool:
        """Choose the link's columns in the table in use, and return whether all were found."""
        codecs = {"dimension": DATA["dimension"]} | TABLE
        if "columns" not in self.values:  # it means the first ones, and not those a table opens on
            settings.columns = upload.padded_columns(())
        settings.dimension = min(Settings.dimension, len(settings.columns))
        if "marks" not in self.values:  # an older link has only the positions
            self.set_fields(settings, codecs | AXES)
            return True
        marks = self.read_fields(MARK_FIELDS)
        if marks.keys() != MARK_FIELDS.keys() & self.values.keys():
            self.problems.append("The link is damaged, so it cannot find its columns.")
            return False
        positions, failures = relocate(self.read_fields(codecs) | marks, upload)
        values = {name: text for name, text in self.values.items() if name not in positions}
        values |= {n: codecs[n].write(value) for n, value in positions.items() if value is not None}
        moved = replace(self, values=values, problems=[])
        moved.set_fields(settings, codecs if failures else codecs | AXES)
        advice = "Choose the columns here, or open another file."
        self.problems += [*failures, advice] if failures else moved.problems
        return not failures

    def set_places(self, settings: Settings) -> None:
        self.set_fields(settings, PLACES)

    def set_fields(self, state: Any, codecs: dict[str, Codec]) -> None:
        for name in [name for name in codecs if name in self.values]:
            try:
                value = codecs[name].read(self.values[name])
                require(_suits(state, name, value))
                if name == "columns":  # more may be usable than when the link was made
                    value = state.upload.padded_columns(value)
                if name == "rules":
                    value = rules_for(state.upload, value)
                setattr(state, name, value)
            except ValueError:
                self.refuse(name)

    def _set_methods(self, compared: CompareSettings) -> None:
        methods = []
        for text in self.methods[:MOST]:
            try:
                methods.append(_read_method(text))
            except ValueError:
                self.refuse("compare", text)
        if self.methods:
            missing = [m for m in CompareSettings.methods if m not in methods][
                : max(0, FEWEST - len(methods))
            ]
            compared.param.update(
                methods=(*methods, *missing), pair=(0, min(2, len(methods + missing) - 1))
            )

    def refuse(self, name: str, text: str | None = None) -> None:
        value = _short(self.values[name] if text is None else text)
        self.problems.append(f"The link's {name} is ignored: “{value}” is not a value it can take.")


def _short(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:39]}…"


def _are_free_axes(settings: Settings, name: str, axes: frozenset[int]) -> bool:
    """Tell whether these axes exist, and are of no other kind than the setting `name` gives."""
    others = [settings[other] for other in KIND_SETTINGS.values() if other != name]
    return max(axes, default=0) < settings.dimension and not any(axes & taken for taken in others)


def _suits(state: Any, name: str, value: Any) -> bool:
    """Tell whether a value is valid beside those that were set before it."""
    upload = getattr(state, "upload", None)
    checks = {
        "dimension": lambda: not state.choice or value <= len(state.columns),
        "size": lambda: (
            value <= max(catalogue.sizes(catalogue.usual_size(state.dataset) or 0))
            and catalogue.usual_size(state.dataset)
        ),
        "points": lambda: state.dataset == catalogue.EDITABLE,
        "columns": lambda: upload and value and upload.padded_columns(value)[: len(value)] == value,
        "without": lambda: upload and set(value) <= set(upload.usable),
        "corner": lambda: (
            upload and len({own.place for own in value} & {*upload.usable}) == len(value)
        ),
        "weights": lambda: upload and value in upload.usable,
        "group": lambda: upload and value in upload.groupings,
        "only_group": lambda: (
            upload and state.group is not None and value < len(upload.groups(state.group)[1])
        ),
        **dict.fromkeys(KIND_SETTINGS.values(), lambda: _are_free_axes(state, name, value)),
        "lonlat": lambda: (
            not value or (state.dimension > 1 and {*map(state.axis_kind, (0, 1))} == {"linear"})
        ),
        "pair": lambda: value[0] != value[1] and max(value) < len(state.methods),
    }
    return name not in checks or bool(checks[name]())


def copy_settings(source: Settings, target: Settings) -> None:
    """Copy all settings but the page and the theme. `source` must be of built-in data."""
    target.dataset = catalogue.OPENING_DATASET[target.dimension]
    for name in DATA | AXES | METHOD | DISPLAY | PLACES:
        setattr(target, name, getattr(source, name))


def table_fields(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in TABLE}
