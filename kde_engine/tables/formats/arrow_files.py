"""Parquet, Feather and Arrow's streams."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, feather, parquet

from kde_engine.tables import limits
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_UNNAMED = re.compile(r"__index_level_[0-9]+__|__null_dask_index__")
_SMALL = 2 * 10**6  # bytes of a file that has only the least memory to be read in


def _plain(column: pa.ChunkedArray, declared: str) -> pa.ChunkedArray:
    """Convert the types that pandas would make objects or bare integers of."""
    if period := re.fullmatch(r"period\[(.+)\]", declared):
        stored = (getattr(chunk, "storage", chunk) for chunk in column.chunks)
        ordinals = pa.chunked_array(stored, pa.int64()).fill_null(pd.NaT.value).to_numpy()
        starts = pd.PeriodIndex.from_ordinals(ordinals, freq=period[1]).to_timestamp()
        return pa.chunked_array([pa.array(starts)])
    values = (
        getattr(column.type, "value_type", None) if pa.types.is_dictionary(column.type) else None
    )
    if values is not None and pa.types.is_struct(getattr(values, "storage_type", values)):
        # The bins of pandas.cut.
        texts = [cell and " to ".join(map(str, cell.values())) for cell in column.to_pylist()]
        return pa.chunked_array([texts], pa.string())
    # By way of its digits, since Arrow's own cast of a decimal is not the nearest float.
    return (
        column.cast(pa.string()).cast(pa.float64()) if pa.types.is_decimal(column.type) else column
    )


def _of_arrow(table: pa.Table, notes: list[str]) -> RawTable:
    limits.check_shape(*table.shape)
    about = table.schema.pandas_metadata or {}
    types = {own.get("field_name"): str(own.get("numpy_type")) for own in about.get("columns", ())}
    index = [name for name in about.get("index_columns", ()) if name in table.column_names]
    index += [name for name in table.column_names if _UNNAMED.fullmatch(name) and name not in index]
    columns = [
        (name, _plain(column, types.get(name, "")))
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    for own in about.get("index_columns", ()):
        if isinstance(own, dict) and own.get("name"):  # a range is stored by its ends alone
            numbers = own["start"] + own["step"] * np.arange(table.num_rows)
            columns.append((str(own["name"]), pa.chunked_array([numbers])))
            index.append(str(own["name"]))
    kept = [
        (n, c) for n, c in columns if not (_UNNAMED.fullmatch(n) and pa.types.is_integer(c.type))
    ]
    if len(kept) < len(columns):
        notes.append("The row numbers that were saved as the frame's index are left out.")
    places = [place for place, (name, _) in enumerate(kept) if name in index]
    names = ["index" if _UNNAMED.fullmatch(name) else name for name, _ in kept]
    table = pa.table([column for _, column in kept], names)
    del columns, kept  # each column is then freed once it is converted, which halves the peak
    frame = table.to_pandas(split_blocks=True, self_destruct=True)
    return replace(RawTable.of_frame(frame), index=places).declared()


def _text_bytes(content: bytes, schema: pa.Schema) -> int:
    """Measure the text without spelling it out. Parquet stores a repeated text only once."""
    kinds = pa.string(), pa.large_string(), pa.binary(), pa.large_binary()
    names = [field.name for field in schema if field.type in kinds]
    table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=names).read(names)
    return sum(
        compute.sum(compute.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for column in table.columns
        for chunk in column.chunks
        if isinstance(chunk, pa.DictionaryArray)
    )


def read_parquet(content: bytes, options: Options, notes: list[str]) -> RawTable:
    file = parquet.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), limits.UNPACKED)
    if len(content) < _SMALL and _text_bytes(content, file.schema_arrow) > limits.LEAST_MEMORY:
        raise MemoryError  # at once, since filling the memory takes seconds
    return _of_arrow(file.read(), notes)


def _validated(table: pa.Table) -> pa.Table:
    """Check the offsets, which Arrow's own formats take from the file on trust."""
    table.validate(full=True)
    return table


def read_feather(content: bytes, options: Options, notes: list[str]) -> RawTable:
    source = pa.BufferReader(content)
    is_first_version = content.startswith(b"FEA1")
    table = feather.read_table(source) if is_first_version else pa.ipc.open_file(source).read_all()
    return _of_arrow(_validated(table), notes)


def read_stream(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _of_arrow(_validated(pa.ipc.open_stream(content).read_all()), notes)
