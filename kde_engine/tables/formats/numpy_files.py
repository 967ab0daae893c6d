"""NumPy's `.npy` and `.npz`."""

import io
import math
import zipfile
from dataclasses import replace
from typing import IO

import numpy as np

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.formats import archives
from kde_engine.tables.formats.arrays import (
    Field,
    array_groups,
    note_left_out,
    plain_fields,
    table_of_fields,
)
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

Shape = tuple[int, ...]


def _table_shape(stream: IO[bytes]) -> Shape:
    """Return the shape in an array's header, or refuse an array that is no table."""
    npy = np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise DataError("The array holds Python objects, which are unsafe to load. Save numbers.")
    if len(shape) not in (1, 2) or dtype.kind == "c":
        raise DataError(
            f"The array is {dtype} of shape {shape}. Save real numbers, a row per point."
        )
    return (shape[0], len(dtype.names)) if dtype.names else shape


def _fields(content: bytes, name: str, notes: list[str]) -> list[Field]:
    shape = _table_shape(io.BytesIO(content))
    limits.check_shape(shape[0], math.prod(shape[1:]))
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if array.dtype.names:
        return plain_fields((Field(part, array[part]) for part in array.dtype.names), notes)
    return [Field(name, array)]


def read_npy(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return table_of_fields(_fields(content, "", notes))


def read_npz(
    archive: zipfile.ZipFile, entries: list[str], options: Options, notes: list[str]
) -> RawTable:
    shapes, refused = {}, {}
    for entry in entries:
        name = entry.removesuffix(".npy")
        try:
            with archive.open(entry) as stream:
                shapes[name] = _table_shape(stream)
        except DataError as error:
            refused[name] = error
    if not shapes:
        raise next(iter(refused.values()))
    groups = array_groups(shapes)
    largest = max(groups, key=lambda group: sum(math.prod(shapes[name]) for name in groups[group]))
    # An array's own name chooses the table that it is part of.
    sheet = next((group for group in groups if options.sheet in groups[group]), options.sheet)
    chosen = groups[choose(list(groups), sheet, notes, largest)]
    note_left_out(list(refused), notes)
    size = sum(archive.getinfo(f"{name}.npy").file_size for name in chosen)
    limits.check_bytes(size, limits.UNPACKED)
    fields = []
    for name in chosen:
        fields += _fields(archives.extract(archive, f"{name}.npy"), name, notes)
    return replace(table_of_fields(fields), sheets=tuple(groups) if len(groups) > 1 else ())
