"""The `kernelscope` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from dashboard.terminal import printable

_ESTIMATORS = "fixed", "breiman", "mbe", "sambe", "filtered", "likelihood", "hybrid", "auto"


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _folder(text: str) -> str:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text!r} is not a folder")
    return text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope",
        description="Explore kernel density estimation in a browser.",
        epilog="Without a browser: kernelscope estimate --help",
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
        default=[],
        metavar="HOST[:PORT]",
        help="another name by which visitors reach this server; may be repeated",
    )
    parser.add_argument(
        "--lessons", type=_folder, metavar="FOLDER", help="more lessons, as Markdown files"
    )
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
        help="default: all of numbers or dates, if at most 3",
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
    add("--sheet", metavar="NAME")
    add("--header", action=switch)
    add("--separator", choices=("comma", "semicolon", "tab", "bar", "space", "none"))
    add("--decimal", choices=(".", ","), metavar="MARK")
    add("--day-first", action=switch)
    add("--encoding")
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    # The heavy imports come after parsing, so that --help answers at once.
    words = sys.argv[1:] if argv is None else list(argv)
    if words[:1] == ["estimate"]:
        options = _estimate_parser().parse_args(words[1:])
        from dashboard.estimate import estimate

        sys.exit(estimate(options))
    parser = _parser()
    options = parser.parse_args(words)
    import panel as pn

    from dashboard.app import create_app
    from dashboard.state.lessons.files import FOLDER_VARIABLE
    from dashboard.state.upload import Upload

    if options.lessons:
        os.environ[FOLDER_VARIABLE] = options.lessons
    try:
        upload = None if options.file is None else Upload.of_path(options.file).checked()
    except ValueError as error:
        parser.exit(1, f"kernelscope: {printable(str(error))}\n")
    hosts = ("localhost", "127.0.0.1", options.address)
    origins = [f"{host}:{options.port}" for host in hosts if ":" not in host]
    try:
        pn.serve(
            {"/": lambda: create_app(upload)},
            address=options.address,
            port=options.port,
            websocket_origin=origins + options.allow_websocket_origin,
            show=options.show,
            title="Kernelscope",
        )
    except OSError as error:
        parser.exit(
            1,
            f"kernelscope: cannot listen on {options.address}:{options.port} "
            f"({error.strerror}). Try another --port or --address.\n",
        )
