"""Turning columns of cells into numbers, dates, durations or text."""

import datetime
import re
from collections.abc import Callable, Collection, Sequence

import pandas as pd

from kde_engine.labels import listed
from kde_engine.tables.lines import words
from kde_engine.tables.notes import Doubt, Note
from kde_engine.tables.table import Options
from kde_engine.tables.values import cells, durations, labels
from kde_engine.tables.values.cells import Kind
from kde_engine.tables.values.numbers import Numbers

_SAMPLE = 500
_MOST_CODES = 3  # distinct words that may stand for a missing number
_MOST_DAYS = 100_000  # pandas cannot hold much longer durations
_DATE_NAME = re.compile(r"(?i)dat[eauo]|y+m+d+|fecha|stamp|(?<![a-z])(?:day|tag|jour|dt)(?![a-z])")


def _as_text(column: pd.Series, codes: Sequence[str] = ()) -> pd.Series:
    """Return the cells as trimmed text, with NA where they are missing."""
    text, missing = column.astype("string[pyarrow]"), [*cells.MISSING, *map(str.lower, codes)]
    if text.head(_SAMPLE).nunique() < _SAMPLE / 10:  # few distinct cells are quicker to check
        distinct = pd.Series(text.unique()).dropna()
        if distinct.str.strip().equals(distinct) and not distinct.str.lower().isin(missing).any():
            return text
    text = text.str.strip()
    return text.mask(text.str.lower().isin(missing))


def _as_declared(column: pd.Series, codes: Sequence[str]) -> pd.Series:
    """Return declared text, in which "NA" and "none" are labels like any other."""
    text = column.astype("string[pyarrow]").str.strip()
    is_missing = text.isin(["", *codes])
    return text.mask(is_missing) if is_missing.any() else text


def _sample(text: pd.Series) -> pd.Series:
    present = text.dropna() if text.hasnans else text
    return present.iloc[:: 1 + len(present) // _SAMPLE]


def _mostly(test: Callable[[str], object], text: pd.Series) -> bool:
    sample = _sample(text)
    return bool(len(sample)) and sample.map(lambda cell: bool(test(cell))).mean() >= 0.5


def _is_dates(text: pd.Series) -> bool:
    return _mostly(lambda cell: cells.kind_of(cell) == Kind.DATE, text)


def _holds_numbers(text: pd.Series) -> bool:
    """Tell whether most cells are numbers, or the others are a few codes for a missing one."""
    if _mostly(lambda cell: cells.kind_of(cell) == Kind.NUMBER, text):
        if any(map(cells.decimal_marks, _sample(text))) or _plain_count(text):
            return True
        flags = cells.flags_of(_sample(text))  # where every cell has one
        # Directions and multiples are written like 12.5 E and 4.7n.
        is_other = _sample(text).str.contains("[0-9][a-z]|[A-Z]$").any()
        return bool(len(flags)) and not (
            is_other or words.are_units([f.strip("()[]") for f in flags])
        )
    others = {cell for cell in _sample(text) if cells.kind_of(cell) != Kind.NUMBER}
    if not 0 < len(others) <= _MOST_CODES:
        return False
    numbers = _plain_count(text)
    # A stray number does not make numbers of a column of a few labels.
    return numbers > sum(cells.kind_of(word) != Kind.GAP for word in others) ** 2


def _plain_count(text: pd.Series) -> int:
    """Count the distinct numbers, up to a sample's worth."""
    distinct = pd.Series(text.dropna().unique()).head(_SAMPLE)
    return sum(bool(cells.decimal_marks(cell)) for cell in distinct)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _spelled(value: object) -> object:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return str(pd.Timedelta(value)) if abs(value.days) < _MOST_DAYS else str(value)
    return None if value is None or _is_number(value) else str(value)


def _from_mixed(column: pd.Series, codes: Sequence[str]) -> tuple[pd.Series | None, pd.Series]:
    """Split a spreadsheet's or JSON's cells into those that are numbers and the others' text."""
    if column.dtype != object:
        return None, _as_text(column, codes)
    if pd.api.types.infer_dtype(column) in ("floating", "integer", "mixed-integer-float"):
        return column.astype(float), pd.Series(pd.NA, column.index, "string[pyarrow]")
    numbers = pd.to_numeric(column.where(column.map(_is_number)), errors="coerce")
    return numbers.astype(float), _as_text(column.map(_spelled), codes)


def _is_numeric(numbers: pd.Series | None, text: pd.Series) -> bool:
    if numbers is None:
        return not text.count() or _holds_numbers(text)
    return numbers.count() >= text.count() or _holds_numbers(_with_spelled(text, numbers))


def _with_spelled(text: pd.Series, numbers: pd.Series | None) -> pd.Series:
    if numbers is None:
        return text
    return text.fillna(numbers.dropna().map("{:.15g}".format).astype(text.dtype))


class Converter:
    """Converts columns. Those in `texts` stay text, unless a decimal mark or a date order is given.

    `doubts` gathers, by column, the option that would settle its reading.
    """

    def __init__(
        self, options: Options, separator: str | None, notes: list[str], texts: Collection[str]
    ) -> None:
        self.decimal, self.day_first = options.decimal, options.day_first
        self._codes, self.separator, self.notes = options.missing, separator, notes
        self._durations, self._texts = options.durations, texts
        self.doubts: dict[str, str] = {}
        self.labels: dict[str, pd.Series] = {}

    def convert(self, frame: pd.DataFrame) -> pd.DataFrame:
        texts = {name: _as_declared(frame[name], self._codes) for name in self._texts}
        declared = {
            name: text
            for name, text in texts.items()
            if frame[name].dtype == "category" or self._stays_text(name, text)
        }
        loose = {
            name: _from_mixed(column, self._codes)
            for name, column in frame.items()
            if column.dtype.kind not in "biufmM" and name not in declared
        }
        loose = {name: (given, durations.with_paces(text)) for name, (given, text) in loose.items()}
        converted = dict(frame.items()) | declared
        numeric = {name: Numbers(pair[1]) for name, pair in loose.items() if _is_numeric(*pair)}
        # A column whose decimal mark is ambiguous takes that of the other columns.
        settled = {column.marks for column in numeric.values() if len(column.marks) == 1}
        times = {n: text for n, (_, text) in loose.items() if n not in numeric and _is_dates(text)}
        readings = durations.readings(times, list(frame), self._durations)
        for name, (numbers, text) in loose.items():
            if name in numeric:
                mark = self._choose_mark(name, numeric[name].marks, settled, text)
                converted[name] = self._numbers(name, numeric[name], mark, numbers)
            elif name in times:
                converted[name] = self._times(name, text, readings[name])
            else:
                converted[name] = _with_spelled(text, numbers)
        if self.decimal is None and "," in settled:
            self.notes.append("Commas are decimal marks.")
        return pd.DataFrame(converted, copy=False)

    def _stays_text(self, name: str, text: pd.Series) -> bool:
        if _is_dates(text):
            option, kind = "day_first", "dates or times"
        elif _mostly(cells.decimal_marks, text):
            option, kind = "decimal", "numbers"
        else:
            return True
        if getattr(self, option) is not None:
            return False
        self.notes.append(
            Note.of(
                f"In {name!r}, the cells look like {kind}. The file declares them text, so they "
                "stay text",
                option,
                name,
            )
        )
        return True

    def _numbers(self, name: str, column: Numbers, mark: str, given: pd.Series | None) -> pd.Series:
        """Convert a column's text. `given` are the numbers in its other cells."""
        values = column.values(mark)
        values = values if given is None else values.fillna(given)
        self._note_units(name, column.odd_cells)
        self._note_unread(name, column.odd_cells, values[column.odd_cells.index], "numbers")
        if len(flags := column.flags):
            kinds = listed([repr(flag) for flag in flags.value_counts().index[:5]])
            self.notes.append(
                f"In {name!r}, numbers with a flag ({kinds}) keep their value: "
                f"{_examples(column.odd_cells[flags.index])}."
            )
        elif column.text.count() and (
            (spellings := labels.spellings_of(_with_spelled(column.text, given), values))
            is not None
        ):
            self.labels[name] = spellings
        return values

    def _times(self, name: str, text: pd.Series, are_durations: bool | None) -> pd.Series:
        """Read dates, times of day or durations."""
        if are_durations is None:
            self._doubt(
                name,
                "durations",
                f"In {name!r}, cells like {text.dropna().iloc[0]!r} may be durations, such as "
                "paces. They are read as times of day",
            )
        if not are_durations:
            text = cells.with_colons(text)
            dates = cells.to_dates(text, self._choose_order(name, text))
            self._note_unread(name, text, dates, "dates")
            return dates
        in_hours = durations.counts_hours(name)
        values = durations.to_durations(text, in_hours)
        short = text[text.str.fullmatch("-?[0-9]+:[0-9.,]+", na=False)]
        reading = "hours and minutes" if in_hours else "minutes and seconds"
        how = f", with {short.iloc[0]!r} as {reading}" if len(short) else ""
        self.notes.append(f"In {name!r}, the cells are read as durations{how}.")
        self._note_unread(name, text, values, "durations")
        return values

    def find_compact_dates(self, frame: pd.DataFrame) -> None:
        """Turn numbers like 20010131 into dates, where the column's name says that they are."""
        for name in frame:
            if frame[name].dtype.kind == "f" and _DATE_NAME.search(name):
                dates = cells.compact_dates(frame[name])
                if dates is not None:
                    frame[name] = dates
                    self.notes.append(f"In {name!r}, the numbers are dates, as in 20240131.")

    def _choose_mark(self, name: str, marks: str, settled: set[str], text: pd.Series) -> str:
        if self.decimal or len(marks) < 2:
            return self.decimal or marks or "."
        if len(settled) == 1:
            return next(iter(settled))
        commas = text[text.str.contains(",", na=False)]
        if commas.empty and self.separator != "semicolon":
            return "."
        decimal = "," if self.separator == "semicolon" and not commas.empty else "."
        example = (
            text[text.str.contains(".", regex=False, na=False)] if commas.empty else commas
        ).iloc[0]
        value = cells.to_numbers(
            cells.bare_numbers(pd.Series([example], dtype=text.dtype)), decimal
        )
        self._doubt(
            name,
            "decimal",
            f"In {name!r}, the mark in {example!r} may part decimals or thousands. "
            f"It is read as {value.iloc[0]:g}",
        )
        return decimal

    def _choose_order(self, name: str, text: pd.Series) -> bool:
        if self.day_first is not None:
            return self.day_first
        dated = text[text.str.match(r"[0-9]{1,2}[-/.]", na=False)]
        orders = cells.day_orders(dated.unique())
        if len(orders) == 2:
            self._doubt(
                name,
                "day_first",
                f"In {name!r}, dates like {dated.iloc[0]!r} may have the day or the month first. "
                "They are read with the day first",
            )
        return orders != {False}

    def _doubt(self, name: str, option: str, sentence: str) -> None:
        self.doubts[name] = option
        self.notes.append(Doubt.of(sentence, option, name))

    def _note_units(self, name: str, text: pd.Series) -> None:
        if text.str.contains("%", regex=False, na=False).any():
            self.notes.append(f"In {name!r} the percent sign is dropped, so 12% is 12.")

    def _note_unread(self, name: str, text: pd.Series, values: pd.Series, kind: str) -> None:
        unread = text[text.notna() & values.isna()]
        is_censored = unread.str.fullmatch(cells.CENSORED) & (kind == "numbers")
        self.notes += unread_note(name, unread[~is_censored], kind)
        if is_censored.any():
            self.notes.append(
                Doubt.of(
                    f"In {name!r}, censored cells give only a limit: "
                    f"{_examples(unread[is_censored])}. They count as missing, and leaving them "
                    "out biases the estimate. Report their share beside it",
                    column=name,
                )
            )


def unread_note(name: str, unread: pd.Series, kind: str) -> list[str]:
    if unread.empty:
        return []
    return [f"Cells of {name!r} that are not {kind}, and count as missing: {_examples(unread)}."]


def _examples(cells: pd.Series) -> str:
    return f"{len(cells):,}, such as {cells.iloc[0][:40]!r} in row {cells.index[0] + 1:,}"
