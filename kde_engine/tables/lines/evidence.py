"""What a table's columns hold, and so whether a row is one of its rows of data."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from kde_engine.memo import cached_property
from kde_engine.tables.lines import words
from kde_engine.tables.lines.rows import (
    Row,
    blocks_of,
    counts_columns,
    series_kind,
    usual_length,
)
from kde_engine.tables.table import Options
from kde_engine.tables.values.cells import VALUES, Kind, is_missing, kind_of

_MOST_ROWS = 150
_LAST_KEY = 100
_FAR = 10  # ranges of a column, beyond which a number is no sign that its line is a row
_TITLE_WORD = re.compile(r"[A-ZÀ-Þ][^\W\d]{2}\D*")
_YEAR = re.compile("(?:1[89]|20)[0-9]{2}")
_PLAIN_NUMBER = re.compile(r"\s*-?[0-9]+(?:\.[0-9]+)?\s*")


class Fit(Enum):
    """How a line fits a table's columns."""

    ROW = auto()
    FLAWED = auto()  # a row if it touches one, and otherwise text
    TEXT = auto()
    EMPTY = auto()  # or a comment


class Evidence:
    """The kind of each column, inferred from the lower two thirds of one block of rows.

    That is the block with the most values, or the first if the caller has said where it starts.
    """

    def __init__(self, rows: Sequence[Row], options: Options) -> None:
        takes_first = options.header_line or options.first_line
        blocks = blocks_of(rows)
        valued = max(blocks[:1] if takes_first else blocks, key=_value_count)
        above = blocks[blocks.index(valued) - 1] if valued is not blocks[0] else []
        self.block_above = above if _value_count(above) > 1 else []
        self._valued = valued
        start = self.block_above[-1].line if self.block_above else 0
        self._top_rows = [row for row in rows if row.line > start and row.is_filled][:_MOST_ROWS]
        valued = _without_outsiders(valued)
        lower = (valued[len(valued) // 3 :] or [row for row in rows if row.is_filled])[-_MOST_ROWS:]
        self.length = usual_length(lower)
        self._rows = [row for row in lower if len(row.cells) > self.length / 2]
        self.longest = max((len(row.cells) for row in self._rows), default=0)
        counts = [Counter(row.kind(c) for row in self._rows) for c in range(self.longest)]
        present = [count.total() - count[Kind.MISSING] for count in counts]
        most = max(present, default=0)
        self.used = [column for column, count in enumerate(present) if count > most / 10]
        self.kinds: dict[int, Kind] = {}  # of the columns of numbers or dates
        for column in self.used:
            kind = max(VALUES, key=counts[column].__getitem__)
            if counts[column][kind] >= max(counts[column][Kind.WORD], 1):
                self.kinds[column] = kind
        filled = {c: counts[c][kind] for c, kind in self.kinds.items() if c < _LAST_KEY}
        full = [column for column in filled if filled[column] >= 0.95 * max(filled.values())]
        # The first and the last of the columns whose values hardly any row lacks.
        self.keys = sorted({*full[:1], *full[-1:]})

    def given(self, row: Row) -> list[str]:
        return [row.cell(column) for column in self.used if row.kind(column) != Kind.MISSING]

    def values_in(self, row: Row) -> int:
        """Count the cells that are of their column's kind."""
        return sum(row.kind(column) == kind for column, kind in self.kinds.items())

    @cached_property
    def _codes(self) -> set[str]:
        """The words that recur in place of a value, in lines that differ otherwise."""
        lines = {row.wording: row for row in self._top_rows if len(row.cells) == self.length}
        found = Counter(
            (c, row.cell(c))
            for row in lines.values()
            for c in self.kinds
            if row.kind(c) == Kind.WORD
        )
        return {word for (_, word), count in found.items() if count > 2}

    def misfits(self, row: Row) -> int:
        """Count the cells that are neither of their column's kind nor missing."""
        return sum(
            row.kind(column) not in (kind, Kind.MISSING, Kind.GAP)
            and row.cell(column) not in self._codes
            for column, kind in self.kinds.items()
        )

    def is_data(self, row: Row) -> bool:
        reaches = len(row.cells) > max(self.used, default=0) / 2
        return not row.is_comment and reaches and self.values_in(row) > self.misfits(row)

    @cached_property
    def _ranges(self) -> dict[int, list[float]]:
        columns = defaultdict(list)
        for row in self._rows[: max(len(self._rows) - 2, 5)]:  # the last may be a legend
            for column, value in row.numbers.items():
                columns[column].append(value)
        return {column: [min(values), max(values)] for column, values in columns.items()}

    def far_values(self, row: Row, neighbour: Row | None = None) -> int:
        """Count the numbers that lie far from their columns, which may drift to a `neighbour`."""
        count, beside = 0, neighbour.numbers if neighbour else {}
        for column in row.numbers.keys() & self._ranges.keys() & self.kinds.keys():
            ends = self._ranges[column] + ([beside[column]] if column in beside else [])
            low, high, value = min(ends), max(ends), row.numbers[column]
            count += max(low - value, value - high) > _FAR * ((high - low) or abs(high) or 1)
        return count

    def fit(self, row: Row, neighbour: Row | None = None) -> Fit:
        """Judge a line. `neighbour` is the nearest row of data, if one is known."""
        if not row.is_filled:
            return Fit.EMPTY
        if self.is_plain_row(row):
            return Fit.ROW
        is_whole = len(row.cells) >= self.length and row.width <= self.length
        values, misfits = self.values_in(row), self.misfits(row)
        if is_whole and values > misfits and not self.is_outsider(row, neighbour):
            is_header = row.width > 1 < len(row.numbers) == self.far_values(row, neighbour)
            return Fit.TEXT if is_header and series_kind(row) == "years" else Fit.ROW
        if row.width == 1 < self.length and words.is_rule(row.cells):
            return Fit.TEXT
        near = values - self.far_values(row, neighbour)
        if Kind.WORD not in row.kinds or near > misfits:
            return Fit.FLAWED
        if words.is_remark(row.cells):
            return Fit.TEXT
        if not is_whole:
            return Fit.FLAWED if self._is_shifted(row) or self._is_a_label(row) else Fit.TEXT
        if not misfits:
            return Fit.TEXT if self._has_long_label(row) else Fit.FLAWED
        is_full = len(self.given(row)) == len(self.used)
        is_one_code = len({row.cell(column) for column in self.kinds}) == 1
        return Fit.FLAWED if near or (is_full and is_one_code) else Fit.TEXT

    def is_outsider(self, row: Row, neighbour: Row | None = None) -> bool:
        """Tell whether a line is like "Gain,10,10": a row among rows, but text at either end."""
        first = self.used[0]
        if len(self.used) < 2 or not _TITLE_WORD.fullmatch(row.cell(first)) or not row.has_value:
            return False
        if first in self.kinds:
            return row.kind(first) == Kind.WORD and row.cell(first) not in self._codes
        is_far = self.far_values(row, neighbour) == len(row.values) < len(self.kinds)
        return is_far and first in self._shapes and not self.has_usual_labels(row)

    def has_only_an_odd_label(self, row: Row, neighbour: Row | None = None) -> bool:
        """Tell whether a row is like "Control,1.2,0.3" among doses, and sound but for that word."""
        others = [column for column in self.kinds if column != self.used[0]]
        is_sound = all(row.kind(c) == self.kinds[c] for c in others) and self.misfits(row) == 1
        is_one_number = len(others) > 1 and len(set(map(row.cell, others))) == 1
        is_near = not self.far_values(row, neighbour) and not is_one_number
        return is_sound and is_near and self.kinds.get(self.used[0]) == Kind.NUMBER

    def is_plain_row(self, row: Row) -> bool:
        """Pass nearly every row quickly, by its length and two cells. Years may be a header."""
        if not self.kinds or row.is_comment:
            return row.is_filled
        if len(row.cells) != self.length or len(self.keys) < min(len(self.kinds), 2):
            return False
        is_like = all(kind_of(row.cell(key)) is self.kinds[key] for key in self.keys)
        return is_like and not all(_YEAR.fullmatch(row.cell(key)) for key in self.keys)

    def _is_shifted(self, row: Row) -> bool:
        """Tell whether a separator within a label may have moved a row's values on."""
        has_labels, is_long = len(self.used) > len(self.kinds), row.width > self.length
        others = len(row.cells) - row.kinds.count(Kind.WORD)
        return has_labels and is_long and row.has_value and others >= len(self.kinds)

    def _is_a_label(self, row: Row) -> bool:
        """Tell whether a short line is like the start of a row, up to its first value."""
        shapes = self._shapes.items()
        is_like = all(words.shape(row.cell(c)) == shape for c, shape in shapes if c < row.width)
        return bool(shapes) and is_like and not self.misfits(row)

    def _has_long_label(self, row: Row) -> bool:
        """Tell whether a line has a text that is far longer than any other in its column."""
        return any(
            len(cell) > 20 + 2 * max(len(other.cell(column)) for other in self._rows)
            for column, cell in enumerate(row.cells)
            if len(cell) > 20
        )

    def _below(self, row: Row, column: int) -> list[str]:
        cells = (other.cell(column) for other in self._valued if other.line > row.line)
        return [cell for cell in cells if not is_missing(cell)]

    @cached_property
    def _shapes(self) -> dict[int, str]:
        """The pattern of each column of text that has one."""
        found = {}
        for column in set(self.used) - set(self.kinds):
            cells = (row.cell(column) for row in self._rows)
            shapes = Counter(words.shape(cell) for cell in cells if not is_missing(cell))
            if shapes and shapes.most_common(1)[0][1] >= 0.75 * shapes.total():
                found[column] = shapes.most_common(1)[0][0]
        return found

    def has_usual_labels(self, row: Row) -> bool:
        """Tell whether the columns of text have a pattern each, which the row's cells share."""
        shapes = self._shapes.items()
        return bool(shapes) and all(words.shape(row.cell(c)) == shape for c, shape in shapes)

    def has_gap_words(self, row: Row) -> bool:
        """Tell whether a row's words stand for missing values: known ones, or ones that recur."""
        cells = {column: row.cell(column) for column in self.kinds}
        wording = {c: cell for c, cell in cells.items() if kind_of(cell) in (Kind.GAP, Kind.WORD)}
        return bool(wording) and all(
            kind_of(cell) == Kind.GAP or cell in self._codes or cell in self._below(row, column)
            for column, cell in wording.items()
        )

    def is_heading(self, row: Row) -> bool:
        """Tell whether a row's numbers head their columns: years, or the columns' own numbers."""
        if len(row.numbers) < 2 or self.has_usual_labels(row):
            return False
        is_all_values = {*self.used} <= row.numbers.keys() & self.kinds.keys()
        if is_all_values and Kind.WORD not in row.kinds:
            return False
        if all(_YEAR.fullmatch(row.cell(column)) for column in row.numbers):
            return all(_is_far(value, self._below(row, c)) for c, value in row.numbers.items())
        return counts_columns(row)

    def longest_below(self, row: Row) -> int:
        return max((len(other.cells) for other in self._valued if other.line > row.line), default=0)

    def numbers_are_names(self, row: Row) -> bool | None:
        """Tell whether a first row of years, or of 0, 1, 2, is a header. None if it may be."""
        numbers = row.numbers
        values = list(numbers.values())
        below = [other for other in self._valued if other.line > row.line][:_MOST_ROWS]
        alike = (bool(series_kind(other)) for other in below)
        if not (series := series_kind(row)) or not below or sum(alike) > len(below) / 2:
            return False
        columns = [(value, self._below(row, column)) for column, value in numbers.items()]
        columns = [(value, cells) for value, cells in columns if cells]
        far = all(_is_far(value, cells) for value, cells in columns)
        whole = not any("." in row.cell(column) for column in numbers)
        differs = whole and all(re.search("[.,]", cell) for _, cells in columns for cell in cells)
        several = len(values) > 1
        has_corner = 0 not in numbers and not self.has_usual_labels(row)
        is_index = 0 in self.kinds and has_corner and not self.has_gap_words(row)
        is_unlike = far and (differs or len(below) > 4)
        if series == "years":
            if is_unlike or (has_corner and (several or far or differs)):
                return True
            return None if several or far else False
        if series == "from zero" and several:
            if is_unlike or is_index or (has_corner and (far or differs)):
                return True
            return None if far or differs or len(values) > 2 else False
        if several and ((has_corner and far and differs) or (is_index and len(values) > 2)):
            return True
        return None if far and differs else False


def _value_count(rows: Sequence[Row]) -> int:
    return len(rows) * len(rows[len(rows) // 2].values) if rows else 0


def _without_outsiders(rows: list[Row]) -> list[Row]:
    """Drop the lines above and below the rows of that length which holds the most values."""
    by_length = defaultdict(list)
    for place, row in enumerate(rows):
        if not words.is_prose(row.cells):
            by_length[len(row.cells)].append(place)
    alike = (places for places in by_length.values() if len(places) > 2)
    places = max(alike, key=lambda own: _value_count([rows[p] for p in own]), default=None)
    return rows[places[0] : places[-1] + 1] if places else rows


def _is_far(value: float, cells: list[str]) -> bool:
    """Tell whether a number lies further from a column's numbers than those do from each other."""
    plain = (cell.replace(",", ".") for cell in cells)
    others = [float(cell) for cell in plain if _PLAIN_NUMBER.fullmatch(cell)]
    if not others:
        return False
    low, high = min(others), max(others)
    return max(low - value, value - high) > high - low
