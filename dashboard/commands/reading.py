"""Reading the command's tables, and wording the reader's doubts as flags."""

import argparse
import sys
from collections.abc import Collection

from dashboard.data import doubts
from dashboard.data.loading import Data
from dashboard.data.rows import matching_columns
from dashboard.data.upload import ReadOptions, Upload
from kde_engine import DataError, Table
from kde_engine.internal import Doubt, Note, read_content

_CHOICES = {
    "decimal": "--decimal . or --decimal ,",
    "day_first": "--day-first or --no-day-first",
    "separator": "--separator comma or --separator none",
    "header": "--header or --no-header",
    "header_line": "the header's line with --header-line N, or --no-header",
    "first_line": "the first row with --first-line N",
    "last_line": "the last row with --last-line N",
    "durations": "--durations or --no-durations",
    "row_names": "--row-names or --no-row-names",
    "pad_rows": "--pad-rows or --no-pad-rows",
}


def _content(file: str) -> bytes:
    return read_content(sys.stdin.buffer if file == "-" else file)


def read_first(options: argparse.Namespace) -> Upload:
    given = {name: getattr(options, name) for name in ("sheet", "encoding", "missing", *_CHOICES)}
    return Upload.read(options.file, _content(options.file), ReadOptions(), **given)


def read_second(options: argparse.Namespace, data: Data) -> tuple[Upload, list[str]]:
    """Read the file of --at, and return its doubts. A flag applies only where it settles one."""
    content, given = _content(options.at), {"missing": options.missing}
    upload = Upload.read(options.at, content, ReadOptions(), **given)
    asked = {note.option for note in upload.table.notes if isinstance(note, Doubt)}
    if settled := {n: getattr(options, n) for n in _CHOICES if n in asked}:
        upload = Upload.read(options.at, content, ReadOptions(), **given, **settled)
    try:
        refuse_doubtful_layout(upload.table, ())
        refuse_doubtful_columns(upload.table, names := matching_columns(data, upload))
    except DataError as error:
        raise DataError(f"With --at: {error}") from None
    found = doubts.doubts_on(upload.table, names)
    return upload, [f"{options.at}: {in_own_terms(note, upload.table)}" for note in found]


def in_own_terms(note: str, table: Table) -> str:
    """Name the command's flags in a note's advice."""
    if not isinstance(note, Note):
        return note
    if note.option in _CHOICES:
        return f"{note.finding}. Choose {_CHOICES[note.option]}"
    if doubts.is_on_sentinels(note) and (name := note.column):
        codes = (repr(float(value)).removesuffix(".0") for value in table.sentinels[name])
        flags = " ".join(f"--missing {code}" for code in codes)
        return f"{note.finding}; add {flags} to leave them out."
    return note


def refuse_doubtful_layout(table: Table, names: Collection[str]) -> None:
    for note in doubts.doubts_on(table, names):
        if note.option in doubts.LAYOUT_OPTIONS:
            raise DataError(f"The file can be read in two ways. {in_own_terms(note, table)}")


def refuse_doubtful_columns(table: Table, names: Collection[str]) -> None:
    for name in names:
        # Times of day that may be durations get a warning only: their density has the same shape.
        if (option := table.ambiguous.get(name)) and option != "durations":
            raise DataError(f"{name!r} can be read in two ways. Choose {_CHOICES[option]}")
