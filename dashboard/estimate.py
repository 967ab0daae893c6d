"""`kernelscope estimate`: from a file to a CSV of densities, without a browser."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import kde_engine
from dashboard.state import doubts
from dashboard.state.exports import Exporter, csv_pieces
from dashboard.state.selection import (
    Selection,
    axis_units,
    labels_for,
    scaled_axes,
    select,
    usable_columns,
)
from dashboard.terminal import reporter
from kde_engine import DataError, Table, read_table
from kde_engine.arrays import Floats
from kde_engine.compute.threads import observed
from kde_engine.datasets import Scale
from kde_engine.estimators.base import BaseKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.sample import Sample

_CLASSES: dict[str, Callable[[], BaseKDE]] = {
    "fixed": kde_engine.FixedKDE,
    "breiman": kde_engine.BreimanKDE,
    "mbe": kde_engine.AdaptiveKDE,
    "sambe": kde_engine.ShapeAdaptiveKDE,
    "filtered": kde_engine.FilteredKDE,
    "likelihood": kde_engine.LikelihoodKDE,
    "hybrid": kde_engine.HybridKDE,
    "auto": kde_engine.AutoKDE,
}
_CHOICES = {
    "decimal": "--decimal . or --decimal ,",
    "day_first": "--day-first or --no-day-first",
    "separator": "--separator comma or --separator none",
    "header": "--header or --no-header",
    "header_line": "the header's line with --header-line N, or --no-header",
    "row_names": "--row-names or --no-row-names",
    "pad_rows": "--pad-rows or --no-pad-rows",
}


def _read(options: argparse.Namespace) -> Table:
    names = "sheet", "encoding", "missing", *_CHOICES
    source = sys.stdin.buffer if options.file == "-" else options.file
    with collect_warnings():  # an ambiguous column is refused, if it is used
        return read_table(source, **{name: getattr(options, name) for name in names})


def _in_own_terms(note: str, table: Table) -> str:
    """Name the command's flags in a note's advice."""
    if (option := doubts.option_of(note)) in _CHOICES:
        return f"{doubts.finding(note)}. Choose {_CHOICES[option]}"
    if doubts.is_on_sentinels(note) and (name := doubts.column_of(note, table.sentinels)):
        codes = (repr(float(value)).removesuffix(".0") for value in table.sentinels[name])
        flags = " ".join(f"--missing {code}" for code in codes)
        return f"{doubts.finding(note)}; add {flags} to leave them out."
    return note


def _default_columns(table: Table, weights: str | None) -> list[str]:
    """Return the usable columns, without the durations if there would be too many."""
    names = [name for name in usable_columns(table.frame) if name != weights]
    others = [name for name in names if table.frame[name].dtype.kind != "m"]
    return others if 0 < len(others) <= 3 < len(names) else names


def _choose(table: Table, options: argparse.Namespace) -> Selection:
    names = options.columns or _default_columns(table, options.weights)
    # First, since the layout decides which columns there are.
    for note in doubts.doubts_on(table, [*names, options.weights]):
        if doubts.option_of(note) in doubts.LAYOUT_OPTIONS:
            raise DataError(f"The file can be read in two ways. {_in_own_terms(note, table)}")
    if not names:
        raise DataError("No column holds numbers or dates. Check --separator and --decimal.")
    if not options.columns and len(names) > 3:
        raise DataError(f"Choose with --columns, from: {', '.join(map(repr, names[:20]))}.")
    for name in [*names, options.weights]:
        if option := table.ambiguous.get(name):
            raise DataError(f"{name!r} can be read in two ways. Choose {_CHOICES[option]}")
    return select(table, names, options.weights)


def _bandwidth(words: list[str] | None) -> str | Floats | None:
    try:
        return None if words is None else np.array(words, dtype=float).squeeze()
    except ValueError:
        return " ".join(words or ())


def _estimator(options: argparse.Namespace, bandwidth: Any) -> BaseKDE:
    estimator = _CLASSES[options.estimator]()
    given = {"kernel": options.kernel, "bandwidth": bandwidth}
    for name, value in given.items():
        if value is not None and name not in estimator.get_params():
            raise DataError(f"The {options.estimator} estimator takes no --{name}. Leave it out.")
    # A fixed seed, so that the same command gives the same numbers.
    wanted = {**given, "random_state": 0}.items()
    return estimator.set_params(
        **{n: v for n, v in wanted if v is not None and n in estimator.get_params()}
    )


def estimate(options: argparse.Namespace) -> list[str]:
    """Write the CSV, and return the notes."""
    output, file = options.output and Path(options.output), Path(options.file)
    if output and output.exists() and file.exists() and output.samefile(file):
        raise DataError("The output would overwrite the input. Name another file.")
    table = _read(options)
    selection, bandwidth = _choose(table, options), _bandwidth(options.bandwidth)
    numeric = isinstance(bandwidth, np.ndarray)
    if numeric and options.standardise:
        raise DataError(
            "A numeric --bandwidth is in data units, so it cannot go with --standardise."
        )
    estimator = _estimator(options, bandwidth)
    standardise = not numeric and options.standardise
    scale = Scale(
        units=axis_units(selection.points, selection.weights, selection.names, standardise)
    )
    labels = labels_for(scaled_axes(selection.names, selection.measures, scale))
    with collect_warnings() as fallbacks:
        with observed(reporter("Fitting")):
            estimator.fit(Sample(scale.forward(selection.points), selection.weights, labels=labels))
        exporter = Exporter(estimator.density_, scale, selection.names, selection.measures)
        with observed(reporter("Evaluating")):
            if options.grid is None:
                columns = exporter.at_points()
            else:
                columns = exporter.on_grid(estimator.grid(options.grid))
    if options.output is None:
        sys.stdout.writelines(csv_pieces(columns))
    else:
        with Path(options.output).open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(csv_pieces(columns))

    warnings = [message.replace("AutoKDE", "--estimator auto") for message in fallbacks]
    notes = [*(_in_own_terms(note, table) for note in table.notes), *selection.notes, *warnings]
    if scale.units:
        notes.append("The axes were standardised for the fit, and anisotropy is measured there.")
    if chosen := getattr(estimator, "bandwidth_", None):
        widths = scale.back(chosen.std)
        notes += [chosen.note, f"Bandwidth: {', '.join(f'{h:.6g}' for h in widths)}."]
    if ranking := getattr(estimator, "ranking_", None):
        notes.append(f"Best first: {', '.join(candidate.name for candidate in ranking)}.")
    return [note for note in notes if note]
