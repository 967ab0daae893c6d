"""Astronomers' tables: FITS, ECSV and IPAC. astropy is slow to import, so each reader does that."""

import io
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from kde_engine.datasets.tables import limits
from kde_engine.datasets.tables.arrays import Field, plain_fields, table_of_fields
from kde_engine.datasets.tables.choice import choose
from kde_engine.datasets.tables.delimited import read_text
from kde_engine.datasets.tables.encoding import decode
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.refusals import refusal
from kde_engine.datasets.tables.table import Options
from kde_engine.exceptions import DataError

_FITS_BLOCK = 2880


def _of_astropy(table: Any, units: list[str], notes: list[str]) -> RawTable:
    """Take the units as the file spells them, since astropy respells or drops some."""
    fields = (
        Field(name, table[name].data, unit.strip())
        for name, unit in zip(table.colnames, units, strict=True)
    )
    return table_of_fields(plain_fields(fields, notes))


def read_fits(content: bytes, options: Options, notes: list[str]) -> RawTable:
    from astropy.io import fits
    from astropy.table import Table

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
    filled = (name for name, hdu in tables.items() if hdu.header["NAXIS2"])
    hdu = tables[choose(list(tables), options.sheet, notes, next(filled, next(iter(tables))))]
    limits.check_shape(hdu.header["NAXIS2"], hdu.header["TFIELDS"])
    for number, column in enumerate(hdu.columns, start=1):
        column.name = column.name or f"column {number}"
    units = [str(unit or "") for unit in hdu.columns.units]
    raw = _of_astropy(Table.read(hdu, format="fits", unit_parse_strict="silent"), units, notes)
    return replace(raw, sheets=tuple(tables))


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
    # Fractions stay text for now, since older pandas would round their last digit wrongly.
    as_text = [name for name in columns if columns[name]["datatype"].startswith(("str", "float"))]
    frame = pd.read_csv(
        io.BytesIO(body.encode()),
        sep=header.get("delimiter", " "),
        skipinitialspace=True,
        dtype=dict.fromkeys(as_text, "string[pyarrow]"),
        low_memory=False,
    )
    if not isinstance(frame.index, pd.RangeIndex) or frame.shape[1] != len(columns):
        raise ValueError("its rows do not have the columns that its header lists")
    return RawTable.of_frame(frame, [str(column.get("unit") or "") for column in columns.values()])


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
    return _of_astropy(table, [unit.strip(" -") for unit in units], notes)
