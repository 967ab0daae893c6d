"""`Table`: what was read, and how."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

_ONE_COLUMN = "\x1f"  # a separator that no table uses
SEPARATORS = {
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "bar": "|",
    "space": " ",
    "none": _ONE_COLUMN,
}

Role: TypeAlias = Literal[
    "title", "names", "units", "data", "left out", "legend", "total", "other table", "blank"
]
Line: TypeAlias = tuple[int, Role, str]  # its number, its role and its text


class Options(NamedTuple):
    """The caller's choices. None leaves one to detection."""

    sheet: str | int | None = None
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    header_line: int | None = None
    row_names: bool | None = None
    pad_rows: bool | None = None
    missing: tuple[str, ...] = ()
    mask_sentinels: bool = False
    first_line: int | None = None
    last_line: int | None = None
    durations: bool | None = None
    as_written: bool = False  # for `read_written`


@dataclass(frozen=True, eq=False)
class Table:
    """A table as `read_table` returns it: the columns, and how they were read.

    Parameters
    ----------
    frame : pandas.DataFrame
        Columns of numbers, dates, durations or text, with missing values as NaN, NaT or NA.
    notes : tuple of str
        Sentences on what was detected or skipped.
    sheets : tuple of str
        The tables that the `sheet` argument can choose among, such as a workbook's sheets.
    ambiguous : mapping of str to str
        For each column that could be read in two ways, the argument of `read_table` that chooses.
    units : mapping of str to str, optional
        The units that the file gives beside its names, by column.
    times_of_day : tuple of str, default=()
        The columns whose dates are bare times of day, which `frame` holds on 1970-01-01.
    sentinels : mapping of str to tuple of float, optional
        By column, the values that look like codes for a missing one, and are still in `frame`.
    lines : tuple of (int, str, str), default=()
        The first and last lines of a text or a sheet, and those round each change of role. Each
        has its number, its role and its text. The roles are "title", "names", "units", "data",
        "left out" (a row that is not used), "total", "legend", "other table" and "blank".
    labels : mapping of str to pandas.Series, optional
        For columns of numbers that stand for labels, each row's label: its spelling, such as
        "012", or the value label that the file declares.
    index : tuple of str, default=()
        The columns that the file declares to be the rows' index, and so no measurements.

    Examples
    --------
    >>> from kde_engine import read_table
    >>> table = read_table(b"time,depth\\ns,m\\n1,2.5\\n2,2.7\\n")
    >>> table.units
    {'time': 's', 'depth': 'm'}
    >>> table.notes[-1]
    'Line 2 holds the units.'
    """

    frame: pd.DataFrame
    notes: tuple[str, ...]
    sheets: tuple[str, ...]
    ambiguous: Mapping[str, str]
    units: Mapping[str, str] = field(default_factory=dict)
    times_of_day: tuple[str, ...] = ()
    sentinels: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    lines: tuple[Line, ...] = field(default=(), repr=False)
    labels: Mapping[str, pd.Series] = field(default_factory=dict, repr=False)
    index: tuple[str, ...] = ()
