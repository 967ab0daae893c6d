"""The table in a spreadsheet's rows."""

from typing import Any

import pandas as pd

from kde_engine.datasets.tables import layout
from kde_engine.datasets.tables.evidence import Row
from kde_engine.datasets.tables.raw import RawTable
from kde_engine.datasets.tables.table import Options

_SAMPLE_ROWS = 200


def table_of_rows(
    rows: list[list[Any]], options: Options, notes: list[str], first_line: int = 1
) -> RawTable:
    """Find the header among rows of Python values, which start at the sheet's `first_line`."""
    sample = rows[: _SAMPLE_ROWS + (options.header_line or 0)]
    top = [
        Row([f"{c:.15g}" if isinstance(c, float) else str(c) for c in row], line)
        for line, row in enumerate(sample, first_line)
    ]
    found = layout.find_layout(top, options)
    layout.describe(found, top, notes)
    frame = pd.DataFrame(rows[found.start :], dtype=object)
    return RawTable(frame, found.names, layout.units_of(found), is_grid=True, doubts=found.doubts)
