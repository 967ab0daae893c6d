"""How large a table may be. The limits also hold after decompression."""

from kde_engine.exceptions import DataError

MAX_BYTES = 200 * 10**6
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2000
MAX_CELLS = MAX_BYTES // 2  # as many as a text file of that size can hold


def check_bytes(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"The file is over the limit of {MAX_BYTES // 10**6} MB{state}. "
            "Keep fewer rows or columns."
        )


def check_shape(rows: int, columns: int) -> None:
    sizes = (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")
    for size, limit, what in (*sizes, (rows * columns, MAX_CELLS, "cells")):
        if size > limit:
            raise DataError(
                f"The table has {size:,} {what}, and the limit is {limit:,}. Keep fewer."
            )
