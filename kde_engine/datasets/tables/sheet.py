"""The table in a spreadsheet's rows."""

from typing import Any

import pandas as pd

from kde_engine.datasets.tables import layout
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Options

_SAMPLE_ROWS = 200


def table_of_rows(
    rows: list[list[Any]], options: Options, notes: list[str], first_line: int = 1
) -> RawTable:
    """Find the header among rows of Python values, the first of which is the sheet's `first_line`."""
    top = [
        [f"{c:.15g}" if isinstance(c, float) else str(c) for c in row]
        for row in rows[:_SAMPLE_ROWS]
    ]
    found = layout.find_layout(top, options.header)
    layout.describe(found, top, notes)
    titles = [] if found.header is None else top[found.header]
    return RawTable(pd.DataFrame(rows[found.start :], dtype=object), titles, is_grid=True)
