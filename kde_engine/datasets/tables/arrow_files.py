"""Parquet, Feather and Arrow's streams."""

import pyarrow as pa
from pyarrow import feather, parquet

from kde_engine.datasets.tables import limits
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Options


def _of_arrow(table: pa.Table) -> RawTable:
    limits.check_shape(*table.shape)
    # Each column is freed once it is converted, which halves the peak.
    frame = table.to_pandas(ignore_metadata=True, split_blocks=True, self_destruct=True)
    return RawTable.of_frame(frame)


def read_parquet(content: bytes, options: Options, notes: list[str]) -> RawTable:
    file = parquet.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), limits.UNPACKED)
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
