"""The table in a spreadsheet's rows."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import pandas as pd

from kde_engine.tables.lines import layout
from kde_engine.tables.lines.account import Account
from kde_engine.tables.lines.evidence import Evidence
from kde_engine.tables.lines.extent import MOST_SUSPECTS, last_lines
from kde_engine.tables.lines.rows import Row
from kde_engine.tables.lines.search import Draft, find_blocks
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_SAMPLE_ROWS = 200


class _Sheet:
    """Rows of Python values by their numbers, without the empty ones."""

    def __init__(self, rows: dict[int, list[Any]]) -> None:
        self._rows, self.count = rows, max(rows, default=0)

    def _row(self, line: int) -> Row:
        cells = self._rows.get(line, [])
        return Row([f"{c:.15g}" if isinstance(c, float) else str(c) for c in cells], line)

    def row(self, draft: Draft, line: int) -> Row:
        return self._row(line)

    def text(self, line: int) -> str:
        return "\t".join(self._row(line).cells).rstrip()

    def draft(self, first: int, last: int, options: Options) -> Draft:
        filled = list(islice((line for line in self._rows if first <= line <= last), _SAMPLE_ROWS))
        rows = list(map(self._row, range(first, min(max(filled, default=0), first + 5000) + 1)))
        evidence = Evidence(rows, options)
        return Draft(rows, evidence, layout.find_layout(rows, evidence, options))

    def suspects(self, draft: Draft, first: int, last: int) -> Iterable[int]:
        keys = draft.evidence.keys
        odd = (
            line
            for line, cells in self._rows.items()
            if first <= line <= last and not all(_may_be_value(cells[key]) for key in keys)
        )
        return chain(islice(odd, MOST_SUSPECTS), last_lines(first, last))


def _may_be_value(cell: Any) -> bool:
    return not isinstance(cell, str) or cell.lstrip("+-")[:1].isdigit()


def table_of_rows(rows: dict[int, list[Any]], options: Options, notes: list[str]) -> RawTable:
    sheet = _Sheet(rows)
    main, blocks = find_blocks(sheet, options._replace(sheet=None))
    account = Account(sheet, main, blocks)
    notes += account.notes()
    extent, found = main.extent, main.draft.layout
    if options.as_written:  # its empty rows are wanted too
        lines: Iterable[int] = range(extent.first, extent.end + 1)
    else:
        lines = (line for line in rows if extent.first <= line <= extent.last)
    body = [rows.get(line, []) for line in lines if line not in extent.skipped]
    return RawTable(
        pd.DataFrame(body, dtype=object),
        found.names,
        layout.units_of(found),
        is_grid=True,
        doubts=found.doubts,
        totals=[row.cells for row in main.totals],
        lines=account.lines(),
    )
