"""Finding the names, the units and the first row of data among a table's first rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, takewhile

from kde_engine.exceptions import DataError
from kde_engine.tables.lines import words
from kde_engine.tables.lines.evidence import Evidence, Fit
from kde_engine.tables.lines.rows import Row, are_alike, series_kind
from kde_engine.tables.table import Options
from kde_engine.tables.values.cells import Kind

# With these separators, the words of a title can be mistaken for cells.
_LOOSE_SEPARATORS = "space", "aligned", "none"
_MOST_STRAY_LINES = 3
_MOST_CANDIDATES = 30


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of data, as an index
    header: Row | None = None
    units: Row | None = None
    doubts: dict[str, str] = field(default_factory=dict)  # as in `RawTable`
    name_lines: tuple[int, ...] = ()  # the header's, where it has several

    @property
    def names(self) -> list[str]:
        names = list(self.header.cells) if self.header else []
        if names and not any(name.startswith("#") for name in names[1:]):
            names[0] = re.sub(r"^#+(?=\w)", "", names[0])  # a comment's mark
        return names


def _tidied(row: Row, length: int) -> Row:
    """Drop a label like "Data:", and join "(s)" to the name before it, in space-separated text."""
    label = int(row.cells[0].endswith(":") or row.cells[0].startswith("~"))
    if label and len(row.cells) == length + 2 and row.cells[1].isupper():  # as in "ITEM: ATOMS"
        label = 2
    cells: list[str] = []
    for cell in row.cells[label:]:
        if cells and cell.startswith(("(", "[")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return replace(row, cells=cells)


class _Finder:
    def __init__(self, rows: Sequence[Row], evidence: Evidence, separator: str | None) -> None:
        self._evidence = evidence
        self._separator = separator
        self._rows = [
            _tidied(row, evidence.longest)
            if separator == "space" and len(row.cells) > evidence.longest
            else row
            for row in rows
        ]
        above = evidence.block_above
        self._top = next(
            (i for i, row in enumerate(rows) if above and row.line > above[-1].line), 0
        )

    def from_header(self, header: int, doubts: dict[str, str] | None = None) -> Layout:
        """Lay the table out under this row. Units, formats and rules may follow it."""
        rows, evidence = self._rows, self._evidence
        start, units = header + 1, None
        for index, row in enumerate(rows[start:], start):
            if not row.width:
                continue
            is_words = not evidence.is_data(row) and not evidence.has_gap_words(row)
            if self._has_only_labels(row) and evidence.used[0] not in evidence.kinds:
                is_words = is_words and len(row.cells) < evidence.length
            are_units = words.are_units(row.cells) or self._are_rare_units(header, index)
            describes = (
                bool(evidence.kinds) and is_words and (are_units or words.is_annotation(row.cells))
            )
            if not (describes or row.is_comment or words.is_rule(row.cells)):
                break
            fits = not row.is_comment or len(row.cells) == len(rows[header].cells)
            if describes and fits and units is None and are_units:
                units = row
            start = index + 1
        if self._separator == "space" and units and len(units.cells) != len(rows[header].cells):
            units = None  # only their positions could match them to columns
        return Layout(start, rows[header], units, doubts or {})

    def _are_rare_units(self, header: int, index: int) -> bool:
        """Tell whether the line under a likely header holds units, though few of them are known."""
        names, row = self._rows[header], self._rows[index]
        follows_names = index == header + 1 and words.common_names(names.cells) > 0
        is_row = bool(row.values) or self._evidence.has_usual_labels(row)
        return follows_names and not is_row and words.hold_some_units(row.cells)

    def find(self, header: bool | None) -> Layout:
        rows, evidence = self._rows, self._evidence
        first = self._first_of_data()
        if first is None:
            filled = (i for i, row in enumerate(rows) if row.width and not row.is_comment)
            top = next((i for i in filled if self._is_full(rows[i])), 0)
            above = rows[max(top - 1, 0)] if rows else Row([], 0)
            if above.is_comment and self._separator not in _LOOSE_SEPARATORS:
                top -= evidence.length <= above.width <= evidence.longest
            return Layout(top) if header is False or not rows else self.from_header(top)
        if header is False:
            return Layout(self._top_of_data(first))
        named = self._named_above(first)
        if evidence.is_heading(rows[first]) and len(rows) > first + 2:
            return self._under_numbers(first, named)
        if named and named.header and self._is_sure(named.header):
            return self._with_rival(named, named.header, rows[first])
        verdict = evidence.numbers_are_names(rows[first])
        if verdict or (header and not named):
            return self.from_header(first if verdict else self._top_of_data(first))
        if verdict is None and not named:
            doubt = f"The numbers on line {rows[first].line} may be names. They are read as data"
            return Layout(first, doubts={"header": doubt})
        return named or Layout(self._top_of_data(first))

    def _under_numbers(self, index: int, named: Layout | None) -> Layout:
        """Lay the table out under a heading of numbers, which may have names above it."""
        row, found = self._rows[index], self.from_header(index)
        if not (named and named.header and named.start == index and self._is_full(named.header)):
            return found
        if row.numbers[min(row.numbers)] == 1:  # they only number the named columns
            return replace(named, start=found.start)
        if row.is_distinct and row.cell(self._evidence.used[0]):
            return found
        # A merged cell leaves its name in the first of its columns.
        upper = [named.header.cell(column) for column in range(len(row.cells))]
        groups = (next(filter(None, upper[column::-1]), "") for column in range(len(upper)))
        names = [f"{group} {cell}".strip() for group, cell in zip(groups, row.cells, strict=True)]
        lines = named.header.line, row.line
        return replace(found, header=replace(row, cells=names), name_lines=lines)

    def _is_sure(self, header: Row) -> bool:
        """Tell whether a header is too good for a line of years below it to replace it."""
        return not header.is_comment and self._is_full(header) and header.is_distinct

    def _with_rival(self, named: Layout, header: Row, first: Row) -> Layout:
        """Doubt a header that stands directly under a few rows like the table's own."""
        above = self._evidence.block_above
        if above and above[-1].line == header.line - 1 and are_alike(above[-1], first):
            return replace(named, doubts=_either_line(header.line, max(above[0].line - 1, 1)))
        return named

    def _first_of_data(self) -> int | None:
        """Return the first row of data of the usual length. Preambles hold numbers too."""
        evidence = self._evidence

        def data() -> Iterator[int]:
            below = range(self._top, len(self._rows))
            return (i for i in below if evidence.is_data(self._rows[i]))

        whole = (
            i
            for i in data()
            if len(self._rows[i].cells) >= evidence.length
            and self._rows[i].width <= evidence.longest
        )
        return next(chain(whole, data()), None)

    def _top_of_data(self, first: int) -> int:
        """Return the start of headerless data, with any flawed rows just above `first`."""
        while first > self._top and self._is_flawed_data(self._rows[first - 1]):
            first -= 1
        return first

    def _is_flawed_data(self, row: Row) -> bool:
        evidence = self._evidence
        if row.is_comment or not row.width:
            return False
        if evidence.is_data(row):
            return True
        if len(row.cells) != evidence.length:
            return False
        has_values = 2 * evidence.values_in(row) >= max(len(evidence.kinds), 1)
        has_values = has_values and not words.common_names(row.cells)
        return (has_values and evidence.numbers_are_names(row) is False) or evidence.has_gap_words(
            row
        )

    def _is_full(self, row: Row) -> bool:
        return len(self._evidence.given(row)) > len(self._evidence.used) / 2

    def _has_only_labels(self, row: Row) -> bool:
        """Tell whether a line is empty in the columns of values, as a title or a bare row is."""
        evidence = self._evidence
        valued = [column for column in evidence.kinds if column != evidence.used[0]]
        return bool(valued) and all(row.kind(column) == Kind.MISSING for column in valued)

    def _could_name(self, row: Row) -> bool:
        evidence = self._evidence
        if not row.width or words.is_rule(row.cells) or self._is_flawed_data(row):
            return False
        if self._separator == "space" and words.is_prose(row.cells):
            return False
        if self._has_only_labels(row) and len(row.cells) != evidence.length - 1:
            return False
        if row.is_comment:
            is_whole = evidence.length in (row.width, len(row.cells))
            return is_whole or (self._separator != "space" and row.width == evidence.longest)
        if self._separator == "space":
            return evidence.length - 1 <= len(row.cells) <= evidence.longest_below(row)
        if len(row.cells) < evidence.length - 1:  # a line with values is a setting, or a title
            return not row.values and 2 * len(row.cells) >= evidence.length > 2 and row.width > 1
        # A table that was saved with its index has no name for the first column.
        return self._is_full(row) or any(map(row.cell, evidence.used[1:]))

    def _fitness(self, row: Row) -> tuple[bool, bool, bool, bool, int]:
        evidence = self._evidence
        unnamed_index = not row.cell(evidence.used[0]) or len(row.cells) == evidence.length - 1
        named = sum(bool(row.cell(column)) for column in evidence.used)
        return (
            len(row.cells) >= evidence.length - 1,
            not row.is_comment,
            not words.is_setting(row.cells),
            not row.values,
            min(named + unnamed_index, len(evidence.used)) - (row.width > evidence.longest),
        )

    def _candidates(self, first: int) -> list[int]:
        """Return the rows above the data that fit its columns best, less units and formats."""
        rows = self._rows
        found = [i for i in range(self._top, first) if self._could_name(rows[i])][
            -_MOST_CANDIDATES:
        ]
        if self._separator in _LOOSE_SEPARATORS:
            found = [i for i in found if not self._ends_a_paragraph(i)]
            # Any remark can have the right number of words, so it must lead to the data.
            found = [i for i in found if self._leads_to(i, first) or self._stands_out(i)]
        described = {
            index
            for i in found
            if rows[i].is_distinct and self._is_full(rows[i])
            for index in range(i + 1, self.from_header(i).start)
            if words.is_annotation(rows[index].cells) or self._are_rare_units(i, index)
        }
        found = [i for i in found if i not in described and not self._is_cut_off(i, first)]
        best = max((self._fitness(rows[i]) for i in found), default=None)
        return [i for i in found if self._fitness(rows[i]) == best]

    def _is_cut_off(self, index: int, first: int) -> bool:
        """Tell whether several lines of other text stand between a row and the data."""
        between = self._rows[self.from_header(index).start : self._top_of_data(first)]
        return sum(map(self._is_text, between)) > _MOST_STRAY_LINES

    def _is_text(self, row: Row) -> bool:
        """Tell whether a line is text, and not a row that lacks some of its values."""
        return row.is_filled and (
            self._evidence.fit(row) == Fit.TEXT or self._evidence.misfits(row) > 0
        )

    def _ends_a_paragraph(self, index: int) -> bool:
        """Tell whether a line ends an address, or a list that a line like "Variables:" opens."""
        row, below = self._rows[index], self._rows[index + 1]
        above = list(takewhile(lambda other: other.is_filled, reversed(self._rows[:index])))
        if row.is_comment or len(above) < 2:
            return False
        has_a_number = bool(row.numbers) and not (len(row.numbers) > 1 and series_kind(row))
        is_listed = not below.width and any(r.wording[-1].endswith(":") for r in above[1:])
        return has_a_number or is_listed

    def _stands_out(self, index: int) -> bool:
        """Tell whether a line looks like names by itself: spread out, or of common names."""
        row = self._rows[index]
        is_spread = self._separator == "aligned" and row.width > 1
        opens_the_text = not any(other.is_filled for other in self._rows[self._top : index])
        is_whole = row.width == self._evidence.length
        is_named = is_spread or (opens_the_text and is_whole) or words.common_names(row.cells) > 0
        return is_named and not row.is_comment and not row.values

    def _leads_to(self, index: int, first: int) -> bool:
        between = self._rows[index + 1 : self._top_of_data(first)]
        remarks = (row for row in between if row.width and not words.is_annotation(row.cells))
        if self._rows[index].is_comment:
            return not any(remarks)
        return not any(map(self._is_text, remarks))

    def _named_above(self, first: int) -> Layout | None:
        rows = self._rows
        candidates = self._candidates(first)
        if not candidates:
            return None
        chosen, doubts = candidates[0], dict[str, str]()
        for index in candidates[1:]:
            upper, lower = rows[chosen], rows[index]
            follows = index == self.from_header(chosen).start and not lower.is_comment
            lead = words.common_names(upper.cells) - words.common_names(lower.cells)
            if not follows or not upper.is_distinct or not rows[index - 1].width:
                chosen, doubts = index, {}
            elif self._is_like_data(index) and not self._is_like_data(chosen):
                break  # the first row of data, with a word in place of a number
            elif self.from_header(chosen).units:
                break
            elif lead < 0 or index > chosen + 1 or self._separator in _LOOSE_SEPARATORS:
                chosen, doubts = index, {}
            else:
                doubts = _either_line(upper.line, lower.line)
        if doubts and first - chosen <= _MOST_STRAY_LINES:
            return self.from_header(chosen, doubts)
        return self._above_settings(chosen, first)

    def _above_settings(self, chosen: int, first: int) -> Layout | None:
        """Where the chosen line is in a list of settings, take the list's first as the header."""
        rows, found = self._rows, self.from_header(chosen)
        if not any(
            self._evidence.misfits(row) and row.is_filled for row in rows[found.start : first]
        ):
            return self._with_doubted_values(found, rows[chosen])
        top, length = chosen, len(rows[chosen].cells)
        while top > self._top and rows[top - 1].is_filled and len(rows[top - 1].cells) == length:
            top -= 1
        # With spaces, lines of one length are no list. In a sheet, all lines have one length.
        if (
            chosen - top > 1
            and self._separator not in _LOOSE_SEPARATORS
            and rows[chosen].width <= 3
        ):
            chosen = next((i for i in range(top, chosen) if self._could_name(rows[i])), chosen)
        is_a_setting = rows[chosen].numbers and series_kind(rows[chosen]) != "years"
        return None if is_a_setting else self.from_header(chosen)

    def _with_doubted_values(self, found: Layout, header: Row) -> Layout:
        """Doubt a header that starts like a row of data."""
        starts_alike = 0 in header.numbers and 0 in self._evidence.kinds
        if starts_alike and self._evidence.values_in(header) > 1 and not series_kind(header):
            doubt = f"Line {header.line} holds numbers, and may be a row. It is read as the names"
            return replace(found, doubts={"header": doubt})
        return found

    def _is_like_data(self, index: int) -> bool:
        row = self._rows[index]
        recurs = any(other.cells == row.cells for other in self._rows[index + 1 :])
        return recurs or self._evidence.has_usual_labels(row)


def _either_line(taken: int, other: int) -> dict[str, str]:
    return {
        "header_line": f"The table may begin on line {taken} or on line {other}. "
        f"Its names are read from line {taken}"
    }


def find_layout(
    rows: Sequence[Row], evidence: Evidence, options: Options, separator: str | None = None
) -> Layout:
    """Choose the header by how well each line above the data fits the columns below it."""
    finder = _Finder(rows, evidence, separator)
    if options.header_line is None:
        found = finder.find(options.header)
        if options.header and "header" in found.doubts:
            return replace(found, doubts={})
        return found
    for index, row in enumerate(rows):
        if row.line == options.header_line and row.width:
            return finder.from_header(index)
    raise empty_line(options.header_line, "names")


def empty_line(line: int, wanted: str) -> DataError:
    return DataError(
        f"Line {line:,} is empty or absent, so it holds no {wanted}. "
        "Count the lines from 1, with any blank ones and comments."
    )


def units_of(layout: Layout) -> list[str]:
    return [words.bare_unit(cell) for cell in layout.units.cells] if layout.units else []
