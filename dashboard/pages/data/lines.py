"""`Lines`: a file's first and last lines with their roles. A click on one changes its role."""

import codecs
import re
from collections.abc import Callable
from typing import Any

import param

from dashboard.data.upload import LINE_OPTIONS, ReadOptions
from dashboard.pages.component import MessageComponent, script, sheets
from kde_engine import DataError
from kde_engine.internal import decode

Listing = tuple[tuple[int, str, str], ...]  # as `Table.lines`

_BYTES, _LINES, _CHARACTERS = 2**16, 200, 200
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def _head(content: bytes, encoding: str | None) -> str:
    head = content[:_BYTES]
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head, encoding = head.decode("utf-16", "replace").encode(), "utf-8"
    if len(content) > _BYTES:  # the cut may have split a character
        head = head[: max(head.rfind(b"\n"), head.rfind(b"\r"), 0)] or head
    return decode(head, encoding, [])


def first_lines(content: bytes, encoding: str | None) -> Listing:
    """Return the first lines of a refused file, which have no roles. A binary file has none."""
    try:
        text = _head(content, encoding)
    except DataError:
        return ()
    if _BINARY.search(text) or not text.strip():
        return ()
    lines = enumerate(text.rstrip("\n").split("\n")[:_LINES], start=1)
    return tuple((number, "", line[:_CHARACTERS]) for number, line in lines)


class Lines(MessageComponent):
    """`on_choice` is called with an option of `ReadOptions`, and a line or None."""

    listing = param.List([])
    chosen = param.Dict({})

    _esm = script("data/lines.js")
    _stylesheets = sheets("data/lines.css")

    def __init__(self, on_choice: Callable[[str, int | None], None], **options: Any) -> None:
        super().__init__(self._clicked, **options)
        self._on_choice = on_choice

    def offer(self, listing: Listing, reading: ReadOptions) -> None:
        chosen = {option: getattr(reading, option) for option in LINE_OPTIONS}
        self.param.update(listing=list(map(list, listing)), chosen=chosen)

    def _clicked(self, message: dict[str, Any]) -> None:
        option, line = message["option"], message["line"]
        if option in LINE_OPTIONS and any(line == number for number, *_ in self.listing):
            self._on_choice(option, None if self.chosen[option] == line else int(line))
