"""Turning columns of cells into numbers, dates or text."""

import contextlib
import datetime
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from kde_engine.datasets.tables import cells
from kde_engine.datasets.tables.table import Doubt

_SAMPLE = 500


def _as_text(column: pd.Series) -> pd.Series:
    """Trimmed, and NA where missing."""
    text = column.astype("string[pyarrow]").str.strip()
    return text.mask(text.str.lower().isin(cells.MISSING))


def _mostly(test: object, text: pd.Series) -> bool:
    present = text.dropna()
    sample = present.iloc[:: 1 + len(present) // _SAMPLE]
    return bool(len(sample)) and sample.map(test).mean() >= 0.5


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _from_mixed(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """A spreadsheet's or JSON's cells, as those that are numbers already and the others' text."""
    if column.dtype != object:
        return pd.Series(np.nan, index=column.index), _as_text(column)

    def spelled(value: object) -> object:
        if isinstance(value, datetime.date | datetime.time):
            return value.isoformat()
        return None if value is None or _is_number(value) else str(value)

    numbers = pd.to_numeric(column.where(column.map(_is_number)), errors="coerce")
    return numbers.astype(float), _as_text(column.map(spelled))


@dataclass
class Converter:
    """`decimal` and `day_first` are the caller's choices, where made."""

    decimal: str | None
    day_first: bool | None
    separator: str | None
    notes: list[str]
    doubts: dict[str, str] = field(default_factory=dict)  # by column, the option that settles it

    def convert(self, frame: pd.DataFrame) -> pd.DataFrame:
        loose = {
            name: _from_mixed(column)
            for name, column in frame.items()
            if column.dtype.kind not in "biufmM"
        }
        converted = dict(frame.items())
        plain = self._plain_columns({name: text for name, (_, text) in loose.items()})
        converted |= {name: values.fillna(loose.pop(name)[0]) for name, values in plain.items()}
        numeric = {
            name: cells.bare_numbers(text)
            for name, (numbers, text) in loose.items()
            if numbers.count() >= text.count()
            or _mostly(lambda c: bool(cells.decimal_marks(c)), text)
        }
        marks = {name: self._own_marks(bare) for name, bare in numeric.items()}
        # What one column leaves open, the others may settle.
        settled = {mark for mark in marks.values() if len(mark) == 1}
        for name, (numbers, text) in loose.items():
            if name in numeric:
                decimal = self._choose_mark(name, marks[name], settled, text)
                converted[name] = cells.to_numbers(numeric[name], decimal).fillna(numbers)
                self._note_units(name, text)
                self._note_unread(name, text, converted[name], "numbers")
            elif _mostly(cells.is_date, text):
                converted[name] = cells.to_dates(text, self._choose_order(name, text))
                self._note_unread(name, text, converted[name], "dates")
            else:
                spelled = numbers.dropna().map("{:.15g}".format).astype(text.dtype)
                converted[name] = text.fillna(spelled)
        if self.decimal is None and "," in settled:
            self.notes.append("Commas are decimal marks.")
        return pd.DataFrame(converted)

    def _plain_columns(self, texts: dict[str, pd.Series]) -> dict[str, pd.Series]:
        """Where no comma can be a decimal mark, a cast reads most columns far faster."""
        commas = (text.str.contains(",", regex=False).any() for text in texts.values())
        if self.decimal == "," or self.separator == "semicolon" or any(commas):
            return {}
        plain = {}
        for name, text in texts.items():
            with contextlib.suppress(ValueError):
                plain[name] = text.astype("float64[pyarrow]").astype(np.float64)
        return plain

    def _own_marks(self, bare: pd.Series) -> str:
        """The decimal marks that suit the most cells; none if no cell has a mark."""
        marked = bare[bare.str.contains("[.,]", na=False)]
        counts = {mark: int(cells.fitting(marked, mark).sum()) for mark in ".,"}
        return "".join(mark for mark in counts if counts[mark] == max(counts.values()) > 0)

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
        self.notes.append(Doubt(f"{sentence}; set {option} to choose."))

    def _note_units(self, name: str, text: pd.Series) -> None:
        if text.str.contains("%", regex=False, na=False).any():
            self.notes.append(f"In {name!r} the percent sign is dropped, so 12% is 12.")

    def _note_unread(self, name: str, text: pd.Series, values: pd.Series, kind: str) -> None:
        unread = text[text.notna() & values.isna()]
        if len(unread):
            self.notes.append(
                f"Cells of {name!r} that are not {kind}, and count as missing: {len(unread):,}, "
                f"such as {unread.iloc[0][:40]!r} in row {unread.index[0] + 1:,}."
            )
