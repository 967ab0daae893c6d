"""Text with one row on each line: finding its separator, and splitting it."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from kde_engine.datasets.tables import layout, limits
from kde_engine.datasets.tables.cells import is_missing, is_value
from kde_engine.datasets.tables.encoding import decode
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import SEPARATORS, Options
from kde_engine.exceptions import DataError

_SAMPLE_ROWS, _SAMPLE_CELLS, _SAMPLE_CHARACTERS = 200, 6000, 2_000_000
_COMMENT = re.compile(r"^[ \t]*(?:#+(?:[ \t].*|[^\n,;\t|/0-9]*)|(?://|%%? |```).*)$", re.MULTILINE)
_DECLARED = re.compile(r'"?sep=(.)"?\n')  # Excel's first line


@dataclass(frozen=True)
class _Trial:
    """The first rows, split one way."""

    name: str
    rows: list[list[str]]
    lines: list[int]  # read by the end of each row

    @property
    def width(self) -> int:
        return layout.usual_width(self.rows)

    def merit(self) -> tuple[float, bool, bool]:
        """How sound the rows and cells are, whether a header fits, and whether it splits."""
        found = layout.find_layout(self.rows, None)
        body = [row for row in self.rows[found.start :] if layout.filled_width(row)]
        width = layout.usual_width(body)
        cells = [cell for row in body for cell in row if not is_missing(cell)]
        if not cells or (width == 1) != (self.name == "none"):
            return 0, False, False
        regular = sum(len(row) == width for row in body) / len(body)
        # A cell that is no value and holds a separator was probably not split where it should be.
        sound = [
            1 if is_value(c) else 0.1 if re.search(r"[\t;|,]|\d +-?\d", c) else 0.7 for c in cells
        ]
        header = [] if found.header is None else self.rows[found.header]
        fits = bool(header) and width - 1 <= len(header) and layout.filled_width(header) <= width
        return round((1 + 3 * regular) * sum(sound) / len(sound), 6), fits, width > 1


def _try(text: str, name: str) -> _Trial:
    head = text[:_SAMPLE_CHARACTERS]
    if name == "space":
        head = re.sub(r"(?m)^ +| +$", "", head.replace("\t", " "))
    reader = csv.reader(io.StringIO(head), delimiter=SEPARATORS[name], skipinitialspace=True)
    rows, lines, cells = [], [], 0
    try:
        for row in islice(reader, _SAMPLE_ROWS):
            rows.append(row)
            lines.append(reader.line_num)
            if (cells := cells + len(row)) > _SAMPLE_CELLS and len(rows) > 5:
                break
    except csv.Error:  # a cell of absurd length
        pass
    return _Trial(name, rows, lines)


def _best_trial(text: str) -> tuple[_Trial, bool]:
    """And whether commas might as well be decimal marks as separators."""
    trials = {name: _try(text, name) for name in SEPARATORS}
    merits = {name: trial.merit() for name, trial in trials.items()}
    best = max(merits, key=merits.__getitem__)
    if best == "comma" and merits["none"][0] == merits[best][0] and not merits[best][1]:
        # No whole number is written with a leading zero, but a fraction is.
        if any(re.fullmatch(r"0[0-9]+", row[-1]) for row in trials[best].rows if row):
            return trials["none"], False
        return trials[best], not any("." in cell for row in trials[best].rows for cell in row)
    return trials[best if merits[best][0] else "none"], False


def _read_body(text: str, trial: _Trial, skip: int) -> pd.DataFrame:
    width = max(map(len, trial.rows))
    limits.check_shape(text.count("\n", 0, -1) - skip, 1)
    limits.check_shape(0, max(map(layout.filled_width, trial.rows)))
    limits.check_shape(min(text.count("\n"), limits.MAX_ROWS), min(width, limits.MAX_COLUMNS))
    # Blank lines take the skipped ones' place, so that the parser's line numbers are the file's.
    body = "\n" * skip + "".join(text.split("\n", skip)[skip:])
    try:
        return pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+" if trial.name == "space" else SEPARATORS[trial.name],
            header=None,
            names=range(width + 1),  # a spare one, for rows that end in a separator
            dtype="string[pyarrow]",
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise DataError(
            f"The rows do not line up ({cause}). Look there for a stray quote or separator."
        ) from None


def read_text(content: bytes, options: Options, notes: list[str]) -> RawTable:
    text, separator, header = (
        decode(content, options.encoding, notes),
        options.separator,
        options.header,
    )
    if declared := _DECLARED.match(text):
        names = {character: name for name, character in SEPARATORS.items()}
        separator, text = separator or names.get(declared[1]), text[declared.end() - 1 :]
    original, comments = text, 0
    if any(mark in text for mark in ("#", "//", "% ", "```")):
        text, comments = _COMMENT.subn("", text)
    if not text.strip():
        raise DataError("The file has no rows. Choose one that holds a table.")
    trial, doubtful = (_try(text, separator), False) if separator else _best_trial(text)
    if not any(map(layout.filled_width, trial.rows)):
        raise DataError("The file's first lines hold no table. Remove what stands above it.")
    found = layout.find_layout(trial.rows, header)
    skip = trial.lines[found.start - 1] if found.start else 0
    titles = [] if found.header is None else trial.rows[found.header]
    if found.header is None and header is None and skip:
        # NumPy writes its header as a comment.
        above = original.split("\n", skip)[skip - 1].strip()
        words = _try(above.lstrip("#/% "), trial.name).rows
        if _COMMENT.match(above) and words and len(words[0]) == trial.width:
            titles, comments, found = (
                words[0],
                comments - 1,
                layout.Layout(found.start - 1, found.start),
            )
    if trial.name != "none":
        notes.append(f"Columns are separated by {trial.name}s.")
    if comments:
        notes.append(f"Comment lines skipped: {comments:,}.")
    layout.describe(found, trial.rows, notes)
    body = trial.rows[found.start :]
    if titles and body and all(layout.filled_width(r) == len(titles) + 1 for r in body if r):
        titles = ["", *titles]  # R writes no name for the row names
    doubt = (
        "The commas may part columns, or the digits of one column. They are read as parting columns"
    )
    doubts = {"separator": doubt} if doubtful else {}
    frame = _read_body(text, trial, skip)
    return RawTable(frame, titles, separator=trial.name, is_grid=True, doubts=doubts)
