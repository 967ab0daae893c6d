"""Weka's ARFF. SciPy's reader is not used: it refuses strings, sparse rows and non-ASCII labels."""

import re
from typing import NamedTuple

import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.formats.refusals import refusal
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.text.encoding import decode
from kde_engine.tables.values.converter import unread_note

_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_ATTRIBUTE = re.compile(rf"(?im)^[ \t]*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)")
# Commas or white space separate the values. A comment runs to the end of its line.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}%]+")
_NUMERIC = ("numeric", "real", "integer")
# A field of Java's date patterns by its letter, and by its length where that matters.
_DATE_CODES = {
    **{"y": "%Y", "yy": "%y", "M": "%m", "MMM": "%b", "MMMM": "%B", "d": "%d", "D": "%j"},
    **{"H": "%H", "h": "%I", "m": "%M", "s": "%S", "S": "%f", "a": "%p", "E": "%a", "EEEE": "%A"},
    **{"Z": "%z", "X": "%z", "z": "%z"},
}


class _Attribute(NamedTuple):
    name: str
    kind: str
    details: list[str]  # a nominal attribute's labels, or a date's pattern

    @property
    def default(self) -> str:
        """Return the value that a sparse row leaves out."""
        return self.details[0] if self.kind == "{" else "0" if self.kind in _NUMERIC else "?"


def _tokens(line: str) -> list[str]:
    tokens = _TOKEN.findall(line)
    return tokens[:-1] if tokens and tokens[-1].startswith("%") else tokens


def _unquoted(token: str) -> str:
    if token[0] not in "'\"":
        return token
    return re.sub(r"\\(.)", lambda match: " " if match[1] in "nrt" else match[1], token[1:-1])


def _attribute(name: str, declaration: str) -> _Attribute:
    kind, *details = _tokens(declaration)
    if kind.lower() == "relational":
        raise refusal("ARFF with a relational attribute", "Flatten it in Weka, or save it as CSV")
    return _Attribute(_unquoted(name), kind.lower(), details)


def _row(tokens: list[str], defaults: list[str]) -> list[str]:
    """Return a value for each attribute, and then the row's weight."""
    weight = "1"
    if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
        tokens, weight = tokens[:-3], tokens[-2]
    if tokens[0] != "{":
        return [*tokens, weight]
    row = defaults.copy()
    for place, value in zip(tokens[1:-1:2], tokens[2:-1:2], strict=True):
        row[int(place)] = value
    return [*row, weight]


def _date_format(pattern: str) -> str:
    """Translate one of Java's date patterns for `strptime`."""

    def code(match: re.Match[str]) -> str:
        if match[1] is not None:
            return match[1] or "'"
        return _DATE_CODES.get(match[0]) or _DATE_CODES.get(match[2], match[0])

    return re.sub(r"'([^']*)'|([A-Za-z])\2*", code, pattern)


def _column(tokens: pd.Series, attribute: _Attribute, notes: list[str]) -> pd.Series:
    cells = tokens.mask(tokens == "?").map(_unquoted, na_action="ignore").astype(object)
    if attribute.kind in _NUMERIC:
        try:
            return cells.astype(float)
        except ValueError:
            values, kind = pd.to_numeric(cells, errors="coerce").astype(float), "numbers"
    elif attribute.kind == "date":
        pattern = " ".join(map(_unquoted, attribute.details))
        form = _date_format(pattern) if pattern else "ISO8601"
        zoned = cells.str.replace(r"(?:UTC|GMT)$", "+0000", regex=True) if cells.count() else cells
        dates = pd.to_datetime(zoned, format=form, errors="coerce", utc=True)
        values, kind = dates.dt.tz_localize(None), f"dates as {pattern or 'ISO 8601 has them'}"
    else:
        return cells
    notes += unread_note(attribute.name, cells[cells.notna() & values.isna()], kind)
    return values


def read_arff(content: bytes, options: Options, notes: list[str]) -> RawTable:
    text = decode(content, options.encoding, notes)
    start = re.search(r"(?im)^[ \t]*@data\b", text)
    if start is None:
        raise ValueError("it has no @data line")
    header = text[: start.start()]
    attributes = [_attribute(*found) for found in _ATTRIBUTE.findall(header)]
    defaults = [attribute.default for attribute in attributes]
    lines = text[start.end() :].split("\n")
    limits.check_shape(sum(line[:1] not in "%" for line in lines), len(attributes))
    rows = []
    for number, line in enumerate(lines, start=header.count("\n") + 1):
        if tokens := _tokens(line):
            rows.append(_row(tokens, defaults))
            if len(rows[-1]) != len(attributes) + 1:
                raise DataError(
                    f"Line {number:,} has {len(rows[-1]) - 1} values for {len(attributes)} "
                    "attributes. Look there for a missing value, or quote one that holds a space."
                )
    attributes.append(_Attribute("weight", "numeric", []))
    cells = pd.DataFrame(rows, columns=range(len(attributes)), dtype=object)
    if (cells.iloc[:, -1] == "1").all():
        attributes.pop()
    columns = {place: _column(cells[place], about, notes) for place, about in enumerate(attributes)}
    return RawTable(pd.DataFrame(columns), [attribute.name for attribute in attributes]).declared()
