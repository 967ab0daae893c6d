"""Measuring a sheet before it is loaded: calamine fills the whole rectangle around its cells."""

import posixpath
import re
import zipfile
from array import array
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from kde_engine.exceptions import DataError
from kde_engine.tables import limits

_MOST_SPANNED = 10_000_000  # cells in a rectangle that is nearly empty
_SPARSE = 10  # cells in the rectangle for each filled one
_ROW_GAP, _COLUMN_GAP = 1000, 50  # empty ones between the table and a stray cell
_MOST_STRAYS = 20
_CELL = rb'<(?:\w+:)?c\s[^>]*?\br="%b"[^>]*+(?<!/)>(?!</)'


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _address(row: int, column: int) -> str:
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row}"


def _is_too_large(rows: int, columns: int) -> bool:
    return rows * columns > _MOST_SPANNED or columns > limits.MAX_COLUMNS or rows > limits.MAX_ROWS


def _beyond_gap(places: np.ndarray, gap: int) -> np.ndarray:
    """Mark the positions that a gap of this size separates from the median."""
    used = np.unique(places)
    blocks = np.searchsorted(used[1:][np.diff(used) > gap], places, side="right")
    return blocks != np.quantile(blocks, 0.5, method="lower")


def _find_strays(rows: np.ndarray, columns: np.ndarray, filled: int) -> list[str]:
    """Return the addresses of the cells that stretch a sheet too far, if it is nearly empty."""
    height, width = int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1
    if not _is_too_large(height, width) or filled * _SPARSE > height * width:
        return []
    far = np.flatnonzero(_beyond_gap(rows, _ROW_GAP) | _beyond_gap(columns, _COLUMN_GAP))
    return [_address(int(rows[i]), int(columns[i])) for i in far[: _MOST_STRAYS + 1]]


def _stray_error(sheet: str, stray: str, rows: int, columns: int) -> DataError:
    return DataError(
        f"The cell {stray} of the sheet {sheet!r} lies far from the rest. It stretches the sheet "
        f"to {rows:,} by {columns:,} cells, and the limit for a nearly empty sheet is "
        f"{_MOST_SPANNED:,} cells and {limits.MAX_COLUMNS:,} columns. Clear that cell."
    )


def xlsx_sheet_entries(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the archive's entry for each sheet's name; none for other kinds of workbook."""
    book, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    present = set(archive.namelist())
    if not {book, links} <= present:
        return {}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in ElementTree.fromstring(archive.read(links))
    }
    return {
        sheet.get("name", ""): targets[value]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in present
    }


def xlsx_strays(xml: bytes, sheet: str) -> list[str]:
    """Return the few far cells that must be cut out before a sheet is loaded."""
    # This first look is quick, and settles nearly every sheet.
    letters = set(re.findall(rb' r="([A-Z]+)[0-9]', xml))
    last_row = max(map(int, set(re.findall(rb' r="[A-Z]+([0-9]+)"', xml))), default=0)
    if not _is_too_large(last_row, max(map(_column_number, letters), default=0)):
        return []
    cells = re.findall(_CELL % rb"([A-Z]{1,7})([0-9]{1,10})", xml)
    if not cells:
        return []
    numbers = {column: _column_number(column) for column in letters}
    rows, columns = np.array([(int(row), numbers[column]) for column, row in cells]).T
    strays = _find_strays(rows, columns, len(cells))
    if len(strays) > _MOST_STRAYS or 2 * len(strays) >= len(cells):
        raise _stray_error(sheet, strays[0], int(rows.max()), int(columns.max()))
    if not strays:
        limits.check_shape(int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)
    return strays


def without_cells(xml: bytes, addresses: list[str]) -> bytes:
    start = _CELL % f"(?:{'|'.join(addresses)})".encode()
    return re.sub(start + rb".*?</(?:\w+:)?c>", b"", xml, flags=re.DOTALL)


class _OdsScan:
    """Rows and cells can be marked as repeated. Only those up to a filled one take memory."""

    def __init__(self) -> None:
        self.total = 0
        self._begin_sheet("")

    def _begin_sheet(self, name: str) -> None:
        self._name, self._rows, self._columns = name, array("q"), array("q")
        self._row = self._column = self._repeats = self._width = self._filled = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.end_sheet()
            self._begin_sheet(attributes.get("table:name", ""))
        elif tag == "table:table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._repeats, 0
        elif tag.endswith("table-cell"):
            self._width = int(attributes.get("table:number-columns-repeated", 1))
            self._column += self._width
            if any(name.startswith("office:") for name in attributes):
                self._fill()
        elif tag == "text:p":  # a cell can hold text without declaring a type
            self._fill()

    def _fill(self) -> None:
        """Count the current cell, once."""
        width, self._width = self._width, 0
        if width:
            if max(width, self._repeats) > 1:
                limits.check_shape(self._repeats, width)
            self._filled += width * self._repeats
            self._rows.append(self._row)
            self._columns.append(self._column)

    def end_sheet(self) -> None:
        if not self._rows:
            return
        rows, columns = np.array(self._rows), np.array(self._columns)
        height, width = int(rows.max()), int(columns.max())
        if strays := _find_strays(rows, columns, self._filled):
            raise _stray_error(self._name, strays[0], height, width)
        limits.check_shape(height, width)
        self.total += height * width


def check_ods(archive: zipfile.ZipFile) -> None:
    """Check all sheets together, since all are loaded to read one."""
    scan, parser = _OdsScan(), expat.ParserCreate()
    parser.StartElementHandler = scan.start
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    scan.end_sheet()
    if scan.total > limits.MAX_CELLS:
        raise DataError(
            f"The sheets together have {scan.total:,} cells, and the limit is "
            f"{limits.MAX_CELLS:,}. Keep fewer."
        )
