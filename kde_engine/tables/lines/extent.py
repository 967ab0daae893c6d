"""Following a table down its file: where it ends, and which lines in between are no rows of it.

The rule is one for all. Lines that are no clear rows come in gaps between those that are. A gap
ends the table if nothing fits below it, or if it holds a new header. Otherwise its text is skipped.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile

from kde_engine.tables.lines.evidence import Evidence, Fit
from kde_engine.tables.lines.layout import Layout
from kde_engine.tables.lines.rows import Row, are_alike, named_values
from kde_engine.tables.table import Role

MOST_SUSPECTS = 5000  # lines that are examined one by one; a note counts the odd cells of any more
_LAST_LINES = 20
_LONGEST_GAP = 1000  # filled lines
_PAGE = re.compile(r"(?i)\b(?:page|seite)\b\W*[0-9]")


@dataclass
class Extent:
    """A table's lines. `skipped` are those from its header to `last` that are no rows of it."""

    first: int
    last: int
    end: int  # the last line before any text that follows the table
    skipped: dict[int, Role] = field(default_factory=dict)
    doubtful: list[Row] = field(default_factory=list)  # skipped, but perhaps rows or a header

    def holds(self, row: Row) -> bool:
        return (
            self.first <= row.line <= self.last and row.is_filled and row.line not in self.skipped
        )


def last_lines(first: int, last: int) -> range:
    """Return the lines that are always examined, since legends and totals stand there."""
    return range(max(first, last - _LAST_LINES), last + 1)


def _are_names(row: Row, below: Row) -> bool:
    """Tell whether a line has a short name for each of several values, and is no sentence."""
    is_uniform = len({cell.strip()[:1].isupper() for cell in row.cells[: row.width]}) == 1
    are_short = all(len(cell.split()) <= 2 for cell in row.cells)
    return is_uniform and are_short and row.width == below.width and named_values(row, below) > 1


class Tracer:
    """`row_at` returns the row that covers a line. `forced` lines are rows whatever they hold."""

    def __init__(
        self,
        rows: Sequence[Row],
        layout: Layout,
        evidence: Evidence,
        row_at: Callable[[int], Row],
        forced: tuple[int | None, int | None] = (None, None),
    ) -> None:
        self._evidence, self._row_at, self._forced = evidence, row_at, forced
        self._start = forced[0] or (rows[layout.start].line if rows[layout.start :] else None)
        self._above: dict[tuple[str, ...], Role] = {
            row.wording: "title" for row in rows[: layout.start] if row.is_filled
        }
        if layout.units:
            self._above[layout.units.wording] = "units"
        self._named = len(layout.header.cells) if layout.header else 0
        if layout.header:
            self._above[layout.header.wording] = "names"

    def _fit(self, row: Row, neighbour: Row | None = None) -> Fit:
        if row.line in self._forced and row.is_filled:
            return Fit.ROW
        if row.is_filled and self._above.get(row.wording) == "names":
            return Fit.TEXT
        fit = self._evidence.fit(row, neighbour)
        # The first rows may all lack their last cells.
        is_longer = fit == Fit.FLAWED and self._evidence.length < len(row.cells) <= self._named
        return Fit.ROW if is_longer and self._evidence.is_data(row) else fit

    def _down(self, line: int, stop: int) -> Iterator[Row]:
        while line <= stop:
            yield (row := self._row_at(line))
            line = row.line + row.height

    def _row_above(self, row: Row, top: int) -> Row | None:
        top_of_text = row.line
        while row.line > top:
            fit = self._fit(row := self._row_at(row.line - 1))
            if fit == Fit.ROW or (fit == Fit.FLAWED and top_of_text - row.line > _LONGEST_GAP):
                return row
            top_of_text = row.line if fit == Fit.TEXT else top_of_text
        return None

    def _gap_from(self, line: int, stop: int, before: Row | None) -> tuple[list[Row], Row | None]:
        """Return the lines down to the next clear row, and that row if there is one."""
        gap, filled, has_text = list[Row](), 0, False
        for row in self._down(line, stop):
            fit = self._fit(row, before)
            filled, has_text = filled + row.is_filled, has_text or fit == Fit.TEXT
            if fit == Fit.ROW or (filled > _LONGEST_GAP and fit == Fit.FLAWED and not has_text):
                return gap, row
            if filled > _LONGEST_GAP and not self._forced[1]:
                break
            gap.append(row)
        return gap, None

    def _touching(self, rows: Iterable[Row], neighbour: Row | None) -> list[Row]:
        return list(takewhile(lambda row: self._fit(row, neighbour) == Fit.FLAWED, rows))

    def _text_in(self, gap: list[Row], before: Row | None, after: Row | None) -> list[Row]:
        """Return the gap's lines that are no rows. A flawed row must touch a clear one."""
        if before is None and after and (settings := self._settings_in(gap)):
            return settings
        if before and after and self._is_a_lone_name(gap, after):
            return gap[-1:]
        is_below = before is not None and after is None
        if not is_below and all(self._fit(row, before) != Fit.TEXT for row in gap):
            return []
        if before and len(gap) == 1 and self._has_only_lost_its_values(gap[0]):
            return []
        rows = self._touching(gap, before) if before else []
        if is_below:
            rows = list(takewhile(lambda row: self._may_be_last(row, before), rows))
        top = len(rows)
        bottom = len(self._touching(reversed(gap), before)) if after else 0
        inner = [row for row in gap[top : len(gap) - bottom] if row.is_filled]
        if before is None and after is None:  # no row is clear, so the flawed ones must do
            return [row for row in inner if self._fit(row) == Fit.TEXT]
        return inner

    def _may_be_last(self, row: Row, before: Row | None) -> bool:
        evidence = self._evidence
        return not evidence.is_outsider(row, before) or evidence.has_only_an_odd_label(row, before)

    def _settings_in(self, gap: list[Row]) -> list[Row]:
        """Return the lines above the first clear row if they are a list like "Gain,20"."""
        evidence = self._evidence
        odd = [row for row in gap if row.is_filled and not evidence.has_usual_labels(row)]
        worded = [row for row in odd if evidence.misfits(row) and not evidence.has_gap_words(row)]
        if len({row.cell(0) for row in worded}) < 2 or len({row.cell(1) for row in worded}) < 2:
            worded = [
                row for row in odd if evidence.is_outsider(row) and row.line not in self._forced
            ]
        if all(map(evidence.has_only_an_odd_label, worded)):
            return []
        rows = (row for row in gap if row.line > worded[-1].line and row.is_filled)
        valueless = takewhile(lambda row: row in odd and not row.has_value, rows)
        return [*(r for r in gap if r.is_filled and r.line <= worded[-1].line), *valueless]

    def _is_a_lone_name(self, gap: list[Row], after: Row) -> bool:
        """Tell whether a word stands between a blank line and more of a single column."""
        is_set_off = len(gap) > 1 and not gap[-2].width and gap[-1].is_filled and after.width == 1
        return is_set_off and self._evidence.misfits(gap[-1]) > 0

    def _has_only_lost_its_values(self, row: Row) -> bool:
        is_whole = row.width == self._evidence.length and not self._is_repeat(row)
        return is_whole and self._evidence.has_usual_labels(row)

    def _is_repeat(self, row: Row) -> bool:
        return row.wording in self._above or bool(_PAGE.search(" ".join(row.cells)))

    def _ends_table(self, gap: list[Row], text: list[Row], before: Row, after: Row) -> bool:
        if self._evidence.far_values(after, before) and (len(gap) > 1 or self._heads(text, after)):
            return True
        if all(map(self._is_repeat, text)):
            return False
        # A single line among like rows may also be a message.
        is_clear = len(gap) > 1 or not are_alike(before, after) or _are_names(text[0], after)
        return is_clear and self._heads(text, after, gap)

    def _heads(self, text: list[Row], after: Row, gap: Sequence[Row] = ()) -> bool:
        """Tell whether a line of the text is a header for the values that follow it."""
        valued = [row for row in (*gap, after) if row.is_filled and row.values]
        return any(
            self._above.get(row.wording) == "names" or named_values(row, below)
            for row in text
            for below in islice((other for other in valued if other.line > row.line), 1)
        )

    def trace(self, suspects: Iterable[int], stop: int) -> Extent:
        """Follow the table to line `stop` at most. Only the gaps round `suspects` are examined."""
        if self._start is None or self._start > stop:
            return Extent(stop + 1, stop, stop)
        extent, done = Extent(self._start, stop, stop), self._start - 1
        for line in suspects:
            if not done < line <= stop or self._fit(row := self._row_at(line)) == Fit.ROW:
                continue
            before = self._row_above(row, max(done, self._start))
            top = before.line + before.height if before else max(done + 1, self._start)
            before = before or (self._row_at(done) if done >= self._start else None)
            gap, after = self._gap_from(top, stop, before)
            text = self._text_in(gap, before, after)
            may_end = before and text and not self._forced[1]
            if after is None or (before and may_end and self._ends_table(gap, text, before, after)):
                self._close(extent, gap, text, before)
                break
            self._skip(extent, gap, text, before, after)
            done = after.line + after.height - 1
        return extent

    def _close(self, extent: Extent, gap: list[Row], text: list[Row], before: Row | None) -> None:
        rows = [row for row in gap if row.is_filled]
        if before is None:  # the gap is the whole table
            extent.skipped |= {row.line: "legend" for row in text}
        elif text:
            extent.end = text[0].line - 1
        last = max((r for r in rows if r.line <= extent.end), key=lambda r: r.line, default=before)
        extent.last = last.line + last.height - 1 if last else extent.first - 1

    def _skip(
        self, extent: Extent, gap: list[Row], text: list[Row], before: Row | None, after: Row
    ) -> None:
        for row in text:
            role = self._above.get(row.wording, "legend" if before else "title")
            extent.skipped |= dict.fromkeys(range(row.line, row.line + row.height), role)
        if before is None:
            rows = (row for row in gap if row.is_filled and row.line not in extent.skipped)
            extent.first = next(rows, after).line
        elif new := [row for row in text if not self._is_repeat(row)]:
            has_blank = any(not row.width for row in gap)
            if (
                has_blank
                or self._heads(new, after)
                or any(self._evidence.values_in(r) for r in new)
            ):
                extent.doubtful.append(new[0])
