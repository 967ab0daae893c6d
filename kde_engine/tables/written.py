"""A table's cells as the file has them, for results that are pasted back beside them."""

from collections.abc import Sequence

import pandas as pd

from kde_engine.tables.raw import RawTable

# The last column. It says why a row is not among those that `read_table` gives, or is empty.
LEFT_OUT = ""


def _cell_text(cell: object) -> str:
    # A sheet holds its whole numbers as floats.
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _as_text(column: pd.Series) -> pd.Series:
    if pd.api.types.is_object_dtype(column):
        column = column.map(_cell_text, na_action="ignore")
    text = column.astype("string[pyarrow]").fillna("")
    return text.str.removesuffix(".0") if column.dtype.kind == "f" else text


def all_rows(raw: RawTable, kept: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Return every row as text. `kept` has the rows and columns that make up the table."""
    after = 1 + max(
        [raw.frame.index.max(), *(() if raw.short_rows is None else raw.short_rows.index)]
    )
    totals = pd.DataFrame(raw.totals, range(after, after + len(raw.totals)), dtype=object)
    parts = [part for part in (raw.frame, raw.short_rows, totals) if part is not None and len(part)]
    places = dict(zip(names, kept, strict=True))
    texts = (
        pd.DataFrame(
            {name: _as_text(part[p]) if p in part else "" for name, p in places.items()}, part.index
        )
        for part in parts
    )
    frame = pd.concat(texts).sort_index()
    reasons = pd.Series("the row is empty", frame.index, "string[pyarrow]")
    reasons[kept.index] = ""
    reasons[totals.index] = "the row is a total"
    if raw.short_rows is not None:
        reasons[raw.short_rows.index] = "the row has too few cells"
    frame[LEFT_OUT] = reasons
    last = reasons.index[reasons != "the row is empty"][-1]
    return frame.loc[:last].reset_index(drop=True)
