"""Sending a file to its reader: plain text is read here, and all else in a child process."""

from kde_engine.exceptions import DataError
from kde_engine.tables.formats import refusals, signatures
from kde_engine.tables.isolation import parent
from kde_engine.tables.reader import finish
from kde_engine.tables.table import Options, Table
from kde_engine.tables.text.delimited import read_text

_USUAL_COMPRESSION = 10


def parse(content: bytes, options: Options) -> Table:
    try:
        if name := signatures.identify(content):
            growth = _USUAL_COMPRESSION if name in signatures.COMPRESSED else 1
            return parent.read_in_child(content, options, growth * len(content))
        refusals.check_format(content)
        notes: list[str] = []
        return finish(read_text(content, options, notes), options, notes)
    except MemoryError:
        raise DataError(
            "The table is over the limit of this computer's memory. Keep fewer rows or columns."
        ) from None
