"""Choosing among the tables of one file, which are all called sheets."""

from collections.abc import Sequence

from kde_engine.exceptions import DataError
from kde_engine.labels import listed

_MOST_LISTED = 50


def find_sheet(names: Sequence[str], sheet: str | int) -> str:
    if sheet not in (*names, *range(len(names))):
        shown = [*names[:_MOST_LISTED], "…"] if len(names) > _MOST_LISTED else names
        raise DataError(f"There is no sheet {sheet!r}. Choose from: {', '.join(shown)}.")
    return sheet if isinstance(sheet, str) else names[int(sheet)]


def sheet_of(names: Sequence[str], notes: Sequence[str]) -> str | None:
    """Return the name of the sheet that was read. Of several, only the notes say which."""
    if len(names) == 1:
        return names[0]
    sentences = " ".join(notes)
    return next(
        (name for name in names if f"the sheet {name!r}, one of {len(names)}." in sentences), None
    )


def other_sheets(names: Sequence[str], notes: Sequence[str]) -> list[str]:
    """Return a note that names the sheets which were not read, if there are any."""
    chosen = sheet_of(names, notes)
    others = [repr(name) for name in names if name != chosen]
    return [f"Not read: {listed(others)}."] if others else []


def choose(names: Sequence[str], sheet: str | int | None, notes: list[str], default: str) -> str:
    """Return the name of the sheet to read, and note it."""
    name = default if sheet is None else find_sheet(names, sheet)
    if len(names) > 1:
        notes.append(f"This is the sheet {name!r}, one of {len(names)}.")
    return name
