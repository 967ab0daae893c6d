"""The flags of `kernelscope estimate`. Those of the estimators follow from their declarations."""

import argparse
import re
from typing import Any

from dashboard.estimators import ESTIMATORS
from dashboard.estimators.options import Option, Parts, Switch, Text
from dashboard.probabilities import read_probabilities

# Scripts may abbreviate the first release's flags, and newer flags must not make that ambiguous.
_FIRST_FLAGS = (
    *("--columns", "--weights", "--estimator", "--kernel", "--bandwidth", "--standardise"),
    *("--no-standardise", "--grid", "--output", "--sheet", "--header", "--no-header"),
    *("--separator", "--decimal", "--day-first", "--no-day-first", "--encoding", "--help"),
)
# These abbreviations of later flags worked until a newer flag began with the same letters.
_ABBREVIATIONS = {"--lo": "--log", "--p": "--pad-rows"}


def flag_of(name: str) -> str:
    return "--bandwidth" if name == "rule" else f"--{name.replace('_', '-')}"


def _line(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's number, counted from 1")
    return int(text)


def _help(option: Option) -> str:
    users: dict[str, list[str]] = {}  # an option can mean something else to each estimator
    for name, kind in ESTIMATORS.items():
        if own := kind.option(option.name):
            users.setdefault(own.help, []).append(name)
    sentences = [f"({', '.join(names)}) {text}" for text, names in users.items()]
    if not isinstance(option, Switch | Text):
        sentences.append(f"Give {option.codec.expects}.")
    if option.name == "rule":
        sentences.append("Or give the bandwidth itself: a number, or a number for each column.")
    return " ".join(sentences).replace("%", "%%")


def _arity(option: Option) -> dict[str, Any]:
    """Make every flag give a list of words."""
    if isinstance(option, Switch):
        return {"action": "store_const", "const": ["yes"]}
    several = isinstance(option, Parts | Text) or option.name == "rule"
    return {"nargs": "+" if several else 1, "metavar": "VALUE"}


def _add_results(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to write; by default, the density at each point")
    add = group.add_mutually_exclusive_group().add_argument
    add("--grid", type=int, metavar="N", help="N nodes on each axis, in place of the points")
    add("--all-rows", action="store_true", help="every row and cell, with its tail probability")
    add("--at", metavar="FILE", help="the same for a second table, with columns of the same names")
    add("--regions", nargs="+", metavar="P", help="the regions that hold these probabilities")
    add = group.add_argument
    add("--group", metavar="NAME", help="a column of groups, for --regions and --figure")
    add("--methods", action="store_true", help="end the notes with sentences for a paper")
    add("-o", "--output", metavar="OUT", help="default: standard output; regions can be .geojson")

    add = parser.add_argument_group("a figure; of 4 to 8 columns, a corner plot").add_argument
    add("--figure", metavar="FILE", help="a .pdf, .svg or .png; alone, it replaces the table")
    add("--figure-size", type=float, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in mm")
    add("--dpi", type=int, metavar="N", help="default: 300")
    for flag in "--title", "--x-title", "--y-title":
        add(flag, metavar="TEXT")


def _check_results(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    for name in "figure_size", "dpi", "title", "x_title", "y_title":
        if getattr(options, name) is not None and not options.figure:
            parser.error(f"{flag_of(name)} needs --figure")
    is_per_row = options.all_rows or options.at or options.grid is not None
    is_figure_alone = options.figure and not (options.output or is_per_row)
    if options.group is not None and not (options.regions or is_figure_alone):
        parser.error("--group goes with --regions, or with --figure alone")
    if options.file == options.at == "-":
        parser.error("only one table can come from standard input")
    if options.regions:
        try:
            options.regions = read_probabilities(" ".join(options.regions), most=100)
        except ValueError:
            options.regions = ()
        if not options.regions:
            parser.error("--regions takes probabilities between 0 and 1, such as 0.5 0.95")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope estimate",
        description="Estimate the density of a table's columns, as CSV or as a figure.",
    )
    add, switch = parser.add_argument, argparse.BooleanOptionalAction
    add("file", metavar="FILE", help="a table, or - for standard input")
    add("--columns", nargs="+", metavar="NAME", help="default: all that are usable, if at most 3")
    add("--weights", metavar="NAME", help="a column of weights")
    add(
        "--keep",
        action="append",
        default=[],
        nargs=3,
        metavar=("COLUMN", "LOW", "HIGH"),
        help="use only the rows in this range; none leaves an end open; may be repeated",
    )
    add(
        "--drop",
        action="append",
        default=[],
        nargs=2,
        metavar=("COLUMN", "VALUE"),
        help="leave out the rows with this number, date, time or label; may be repeated",
    )
    for flag, about in (
        ("--log", "fit it on a log axis"),
        ("--asinh", "fit it on an asinh axis, which suits heavy tails and any sign"),
        ("--logit", "fit it on a logit axis between its --bounds, by default 0 and 1"),
    ):
        add(flag, action="append", default=[], metavar="COLUMN", help=about)
    for flag, about in (
        ("--bounds", "reflect the mass into this range; none leaves an end open"),
        ("--periodic", "wrap it round this period, such as 0 360 or 00:00 24:00"),
    ):
        ends = "COLUMN", "LOW", "HIGH"
        add(flag, action="append", default=[], nargs=3, metavar=ends, help=about)
    add("--lonlat", action="store_true", help="the first two columns are longitude and latitude")
    add("--standardise", action=switch, help="default: if the columns' spreads differ tenfold")
    _add_results(parser)

    group = parser.add_argument_group("the estimator")
    group.add_argument("--estimator", choices=ESTIMATORS, default="fixed", help="default: fixed")
    options = {option.name: option for kind in ESTIMATORS.values() for option in kind.options}
    for name, option in options.items():
        group.add_argument(flag_of(name), dest=name, help=_help(option), **_arity(option))

    add = parser.add_argument_group("reading the file, where detection is not enough").add_argument
    add("--sheet", metavar="NAME", help="which of the file's tables, such as a workbook's sheet")
    add("--header", action=switch)
    add("--header-line", type=_line, metavar="N", help="the line that holds the names, from 1")
    add("--first-line", type=_line, metavar="N", help="the line of the first row of data")
    add("--last-line", type=_line, metavar="N", help="the line of the last row of data")
    add("--row-names", action=switch, help="if a name is lacking: whether it is the first column's")
    add(
        "--pad-rows", action=switch, help="whether to keep a short row, with its last cells missing"
    )
    add(
        "--missing",
        action="append",
        default=[],
        metavar="VALUE",
        help="a value that stands for a missing one, such as -9999; may be repeated",
    )
    add("--separator", choices=("comma", "semicolon", "tab", "bar", "space", "none"))
    add("--decimal", choices=(".", ","), metavar="MARK")
    add("--day-first", action=switch)
    add("--durations", action=switch, help="whether 7:47 is a duration, and not a time of day")
    add("--encoding")
    return parser


def _spelt_out(word: str) -> str:
    start, equals, value = word.partition("=")
    matches = [flag for flag in _FIRST_FLAGS if len(start) > 2 and flag.startswith(start)]
    return (matches[0] if len(matches) == 1 else _ABBREVIATIONS.get(start, start)) + equals + value


def _is_filter_value(word: str, before: list[str]) -> bool:
    """Tell whether a word with a leading dash is a limit, or a value such as the label "-ve"."""
    return bool(re.match("-(?!-)", word)) and (
        "--keep" in before[-3:-1] or "--drop" in before[-2:-1]
    )


def parse_flags(words: list[str]) -> argparse.Namespace:
    end = words.index("--") if "--" in words else len(words)
    flags = [_spelt_out(word) for word in words[:end]]
    for place, word in enumerate(flags):
        # argparse would take -1e30 for a flag, unless it has a space in it.
        if re.match(r"-([\d.π]|inf|pi$)", word, re.IGNORECASE) and (
            "--missing" in flags[:place][-1:]
            or {"--bounds", "--periodic"} & {*flags[:place][-3:-1]}
        ):
            flags[place] = f" {word}"
        if _is_filter_value(word, flags[:place]):
            flags[place] = f" {word}"
    parser = _parser()
    options = parser.parse_args(flags + words[end:])
    _check_results(parser, options)
    options.missing = [value.strip() for value in options.missing]
    return options
