"""`kernelscope study`: a paper's experiment as CSV, without a browser."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from dashboard.analysis.cluster import distribute
from dashboard.commands.terminal import reporter
from dashboard.data import doubts
from dashboard.data.selection import study_frame
from dashboard.export.csv_files import table_pieces
from kde_engine import DataError, read_table
from kde_engine.internal import (
    Doubt,
    Plan,
    baakman,
    collect_warnings,
    entropies,
    marchette,
    observed,
    orders,
)

_PLAIN_DECIMALS = "Save it with plain decimal points."
_PLAIN_LAYOUT = "Save it as CSV, with a name for every column on its first line."


def _warning(note: Doubt) -> str:
    if doubts.is_on_sentinels(note):
        return f"{note.finding}; empty those cells to leave them out."
    return note


def _entropy_plan(options: argparse.Namespace) -> Plan:
    data, warnings = options.data, []
    if data not in entropies.BUNDLED:
        with collect_warnings():  # they are among the table's notes
            table = read_table(data)
        data = study_frame(table)
        for note in doubts.doubts_on(table, list(data.select_dtypes("number"))):
            if option := doubts.option_of(note):
                advice = _PLAIN_LAYOUT if option in doubts.LAYOUT_OPTIONS else _PLAIN_DECIMALS
                raise DataError(f"{note.finding}. {advice}")
            warnings.append(_warning(note))
    plan = entropies.plan(data, options.class_column, options.split_column, options.quick)
    return replace(plan, notes=(*warnings, *plan.notes))


def _plan(options: argparse.Namespace) -> Plan:
    if options.name == "shape-adaptive":
        return baakman.plan(options.mode, options.sets, options.quick)
    if options.name == "entropy":
        return _entropy_plan(options)
    return (marchette if options.name == "filtered" else orders).plan(options.quick)


def study(options: argparse.Namespace) -> list[str]:
    """Print the CSV, and return the notes."""
    plan, folder = _plan(options), options.output and Path(options.output)
    if folder:  # first, so that a long run does not end with nowhere to go
        folder.mkdir(parents=True, exist_ok=True)
    with observed(reporter("Running")):
        tables = plan.tabulate(list(distribute(plan.runs, options.jobs, options.scheduler)))
    notes = list(plan.notes)
    for name, table in tables.items() if folder else ():
        file = folder / f"{options.name}-{name}.csv"
        with file.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(table_pieces(table))
        notes.append(f"Wrote {file}.")
    sys.stdout.writelines(table_pieces(tables[options.table or next(iter(tables))]))
    return notes
