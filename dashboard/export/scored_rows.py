"""Every row of a table as its file has it, with its density and its tail probability."""

import numpy as np
import pandas as pd

from dashboard.analysis.fit import Analysis
from dashboard.data.rows import ScorableRows
from dashboard.export.csv_files import cells_as_text, place_columns
from kde_engine.internal import FitAnswers, Floats, unused_name


def scored_columns(analysis: Analysis, rows: ScorableRows) -> tuple[list[pd.Series], list[str]]:
    """Return the columns, and notes on any cell or name that had to change."""
    notes = []
    if rows.upload is None:
        columns = place_columns(analysis.data, rows.places)
        reasons = np.full(len(rows.places), "", dtype=object)
    else:
        cells, left_out = rows.upload.as_written()
        columns, reasons = [cells_as_text(cells[name]) for name in cells], left_out.to_numpy(object)
        if changed := sum(int((column != cells[column.name]).sum()) for column in columns):
            notes.append(
                f"Cells that a spreadsheet would run as a formula have an apostrophe: {changed:,}."
            )
    in_table = np.flatnonzero(reasons == "")
    for reason, applies in rows.reasons:
        reasons[in_table[applies]] = reason

    def spread(values: Floats) -> Floats:
        every = np.full(len(reasons), np.nan)
        every[in_table[rows.numbers]] = values
        return every

    answers, taken = FitAnswers(analysis), [column.name for column in columns]
    added = {
        "density": spread(answers.densities(rows.places)),
        "tail_probability": spread(answers.scores(rows.places, rows.own_rows).tails),
        "reason": cells_as_text(pd.Series(reasons, dtype="string")),
    }
    if analysis.point_masses:
        notes.append(
            "At a point mass, the density is that of the other values, so it can be tiny. "
            "To find rare rows, sort by tail_probability."
        )
    for wanted, values in added.items():
        columns.append(pd.Series(values, name=unused_name(wanted, taken)))
        if wanted in taken:
            notes.append(
                f"The table has a column {wanted!r}, so the new one is {columns[-1].name!r}."
            )
    return columns, notes
