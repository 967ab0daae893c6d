"""From a file's cells to a table with named, typed columns."""

import re

import pandas as pd

from kde_engine.datasets.tables import layout, limits
from kde_engine.datasets.tables.columns import Converter
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Doubt, Options, Table
from kde_engine.exceptions import DataError

_TOTAL = re.compile(r"\s*(?:grand )?(?:totals?|sum|summe|gesamt):?\s*", re.IGNORECASE)


def _trimmed(cells: RawTable, notes: list[str]) -> pd.DataFrame:
    """Named, and without the empty rows and unnamed empty columns that spreadsheets leave."""
    frame, header = cells.frame, cells.names
    if cells.is_grid:
        filled = frame.apply(lambda column: column.astype("string[pyarrow]").str.strip() != "")
        filled = filled.fillna(False).astype(bool)
        named = [i < len(header) and bool(header[i].strip()) for i in range(frame.shape[1])]
        beyond = filled.iloc[:, len(header) :].any(axis=1)
        if cells.separator and header and beyond.any():
            raise DataError(
                f"Row {beyond.argmax() + 1:,} has more cells than the header has names. "
                "Look there for a stray separator, or quote the cell that holds one."
            )
        frame = frame.loc[filled.any(axis=1), filled.any() | pd.Series(named)].reset_index(
            drop=True
        )
        if len(frame) > 2 and any(_TOTAL.fullmatch(str(cell)) for cell in frame.iloc[-1, :3]):
            frame = frame.iloc[:-1]
            notes.append("The last row is a total, and is left out.")
    if frame.empty:
        raise DataError("The table has no rows. Choose a file that holds data.")
    limits.check_shape(*frame.shape)
    titles = [header[i] if i < len(header) else "" for i in frame.columns]
    return frame.set_axis(layout.column_names(titles, len(titles), notes), axis=1)


def finish(raw: RawTable, options: Options, notes: list[str]) -> Table:
    converter = Converter(options.decimal, options.day_first, raw.separator, notes)
    frame = converter.convert(_trimmed(raw, notes))
    for option, sentence in raw.doubts.items():
        converter.doubts |= dict.fromkeys(frame, option)
        notes.append(Doubt(f"{sentence}; set {option} to choose."))
    return Table(frame, tuple(notes), raw.sheets, converter.doubts)
