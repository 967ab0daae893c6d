"""The `kernelscope` command."""

import argparse
import gc
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from dashboard.terminal import exit_status, write_utf8

_ESTIMATORS = "fixed", "breiman", "mbe", "sambe", "filtered", "likelihood", "hybrid", "auto"
_STUDY_TABLES = {
    "shape-adaptive": ("errors", "anisotropy"),
    "entropy": ("entropies", "methods"),
    "filtered": ("errors", "samples"),
    "higher-order": ("bivariate", "slopes", "rates"),
}


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _origin(text: str) -> str:
    if not re.fullmatch(r"(\[[\da-fA-F:]+\]|[^:/]+)(:\d+)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not like myhost:5006 or [fd00::2]:5006")
    return text.lower()


def _folder(text: str) -> str:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text!r} is not a folder")
    return text


def _jobs(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 1024:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of processes")
    return int(text)


def _line(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's number, counted from 1")
    return int(text)


def _with_codes_attached(words: list[str]) -> list[str]:
    """Join `--missing` to a negative value, as argparse would take -1e30 for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--missing"] and re.match(r"-([\d.]|inf)", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _add_distribution(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--jobs", type=_jobs, metavar="N", help="spread independent runs over N local processes")
    add("--scheduler", metavar="ADDRESS", help="send them to an existing Dask cluster")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope",
        description="Explore kernel density estimation in a browser.",
        epilog="Without a browser: kernelscope estimate --help, kernelscope study --help",
    )
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a table to open; every visitor sees it"
    )
    parser.add_argument("--version", action="version", version=version("kernelscope"))
    parser.add_argument(
        "--address", default="127.0.0.1", help="where to listen (default: this computer only)"
    )
    parser.add_argument("--port", type=_port, default=5006, help="default: 5006")
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        type=_origin,
        default=[],
        metavar="HOST[:PORT]",
        help="another name by which visitors reach this server; may be repeated",
    )
    parser.add_argument(
        "--lessons", type=_folder, metavar="FOLDER", help="more lessons, as Markdown files"
    )
    _add_distribution(parser)
    parser.add_argument(
        "--show",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="open a browser tab (the default)",
    )
    return parser


def _estimate_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope estimate",
        description="Estimate the density of a table's columns, as CSV.",
    )
    add, switch = parser.add_argument, argparse.BooleanOptionalAction
    add("file", metavar="FILE", help="a table, or - for standard input")
    add(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="default: all of numbers, dates or times, if at most 3",
    )
    add("--weights", metavar="NAME", help="a column of weights")
    add("--estimator", choices=_ESTIMATORS, default="fixed", help="default: fixed")
    add("--kernel", help="default: the estimator's own")
    add("--bandwidth", nargs="+", metavar="H", help="a rule, a number, or a number for each column")
    add("--standardise", action=switch, help="default: if the columns' spreads differ tenfold")
    add(
        "--grid", type=int, metavar="N", help="N nodes on each axis, in place of the table's points"
    )
    add("-o", "--output", metavar="OUT", help="default: standard output")
    add = parser.add_argument_group("reading the file, where detection is not enough").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet, or one of an archive's tables")
    add("--header", action=switch)
    # These abbreviate --header in existing scripts, and would now also match --header-line.
    add(
        "--hea",
        "--head",
        "--heade",
        dest="header",
        action="store_const",
        const=True,
        help=argparse.SUPPRESS,
    )
    add("--header-line", type=_line, metavar="N", help="the line that holds the names, from 1")
    add("--row-names", action=switch, help="if a name is lacking: whether it is the first column's")
    add(
        "--pad-rows", action=switch, help="whether a short row lacks its last cells, or is left out"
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
    add("--encoding")
    return parser


def _study_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope study", description="Rerun a paper's experiment, and print CSV."
    )
    studies, own = parser.add_subparsers(dest="name", required=True), {}
    for name, tables in _STUDY_TABLES.items():
        own[name] = study = studies.add_parser(name)
        study.add_argument("--quick", action="store_true", help="on reduced data")
        study.add_argument("--table", choices=tables, help=f"to print (default: {tables[0]})")
        study.add_argument("-o", "--output", metavar="FOLDER", help="also write every table there")
        _add_distribution(study)
    add = own["shape-adaptive"].add_argument
    add("--mode", choices=("published", "corrected", "both"), default="both", help="default: both")
    add("--sets", nargs="+", metavar="NAME", help="default: all eleven")
    add = own["entropy"].add_argument
    add("--data", default="landsat", metavar="FILE", help="a table, landsat (default) or letter")
    add("--class-column", default="class", metavar="NAME", help="default: class")
    add("--split-column", metavar="NAME", help="of train and test (default: split, or at random)")
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    write_utf8()
    # The heavy imports come after parsing, so that --help answers at once.
    words = sys.argv[1:] if argv is None else list(argv)
    if words[:1] == ["estimate"]:
        options = _estimate_parser().parse_args(_with_codes_attached(words[1:]))
        from dashboard.estimate import estimate

        sys.exit(exit_status(lambda: estimate(options), options.output))
    if words[:1] == ["study"]:
        options = _study_parser().parse_args(words[1:])
        from dashboard.study import study

        sys.exit(exit_status(lambda: study(options), options.output))
    options = _parser().parse_args(words)
    gc.disable()  # until `prepare_process`; collections would take a sixth of the imports' time
    from dashboard.serve import serve

    if status := exit_status(lambda: serve(options), None):
        sys.exit(status)
