"""Accounting for the lines of a text or a sheet: each one's role, and notes on those skipped."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Generic

from kde_engine.labels import counted
from kde_engine.tables.lines import totals
from kde_engine.tables.lines.search import MOST_TABLES, Block, D, Source
from kde_engine.tables.notes import Doubt, Note
from kde_engine.tables.table import Line, Role

_TOP_LINES, _LAST_LINES = 8, 5
_MOST_ABOVE, _MOST_BELOW = 100, 20  # lines of text that are all shown
_BESIDE = 3  # lines that are shown on each side of a change of role
_MOST_CHANGES = 60
_LONGEST_SHOWN = 200  # characters
_MOST_COUNTED, _MOST_NAMED = 10_000, 3


class Account(Generic[D]):
    def __init__(self, source: Source[D], main: Block[D], blocks: Sequence[Block[D]]) -> None:
        self._source, self._main = source, main
        self._others = [block for block in blocks if block is not main]
        units = main.draft.layout.units
        self._roles: dict[int, Role] = {units.line: "units"} if units else {}
        self._roles |= main.extent.skipped | dict.fromkeys(main.name_lines, "names")
        self._spans = [(self._title_of(block), block.bottom) for block in self._others]
        if len(blocks) == MOST_TABLES and self._spans[-1][0] > main.top:
            self._spans[-1] = self._spans[-1][0], source.count

    def _title_of(self, block: Block[D]) -> int:
        """Return a table's first line, which is its title if a single line stands on top of it."""
        above = [self._is_blank(line) for line in (block.top - 1, block.top - 2)]
        return block.top - (above == [False, True])

    def _is_blank(self, line: int) -> bool:
        return line < 1 or not self._source.text(line).strip(",; \t")

    def role(self, line: int) -> Role:
        extent = self._main.extent
        if line in self._roles:
            return self._roles[line]
        if self._is_blank(line):
            return "blank"
        if extent.first <= line <= extent.last:
            return "legend" if self._main.row(line).is_comment else "data"
        if any(top <= line <= bottom for top, bottom in self._spans):
            return "other table"
        return "title" if line < extent.first else "legend"

    def _shown_role(self, line: int, fewest_cells: int) -> Role:
        role, evidence = self.role(line), self._main.draft.evidence
        if role == "data" and len(self._main.row(line).cells) < fewest_cells:
            return "left out"
        is_a_row = role in ("title", "legend") and evidence.is_plain_row(self._main.row(line))
        return "left out" if is_a_row and evidence.kinds else role

    def lines(self, fewest_cells: int = 0) -> tuple[Line, ...]:
        """Return the first and the last lines, and those round each change of role.

        Rows with fewer than `fewest_cells` have been left out.
        """
        count, extent = self._source.count, self._main.extent
        changes = [extent.first, extent.last, *(line for span in self._spans for line in span)]
        top = min(max(extent.first + _BESIDE, _TOP_LINES), _MOST_ABOVE)
        shown = {*range(1, top + 1), *range(count - _LAST_LINES + 1, count + 1)}
        shown.update(range(extent.last, extent.last + _MOST_BELOW))
        for line in [*changes, *self._roles][:_MOST_CHANGES]:
            shown.update(range(line - _BESIDE, line + _BESIDE + 1))
        numbers = sorted(line for line in shown if 1 <= line <= count)
        for above, below in list(pairwise(numbers)):
            if below - above <= _BESIDE:  # too few to be worth leaving out
                numbers += range(above + 1, below)
        text = self._source.text
        return tuple(
            (n, self._shown_role(n, fewest_cells), text(n)[:_LONGEST_SHOWN])
            for n in sorted(numbers)
        )

    def _skipped(self, lines: range) -> list[int]:
        """List the lines of text among these. Comments have a note of their own."""
        known, counted_lines = self._main.draft.by_line, lines[:_MOST_COUNTED]
        return [
            line
            for line in counted_lines
            if self.role(line) in ("title", "units", "legend")
            and not (line in known and known[line].is_comment and line <= self._main.extent.end)
        ] + list(lines[_MOST_COUNTED:])

    def _quoted(self, line: int) -> str:
        return f"line {line:,}, {' '.join(self._source.text(line).split())[:40]!r}"

    def notes(self) -> list[str]:
        main, notes = self._main, []
        extent, layout = main.extent, main.draft.layout
        if above := self._skipped(range(1, extent.first)):
            notes.append(f"Lines skipped above the data: {len(above):,}.")
        if layout.units:
            notes.append(f"Line {layout.units.line} holds the units.")
        if layout.header is None:
            notes.append("There is no header, so the columns are numbered.")
        notes += self._notes_on_the_rows()
        if below := self._skipped(range(extent.last + 1, self._source.count + 1)):
            notes.append(f"Lines skipped below the data: {len(below):,}.")
        return notes + self._notes_on_the_others()

    def _notes_on_the_rows(self) -> list[str]:
        main, notes = self._main, list[str]()
        extent, last = main.extent, {row.line for row in main.totals}
        sums = [line for line, role in extent.skipped.items() if role == "total"]
        among = [n for n in extent.skipped if extent.first < n < extent.last and n not in sums]
        if among:
            example = self._quoted(extent.doubtful[0].line if extent.doubtful else among[0])
            note = f"Lines skipped among the data: {len(among):,}, such as {example}."
            advice = "It may be a flawed row, or begin another table. The rows below it are read"
            notes.append(Doubt.of(f"{note} {advice}") if extent.doubtful else note)
        if sums == list(last) and len(sums) == 1:
            notes.append("The last row is a total, and is left out.")
        elif sums:
            example = self._quoted(min(sums))
            notes.append(f"Totals and other summaries left out: {len(sums):,}, such as {example}.")
        evidence = main.draft.evidence
        if len(evidence.kinds) > 1 and (
            bare := [r for r in main.sample if r.width == 1 and not r.has_value]
        ):
            example = self._quoted(bare[0].line)
            notes.append(
                f"Lines with only a label count as rows of missing values, such as {example}."
            )
        if kept := next(filter(totals.is_total, main.sample), None):
            notes.append(
                f"Rows that may be totals count as data, such as {self._quoted(kept.line)}."
            )
        return notes

    def _notes_on_the_others(self) -> list[str]:
        notes: list[str] = []
        for block in self._others[:_MOST_NAMED]:
            rows = f", with {counted(len(block.sample), 'row')}" if block.is_all_sampled else ""
            finding = f"Another table is on lines {block.top:,} to {block.bottom:,}{rows}"
            notes.append(Note.of(finding, "header_line" if block.name_lines else "first_line"))
        if more := self._others[_MOST_NAMED:]:
            at_least = "at least " if len(self._others) == MOST_TABLES - 1 else ""
            notes.append(f"Further tables: {at_least}{len(more)}, from line {more[0].top:,} on.")
        return notes
