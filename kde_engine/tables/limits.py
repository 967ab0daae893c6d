"""How large a table may be. The limits also hold after decompression."""

from typing import NamedTuple

from kde_engine.exceptions import DataError

MAX_BYTES = 200 * 10**6
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2000
MAX_CELLS = MAX_BYTES // 2  # as many as a text file of that size can hold
UNPACKED = " once unpacked"

# The child process's budget for one file grows with the file's size, between these limits.
LEAST_MEMORY, MOST_MEMORY = 1100 * 10**6, 8 * 10**9
LEAST_SECONDS, MOST_SECONDS = 6.0, 600.0
_MEMORY_PER_BYTE, _SECONDS_PER_BYTE = 40, 2e-6
_SMALLER = "Keep fewer rows or columns, or save the table as plain CSV."


class Budget(NamedTuple):
    memory: int  # resident bytes
    seconds: float  # of processor time, so that a busy computer refuses no more than an idle one

    @classmethod
    def for_size(cls, size: int, free_memory: int) -> "Budget":
        """Return the budget for a file of about `size` bytes once unpacked."""
        memory = min(_MEMORY_PER_BYTE * size, MOST_MEMORY, free_memory * 3 // 4)
        seconds = min(_SECONDS_PER_BYTE * size, MOST_SECONDS)
        return cls(max(memory, LEAST_MEMORY), max(seconds, LEAST_SECONDS))

    def out_of_memory(self) -> DataError:
        return DataError(
            "Reading the file takes too much memory: the limit for a file of its size is "
            f"{self.memory / 10**9:.2g} GB. {_SMALLER}"
        )

    def out_of_time(self) -> DataError:
        return DataError(
            "Reading the file takes too long: the limit for a file of its size is "
            f"{self.seconds:.3g} seconds. {_SMALLER}"
        )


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
