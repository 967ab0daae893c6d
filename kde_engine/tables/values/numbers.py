"""Reading a column of numbers: by a cast where its cells are plain, and by pattern elsewhere."""

import numpy as np
import pandas as pd
import pyarrow as pa

from kde_engine.tables.lines import words
from kde_engine.tables.values import cells

_SAMPLE = 500
_FEW_ODD = 0.01  # so small a share of irregular cells cannot change the decimal mark
_PLAIN = r"[+-]?(?:[0-9]+{0}?[0-9]*|{0}[0-9]+)(?:[eE][+-]?[0-9]+)?"


def _marks_of(text: pd.Series) -> str:
    """Return the decimal marks that suit the most cells; none if no cell has a mark."""
    marked = cells.bare_numbers(cells.without_flags(text[text.str.contains("[.,]", na=False)]))
    counts = {mark: int(cells.fitting(marked, mark).sum()) for mark in ".,"}
    return "".join(mark for mark in counts if counts[mark] == max(counts.values()) > 0)


def _cast(text: pd.Series, decimal: str) -> pd.Series | None:
    """Cast the cells to floats. Return None unless each is a plain number with this mark."""
    if decimal == ",":
        if text.str.contains(".", regex=False).any():
            return None
        text = text.str.replace(",", ".", regex=False)
    try:
        values = pa.array(text).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return pd.Series(values, index=text.index, dtype=np.float64)


class Numbers:
    """A column of numbers as text. `marks` are the decimal marks that suit most of its cells."""

    def __init__(self, text: pd.Series) -> None:
        sampled = _marks_of(text.head(_SAMPLE))
        self.text, self._mark = text, "," if sampled == "," else "."
        self._plain = _cast(text.head(_SAMPLE), self._mark)
        if self._plain is not None:
            self._plain = _cast(text, self._mark)
        self.odd_cells = text.head(0)  # those that `values` reads by pattern
        self.flags = text.head(0)  # of the cells whose number `values` found beside one
        if self._plain is None:
            is_plain = text.str.fullmatch(_PLAIN.format(f"[{self._mark}]"), na=True)
            self._plain = _cast(text.where(is_plain), self._mark)
            self.odd_cells = text[~is_plain]
        is_settled = len(sampled) == 1 and len(self.odd_cells) <= _FEW_ODD * len(text)
        self.marks = sampled if is_settled else _marks_of(text)

    def _by_pattern(self, decimal: str) -> pd.Series:
        values = cells.to_numbers(cells.bare_numbers(self.odd_cells), decimal)
        flags = cells.flags_of(self.odd_cells[values.isna()])
        flags = flags[flags != "bn"]  # billions
        if flags.empty:
            return values
        numbers = cells.bare_numbers(cells.without_flags(self.odd_cells[flags.index]))
        flagged = cells.to_numbers(numbers, decimal).dropna()
        kinds = list(flags[flagged.index].unique())
        if len(kinds) > 1 and all(words.are_units([kind.strip("()[]")]) for kind in kinds):
            return values  # 5 h and 30 s are not on one scale
        self.flags = flags[flagged.index]
        return values.fillna(flagged)

    def values(self, decimal: str) -> pd.Series:
        if decimal != self._mark or self._plain is None:
            self.odd_cells = self.text
            return self._by_pattern(decimal)
        return (
            self._plain if self.odd_cells.empty else self._plain.fillna(self._by_pattern(decimal))
        )
