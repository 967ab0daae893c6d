"""Astronomers' tables: FITS, ECSV and IPAC. astropy is slow to import, so each reader does that."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.formats.arrays import Field, plain_fields, table_of_fields
from kde_engine.tables.formats.refusals import refusal
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.text.delimited import read_text
from kde_engine.tables.text.encoding import decode
from kde_engine.tables.values.converter import unread_note

_FITS_BLOCK = 2880
_UNIX_EPOCH = 2440587.5  # as a Julian date
_ISO_DATE = re.compile(r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9:.]+Z?)?)?")


def _table(fields: list[Field], notes: list[str]) -> RawTable:
    """Apply the masks that astropy saves as columns of their own, and read its times."""
    masks = {
        f.name: f.values for f in fields if f.name.endswith(".mask") and f.values.dtype == bool
    }
    used = {f"{field.name}.mask" for field in fields} & masks.keys()
    masked = [
        field._replace(values=np.ma.masked_where(masks[f"{field.name}.mask"], field.values))
        if f"{field.name}.mask" in used
        else field
        for field in fields
        if field.name not in used
    ]
    raw = table_of_fields(plain_fields(masked, notes)).declared()
    # These formats have no type for dates, and write them as ISO 8601 does.
    return replace(raw, texts=[p for p in raw.texts if not _are_iso_dates(raw.frame[p])])


def _are_iso_dates(column: pd.Series) -> bool:
    return all(_ISO_DATE.fullmatch(cell.strip()) for cell in column.dropna().head(1000))


def _fits_values(hdu: Any, place: int) -> np.ndarray:
    """Return a column with its scale applied. A null is declared as it is stored, unscaled."""
    column, stored = hdu.columns[place], hdu.data.view(np.ndarray)[hdu.data.dtype.names[place]]
    null = hdu.header.get(f"TNULL{place + 1}")
    if stored.dtype.kind == "S" and "A" not in column.format:  # a number in an ASCII table
        cells = np.char.strip(stored)
        is_null = (cells == b"") | (cells == str(null or "").strip().encode())
        digits = np.char.replace(np.where(is_null, b"0", cells), b"D", b"E")
        numbers = digits.astype(np.int64 if column.format.startswith("I") else float)
        return np.ma.masked_where(is_null, numbers * (column.bscale or 1) + (column.bzero or 0))
    values = np.asarray(hdu.data.field(place))
    if values.dtype == bool and column.format.endswith("L"):
        return np.ma.masked_where(stored == 0, values)
    if stored.dtype.kind == "S" and null:
        return np.ma.masked_where(np.char.strip(stored) == str(null).strip().encode(), values)
    is_whole = stored.dtype.kind in "iu" and isinstance(null, int) and stored.shape == values.shape
    if not is_whole:
        return _as_dates(values) if _is_time(hdu, place) else values
    # Against the standard, astropy declares the null of an unsigned column as it is read.
    is_by_astropy = values.dtype.kind == "u" and not (stored == null).any()
    return np.ma.masked_where((values if is_by_astropy else stored) == null, values)


def _is_time(hdu: Any, place: int) -> bool:
    """Tell whether a column holds Julian dates in two parts, as astropy saves a `Time`."""
    is_scale = hdu.header.get(f"TCTYP{place + 1}") in ("UTC", "TAI", "TT", "TDB")
    return is_scale and hdu.columns[place].format == "2D" and hdu.header.get("JDREF") == 0


def _as_dates(julian: np.ndarray) -> np.ndarray:
    days = (julian[:, 0] - _UNIX_EPOCH) + julian[:, 1]
    return np.asarray(pd.to_datetime(np.round(days * 86_400_000), unit="ms"))


def _numbers_in(hdu: Any) -> tuple[int, int]:
    rows = hdu.header["NAXIS2"]
    return rows * sum("A" not in form for form in hdu.columns.formats), rows


def read_fits(content: bytes, options: Options, notes: list[str]) -> RawTable:
    from astropy.io import fits

    hdus = fits.open(io.BytesIO(content))
    tables: dict[str, Any] = {}
    for place, hdu in enumerate(hdus):
        is_table = isinstance(hdu, fits.BinTableHDU | fits.TableHDU)
        if is_table and not isinstance(hdu, fits.CompImageHDU):
            is_named = hdu.name and hdu.name not in tables
            tables[hdu.name if is_named else f"{hdu.name or 'HDU'} {place}"] = hdu
    if not tables:
        if len(content) % _FITS_BLOCK or (b"TFIELDS =" in content and b"ZIMAGE  =" not in content):
            raise ValueError("it is cut short, or a table's header is broken")
        raise refusal("a FITS image with no table", "Save a catalogue of its sources as a table")
    largest = max(tables, key=lambda name: _numbers_in(tables[name]))
    hdu = tables[choose(list(tables), options.sheet, notes, largest)]
    limits.check_shape(hdu.header["NAXIS2"], hdu.header["TFIELDS"])
    for number, column in enumerate(hdu.columns, start=1):
        column.name = column.name or f"column {number}"
    fields = [
        Field(column.name, _fits_values(hdu, place), str(column.unit or "").strip())
        for place, column in enumerate(hdu.columns)
    ]
    return replace(_table(fields, notes), sheets=tuple(tables))


def _ecsv_values(cells: pd.Series, column: dict[str, Any], notes: list[str]) -> np.ndarray:
    """Convert a column's text to its declared type. Only an empty cell is missing."""
    kind, cells = str(column["datatype"]), cells.replace("", pd.NA)
    if kind == "bool":
        return np.ma.masked_where(cells.isna(), cells.isin(["True", "true", "1"]).to_numpy(bool))
    if not kind.startswith(("int", "uint", "float")) or column.get("subtype"):
        return cells.to_numpy(object, na_value=None)
    try:
        wanted = pa.float64() if kind.startswith("float") else pa.int64()
        return np.asarray(pa.array(cells).cast(wanted).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        values = pd.to_numeric(cells.astype(object), errors="coerce")
        notes += unread_note(str(column["name"]), cells[cells.notna() & values.isna()], "numbers")
        return values.to_numpy()


def read_ecsv(content: bytes, options: Options, notes: list[str]) -> RawTable:
    """Read the header with astropy, and the rows with pandas, which is many times quicker."""
    from astropy.table import meta

    text = decode(content, options.encoding, notes).lstrip()
    comments = re.split(r"\n(?=[^#\n])", text, maxsplit=1)[0]
    lines = [line[2:] for line in comments.split("\n")[1:] if line.startswith("# ")]
    try:
        header = meta.get_header_from_yaml(lines)
        columns = {str(column["name"]): column for column in header["datatype"]}
    except (meta.YamlParseError, KeyError, TypeError):
        notes.append("The ECSV header cannot be read, so the file is read as plain text.")
        return read_text(content, options, notes)
    body = re.sub(r"(?m)^#.*", "", text[len(comments) :])
    limits.check_shape(body.strip().count("\n"), len(columns))
    frame = pd.read_csv(
        io.BytesIO(body.encode()),
        sep=header.get("delimiter", " "),
        skipinitialspace=True,
        dtype="string[pyarrow]",
        na_filter=False,
    )
    if not isinstance(frame.index, pd.RangeIndex) or frame.shape[1] != len(columns):
        raise ValueError("its rows do not have the columns that its header lists")
    fields = [
        Field(name, _ecsv_values(frame[place], about, notes), str(about.get("unit") or ""))
        for place, (name, about) in zip(frame, columns.items(), strict=True)
    ]
    return _table(fields, notes)


def _check_alignment(lines: list[str], names: str) -> None:
    """Refuse a cell that reaches under a bar, since astropy would cut it short."""
    bars = [place for place, character in enumerate(names) if character == "|"]
    for number, line in enumerate(lines, start=1):
        if not line.startswith(("|", "\\")) and any(line[bar : bar + 1].strip() for bar in bars):
            raise DataError(
                f"In line {number:,} of the IPAC table, a cell stands under one of the header's "
                "bars. Move it between them."
            )


def read_ipac(content: bytes, options: Options, notes: list[str]) -> RawTable:
    from astropy.io import ascii as text_tables

    lines = decode(content, options.encoding, notes).split("\n")
    header = [line.rstrip() for line in lines if line.startswith("|")]
    limits.check_shape(len(lines) - len(header) - 1, header[0].count("|") - 1)
    _check_alignment(lines, header[0])
    # The keywords are not needed, and one that is malformed would be an error.
    lines = [line for line in lines if not line.startswith("\\")]
    gaps = [("", "0"), ("null", "0")]
    table = text_tables.read(lines, format="ipac", guess=False, fill_values=gaps)
    units = header[2].split("|")[1:-1] if header[2:] else [""] * len(table.colnames)
    # The units are taken as the file spells them, since astropy respells or drops some.
    pairs = zip(table.colnames, units, strict=True)
    return _table([Field(name, table[name].data, unit.strip(" -")) for name, unit in pairs], notes)
