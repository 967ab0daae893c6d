"""Excel and ODS workbooks."""

import io
import re
import zipfile
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose, find_sheet
from kde_engine.tables.formats import extents, refusals
from kde_engine.tables.lines.sheet import table_of_rows
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.values.cells import VALUES, Kind, kind_of

_SAMPLE_ROWS = 200
_PEEK = 200_000  # bytes of a sheet's XML
_NUMBER_CELL = re.compile(rb'<c(?: (?:t="n"|[^t>]\w*="[^"]*"))*>(?:<f[^v]*?</f>)?<v>')
_WIDE = 50


class _Sheet(NamedTuple):
    cells: CalamineSheet
    strays: list[str]  # the addresses of cells that were cut out


def _load(content: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise refusals.password() from None
        refusals.check_streams(content)
        raise


def _replaced(archive: zipfile.ZipFile, entry: str, xml: bytes) -> bytes:
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name in archive.namelist():
            target.writestr(name, xml if name == entry else archive.read(name))
    return copy.getvalue()


def _counts_rows(cells: list[Any]) -> bool:
    """Tell whether a column is a running number, as in a list of codes."""
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    steps = {after - before for before, after in pairwise(numbers)}
    return len(numbers) > 10 and len(steps) == 1 and numbers[0] in (0, 1) and min(steps) >= 1


class _Workbook:
    def __init__(self, content: bytes, archive: zipfile.ZipFile | None) -> None:
        self._book, self._archive = _load(content), archive
        self._entries = extents.xlsx_sheet_entries(archive) if archive else {}
        self.names = self._book.sheet_names

    def open(self, name: str) -> _Sheet:
        book, strays = self._book, []
        if self._archive and name in self._entries:
            xml = self._archive.read(self._entries[name])
            if strays := extents.xlsx_strays(xml, name):
                xml = extents.without_cells(xml, strays)
                book = _load(_replaced(self._archive, self._entries[name], xml))
            del xml
        cells = book.get_sheet_by_name(name)
        limits.check_shape(cells.height, cells.width)
        return _Sheet(cells, strays)

    def _estimate(self, name: str) -> float:
        """Estimate the numbers in a long sheet from its first part, or return 0."""
        if not self._archive or name not in self._entries:
            return 0
        size = self._archive.getinfo(self._entries[name]).file_size
        with self._archive.open(self._entries[name]) as xml:
            return len(_NUMBER_CELL.findall(xml.read(_PEEK))) * size / _PEEK if size > _PEEK else 0

    def _contents(self, name: str) -> tuple[float, bool, bool]:
        """Return about how many numbers a sheet has, and whether it has a value, and a cell."""
        if estimate := self._estimate(name):
            return estimate, True, True
        try:
            cells = self.open(name).cells
        except DataError:
            return 0, False, False
        rows = cells.to_python()[:: 1 + cells.height // _SAMPLE_ROWS]
        columns = ([cell for cell in column if cell != ""] for column in zip(*rows, strict=True))
        counts = [
            (Counter(kind_of(str(cell)) for cell in own), _counts_rows(own)) for own in columns
        ]
        found = sum(kinds[Kind.NUMBER] / (10 if is_running else 1) for kinds, is_running in counts)
        has_values = any(kind in kinds for kinds, _ in counts for kind in VALUES)
        return found * cells.height / max(len(rows), 1), has_values, bool(rows)

    def largest(self) -> str:
        """Name the visible sheet with the most numbers."""
        visible = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        ] or [find_sheet(self.names, 0)]
        return max(visible, key=self._contents) if len(visible) > 1 else visible[0]


def _filled_rows(rows: list[list[Any]], first_line: int) -> dict[int, list[Any]]:
    """Number the rows. Drop the empty ones, and the many empty columns that a far cell leaves."""
    width = len(rows[0])
    filled = {line: row for line, row in enumerate(rows, first_line) if row.count("") < width}
    if width > _WIDE:
        used = [i for i in range(width) if any(row[i] != "" for row in filled.values())]
        if used and width - len(used) > _WIDE:
            return {line: [row[i] for i in used] for line, row in filled.items()}
    return filled


def _read(book: _Workbook, options: Options, notes: list[str]) -> RawTable:
    default = book.largest() if options.sheet is None else ""
    cells, strays = book.open(choose(book.names, options.sheet, notes, default))
    rows = cells.to_python()
    if not rows:
        raise DataError(f"The sheet {cells.name!r} has no rows. Choose another.")
    if strays:
        notes.append(f"Cells that lie far from the table, and are left out: {', '.join(strays)}.")
    filled = _filled_rows(rows, 1 + (cells.start or (0, 0))[0])
    return replace(table_of_rows(filled, options, notes), sheets=tuple(book.names))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    is_excel = bool(names & {"xl/workbook.xml", "xl/workbook.bin"})
    return is_excel or {"content.xml", "mimetype"} <= names


def read_zipped(content: bytes, options: Options, notes: list[str]) -> RawTable:
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_bytes(sum(entry.file_size for entry in archive.infolist()), limits.UNPACKED)
    if "content.xml" in archive.namelist():
        if b"spreadsheet" not in archive.read("mimetype"):
            raise refusals.open_document()
        manifest = "META-INF/manifest.xml"
        if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
            raise refusals.password()
        extents.check_ods(archive)
    return _read(_Workbook(content, archive), options, notes)


def read_xls(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _read(_Workbook(content, None), options, notes)
