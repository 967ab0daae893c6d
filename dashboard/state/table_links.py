"""The fields with which a link finds its sheet, columns and group in a table that has changed."""

from contextlib import suppress
from typing import Any

import pandas as pd

from dashboard.data.upload import ColumnChoice, ReadOptions, Upload, value_text
from dashboard.state.filter_links import relocate_rules
from dashboard.state.marks import MARK, MARKS, ColumnFinder, column_mark, column_marks, mark_of
from dashboard.state.settings import Settings
from dashboard.text_values import series, whole
from kde_engine.internal import sheet_of

_MOST_LISTED = 50  # inputs of the principal components; more would make the link too long

_WORKBOOK = b"PK", b"\xd0\xcf"  # how one starts
FIRST_WITH_NUMBERS = "first"  # in place of a mark: the sheet that links of version 1 imply

MARK_FIELDS = {
    "marks": MARKS,
    "inputs": series(whole(), most=_MOST_LISTED),
    "inputs_mark": MARK,
    "only_group_mark": MARK,
    "sheet_mark": MARK,
}


def _sheet(upload: Upload) -> str | None:
    return sheet_of(upload.table.sheets, upload.table.notes)


def is_other_sheet(upload: Upload, mark: str | None) -> bool:
    """Tell whether the sheet that was read is one of several, and lacks this mark."""
    return bool(mark and upload.table.sheets[1:]) and mark != mark_of(_sheet(upload) or "")


def _inputs_mark(upload: Upload, places: list[int]) -> str:
    return mark_of(*sorted(column_mark(upload, place) for place in places))


def write_marks(choice: ColumnChoice, columns: tuple[int, ...], only: int | None) -> dict[str, Any]:
    """Return the values of `MARK_FIELDS`. `columns` include those that no axis uses now."""
    upload, fields = choice.upload, dict[str, Any]()
    places = [*columns, choice.weights, choice.group, *choice.without[:_MOST_LISTED]]
    places += [rule.column for rule in choice.rules]
    if choice.principal and len(choice.inputs) <= _MOST_LISTED:
        fields["inputs"] = choice.inputs
        places += choice.inputs
    elif choice.principal:
        fields["inputs_mark"] = _inputs_mark(upload, choice.inputs)
    if choice.group is not None and only is not None:
        fields["only_group_mark"] = mark_of(upload.groups(choice.group)[1][only])
    if (sheet := _sheet(upload)) is not None:
        fields["sheet_mark"] = mark_of(sheet)
    return {"marks": column_marks(upload, places)} | fields


def read_marked_sheet(name: str, content: bytes, reading: ReadOptions, mark: str | None) -> Upload:
    """Read a file. In a workbook, find the sheet with this mark, even if it has moved."""
    if mark is None:
        return Upload.read(name, content, reading)
    try:
        upload = Upload.read(name, content, reading)
    except ValueError:  # the sheet at the link's position may be gone, or empty
        upload = Upload.read(name, content, reading._replace(sheet=None))
    for place, sheet in enumerate(upload.table.sheets):
        if mark == FIRST_WITH_NUMBERS and content.startswith(_WORKBOOK) and upload.table.sheets[1:]:
            with suppress(ValueError):
                return Upload.read(name, content, reading._replace(sheet=place)).checked()
        if mark_of(sheet) == mark and sheet != _sheet(upload):
            with suppress(ValueError):  # `relocate` says that it is not the link's sheet
                return Upload.read(name, content, reading._replace(sheet=place))
    return upload


def relocate(fields: dict[str, Any], upload: Upload) -> tuple[dict[str, Any], list[str]]:
    """Translate a link's columns to this table's positions, and list those not found."""
    finder = ColumnFinder(upload, fields["marks"])
    if is_other_sheet(upload, fields.get("sheet_mark")):
        finder.failures.append("The link's sheet is not in this workbook, or cannot be read.")
    found = {
        "columns": _columns(fields, finder),
        "without": tuple(sorted(_still_there(fields.get("without", ()), finder))),
    }
    roles: dict[str, Any] = {
        name: finder.find(fields[name], role, suitable) if name in fields else None
        for name, role, suitable in (
            ("weights", "the weights", upload.usable),
            ("group", "the groups", upload.groupings),
        )
    }
    if fields.get("principal"):
        choice = ColumnChoice(upload, (), **roles, principal=True, without=found["without"])
        found["without"] = _left_out(fields, finder, choice)
    roles["only_group"] = _only_group(fields, finder, roles["group"])
    if "corner" in fields:
        places = [
            finder.find(own.place, "the corner plot", upload.usable) for own in fields["corner"]
        ]
        pairs = zip(fields["corner"], places, strict=True)
        roles["corner"] = tuple(own._replace(place=p) for own, p in pairs if p is not None)
    if "rules" in fields:
        roles["rules"] = relocate_rules(fields["rules"], finder)
    return found | roles, finder.failures


def _still_there(places: tuple[int, ...], finder: ColumnFinder) -> list[int]:
    """Find columns that the estimate does not use. A missing one is no failure."""
    found = [p for place in places for p in finder.candidates(place)]
    return [place for place in dict.fromkeys(found) if place in finder.upload.usable]


def _columns(fields: dict[str, Any], finder: ColumnFinder) -> tuple[int, ...]:
    """Find the axes' columns. One that is found keeps its axis, even if an earlier one is not."""
    upload, wanted = finder.upload, fields.get("columns", ())
    used = 0 if fields.get("principal") else fields.get("dimension", Settings.dimension)
    axes = zip(wanted[:used], "xyz", strict=False)
    found = [finder.find(place, axis, upload.usable) for place, axis in axes]
    known = [place for place in found if place is not None]
    spare = list(
        upload.padded_columns((*known, *_still_there(wanted[used:], finder)))[len(known) :]
    )
    columns = [spare.pop(0) if place is None and spare else place for place in found]
    return tuple(place for place in [*columns, *spare] if place is not None)


def _left_out(
    fields: dict[str, Any], finder: ColumnFinder, choice: ColumnChoice
) -> tuple[int, ...]:
    """Return what to leave out, so that the principal components have the link's inputs."""
    if "inputs" in fields:
        role = "one of the principal components' inputs"
        inputs = [finder.find(place, role, choice.inputs) for place in fields["inputs"]]
        return tuple(sorted({*choice.without, *choice.inputs}.difference(inputs)))
    if fields.get("inputs_mark") not in (None, _inputs_mark(choice.upload, choice.inputs)):
        finder.failures.append("The link's principal components are of other columns than these.")
    return choice.without


def _only_group(fields: dict[str, Any], finder: ColumnFinder, group: int | None) -> int | None:
    if group is None or "only_group" not in fields:
        return None
    if "only_group_mark" not in fields:
        return int(fields["only_group"])
    names = finder.upload.groups(group)[1]
    # Older links know a group by its number, such as 7 for "007".
    numbers = [value_text(n) for n in pd.to_numeric(pd.Series(names), errors="coerce")]
    for marks in list(map(mark_of, names)), list(map(mark_of, numbers)):
        if fields["only_group_mark"] in marks:
            return marks.index(fields["only_group_mark"])
    finder.failures.append("The group that the link estimates is not in this table.")
    return None
