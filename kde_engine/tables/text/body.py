"""Splitting delimited rows into cells: quickly where they are regular, and otherwise with care."""

import io
import re
from collections.abc import Sequence

import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.lines.rows import Row
from kde_engine.tables.table import SEPARATORS
from kde_engine.tables.values.cells import MISSING
from kde_engine.tables.values.labels import may_be_labels, spelling_matters

_PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MISSING_AS_WRITTEN = sorted({f(w) for w in MISSING for f in (str, str.upper, str.title)} | {"NaN"})

# Only `read_carefully` handles these: a comment or a ruled line, and a quote after a space.
_OPENS_COMMENT = r"^[ \t]*(?:#|//|%|```|&$|[+|: ]*[-=]{3})"
_ODDLY_QUOTED = r'^ +"|\r'

_BLOCK_BYTES = 2**20
_CODED = pa.dictionary(pa.int32(), pa.string())


def _types(sample: Sequence[Row]) -> dict[int, pa.DataType]:
    """Return the type to parse each column with whose sampled cells are plain numbers or missing.

    The spelling of what may be labels must be seen, so those are parsed as a dictionary of texts.
    """
    types = {}
    for column in range(len(sample[0].cells)):
        cells = {row.cell(column) for row in sample}.difference(_MISSING_AS_WRITTEN)
        if cells and all(map(_PLAIN_NUMBER.fullmatch, cells)):
            types[column] = _CODED if may_be_labels(cells, len(sample)) else pa.float64()
    return types


def _decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Turn a dictionary of texts into floats, unless that would lose a label's spelling."""
    column = column.unify_dictionaries()
    texts = column.chunk(0).dictionary
    is_missing = compute.is_in(texts, pa.array(_MISSING_AS_WRITTEN))
    texts = compute.if_else(is_missing, None, texts)
    numbers = texts.cast(pa.float64())
    if spelling_matters(
        pd.Series(pd.arrays.ArrowStringArray(texts.cast(pa.large_string()))),
        pd.Series(numbers.to_numpy(zero_copy_only=False)),
    ):
        return column.cast(pa.large_string())
    return pa.chunked_array([numbers.take(chunk.indices) for chunk in column.chunks], pa.float64())


def _parse(
    body: pa.Buffer, separator: str, width: int, typed: dict[int, pa.DataType], quoted: bool
) -> pa.Table:
    names = list(map(str, range(width)))
    types = {name: typed.get(i, pa.large_string()) for i, name in enumerate(names)}
    table = csv.read_csv(
        pa.BufferReader(body),
        csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
        csv.ParseOptions(delimiter=SEPARATORS[separator], newlines_in_values=quoted),
        csv.ConvertOptions(column_types=types, null_values=_MISSING_AS_WRITTEN, check_utf8=False),
    )
    columns = [_decoded(column) if column.type == _CODED else column for column in table.columns]
    return pa.table(columns, names)


def _texts(table: pa.Table) -> dict[int, pa.ChunkedArray]:
    """Return the text columns to search. One with few distinct cells is reduced to those."""
    return {
        i: compute.unique(column) if len(compute.unique(column[:1000])) < 100 else column
        for i, column in enumerate(table.columns)
        if column.type != pa.float64()
    }


def _any_match(column: pa.ChunkedArray, pattern: str) -> bool:
    return bool(compute.any(compute.match_substring_regex(column, pattern)).as_py())


def _needs_the_text(table: pa.Table, texts: dict[int, pa.ChunkedArray]) -> bool:
    """Tell whether the numbers must be read again as text, because their spelling matters."""
    numbers = [column for column in table.columns if column.type == pa.float64()]
    if numbers and all(column.null_count for column in numbers):
        # An empty row is dropped, and one of "NA" is kept.
        blank = compute.is_null(numbers[0])
        for column in numbers[1:]:
            blank = compute.and_(blank, compute.is_null(column))
        if compute.any(blank).as_py():
            return True
    # A decimal comma in one column can make 1.234 a thousand in another.
    return any(_any_match(column, "[0-9],[0-9]") for column in texts.values())


def _is_regular(
    table: pa.Table, texts: dict[int, pa.ChunkedArray], separator: str, quoted: bool
) -> bool:
    odd = [_ODDLY_QUOTED] if quoted else []
    if separator == "space":  # an empty cell is a run of spaces
        if any(column.null_count for column in table.columns):
            return False
        odd.append("^$")
    if 0 in texts and _any_match(texts[0], _OPENS_COMMENT):
        return False
    return not odd or not any(_any_match(column, "|".join(odd)) for column in texts.values())


def read_quickly(
    content: bytes, start: int, stop: int, sample: Sequence[Row], separator: str, as_floats: bool
) -> pd.DataFrame | None:
    """Read UTF-8 text between two offsets, or return None if it is not regular.

    With `as_floats`, columns of plain numbers come as floats. All others come as text.
    """
    widths = {len(row.cells) for row in sample}
    if len(widths) != 1 or (separator == "space" and content.find(b"\t", start, stop) >= 0):
        return None
    (width,), body = widths, pa.py_buffer(content)[start:stop]
    limits.check_shape(0, max(row.width for row in sample))
    quoted = content.find(b'"', start, stop) >= 0
    if quoted and content.count(b'"', start, stop) % 2:
        return None
    plain = _types(sample) if as_floats else {}
    for typed in [plain, {}] if plain else [plain]:
        try:
            table = _parse(body, separator, width, typed, quoted)
        except pa.ArrowInvalid:
            continue
        texts = _texts(table)
        if typed and _needs_the_text(table, texts):
            continue
        return _as_frame(table) if _is_regular(table, texts, separator, quoted) else None
    return None


def _as_frame(table: pa.Table) -> pd.DataFrame:
    columns = {
        i: column.to_numpy() if column.type == pa.float64() else pd.arrays.ArrowStringArray(column)
        for i, column in enumerate(table.columns)
    }
    return pd.DataFrame(columns, copy=False)


def read_carefully(
    text: str, sample: Sequence[Row], separator: str, keeps_blanks: bool = False
) -> pd.DataFrame:
    """Read rows of any length as text. Leading blank lines keep errors' line numbers right."""
    width = max(len(row.cells) for row in sample)
    rows = text.strip("\n").count("\n") + 1
    limits.check_shape(rows, 1)
    limits.check_shape(0, max(row.width for row in sample))
    limits.check_shape(rows, min(width, limits.MAX_COLUMNS))
    try:
        return pd.read_csv(
            io.BytesIO(text.encode()),
            sep=r"\s+" if separator == "space" else SEPARATORS[separator],
            header=None,
            names=range(width + 1),  # a spare one, for rows that end in a separator
            dtype="string[pyarrow]",
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=not keeps_blanks,
        )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise DataError(
            f"The rows do not line up ({cause}). Look there for a stray quote or separator."
        ) from None
