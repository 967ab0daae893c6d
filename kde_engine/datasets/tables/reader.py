"""From a file's bytes to a table with named, typed columns."""

import re
import zipfile
import zlib
from dataclasses import dataclass
from xml.parsers.expat import ExpatError

import pandas as pd
from pyarrow import ArrowException
from python_calamine import CalamineError

from kde_engine.datasets.tables import containers, layout, limits
from kde_engine.datasets.tables.columns import Converter
from kde_engine.datasets.tables.delimited import SEPARATORS, read_delimited
from kde_engine.datasets.tables.encoding import decode
from kde_engine.datasets.tables.table import Options, Table
from kde_engine.exceptions import DataError, warn
from kde_engine.validation import one_of

_DAMAGE = (
    ArrowException,
    CalamineError,
    EOFError,
    ExpatError,
    OSError,
    RecursionError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)
_TOTAL = re.compile(r"\s*(?:grand )?(?:totals?|sum|summe|gesamt):?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class _Cells:
    frame: pd.DataFrame
    header: layout.Row
    separator: str | None = None
    separator_in_doubt: bool = False
    sheets: tuple[str, ...] = ()


def _named(frame: pd.DataFrame) -> _Cells:
    limits.check_shape(*frame.shape)
    return _Cells(frame.set_axis(range(frame.shape[1]), axis=1), [str(name) for name in frame])


def _read_cells(content: bytes, options: Options, notes: list[str]) -> _Cells:
    """The format is told from the content, since names are often wrong or absent."""
    if content.startswith(b"\x1f\x8b"):
        content = containers.gunzip(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        frame, header, sheets = containers.read_workbook(
            content, options.sheet, options.header, notes
        )
        return _Cells(frame, header, sheets=sheets)
    if content.startswith(b"PAR1"):
        return _named(containers.read_parquet(content))
    if content.startswith(b"\x93NUMPY"):
        return _named(containers.read_npy(content))
    if content[:1] == b"\x80" and content[1:2] in b"\x02\x03\x04\x05":
        raise DataError("The file is a pickle, which is unsafe to load. Save the table as CSV.")
    text = decode(content, options.encoding, notes)
    if (records := containers.read_json(text)) is not None:
        return _named(records)
    return _Cells(*read_delimited(text, options.separator, options.header, notes))


def _trimmed(cells: _Cells, notes: list[str]) -> pd.DataFrame:
    """Named, and without the empty rows and unnamed empty columns that spreadsheets leave."""
    frame, header = cells.frame, cells.header
    if cells.separator or cells.sheets:
        filled = frame.apply(lambda column: column.astype("string[pyarrow]").str.strip() != "")
        filled = filled.fillna(False).astype(bool)
        named = [i < len(header) and bool(header[i].strip()) for i in range(frame.shape[1])]
        beyond = filled.iloc[:, len(header) :].any(axis=1)
        if cells.separator and header and beyond.any():
            raise DataError(
                f"Row {beyond.argmax() + 1:,} has more cells than the header has names. "
                "Look there for a stray separator, or quote the cell that holds one."
            )
        frame = frame.loc[filled.any(axis=1), filled.any() | pd.Series(named)].reset_index(
            drop=True
        )
        if len(frame) > 2 and any(_TOTAL.fullmatch(str(cell)) for cell in frame.iloc[-1, :3]):
            frame = frame.iloc[:-1]
            notes.append("The last row is a total, and is left out.")
    if frame.empty:
        raise DataError("The table has no rows. Choose a file that holds data.")
    limits.check_shape(*frame.shape)
    titles = [header[i] if i < len(header) else "" for i in frame.columns]
    return frame.set_axis(layout.column_names(titles, len(titles), notes), axis=1)


def parse(content: bytes, options: Options) -> Table:
    if options.separator is not None:
        one_of(SEPARATORS, options.separator, "separator")
    if options.decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {options.decimal!r}.')
    notes: list[str] = []
    try:
        cells = _read_cells(content, options, notes)
    except DataError:
        raise
    except _DAMAGE as error:
        raise DataError(f"The file is damaged, or is no table ({error}). Save it again.") from error
    converter = Converter(options.decimal, options.day_first, cells.separator, notes)
    frame = converter.convert(_trimmed(cells, notes))
    if cells.separator_in_doubt:
        for name in frame:
            converter.doubts[name] = "separator"
        notes.append(
            "The commas may part columns, or the digits of one column. They are read as parting "
            "columns; set separator to choose."
        )
    for note in notes:
        if note.endswith("to choose."):
            warn(note)
    return Table(frame, tuple(notes), cells.sheets, converter.doubts)
