"""Finding what separates the cells of a text, by trying each way on its first lines."""

import csv
import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from kde_engine.exceptions import DataError
from kde_engine.memo import cached_property
from kde_engine.tables.lines import words
from kde_engine.tables.lines.evidence import Evidence
from kde_engine.tables.lines.layout import Layout, find_layout
from kde_engine.tables.lines.rows import Row, usual_length
from kde_engine.tables.lines.search import Draft
from kde_engine.tables.table import SEPARATORS, Options
from kde_engine.tables.text import aligned, comments
from kde_engine.tables.values.cells import VALUES, Kind

_SAMPLE_CELLS, _FEWEST_ROWS, _SCORED_ROWS = 8000, 6, 200
_MOST_NAME_LINES = 3


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == "space":
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    ended = (f"{line}\n" for line in lines)
    return csv.reader(ended, delimiter=SEPARATORS[separator], skipinitialspace=True)


@dataclass(frozen=True)
class Trial(Draft):
    """The first rows, split one way. Text with `fields` is cut by position."""

    separator: str
    head: "Head"
    fields: Sequence[aligned.Span] = ()
    is_ruled: bool = False  # whether a line of dashes gave the fields

    def split(self, lines: list[str], line: int) -> Row:
        """Split one row, which starts on that line."""
        if comments.COMMENT.fullmatch(lines[0]):
            return Row([lines[0]], line, is_comment=True)
        if self.fields:
            return Row(aligned.cut_any(lines[0].expandtabs(), self.fields), line)
        try:
            return Row(next(_reader(lines, self.separator)), line, height=len(lines))
        except csv.Error:  # a cell of absurd length
            return Row(lines[:1], line, height=len(lines))

    @cached_property
    def coverage(self) -> float:
        """The share of the lines that are rows of values under this split, in any table."""
        if not self.evidence.kinds:
            return 0
        rows = sum(1 < len(r.cells) == self.evidence.length and r.has_value for r in self.rows)
        return rows / max(sum(row.is_filled for row in self.rows), 1)

    def merit(self) -> tuple[float, bool, bool]:
        """Score this split: how sound its cells are, whether a header fits, and if it splits."""
        body, header = self.body[:_SCORED_ROWS], self.layout.header
        width = usual_length(body)
        pairs = (pair for row in body for pair in zip(row.cells, row.kinds, strict=True))
        cells = [(cell, kind) for cell, kind in pairs if kind != Kind.MISSING]
        if not cells or (width == 1) != (self.separator == "none"):
            return 0, False, False
        # Lines that this split would skip count against it, but a legend only once.
        lines = [row.line for row in self.rows if row.is_filled and row.line >= body[0].line]
        spanned = min(bisect(lines, body[-1].line) + (len(body) < _SCORED_ROWS), len(lines))
        regular = sum(len(row.cells) == width for row in body) / spanned
        # A cell that is no value and holds a separator was probably not split where it should be.
        sound = [
            1 if kind in VALUES else 0.1 if re.search(r"[\t;|,]|\d +-?\d", cell) else 0.7
            for cell, kind in cells
        ]
        if self.separator == "none" and header and re.search(r"[\t;|]|,\S", header.cell(0)):
            sound.append(0.1)
        fits = bool(header and width - 1 <= len(header.cells) and header.width <= width)
        if header and header.width < width == max(row.width for row in body):
            sound = [0.85 * score for score in sound]  # it may have split a date from its time
        if self.coverage < 0.5 and len(body) < _FEWEST_ROWS and width > 1:
            values = sum(kind in VALUES for _, kind in cells)
            regular *= values >= len(cells) / 2  # a few lines of prose are alike by chance
        return round((1 + 3 * regular) * sum(sound) / len(sound), 6), fits, width > 1


class Head:
    """The lines of a text from line `first` on, or as many of them as detection needs."""

    def __init__(self, lines: list[str], first: int, options: Options) -> None:
        self._lines, self._first, self._options = lines, first, options
        self._is_comment = comments.find_comments(lines)

    def text(self, row: Row) -> str:
        return self._lines[row.line - self._first]

    def aligned_text(self, row: Row) -> str:
        line = self.text(row).expandtabs()
        return comments.unmarked(line) if row.is_comment else line

    def _split(self, separator: str) -> list[Row]:
        rows: list[Row] = []
        index = cells = full_rows = 0
        # Only a line that starts a row can be a comment, and not one within a quoted cell.
        lines = ("" if i == index and self._is_comment[i] else t for i, t in enumerate(self._lines))
        reader = _reader(lines, separator)
        try:
            for row in reader:
                if is_comment := self._is_comment[index]:
                    row = next(_reader([comments.unmarked(self._lines[index])], separator))
                else:
                    cells, full_rows = cells + len(row), full_rows + bool(row)
                rows.append(Row(row, self._first + index, is_comment, reader.line_num - index))
                index = reader.line_num
                if cells > _SAMPLE_CELLS and full_rows >= _FEWEST_ROWS:
                    break
        except csv.Error:  # a cell of absurd length
            pass
        # The lines may end within a quoted cell.
        is_cut = (
            rows[1:] and "".join(self._lines[rows[-1].line - self._first : index]).count('"') % 2
        )
        return rows[:-1] if is_cut and len(rows) > _FEWEST_ROWS else rows

    def _laid_out(
        self, rows: list[Row], separator: str, fields: Sequence[aligned.Span] = ()
    ) -> Trial:
        evidence = Evidence(rows, self._options)
        layout = find_layout(rows, evidence, self._options, "aligned" if fields else separator)
        return Trial(rows, evidence, layout, separator, self, fields)

    def trial(self, separator: str) -> Trial:
        rows = self._split(separator)
        plain = self._laid_out(rows, separator)
        if separator != "space" or not plain.body:
            return plain
        lengths = {len(row.cells) for row in plain.body}
        above = [row for row in rows if row.width and row.line < plain.body[0].line]
        header = plain.layout.header or (above[-1] if above else None)
        # Units can fit the columns where the names above them, which hold spaces, do not.
        fits = header is None or (header.width in lengths and not words.is_annotation(header.cells))
        under = [row for row in above if header and row.line > header.line]
        fits = fits and all(row.width in lengths for row in under if words.are_units(row.cells))
        is_stacked = len(self._name_rows(plain)) > 1
        if len(lengths) == 1 and fits and not is_stacked:
            return plain
        if all("\t" in self.text(row) for row in plain.body):
            return plain
        trial = self._aligned_trial(plain) or self._ruled_trial(plain)
        return self._with_stacked_names(trial) if trial else plain

    def _cut(self, plain: Trial, body: list[Row], fields: Sequence[aligned.Span]) -> Trial:
        lines, rows = {row.line for row in body}, []
        for row in plain.rows:
            is_above = row.is_comment or row.line < body[0].line
            cut = (
                aligned.cut_words
                if is_above
                else aligned.cut
                if row.line in lines
                else aligned.cut_any
            )
            cells = cut(self.aligned_text(row), fields)
            # Names need not stand over their columns if there is one for each.
            is_header = row == plain.layout.header and len(cells) < len(row.cells) == len(fields)
            rows.append(row if is_header else replace(row, cells=cells))
        return self._laid_out(rows, "space", fields)

    def _aligned_trial(self, plain: Trial) -> Trial | None:
        """Cut by position. A second pass lets the header that the first found shape the fields."""
        if not any("  " in self.aligned_text(row).rstrip() for row in plain.rows):
            return None
        trial = plain
        for is_first_pass in True, False:
            names = None if is_first_pass else trial.layout.header
            lines = list(map(self.aligned_text, trial.body))
            if any('"' in line for line in lines):
                return None
            fields = aligned.find_fields(lines, self.aligned_text(names) if names else "")
            if fields is None:
                return None
            trial = self._cut(plain, trial.body, fields)
        return trial

    def _ruled_trial(self, plain: Trial) -> Trial | None:
        lines = list(map(self.aligned_text, plain.body))
        for row in plain.rows:
            if row.line < plain.body[-1].line and (
                fields := aligned.ruled_fields(self.text(row), lines)
            ):
                return replace(self._cut(plain, plain.body, fields), is_ruled=True)
        return None

    def _name_rows(self, trial: Trial) -> list[Row]:
        """Return the header, with the lines beside it whose words stand over the columns too."""
        header = trial.layout.header
        if header is None or self._options.header_line or not trial.body:
            return []

        def continues(row: Row) -> bool:
            is_spread = "  " in self.aligned_text(row).strip() or row.line > header.line
            is_other = words.is_annotation(row.cells) or words.is_remark(row.cells or [""])
            has_room = row.width > 1 and (not trial.fields or len(row.cells) == len(trial.fields))
            is_like = row.is_comment == header.is_comment and row != trial.layout.units
            return has_room and is_spread and is_like and not (is_other or row.values)

        upward = [row for row in trial.rows[::-1] if row.line < header.line]
        downward = [row for row in trial.rows if header.line < row.line < trial.body[0].line]
        above, below = (list(takewhile(continues, rows)) for rows in (upward, downward))
        rows = [*above[::-1], header, *below]
        return rows if len(rows) <= _MOST_NAME_LINES and not header.values else [header]

    def _with_stacked_names(self, trial: Trial) -> Trial:
        rows, header = self._name_rows(trial), trial.layout.header
        if len(rows) < 2 or header is None or len(header.cells) != len(trial.fields):
            return trial
        layout = replace(trial.layout, name_lines=tuple(row.line for row in rows), doubts={})
        return replace(trial, layout=layout)

    def best_trial(self) -> Trial:
        text = "".join(self._lines)
        trials, refusal = {}, None
        for name, character in SEPARATORS.items():
            if name == "none" or character in text or (name == "space" and "\t" in text):
                try:
                    trials[name] = self.trial(name)
                except DataError as error:
                    refusal = error
        if "none" not in trials:
            raise refusal or DataError("The file holds no table.")
        # A wrong separator can still split a few lines well, such as those of a legend.
        least = max(trial.coverage for trial in trials.values()) / 2
        merits = {n: t.merit() for n, t in trials.items() if n == "none" or t.coverage >= least}
        best = max(merits, key=merits.__getitem__)
        if best == "comma" and merits["none"][0] == merits[best][0] and not merits[best][1]:
            return _commas_or_decimals(trials["comma"], trials["none"])
        return trials[best if merits[best][0] else "none"]

    def with_declared_names(self, trial: Trial) -> Trial:
        """Take the names from a directive, unless a plain line of the table holds them."""
        found, header = trial.layout, trial.layout.header
        if self._options.header is False or self._options.header_line:
            return trial
        if trial.separator == "space" and comments.is_molecule(self._lines):
            return replace(trial, layout=Layout(2, Row(["element", "x", "y", "z"], 0)))
        is_weak = header is None or (
            header.is_comment and (trial.separator == "space" or ":" in header.cell(0))
        )
        if trial.body and is_weak:
            above = self._lines[: trial.body[0].line - self._first]
            if names := comments.declared_names(above, usual_length(trial.body)):
                return replace(trial, layout=Layout(found.start, Row(names, 0)))
        return trial


def _commas_or_decimals(split: Trial, whole: Trial) -> Trial:
    """Choose between two columns and one with decimal commas, where no header tells."""
    rows = [row.cells for row in split.rows if row.is_filled]
    # No whole number is written with a leading zero, but a fraction is.
    if any(re.fullmatch(r"0[0-9]+", cells[-1]) for cells in rows):
        return whole
    if any("." in cell for cells in rows for cell in cells):
        return split
    doubt = (
        "The commas may part columns, or the digits of one column. They are read as parting columns"
    )
    doubts = {"separator": doubt} | split.layout.doubts
    return replace(split, layout=replace(split.layout, doubts=doubts))
