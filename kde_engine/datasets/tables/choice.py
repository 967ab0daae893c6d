"""Choosing among the tables of one file, which are all called sheets."""

from collections.abc import Sequence

from kde_engine.exceptions import DataError

_MOST_LISTED = 50


def find_sheet(names: Sequence[str], sheet: str | int) -> str:
    if sheet not in (*names, *range(len(names))):
        listed = [*names[:_MOST_LISTED], "…"] if len(names) > _MOST_LISTED else names
        raise DataError(f"There is no sheet {sheet!r}. Choose from: {', '.join(listed)}.")
    return sheet if isinstance(sheet, str) else names[int(sheet)]


def choose(names: Sequence[str], sheet: str | int | None, notes: list[str], default: str) -> str:
    """Return the name of the sheet to read. Links find that sheet by the wording of the note."""
    name = default if sheet is None else find_sheet(names, sheet)
    if len(names) > 1:
        notes.append(f"This is the sheet {name!r}, one of {len(names)}.")
    return name
