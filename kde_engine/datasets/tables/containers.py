"""The formats that are not delimited text: gzip, spreadsheets, Parquet, JSON and NumPy's."""

import gzip
import io
import json
import math
import re
import zipfile
from dataclasses import replace
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd
from pyarrow import parquet
from python_calamine import CalamineSheet, CalamineWorkbook

from kde_engine.datasets.tables import limits
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.sheet import table_of_rows
from kde_engine.datasets.tables.table import Options
from kde_engine.exceptions import DataError

_UNPACKED = " once unpacked"
_SAMPLE_ROWS = 200


def gunzip(content: bytes) -> bytes:
    with gzip.open(io.BytesIO(content)) as stream:
        unpacked = stream.read(limits.MAX_BYTES + 1)
    limits.check_bytes(len(unpacked), _UNPACKED)
    return unpacked


def _check_ods(archive: zipfile.ZipFile) -> None:
    """Rows and cells can be marked as repeated. Only those up to a filled one take memory."""
    row = column = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, width
        if tag == "table:table":
            row = width = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                width = max(width, column)
                limits.check_shape(row, width)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as content:
        parser.ParseFile(content)


def _check_workbook(content: bytes) -> None:
    """A few bytes can name a cell so far out that the sheet would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(sum(entry.file_size for entry in archive.infolist()), _UNPACKED)
        if "content.xml" in archive.namelist():
            _check_ods(archive)
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                letters = set(re.findall(rb'c r="([A-Z]+)[0-9]+"[^>/]*>', xml))
                columns = [sum((c - 64) * 26**i for i, c in enumerate(s[::-1])) for s in letters]
                rows = map(int, re.findall(rb'c r="[A-Z]+([0-9]+)"[^>/]*>', xml))
                limits.check_shape(max(rows, default=0), max(columns, default=0))


def _open_sheet(book: CalamineWorkbook, sheet: str | int) -> CalamineSheet:
    names = book.sheet_names
    if sheet not in (*names, *range(len(names))):
        raise DataError(f"There is no sheet {sheet!r}. Choose from: {', '.join(names)}.")
    cells = book.get_sheet_by_name(names[sheet] if isinstance(sheet, int) else sheet)
    limits.check_shape(cells.height, cells.width)
    return cells


def _likeliest_sheet(book: CalamineWorkbook) -> CalamineSheet:
    """The first with numbers or dates, as one with notes often comes before it."""
    first_filled = None
    for name in book.sheet_names:
        cells = _open_sheet(book, name)
        rows = cells.to_python(nrows=_SAMPLE_ROWS)
        if any(not isinstance(cell, str) or cell[:1].isdigit() for row in rows for cell in row):
            return cells
        if rows and first_filled is None:
            first_filled = cells
    return _open_sheet(book, 0) if first_filled is None else first_filled


def read_workbook(content: bytes, options: Options, notes: list[str]) -> RawTable:
    sheet = options.sheet
    if content.startswith(b"PK"):
        _check_workbook(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = tuple(book.sheet_names)
    cells = _likeliest_sheet(book) if sheet is None else _open_sheet(book, sheet)
    name, rows = cells.name, cells.to_python()
    if not rows:
        raise DataError(f"The sheet {name!r} has no rows. Choose another.")
    if len(names) > 1:
        notes.append(f"This is the sheet {name!r}, one of {len(names)}.")
    first_line = 1 + (cells.start or (0, 0))[0]
    return replace(table_of_rows(rows, options, notes, first_line), sheets=names)


def read_parquet(content: bytes) -> pd.DataFrame:
    file = parquet.ParquetFile(io.BytesIO(content))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), _UNPACKED)
    return file.read().to_pandas(ignore_metadata=True)


def read_npy(content: bytes) -> pd.DataFrame:
    stream, npy = io.BytesIO(content), np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise DataError("The array holds Python objects, which are unsafe to load. Save numbers.")
    if len(shape) not in (1, 2) or dtype.kind == "c":
        raise DataError(
            f"The array is {dtype} of shape {shape}. Save real numbers, a row per point."
        )
    limits.check_shape(shape[0], math.prod(shape[1:]))
    limits.check_bytes(math.prod(shape) * dtype.itemsize)
    array = np.load(io.BytesIO(content), allow_pickle=False)
    frame = pd.DataFrame(array.astype(dtype.newbyteorder("=")))
    return frame if dtype.names else frame.rename(columns=lambda _: "")


def read_json(text: str) -> pd.DataFrame | None:
    """Records in a list, under one key, or one on each line. None if the text is not JSON."""
    if not re.match(r'\s*(?:\[\s*[\[\]{"0-9-]|\{\s*["}])', text):
        return None
    try:
        data: Any = json.loads(text)
    except json.JSONDecodeError as error:
        try:
            data = [json.loads(line) for line in text.splitlines() if line.strip()]
        except json.JSONDecodeError:
            raise DataError(f"The JSON is broken: {error}. Save it again.") from None
    if isinstance(data, dict):
        lists = [value for value in data.values() if isinstance(value, list)]
        if len(lists) == 1 and lists[0] and isinstance(lists[0][0], dict):
            data = lists[0]
        elif len(lists) == len(data) and len(set(map(len, lists))) == 1:
            return pd.DataFrame(data, dtype=object)
        else:
            data = [data]
    if all(isinstance(record, dict) for record in data):
        limits.check_shape(len(data), len({key for record in data for key in record}))
        return pd.json_normalize(data)
    rows = [row if isinstance(row, list) else [row] for row in data]
    limits.check_shape(len(rows), max(map(len, rows)))
    return pd.DataFrame(rows, dtype=object).rename(columns=lambda _: "")
