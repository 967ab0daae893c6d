"""Finding the table among the named objects of a workspace, as R, MATLAB and HDF5 save them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kde_engine.exceptions import DataError
from kde_engine.labels import listed
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.formats.arrays import (
    Field,
    array_groups,
    is_column,
    note_left_out,
    plain_fields,
    table_of_fields,
)
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_DEEPEST = 6


def _leaves(objects: Mapping[Any, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in objects.items():
        if isinstance(value, Mapping) and path.count(".") < _DEEPEST:
            yield from _leaves(value, f"{path}{key}." if key != "" else path)
        else:
            yield f"{path}{key}", value


def _is_array(value: Any) -> bool:
    """Tell whether an object is a vector or a matrix. One of HDF5 is not loaded for that."""
    if len(getattr(value, "shape", ())) not in (1, 2) or not hasattr(value, "dtype"):
        return False
    return bool(value.dtype.names or value.dtype.kind in "biufmMSU" or is_column(value))


def _fields(name: str, value: Any, is_alone: bool, notes: list[str]) -> list[Field]:
    limits.check_shape(max(value.shape), min(value.shape) if value.shape[1:] else 1)
    array = value if isinstance(value, np.ndarray) else np.asarray(value)
    if array.dtype.names:
        return plain_fields((Field(part, array[part]) for part in array.dtype.names), notes)
    if is_alone and array.ndim == 2 and array.shape[1] > max(100, 10 * len(array)):
        notes.append(f"The matrix {name!r} is far wider than long, so its rows are the columns.")
        array = array.T
    return [Field(name, array)]


def _described(name: str, value: Any) -> str:
    shape = getattr(value, "shape", ())
    kind = f"an array of {value.dtype} of shape {shape}" if shape else "a single value or code"
    return f"{name!r} ({kind})" if name else kind


def table_among(objects: Mapping[Any, Any], options: Options, notes: list[str]) -> RawTable:
    """Read the largest table. `objects` holds tables, arrays, and more such mappings."""
    leaves = dict(_leaves(objects))
    tables = {name: value for name, value in leaves.items() if isinstance(value, RawTable)}
    arrays = {name: value for name, value in leaves.items() if _is_array(value)}
    groups = array_groups({name: array.shape for name, array in arrays.items()})
    sizes = {
        name: raw.frame.select_dtypes("object" if raw.is_grid else "number").size
        for name, raw in tables.items()
    }
    for group, names in groups.items():
        numeric = (arrays[name] for name in names if arrays[name].dtype.kind not in "OSU")
        sizes[group] = sum(math.prod(array.shape) for array in numeric)
    if not sizes:
        found = listed([_described(name, value) for name, value in leaves.items()] or ["nothing"])
        raise DataError(
            f"The file holds no table, vector or matrix of real numbers, but {found}. "
            "Save a row for each point."
        )
    sheet = next((group for group in groups if options.sheet in groups[group]), options.sheet)
    chosen = choose(list(sizes), sheet, notes, max(sizes, key=sizes.__getitem__))
    note_left_out([name for name in leaves if name not in tables and name not in arrays], notes)
    if chosen in tables:
        raw = tables[chosen]
    else:
        names = groups[chosen]
        fields = [f for name in names for f in _fields(name, arrays[name], len(names) == 1, notes)]
        raw = table_of_fields(fields).declared()
    return replace(raw, sheets=tuple(sizes) if len(sizes) > 1 else ())
