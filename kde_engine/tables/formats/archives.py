"""Unpacking gzip, bz2, xz and zip, within the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.formats import refusals
from kde_engine.tables.formats.signatures import identify

_OPENERS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bz2": bz2.open, "xz": lzma.open}
_HEAD = 4096
_MOST_ENTRIES = 10_000
_BYTES_PER_NUMBER, _EMPTY_BYTES = 8, 5000  # in a binary format
# A number that stands between separators or other numbers, and not in a sentence.
_NUMBER_CELL = re.compile(
    rb'(?:^|(?<=[,;:|\t])|(?<=[0-9 ] ))[ "]*+-?[0-9.]++(?:[eE][-+]?[0-9]+)?'
    rb'(?=[ "]*+(?:\r?$|[,;|\t}])| +-?[0-9]|  )',
    re.MULTILINE,
)
_ENCRYPTED = 1  # a bit of an entry's flags
_SYSTEM_FILE = re.compile(r"(?:.*/)?(?:__MACOSX/.*|\.[^/]*|Thumbs\.db|desktop\.ini|Icon\r)")
_DOCUMENTATION = re.compile(
    r"(?i)(?:read_?me|licen[cs]e|copying|citation|changelog)(?:\.(?:txt|md|rst|cff))?"
    r"|.*\.(?:docx?|pptx?|odt|py|r|ipynb|bib)"
)
_SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".sbn", ".sbx", ".qix"}


def _read_all(stream: Any) -> bytes:
    with stream:
        unpacked: bytes = stream.read(limits.MAX_BYTES + 1)
    limits.check_bytes(len(unpacked), limits.UNPACKED)
    return unpacked


def decompress(content: bytes, name: str) -> bytes:
    return _read_all(_OPENERS[name](io.BytesIO(content)))


def extract(archive: zipfile.ZipFile, entry: str) -> bytes:
    limits.check_bytes(archive.getinfo(entry).file_size, limits.UNPACKED)
    return _read_all(archive.open(entry))


def _head(archive: zipfile.ZipFile, entry: str) -> bytes:
    if archive.getinfo(entry).flag_bits & _ENCRYPTED:
        raise refusals.password()
    with archive.open(entry) as stream:
        return stream.read(_HEAD)


def table_entries(archive: zipfile.ZipFile) -> list[str]:
    """List the entries that may be tables. Where none may, say what the archive holds."""
    filled = (entry.filename for entry in archive.infolist() if entry.file_size)
    files = [name for name in dict.fromkeys(filled) if not _SYSTEM_FILE.fullmatch(name)]
    refusals.check_entries(files)
    if not files:
        raise DataError("The zip archive is empty. Choose a file that holds a table.")
    if len(files) > _MOST_ENTRIES:
        raise DataError(
            f"The zip archive has {len(files):,} files, and the limit is {_MOST_ENTRIES:,}. "
            "Unpack it, and choose one."
        )
    paths = {name: PurePosixPath(name.lower()) for name in files}
    data = [name for name in files if not _DOCUMENTATION.fullmatch(paths[name].name)] or files
    has_shapes = any(path.suffix == ".shp" for path in paths.values())
    if has_shapes:
        data = [name for name in data if paths[name].suffix not in _SHAPEFILE_PARTS]
    refused = {name: refusals.find_refusal(_head(archive, name)) for name in data}
    if tables := [name for name in data if refused[name] is None]:
        return tables
    if has_shapes:
        raise refusals.shapefile()
    raise DataError(f"The zip archive holds no table, but {data[0]!r}. {refused[data[0]]}")


def largest_entry(archive: zipfile.ZipFile, entries: list[str]) -> str:
    """Return the entry with the most numbers, as far as its first part and its size tell."""

    def numbers_in(entry: str) -> float:
        head, size = _head(archive, entry), archive.getinfo(entry).file_size
        name = identify(head)
        if name not in (None, "JSON"):
            return max(size - _EMPTY_BYTES, size / 10) / _BYTES_PER_NUMBER
        # Beside other tables, JSON usually describes them.
        weight = 1e-3 if name == "JSON" else 1
        return weight * len(_NUMBER_CELL.findall(head.replace(b"\0", b""))) * max(size / _HEAD, 1)

    return max(entries, key=numbers_in)
