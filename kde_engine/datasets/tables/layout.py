"""Finding the header among a table's first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from kde_engine.datasets.tables.cells import is_missing, is_value

Row: TypeAlias = Sequence[str]

# What a line under the names may hold. Single letters are left out, as they are often names.
_UNIT = re.compile(r"\s*(?:[(\[].*[)\]]|[%$€£°]\w?|\w+/\w+|[kcmµn][gmsl]|min|deg)\s*")


@dataclass(frozen=True)
class Layout:
    header: int | None  # its row
    start: int  # the first row of data


def filled_width(row: Row) -> int:
    """Up to its last cell that is not empty."""
    return max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row) for row in rows if filled_width(row))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def find_layout(rows: Sequence[Row], header: bool | None) -> Layout:
    """The header is the last full line of words above the first line of values."""
    values = Counter(i for row in rows for i, cell in enumerate(row) if is_value(cell))
    present = Counter(i for row in rows for i, cell in enumerate(row) if not is_missing(cell))
    used = [i for i in sorted(present) if present[i] > max(present.values()) / 10]
    # Up to two words in a short column of values may be a title and a header.
    typed = [i for i in used if values[i] and values[i] > (present[i] - 2) / 2]

    def given(row: Row, columns: Sequence[int]) -> list[str]:
        return [row[i] for i in columns if i < len(row) and not is_missing(row[i])]

    def is_full(row: Row) -> bool:
        return len(given(row, used)) > len(used) / 2

    def is_data(row: Row) -> bool:
        cells = given(row, typed)
        return sum(map(is_value, cells)) > len(cells) / 2 and len(row) > max(used) / 2

    filled = [i for i, row in enumerate(rows) if filled_width(row)]
    first = next((i for i in filled if is_data(rows[i])), None)
    if first is None:  # words only
        top = next((i for i in filled if is_full(rows[i])), 0)
        return Layout(None, top) if header is False else Layout(top, top + 1)
    above = [i for i in filled if i < first and given(rows[i], used)]
    last = given(rows[above[-1]], typed) if len(above) > 1 else []
    if units := bool(last) and all(map(_UNIT.fullmatch, last)):
        above.pop()
    # A table saved with its index has no name for the first column.
    full = [i for i in above if is_full(rows[i]) or given(rows[i], used[1:])]
    named = [i for i in full if not any(map(is_value, rows[i]))] or full
    most = max((len(given(rows[i], used)) for i in named), default=0)
    named = [i for i in named if len(given(rows[i], used)) + (not given(rows[i], used[:1])) >= most]
    if header is False or not (named or header):
        return Layout(None, first)
    top = named[-1] if named else first
    return Layout(top, first if units and named else top + 1)


def column_names(header: Row, count: int, notes: list[str]) -> list[str]:
    """One for each column, and no two alike."""
    wanted = [" ".join(name.split()) for name in header[:count]] + [""] * (count - len(header))
    names: dict[str, None] = {}
    for number, given in enumerate(wanted, start=1):
        base = name = given or f"column {number}"
        copy = 1
        while name in names or (name != given and name in wanted):
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
        if given and name != given:
            notes.append(f"Another column named {given!r} is now {name!r}.")
    return list(names)


def describe(layout: Layout, rows: Sequence[Row], notes: list[str]) -> None:
    top = layout.start if layout.header is None else layout.header
    above = [*rows[:top], *rows[top + 1 : layout.start]]
    if skipped := sum(bool(filled_width(row)) for row in above):
        notes.append(f"Lines skipped above the data: {skipped}.")
    if layout.header is None:
        notes.append("There is no header, so the columns are numbered.")
