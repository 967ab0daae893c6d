"""Reading tables as people save them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from kde_engine.exceptions import DataError, warn
from kde_engine.tables import limits
from kde_engine.tables.notes import Doubt
from kde_engine.tables.table import SEPARATORS, Options, Table
from kde_engine.validation import one_of, whole_number

if TYPE_CHECKING:
    import pandas as pd


def read_content(source: str | os.PathLike[str] | bytes | IO[bytes] | IO[str]) -> bytes:
    if isinstance(source, bytes):
        return source
    if not isinstance(source, str | os.PathLike):
        content = source.read(limits.MAX_BYTES + 1)
        return content.encode() if isinstance(content, str) else content
    try:
        limits.check_bytes(Path(source).stat().st_size)
        with Path(source).open("rb") as file:
            return read_content(file)
    except OSError as error:
        raise DataError(f"Cannot read {os.fspath(source)!r}: {error.strerror}.") from error


def read_table(
    source: str | os.PathLike[str] | bytes | IO[bytes] | IO[str],
    *,
    sheet: str | int | None = None,
    header: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    row_names: bool | None = None,
    pad_rows: bool | None = None,
    missing: float | str | Iterable[float | str] = (),
    mask_sentinels: bool = False,
    first_line: int | None = None,
    last_line: int | None = None,
    durations: bool | None = None,
) -> Table:
    """Read a table from text, a workbook, or a file of a statistics package or an instrument.

    The file may be compressed. Each option that is None is detected, and the table's notes say what
    was found.

    Parameters
    ----------
    source : path, bytes or open file
        The file. Its format is told from its content, and not from its name.
    sheet : str or int, default=None
        Which of several tables to read: a workbook's sheet, an archive's file, one of a text's
        tables, or a part of another format. Give a name, or a position from 0. None takes the
        largest table of numbers.
    header : bool, default=None
        Whether a line holds the columns' names.
    separator : str, default=None
        What separates the cells of text: "comma", "semicolon", "tab", "bar", "space", or "none" for
        a single column.
    decimal : {".", ","}, default=None
        The decimal mark.
    day_first : bool, default=None
        Whether 01/02/2024 is the first of February.
    encoding : str, default=None
        The text's encoding, by its name in Python.
    header_line : int, default=None
        The line of the file, or the row of the sheet, that holds the names, counted from 1.
    row_names : bool, default=None
        Where the header is one name short: True if the first column is the unnamed one, as in R's
        files, and False if the last is.
    pad_rows : bool, default=None
        Where spaces separate the cells and a row has too few: True if its last cells are the
        missing ones, and False to leave the row out.
    missing : float, str or iterable of them, default=()
        Further values that stand for a missing one, in any column.
    mask_sentinels : bool, default=False
        Whether to treat the values that `Table.sentinels` would list as missing, each in its own
        column.
    first_line : int, default=None
        The line of a text, or the row of a sheet, that is the first row of data, counted from 1.
    last_line : int, default=None
        The one that is the last row of data.
    durations : bool, default=None
        Whether cells like 7:47 are durations, and not times of day.

    Returns
    -------
    Table
        The columns as a pandas frame, with notes on how they were read.

    Raises
    ------
    DataError
        If the file cannot be read, holds no table or is over a size limit.

    Warns
    -----
    KDEWarning
        If the file is ambiguous. The likelier reading is taken, and the warning names the argument
        that chooses.

    Examples
    --------
    >>> from kde_engine import read_table
    >>> table = read_table("Survey\\nsize;price\\n1,5;1.200,00 €\\n2;n/a\\n".encode())
    >>> table.frame.to_dict("list")
    {'size': [1.5, 2.0], 'price': [1200.0, nan]}
    """
    from kde_engine.tables.dispatch import parse  # its libraries are slow to import

    if separator is not None:
        one_of(SEPARATORS, separator, "separator")
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
    given = {"header_line": header_line, "first_line": first_line, "last_line": last_line}
    lines = {name: whole_number(line, name, 1) for name, line in given.items() if line is not None}
    if header_line is not None and header is False:
        raise ValueError("A file without a header has no header line. Leave one of them out.")
    for (upper, above), (lower, below) in pairwise(lines.items()):
        if below < above + (upper == "header_line"):
            raise ValueError(f"{lower} is {below:,}, but must lie below {upper}, {above:,}.")
    codes = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    options = Options(sheet, header, separator, decimal, day_first, encoding)._replace(
        header_line=lines.get("header_line"),
        row_names=row_names,
        pad_rows=pad_rows,
        missing=tuple(map(str, codes)),
        mask_sentinels=bool(mask_sentinels),
        first_line=lines.get("first_line"),
        last_line=lines.get("last_line"),
        durations=durations,
    )
    content = read_content(source)
    limits.check_bytes(len(content))
    table = parse(content, options)
    for note in table.notes:
        if isinstance(note, Doubt):
            warn(note)
    return table


def read_written(content: bytes, **options: Any) -> tuple[pd.DataFrame, pd.Series]:
    """Read a file again, with the options of a `read_table` that has worked.

    Return every row's cells as text, and why `read_table` left each row out, if it did.
    """
    from kde_engine.tables.dispatch import parse
    from kde_engine.tables.written import LEFT_OUT

    frame = parse(content, Options(**options, as_written=True)).frame
    return frame.drop(columns=LEFT_OUT), frame[LEFT_OUT]


def table_of_frame(frame: pd.DataFrame) -> Table:
    """Treat a frame as `read_table` treats a file that names and types its columns."""
    from kde_engine.tables.raw import RawTable
    from kde_engine.tables.reader import finish

    return finish(RawTable.of_frame(frame), Options(), [])
