"""Reading tables as people save them."""

import os
from pathlib import Path
from typing import IO

from kde_engine.datasets.tables import limits
from kde_engine.datasets.tables.table import Options, Table
from kde_engine.exceptions import DataError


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
) -> Table:
    """Read delimited text (gzipped too), Excel, ODS, Parquet, JSON records or `.npy`.

    Whatever is not given is detected, and told in the table's notes. Where the file is ambiguous,
    the likelier reading is taken and a `KDEWarning` names the argument that chooses.

    Parameters
    ----------
    source : path, bytes or open file
    sheet : str or int, optional
        A name, or a position from 0. By default the first sheet with cells.
    header : bool, optional
    separator : "comma", "semicolon", "tab", "bar", "space" or "none", optional
    decimal : "." or ",", optional
    day_first : bool, optional
    encoding : str, optional

    Examples
    --------
    >>> table = read_table("Survey\\nsize;price\\n1,5;1.200,00 €\\n2;n/a\\n".encode())
    >>> table.frame.to_dict("list")
    {'size': [1.5, 2.0], 'price': [1200.0, nan]}
    """
    from kde_engine.datasets.tables.reader import parse  # its libraries are slow to import

    content = read_content(source)
    limits.check_bytes(len(content))
    return parse(content, Options(sheet, header, separator, decimal, day_first, encoding))
