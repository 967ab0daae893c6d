"""`TextSource`: a text as the search for tables sees it."""

import re
from collections.abc import Iterable
from itertools import chain, islice

import pandas as pd
import pyarrow as pa
from pyarrow import compute

from kde_engine.tables import limits
from kde_engine.tables.lines.extent import MOST_SUSPECTS, last_lines
from kde_engine.tables.lines.rows import Row, usual_length
from kde_engine.tables.table import SEPARATORS, Options
from kde_engine.tables.text import body, comments
from kde_engine.tables.text.separators import Head, Trial
from kde_engine.tables.text.text_lines import TextLines

_HEAD_BYTES = 2_000_000
_HEAD_LINES = 1000  # beside comments
_FEW_LINES = 300  # are examined one by one
_VALUE = r'[ "]*[-+(<>$]?\.?[0-9]'  # how one starts
_NO_VALUE = r'[ "]*(?:(?i:n/?an?|null)|[-.:?]*)[ "]*'


def _row_pattern(trial: Trial) -> str:
    """Return a pattern that nearly every row has: values in the columns that seldom lack one."""
    keys = trial.evidence.keys
    if trial.fields:
        return rf"^\s*(?:#|$)|^.{{0,{min(trial.fields[keys[0]][1] - 1, 999)}}}[0-9]"
    mark = r"[ \t]+" if trial.separator == "space" else re.escape(SEPARATORS[trial.separator])
    inside = r"\s" if trial.separator == "space" else mark
    cell = rf'(?: *"[^"]*")*[^{inside}]*'
    between = rf"{mark}(?:{cell}{mark}){{{keys[-1] - keys[0] - 1}}}"
    value, last = f"{_VALUE}{cell}", rf"(?:{_VALUE}|{_NO_VALUE}(?:{mark}|\s*$))"
    rest = f"(?:{value}{between}{last}|{_NO_VALUE}{between}{_VALUE})" if keys[1:] else _VALUE
    indent = r"\s*" if trial.separator == "space" else ""
    return rf"^\s*(?:#|$)|^{indent}(?:{cell}{mark}){{{keys[0]}}}{rest}"


def _has_no_words(column: pd.Series) -> bool:
    if column.dtype.kind == "f":
        return True
    # Letters sort above digits and signs.
    ends = compute.min_max(pa.array(column)).as_py()
    return bool(ends["max"] < ":" and not ends["min"].startswith(" "))


class TextSource:
    def __init__(self, content: bytes, options: Options) -> None:
        self.lines, self._options = TextLines(content), options
        self.count, self.text = self.lines.count, self.lines.text
        self._parsed: dict[tuple[object, ...], pd.DataFrame | None] = {}

    def draft(self, first: int, last: int, options: Options) -> Trial:
        lines, plain, size = [], 0, 0
        for line in map(self.text, range(first, last + 1)):
            lines.append(line)
            plain += bool(line.strip()) and line.lstrip()[0] not in "#@%/"
            if plain >= _HEAD_LINES or (size := size + len(line) + 1) > _HEAD_BYTES:
                break
        head, separator = Head(lines, first, options), options.separator
        if declared := comments.DECLARED_SEPARATOR.fullmatch(self.text(1)):
            names = {character: name for name, character in SEPARATORS.items()}
            separator = separator or names.get(declared[1])
        trial = head.trial(separator) if separator else head.best_trial()
        return head.with_declared_names(trial)

    def row(self, draft: Trial, line: int) -> Row:
        first, last = self.lines.span(line)
        return draft.split(list(map(self.text, range(first, last + 1))), first)

    def parse_quickly(
        self, trial: Trial, sample: list[Row], first: int, last: int, skipped: Iterable[int] = ()
    ) -> pd.DataFrame | None:
        """Return the cells of these lines if they are regular. The last result is kept."""
        holes = tuple(line for line in skipped if first <= line <= last)
        key = trial.separator, first, last, holes
        if key not in self._parsed:
            point_is_decimal = self._options.decimal != "," and trial.separator != "semicolon"
            as_floats = point_is_decimal and not self._options.as_written
            width = min(usual_length(sample), limits.MAX_COLUMNS)
            limits.check_shape(last + 1 - first - len(holes), width)
            text = self.lines.without(holes, first, last)
            self._parsed.clear()
            self._parsed[key] = body.read_quickly(*text, sample, trial.separator, as_floats)
        return self._parsed[key]

    def _is_regular(self, trial: Trial, last: int) -> bool:
        """Tell whether a column is of numbers on every line, which spares a search for others."""
        if trial.fields or not trial.body:
            return False
        frame = self.parse_quickly(trial, trial.body, trial.body[0].line, last)
        return frame is not None and any(
            _has_no_words(frame[k]) for k in trial.evidence.keys if k in frame
        )

    def suspects(self, draft: Trial, first: int, last: int) -> Iterable[int]:
        if not draft.evidence.keys:
            return ()
        tail = last_lines(first, last)
        has_long_cells = len(self.lines.with_open_quotes(max(first, last - _FEW_LINES), last))
        if not has_long_cells and self._is_regular(draft, last):
            return tail
        self.lines.pair_quotes(SEPARATORS[draft.separator], first, last)
        if last - first < _FEW_LINES:
            return range(first, last + 1)
        odd = self.lines.unlike(_row_pattern(draft), first, last).tolist()
        starting = (line for line in odd if self.lines.span(line)[0] == line)
        return chain(islice(starting, MOST_SUSPECTS), tail)
