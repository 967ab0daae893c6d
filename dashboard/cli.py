"""The `kernelscope` command."""

import argparse
from collections.abc import Sequence
from importlib.metadata import version


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kernelscope", description="Explore kernel density estimation in a browser."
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
        "--show",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="open a browser tab (the default)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(argv)

    # Imported late, so that --help answers at once.
    import panel as pn

    from dashboard.app import create_app

    hosts = ("localhost", "127.0.0.1", options.address)
    origins = [f"{host}:{options.port}" for host in hosts if ":" not in host]
    try:
        pn.serve(
            {"/": create_app},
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
