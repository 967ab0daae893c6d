"""Parquet, Feather and Arrow's streams."""

import pyarrow as pa
from pyarrow import compute, feather, parquet

from kde_engine.datasets.tables import limits
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Options

_SMALL = 2 * 10**6  # bytes of a file that has only the least memory to be read in


def _of_arrow(table: pa.Table) -> RawTable:
    limits.check_shape(*table.shape)
    # Each column is freed once it is converted, which halves the peak.
    frame = table.to_pandas(ignore_metadata=True, split_blocks=True, self_destruct=True)
    return RawTable.of_frame(frame)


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
    return _of_arrow(file.read())


def _validated(table: pa.Table) -> pa.Table:
    """Check the offsets, which Arrow's own formats take from the file on trust."""
    table.validate(full=True)
    return table


def read_feather(content: bytes, options: Options, notes: list[str]) -> RawTable:
    source = pa.BufferReader(content)
    is_first_version = content.startswith(b"FEA1")
    table = feather.read_table(source) if is_first_version else pa.ipc.open_file(source).read_all()
    return _of_arrow(_validated(table))


def read_stream(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _of_arrow(_validated(pa.ipc.open_stream(content).read_all()))
