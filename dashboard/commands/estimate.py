"""`kernelscope estimate`: from a file to densities, regions or a figure, without a browser."""

import argparse
from itertools import chain, product
from pathlib import Path
from typing import Any

from dashboard.analysis.display import FitDisplay
from dashboard.analysis.display_options import DisplayOptions
from dashboard.analysis.fit import Analysis, analyse
from dashboard.analysis.regions import fit_groups
from dashboard.analysis.spec import FitSpec
from dashboard.caution import Caution
from dashboard.commands.estimate_flags import flag_of
from dashboard.commands.filter_flags import rules_of
from dashboard.commands.reading import (
    in_own_terms,
    read_first,
    refuse_doubtful_columns,
    refuse_doubtful_layout,
)
from dashboard.commands.results import (
    print_options,
    table_of,
    wants_table,
    write_corner,
    write_figure,
    write_text,
)
from dashboard.commands.terminal import reporter
from dashboard.data.corner_spec import likely_columns
from dashboard.data.doubts import no_numbers
from dashboard.data.selection import position_of
from dashboard.data.spec import DataSpec
from dashboard.data.upload import ColumnChoice, Upload
from dashboard.estimators import ESTIMATORS, all_options
from dashboard.estimators.options import Option, Parts
from dashboard.estimators.spec import EstimatorSpec
from dashboard.export.statement import groups_statement, methods_statement
from kde_engine import DataError, Table
from kde_engine.internal import Advice, collect_warnings, listed, observed

_MOST_GROUPS = 200  # each pair of them has an overlap


def _default_columns(upload: Upload, but: tuple[str | None, ...]) -> list[str]:
    """Return the usable columns but an index, and no durations if there would be too many."""
    names = [upload.names[place] for place in upload.usable if upload.names[place] not in but]
    names = [name for name in names if name not in upload.table.index] or names
    others = [name for name in names if upload.table.frame[name].dtype.kind != "m"]
    return others if 0 < len(others) <= 3 < len(names) else names


def _choose(upload: Upload, options: argparse.Namespace) -> ColumnChoice:
    table, roles = upload.table, (options.weights, options.group)
    names = options.columns or _default_columns(upload, roles)
    if options.figure and not options.columns and len(names) > 3 and not wants_table(options):
        but = tuple(upload.names.index(name) for name in roles if name in upload.names)
        options.columns = names = [upload.names[place] for place in likely_columns(upload, but)]
    # First, since the layout decides which columns there are.
    refuse_doubtful_layout(table, [*names, options.weights])
    if not names:
        raise no_numbers(table, "Check --separator and --decimal")
    if not options.columns and len(names) > 3:
        raise DataError(f"Choose with --columns, from: {', '.join(map(repr, names[:20]))}.")
    filtered = [words[0] for words in options.keep + options.drop]
    refuse_doubtful_columns(table, [*names, *roles, *filtered])
    if options.group is not None and options.group not in upload.names:
        raise DataError(
            f"The column {options.group!r} is not in the table. It has "
            f"{listed(list(map(repr, upload.names)))}."
        )
    group = None if options.group is None else upload.names.index(options.group)
    if group is not None and (count := len(upload.codes(group)[1])) > _MOST_GROUPS:
        raise DataError(
            f"{options.group!r} has {count:,} groups, and the limit is {_MOST_GROUPS}. Choose "
            "some with --keep or --drop."
        )
    columns = tuple(position_of(table, name) for name in names)
    weights = position_of(table, options.weights) if options.weights else None
    rules = rules_of(upload, options)
    return ColumnChoice(
        upload, columns, weights, group, rules=rules, needs_spread=False, pools_groups=False
    )


def _value(option: Option, words: list[str]) -> Any:
    """Read a flag's words. The engine itself checks a kernel, a rule and a numeric bandwidth."""
    if option.name == "kernel":
        return words[0]
    if option.name == "rule":
        try:
            return float(words[0]) if len(words) == 1 else tuple(map(float, words))
        except ValueError:
            return " ".join(words)
    text = "\n".join(words)
    if isinstance(option, Parts):  # those that are not given keep their defaults
        defaults = option.codec.write(option.default).split(",")
        text = ",".join(words + defaults[len(words) :])
    try:
        return option.codec.read(text)
    except ValueError:
        raise DataError(f"{flag_of(option.name)} takes {option.codec.expects}.") from None


def _method(options: argparse.Namespace, dimension: int) -> EstimatorSpec:
    kind, given = ESTIMATORS[options.estimator], {}
    for name in filter(vars(options).get, all_options()):
        if not (option := kind.option(name)):
            raise DataError(f"The {kind.name} estimator takes no {flag_of(name)}. Leave it out.")
        if dimension < option.min_dimension:
            raise DataError(f"{flag_of(name)} needs at least {option.min_dimension} columns.")
        given[name] = _value(option, getattr(options, name))
    method = kind(full_run=True, **given)
    for option in kind.options:
        if option.name in given and option.name not in method.values:
            raise DataError(f"{flag_of(option.name)} {_conditions(option)}.")
    return method


def _conditions(option: Option) -> str:
    return " and ".join(
        f"cannot go with {flag_of(name)}"
        if values == (False,)
        else f"needs {flag_of(name)} {' or '.join(map(str, values))}"
        for name, values in option.only_if.items()
    )


def _kinds(names: tuple[str, ...], options: argparse.Namespace) -> dict[str, Any]:
    """Return the fields of a `DataSpec` that give the axes' kinds and bounds."""
    bounds, periods = (
        {n: ends for n, *ends in given} for given in (options.bounds, options.periodic)
    )
    kinds = {
        "log": options.log,
        "asinh": options.asinh,
        "logit": options.logit,
        "periodic": periods,
    }
    if unknown := [name for name in chain(*kinds.values(), bounds) if name not in names]:
        raise DataError(
            f"{unknown[0]!r} is not estimated. Choose from: {', '.join(map(repr, names))}."
        )
    for axis, name in enumerate(names):
        flags = [f"--{kind}" for kind, columns in kinds.items() if name in columns]
        flags += ["--lonlat"] if options.lonlat and axis < 2 else []
        flags += ["--bounds"] if name in bounds and name in periods else []
        if len(flags) > 1:
            raise DataError(f"{name!r} cannot take both {flags[0]} and {flags[1]}. Choose one.")
    given = bounds | periods
    ends = [[end.strip().replace("none", "") for end in given.get(n, ["", ""])] for n in names]
    return {
        f"{kind}_axes": tuple(axis for axis, name in enumerate(names) if name in columns)
        for kind, columns in kinds.items()
    } | {"bounds": tuple(map(tuple, ends)) if given else (), "lonlat": options.lonlat}


def _fit_spec(choice: ColumnChoice, options: argparse.Namespace) -> FitSpec:
    method, kinds = _method(options, len(choice.columns)), _kinds(choice.axis_names, options)
    standardise = options.standardise
    if not isinstance(method.get("rule", ""), str):
        if standardise:
            raise DataError(
                "A numeric --bandwidth is in data units, so it cannot go with --standardise."
            )
        standardise = False
    return FitSpec(DataSpec(choice, standardise=standardise, **kinds), method)


def _with_flags(warning: str) -> str:
    """Name the methods that a warning recommends by the command's flags."""
    return Advice.of(warning).worded(
        lambda m: f"--bandwidth {m.rule}" if m.rule else "--estimator auto"
    )


def _notes(analysis: Analysis, table: Table, warnings: list[str]) -> list[str]:
    data, fitted = analysis.data, analysis.estimator
    notes = [in_own_terms(note, table) for note in table.notes]
    notes += [note for note in data.dataset.notes if not isinstance(note, Caution)]  # the page's
    notes += [_with_flags(text) for text in (*data.warnings, *warnings)]
    if data.scale.units:
        notes.append("The axes were standardised for the fit, and anisotropy is measured there.")
    if data.scale.log_axes:
        notes.append("On a log axis, bandwidths are in decades. Densities are in data units.")
    notes += [
        f"The bandwidth of {axis.name!r} is that of {axis.formula()}. Densities are in data units."
        for axis in data.axes
        if axis.map
    ]
    if data.scale.lonlat:
        notes.append(
            f"Fitted on an equal-area map about {data.map_centre}. Its bandwidths are in km, and "
            f"densities {data.map_units}."
        )
    if data.key.choice and data.key.choice.group is not None:  # each has a fit of its own
        return [note for note in notes if note]
    notes += analysis.method.findings(analysis)
    if chosen := getattr(fitted, "bandwidth_", None):
        widths = ", ".join(f"{width:.6g}" for width in chosen.std * data.units)
        notes += [chosen.note, f"Bandwidth: {widths}."]
    if ranking := getattr(fitted, "ranking_", None):
        notes.append(f"Best first: {', '.join(candidate.name for candidate in ranking)}.")
    return [note for note in notes if note]


def _check_files(options: argparse.Namespace) -> None:
    inputs = [Path(name) for name in (options.file, options.at) if name]
    outputs = [Path(name) for name in (options.output, options.figure) if name]
    for output, file in product(outputs, inputs):
        if output.exists() and file.exists() and output.samefile(file):
            raise DataError("The output would overwrite the input. Name another file.")
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise DataError("The figure would overwrite the table. Name another file.")
    if options.figure:
        print_options(options)  # so that a bad one is refused before a long fit


def _corner(spec: FitSpec, table: Table, options: argparse.Namespace) -> list[str]:
    """Draw the figure of more than three columns."""
    is_set = options.estimator != "fixed" or any(map(vars(options).get, all_options()))
    if options.lonlat or (is_set and not wants_table(options)):
        raise DataError(
            "The figure of over three columns is a corner plot, which takes no --lonlat and "
            "chooses its own estimator. Leave those flags out, or choose fewer columns."
        )
    if options.methods and not wants_table(options):
        raise DataError("A corner plot has no --methods. Its notes say how it was made.")
    if options.x_title or options.y_title:
        raise DataError("A corner plot's axes have the columns' names. Leave their titles out.")
    notes = [in_own_terms(note, table) for note in table.notes]
    return notes + write_corner(spec.source, options)


def _statement(analysis: Analysis) -> str:
    """Write the methods statement. With groups, it describes each group's fit."""
    if len(analysis.data.group_shares) > 1 and (fits := fit_groups(analysis)[0]):
        return groups_statement(list(fits.values()))
    return methods_statement(FitDisplay(analysis, DisplayOptions(frozenset())))


def estimate(options: argparse.Namespace) -> list[str]:
    """Write the table and the figure, and return the notes."""
    _check_files(options)
    upload = read_first(options)
    spec, corner_notes = _fit_spec(_choose(upload, options), options), []
    if is_corner := options.figure and spec.source.dimension > 3:
        corner_notes = _corner(spec, upload.table, options)
        if not wants_table(options):
            return corner_notes
    with observed(reporter("Fitting")):
        analysis = analyse(spec)
    with collect_warnings() as warnings, observed(reporter("Evaluating")):
        pieces, notes = table_of(analysis, options) if wants_table(options) else ([], [])
        if options.figure and not is_corner:
            notes += write_figure(analysis, options)
    own = [] if options.group else analysis.warnings()
    write_text(pieces, options.output)
    notes = _notes(analysis, upload.table, own + warnings + notes) + corner_notes
    if options.methods:
        notes.append(_statement(analysis))
    return list(dict.fromkeys(notes))
