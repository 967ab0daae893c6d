"""Making a table of NumPy arrays that have a row for each point."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.raw import RawTable

WIDEST_VECTOR = 100  # a wider cell is a spectrum or an image


class Field(NamedTuple):
    name: str
    values: np.ndarray  # perhaps masked, and perhaps with several values in a row
    unit: str = ""


def _column(values: np.ndarray) -> pd.Series:
    plain, mask = np.asarray(np.ma.getdata(values)), np.ma.getmaskarray(values)
    if plain.dtype.kind == "S" or pd.api.types.infer_dtype(plain[:10]) == "bytes":
        plain = np.char.decode(plain.astype(bytes), "utf-8", "replace")
    column = pd.Series(plain.astype(plain.dtype.newbyteorder("="), copy=False))
    if not mask.any():
        return column
    return (column.astype(float) if plain.dtype.kind == "b" else column).mask(mask)


def width(values: np.ndarray) -> int:
    return math.prod(values.shape[1:])


def is_column(values: np.ndarray) -> bool:
    """Tell whether an array holds real numbers, times or text, and no other objects."""
    if values.dtype.kind != "O":
        return values.dtype.kind not in "cV"
    return pd.api.types.infer_dtype(np.ravel(values[:1000])) in ("string", "bytes", "empty")


def array_groups(shapes: dict[str, tuple[int, ...]]) -> dict[str, list[str]]:
    """Join the vectors of one length, and with them a matrix if it is the only one that long."""
    matrices = [shape[0] for shape in shapes.values() if len(shape) == 2]
    groups: dict[int | str, list[str]] = {}
    for name, shape in shapes.items():
        is_alone = len(shape) == 2 and matrices.count(shape[0]) > 1
        groups.setdefault(name if is_alone else shape[0], []).append(name)
    return {", ".join(names): names for names in groups.values()}


def note_left_out(
    names: list[str], notes: list[str], cause: str = "they are not columns of real numbers or text"
) -> None:
    if names:
        listed = ", ".join(map(repr, names[:10])) + (" and more" if names[10:] else "")
        notes.append(f"Left out, as {cause}: {listed}.")


def plain_fields(fields: Iterable[Field], notes: list[str]) -> list[Field]:
    """Leave out, with a note, the fields of a record that would make no sensible columns."""
    kept, left_out = [], []
    for field in fields:
        if not is_column(field.values) or width(field.values) > WIDEST_VECTOR:
            left_out.append(field.name)
        else:
            kept.append(field)
    if not kept and left_out:
        raise DataError(
            f"Each cell of {left_out[0]!r} holds a long array or a complex number. "
            "Save real numbers, a row per point."
        )
    note_left_out(left_out, notes)
    return kept


def table_of_fields(fields: list[Field]) -> RawTable:
    """Give each part of a vector a column, numbered from 1."""
    rows = len(fields[0].values) if fields else 0
    limits.check_shape(rows, sum(width(field.values) for field in fields))
    columns, names, units = [], [], []
    for name, values, unit in fields:
        parts = values.reshape(rows, width(values)).T
        for number, part in enumerate(parts, start=1):
            columns.append(_column(part))
            names.append(f"{name} {number}" if name and len(parts) > 1 else name)
            units.append(unit)
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    return RawTable(frame, names, units if any(units) else ())
