"""`Row`: a line that has been split into cells, and what can be told from it and its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from kde_engine.memo import cached_property
from kde_engine.tables.lines import words
from kde_engine.tables.values.cells import VALUES, Kind, is_value, kind_of

_PLAIN_NUMBER = re.compile(r"\s*[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]{1,2})?\s*")
_FEW_ROWS = 3


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    line: int  # on which it starts, counted from 1
    is_comment: bool = False  # its cells are then without the mark
    height: int = 1  # in lines, since a quoted cell can hold several

    @cached_property
    def width(self) -> int:
        """The number of cells up to the last one that is not empty."""
        return next((i for i in range(len(self.cells), 0, -1) if self.cells[i - 1].strip()), 0)

    @property
    def is_filled(self) -> bool:
        return bool(self.width) and not self.is_comment

    @cached_property
    def kinds(self) -> list[Kind]:
        return list(map(kind_of, self.cells))

    @cached_property
    def values(self) -> list[int]:
        """The columns that hold a number or a date."""
        return [column for column, kind in enumerate(self.kinds) if kind in VALUES]

    @cached_property
    def has_value(self) -> bool:
        return not self.is_comment and any(map(is_value, self.cells))

    @cached_property
    def numbers(self) -> dict[int, float]:
        """The plainly written numbers, by column."""
        plain = (c for c in self.values if _PLAIN_NUMBER.fullmatch(self.cells[c]))
        return {column: float(self.cells[column].replace(",", ".")) for column in plain}

    @property
    def is_distinct(self) -> bool:
        names = [cell.strip() for cell in self.cells if cell.strip()]
        return len(set(names)) == len(names)

    @property
    def wording(self) -> tuple[str, ...]:
        """The words, for comparing two lines that may be padded differently."""
        return tuple(" ".join(self.cells).split())

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.cells) else Kind.MISSING


def usual_length(rows: Sequence[Row]) -> int:
    lengths = Counter(len(row.cells) for row in rows if row.width)
    return max(lengths, key=lambda length: (lengths[length], length), default=0)


def series_kind(row: Row) -> str:
    """Name the kind of series of numbers that could be a table's names, or return nothing."""
    values = list(row.numbers.values())
    steps = {round(after - before, 9) for before, after in pairwise(values)}
    if values and all(value.is_integer() and 1800 <= value <= 2100 for value in values):
        return "years" if all(s > 0 for s in steps) or all(s < 0 for s in steps) else ""
    if values and values == list(range(len(values))):
        return "from zero"
    is_even = len(steps) == 1 and min(steps) > 0
    return "even" if is_even and (len(values) > 2 or values == [1, 2]) else ""


def counts_columns(row: Row) -> bool:
    """Tell whether a row's numbers are 1, 2, 3, 4 and so on."""
    return len(row.numbers) > 3 and [row.cell(c) for c in row.numbers] == [
        str(number + 1) for number in range(len(row.numbers))
    ]


def named_values(row: Row, below: Row) -> int:
    """Count the values of `below` that `row` names. Return 0 if it is no header for that row."""
    if not (row.is_filled and below.values) or abs(row.width - below.width) > below.width / 2:
        return 0
    if row.values:
        are_years = len(row.numbers) > 1 and series_kind(row) == "years" != series_kind(below)
        is_heading = are_years or (counts_columns(row) and not counts_columns(below))
        return len(row.numbers) if is_heading and row.numbers.keys() <= {*below.values} else 0
    if not row.is_distinct or words.is_setting(row.cells) or words.is_prose(row.cells):
        return 0
    named = sum(row.kind(column) == Kind.WORD for column in below.values)
    return named if named > len(below.values) / 2 else 0


def _labels(row: Row, like: Row) -> list[str]:
    return [words.shape(row.cell(c)) for c, kind in enumerate(like.kinds) if kind == Kind.WORD]


def are_alike(one: Row, other: Row) -> bool:
    """Tell whether two rows of values have as many cells, of the same kinds."""
    pairs = zip(one.kinds, other.kinds, strict=False)
    clashes = sum(a != b and not {a, b} & {Kind.MISSING, Kind.GAP} for a, b in pairs)
    return len(one.cells) == len(other.cells) and 3 * clashes < len(one.cells)


def _starts_a_block(header: Row, between: Sequence[Row], block: Sequence[Row], below: Row) -> bool:
    if not (named := named_values(header, below)):
        return False
    is_set_off = any(row.width < max(header.width / 2, 1) or row.is_comment for row in between)
    if is_set_off or not are_alike(block[-1], below):
        return named > 1 or below.line == header.line + 1
    labels = _labels(below, below)
    is_a_row = labels and labels == _labels(header, below) == _labels(block[-1], below)
    is_named = named > 1 or words.common_names(header.cells) > 0
    return len(block) <= _FEW_ROWS and is_named and below.width > 1 and not is_a_row


def blocks_of(rows: Sequence[Row]) -> list[list[Row]]:
    """Divide the rows that hold a value into blocks, wherever a new header stands among them."""
    valued = [i for i, row in enumerate(rows) if row.has_value]
    if not valued:
        return [[]]
    blocks, seen = [[rows[valued[0]]]], {row.wording for row in rows[: valued[0] + 1]}
    for before, index in pairwise(valued):
        between, row = rows[before + 1 : index], rows[index]
        pairs = [(header, row) for header in between]
        if between and index + 1 < len(rows):
            pairs.append((row, rows[index + 1]))  # it may be a header of years
        if any(
            _starts_a_block(header, [r for r in between if r is not header], blocks[-1], below)
            for header, below in pairs
            if header.wording not in seen
        ):
            blocks.append([])
        seen.update(other.wording for other in between)
        blocks[-1].append(row)
    return blocks
