"""Text with one row on each line: from its bytes to its cells and their names."""

import re

import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.lines import layout, words
from kde_engine.tables.lines.account import Account
from kde_engine.tables.lines.rows import usual_length
from kde_engine.tables.lines.search import find_blocks, titles
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import SEPARATORS, Options
from kde_engine.tables.text import aligned, body, comments
from kde_engine.tables.text.encoding import as_utf8, with_newlines
from kde_engine.tables.text.text_source import TextSource
from kde_engine.tables.values.cells import FLAG_LETTERS, Kind, is_value

_SPACED_FLAG = re.compile(rf"(?<=[0-9]) ({FLAG_LETTERS}|[*#†‡]+)(?!\S)")
_KEY_NAME = re.compile(r"(?i)id|name|site|station|sample|index|no")
_TIME_NAME = re.compile(r"(?i)(?:year|month|week|day|date|time|period).*")


def _uneven_rows(frame: pd.DataFrame, count: int) -> tuple[pd.Series, pd.Series]:
    """Mark the rows with fewer, and those with more, than `count` cells between spaces."""
    filled = (frame != "").sum(axis=1)
    return frame[count - 1].eq("") & (filled > 0), filled > count


def _lacks_only_remarks(frame: pd.DataFrame, short: pd.Series, count: int) -> bool:
    """Tell whether the short rows hold all the values, and lack only words that follow them."""
    whole = frame[~short].head(200)
    valued = [c for c in range(count) if whole[c].map(is_value).mean() > 0.5]
    if not valued:
        return True
    return max(valued) < count - 1 and all(map(is_value, frame.loc[short, max(valued)]))


class _Reader:
    def __init__(self, content: bytes, options: Options, notes: list[str]) -> None:
        if not re.search(rb"[^\s\xef\xbb\xbf]", content):
            raise DataError("The file has no rows. Choose one that holds a table.")
        self._options, self._notes = options, notes
        self._source = TextSource(content, options)
        self._block, self._blocks = find_blocks(self._source, options)
        self._trial, self._sample = self._block.draft, self._block.sample
        self._names, self._units = self._trial.layout.names, layout.units_of(self._trial.layout)
        self._doubts = dict(self._trial.layout.doubts)
        self._short_rows: pd.DataFrame | None = None
        self._fewest_cells = 0  # of the rows that are kept

    def read(self) -> RawTable:
        trial, block, notes = self._trial, self._block, self._notes
        if not self._sample:
            raise DataError("The table has no rows. Choose a file that holds data.")
        sheets = titles(self._source, self._blocks) if len(self._blocks) > 1 else []
        if sheets:
            choose(sheets, None, notes, sheets[self._blocks.index(block)])
        if trial.separator != "none":
            notes.append(f"Columns are separated by {trial.separator}s.")
        position, account = len(notes), Account(self._source, block, self._blocks)
        notes += account.notes()
        frame, skipped = self._read_body()
        above = (row.line for row in trial.rows if row.is_comment and row.line < block.extent.first)
        skipped += sum(account.role(line) in ("title", "units") for line in above)
        skipped -= bool(comments.DECLARED_SEPARATOR.fullmatch(self._source.text(1)))
        if skipped > 0:
            notes.insert(position, f"Comment lines skipped: {skipped:,}.")
        if trial.separator == "bar":
            self._names = [re.sub(r"^(\*\*|`)(.+)\1$", r"\2", name.strip()) for name in self._names]
        return RawTable(
            frame,
            self._names,
            self._units,
            trial.separator,
            is_grid=True,
            sheets=tuple(sheets),
            doubts=self._doubts,
            short_rows=self._short_rows,
            totals=[row.cells for row in block.totals],
            lines=account.lines(self._fewest_cells),
        )

    def _read_body(self) -> tuple[pd.DataFrame, int]:
        """Return the cells, and the number of comments among them."""
        trial, sample, extent = self._trial, self._sample, self._block.extent
        first = sample[0].line
        # In a single column, a blank line is a row with an empty cell.
        keeps_blanks = self._options.as_written and trial.separator == "none"
        if not trial.fields:
            self._place_short_header()
        if not (trial.fields or keeps_blanks):
            frame = self._source.parse_quickly(trial, sample, first, extent.end, extent.skipped)
            if frame is not None:
                return frame, 0
        content, start, stop = self._source.lines.without(extent.skipped, first, extent.end)
        text = with_newlines(content[start:stop].decode())
        text, skipped = comments.without_comments(text, SEPARATORS[trial.separator])
        text = text.strip("\n") if keeps_blanks else "\n" * (first - 1) + text
        if trial.separator == "space":
            return self._read_spaced(text), skipped
        rows = [*sample, *filter(None, [trial.layout.header])]
        return body.read_carefully(text, rows, trial.separator, keeps_blanks), skipped

    def _read_aligned(self, text: str) -> pd.DataFrame | None:
        trial = self._trial
        limits.check_shape(text.count("\n"), 1)
        names = [trial.head.aligned_text(trial.by_line[line]) for line in self._block.name_lines]
        lines = [line.expandtabs() for line in text.split("\n") if line.strip()]
        if trial.is_ruled:
            fields = trial.fields
        elif '"' in text or not (fields := aligned.find_fields(lines, self._header_text()) or ()):
            return None
        limits.check_shape(len(lines), len(fields))
        self._notes.append("The columns are aligned, and are cut by position.")
        if names and (
            len(cut := aligned.stacked(names, fields)) > 1 or len(self._names) != len(fields)
        ):
            self._names = cut
        units = trial.head.aligned_text(trial.layout.units) if trial.layout.units else ""
        self._units = list(map(words.bare_unit, aligned.cut_words(units, fields)))
        whole = pd.Series(lines, dtype="string[pyarrow]")
        columns = [whole.str.slice(*span) for span in fields]
        if '"' in text:
            columns = [cells.str.replace(r'^ *"(.*)" *$', r"\1", regex=True) for cells in columns]
        return pd.DataFrame(dict(enumerate(columns)))

    def _header_text(self) -> str:
        header = self._trial.layout.header
        return self._trial.head.aligned_text(header) if header and header.line else ""

    def _read_spaced(self, text: str) -> pd.DataFrame:
        """Split at spaces. A short row's cells are placed by position, or not at all."""
        if self._trial.fields:
            if (frame := self._read_aligned(text)) is not None:
                return frame
            raise DataError(
                "The columns are aligned at the top of the file, and not further down. "
                "Save the table with commas or tabs between its cells."
            )
        sample = self._sample
        frame = body.read_carefully(text, sample, "space")
        count = max(usual_length(sample), min(len(self._names), frame.shape[1] - 1))
        short, long = _uneven_rows(frame, count)
        if not short.any() and not long.any():
            return frame
        if (cut := self._read_aligned(text)) is not None:
            return cut
        if long.any() and len(self._trial.evidence.kinds) == count:  # a word can only be a flag
            joined = _SPACED_FLAG.sub(r"\1", text)
            if joined != text:
                return self._read_spaced(joined)
        if not self._names:
            count = int((frame != "").any().sum())
            short = _uneven_rows(frame, count)[0]
        # An empty pair of quotes is a cell too.
        if self._options.pad_rows or '""' in text or _lacks_only_remarks(frame, short, count):
            return frame
        rows = f"Rows with too few cells: {short.sum():,}, such as row {short.argmax() + 1:,}."
        holds_values = any(map(is_value, frame[short].head(200).to_numpy().flat))
        if self._options.pad_rows is None and holds_values:
            self._doubts["pad_rows"] = (
                f"{rows} Their cells have no sure place, so they are left out"
            )
        elif short.any():
            self._notes.append(f"{rows} They are left out.")
        self._short_rows, self._fewest_cells = frame[short], count
        return frame[~short]

    def _place_short_header(self) -> None:
        """Decide which column lacks its name: the last, or the first, as with R's row names."""
        sample, header = self._sample, self._trial.layout.header
        count = len(self._names) + 1
        if not header or usual_length(sample) < count:
            return
        if max(row.width for row in sample) != count:
            return
        labels = [row.cell(0) for row in sample]
        is_quoted = self._source.text(sample[0].line).lstrip().startswith('"')
        is_counting = labels == [str(row) for row in range(1, len(labels) + 1)]
        is_text = not any(map(is_value, labels))
        could_be = len(set(labels)) == len(labels) and not any(
            "." in c and is_value(c) for c in labels
        )
        first_name = self._names[0].strip()
        is_named = _KEY_NAME.fullmatch(first_name) or (
            sample[0].kind(0) == Kind.DATE and _TIME_NAME.fullmatch(first_name)
        )
        from_r = is_text or (is_counting and self._trial.separator in ("tab", "space"))
        row_names = self._options.row_names
        if row_names is None:
            row_names = could_be and (is_quoted or not is_named)
            if not (row_names and (is_quoted or from_r)):
                unnamed = "first" if row_names else "last"
                self._doubts["row_names"] = (
                    "The header is one name short: the first column may hold row names, or the "
                    f"last may lack its name. The {unnamed} is left unnamed"
                )
        place = 0 if row_names else len(self._names)
        self._names.insert(place, "")
        if self._units and len(self._units) < count:
            self._units.insert(place, "")
        if row_names and "row_names" not in self._doubts:
            self._notes.append("The header is one name short, so the first column holds row names.")


def read_text(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _Reader(as_utf8(content, options.encoding, notes), options, notes).read()
