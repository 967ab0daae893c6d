"""Telling a file's format from its content, since names are often wrong or absent."""

import zipfile
import zlib
from xml.parsers.expat import ExpatError

from pyarrow import ArrowException
from python_calamine import CalamineError

from kde_engine.datasets.tables import containers
from kde_engine.datasets.tables.delimited import read_text
from kde_engine.datasets.tables.encoding import decode
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.reader import finish
from kde_engine.datasets.tables.table import Options, Table
from kde_engine.exceptions import DataError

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


def _read(content: bytes, options: Options, notes: list[str]) -> RawTable:
    if content.startswith(b"\x1f\x8b"):
        content = containers.gunzip(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return containers.read_workbook(content, options, notes)
    if content.startswith(b"PAR1"):
        return RawTable.of_frame(containers.read_parquet(content))
    if content.startswith(b"\x93NUMPY"):
        return RawTable.of_frame(containers.read_npy(content))
    if content[:1] == b"\x80" and content[1:2] in b"\x02\x03\x04\x05":
        raise DataError("The file is a pickle, which is unsafe to load. Save the table as CSV.")
    if content.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"[", b"{"):
        records = containers.read_json(decode(content, options.encoding, []))
        if records is not None:
            return RawTable.of_frame(records)
    return read_text(content, options, notes)


def parse(content: bytes, options: Options) -> Table:
    notes: list[str] = []
    try:
        raw = _read(content, options, notes)
    except DataError:
        raise
    except _DAMAGE as error:
        raise DataError(f"The file is damaged, or is no table ({error}). Save it again.") from error
    return finish(raw, options, notes)
