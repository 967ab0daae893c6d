"""Sending a file to its reader: plain text is read here, and all else in a child process."""

from kde_engine.datasets.tables import isolation, refusals, signatures
from kde_engine.datasets.tables.delimited import read_text
from kde_engine.datasets.tables.reader import finish
from kde_engine.datasets.tables.table import Options, Table
from kde_engine.exceptions import DataError

_USUAL_COMPRESSION = 10


def parse(content: bytes, options: Options) -> Table:
    try:
        if name := signatures.identify(content):
            growth = _USUAL_COMPRESSION if name in signatures.COMPRESSED else 1
            return isolation.read_in_child(content, options, growth * len(content))
        refusals.check_format(content)
        notes: list[str] = []
        return finish(read_text(content, options, notes), options, notes)
    except MemoryError:
        raise DataError(
            "The table is over the limit of this computer's memory. Keep fewer rows or columns."
        ) from None
