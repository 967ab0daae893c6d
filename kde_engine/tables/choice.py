"""Choosing among the tables of one file, which are all called sheets."""

from collections.abc import Sequence

from kde_engine.exceptions import DataError
from kde_engine.labels import listed
from kde_engine.tables.notes import Note

_MOST_LISTED = 50


def find_sheet(names: Sequence[str], sheet: str | int) -> str:
    if sheet not in (*names, *range(len(names))):
        shown = [*names[:_MOST_LISTED], "…"] if len(names) > _MOST_LISTED else names
        raise DataError(f"There is no sheet {sheet!r}. Choose from: {', '.join(shown)}.")
    return sheet if isinstance(sheet, str) else names[int(sheet)]


def sheet_of(names: Sequence[str], notes: Sequence[str]) -> str | None:
    """Return the name of the sheet that was read, if the file has sheets."""
    noted = (note.sheet for note in notes if isinstance(note, Note) and note.sheet is not None)
    return next(noted, names[0] if names else None)


def other_sheets(names: Sequence[str], notes: Sequence[str]) -> list[str]:
    """Return a note that names the sheets which were not read, if there are any."""
    chosen = sheet_of(names, notes)
    others = [repr(name) for name in names if name != chosen]
    return [f"Not read: {listed(others)}."] if others else []


def choose(names: Sequence[str], sheet: str | int | None, notes: list[str], default: str) -> str:
    """Return the name of the sheet to read, and note it."""
    name = default if sheet is None else find_sheet(names, sheet)
    if len(names) > 1:
        notes.append(Note.of(f"This is the sheet {name!r}, one of {len(names)}", sheet=name))
    return name
