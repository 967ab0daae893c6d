"""`Table`: what was read, and how."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Options(NamedTuple):
    """The caller's choices. None leaves one to detection."""

    sheet: str | int | None
    header: bool | None
    separator: str | None
    decimal: str | None
    day_first: bool | None
    encoding: str | None


@dataclass(frozen=True, eq=False)
class Table:
    """
    Attributes
    ----------
    frame : pandas.DataFrame
        Columns of numbers, dates or text, with missing values as NaN, NaT or NA.
    notes : tuple of str
        Sentences on what was detected or skipped.
    sheets : tuple of str
        A workbook's sheets; empty for other formats.
    ambiguous : dict
        For each column that could be read in two ways, the argument of `read_table` that chooses.
    """

    frame: "pd.DataFrame"
    notes: tuple[str, ...]
    sheets: tuple[str, ...]
    ambiguous: Mapping[str, str]
