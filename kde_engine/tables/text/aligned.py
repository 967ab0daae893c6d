"""Text whose cells are aligned in columns, and so can be blank or hold spaces."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import TypeAlias

import numpy as np

from kde_engine.tables.lines.words import is_rule
from kde_engine.tables.values.cells import is_date, is_value

Span: TypeAlias = tuple[int, int]

_WIDEST = 50_000  # characters on a line
_CHUNK = 2**22  # characters that are examined at once
_CHECKED_LINES = 1000


def _spans(text: str, pattern: str = r"\S+") -> list[Span]:
    return [match.span() for match in re.finditer(pattern, text)]


def _filled_spans(lines: Sequence[str], width: int) -> list[Span]:
    """Return the runs of positions at which any line has a character."""
    filled, step = np.zeros(width, dtype=bool), 1 + _CHUNK // width
    for start in range(0, len(lines), step):
        codes = np.array(lines[start : start + step], dtype=f"U{width}").view(np.uint32)
        filled |= (codes.reshape(-1, width) > ord(" ")).any(axis=0)
    return _spans("".join(np.where(filled, "x", " ")))


def _overlap(one: Span, other: Span) -> int:
    """Count the shared positions. A gap between the spans counts as negative."""
    return min(one[1], other[1]) - max(one[0], other[0])


def _fitted_to_header(fields: list[Span], header: str, lines: Sequence[str]) -> list[Span]:
    """Join fields that share a name, as a date and its time do. Add those that are all blank."""
    names, phrases = _spans(header), _spans(header, r"\S+(?: \S+)*")
    if len(fields) in (len(names), len(phrases)) and cut_words(header, fields).count("") == 0:
        return fields
    joined = fields[:1]
    for before, field in pairwise(fields):
        both = joined[-1][0], field[1]
        shares_name = sum(_overlap(phrase, both) > 0 for phrase in phrases) <= 1
        cells = [line[both[0] : both[1]].strip() for line in lines[:_CHECKED_LINES]]
        is_one = all(is_date(cell) or not any(map(is_value, cell.split()[:1])) for cell in cells)
        if field[0] - before[1] == 1 and shares_name and is_one:
            joined[-1] = both
        else:
            joined.append(field)
    if len(phrases) > len(joined):
        joined += [p for p in phrases if all(_overlap(p, field) <= 0 for field in joined)]
    return sorted(joined)


def find_fields(lines: Sequence[str], header: str) -> list[Span] | None:
    """Return each column's positions, or None unless the lines of data are aligned."""
    width = max(map(len, lines), default=0)
    checked = lines[:_CHECKED_LINES]
    # Single spaces between cells of equal lengths line up by chance.
    if not 0 < width <= _WIDEST or not any("  " in line.rstrip() for line in (header, *checked)):
        return None
    fields = _filled_spans(lines, width)
    if len(fields) < 2:
        return None
    fields = _fitted_to_header(fields, header, lines) if header.strip() else fields
    for start, stop in fields:
        for cell in {line[start:stop].strip() for line in checked}:
            parts = cell.split()
            are_values = len(parts) > 1 and is_value(parts[0]) and is_value(parts[-1])
            if (are_values or ("  " in cell and any(map(is_value, parts)))) and not is_date(cell):
                return None
    return fields


def cut(line: str, fields: Sequence[Span]) -> list[str]:
    return [line[start:stop].strip() for start, stop in fields]


def _lies_in_one(word: Span, fields: Sequence[Span]) -> bool:
    overlaps = [_overlap(word, field) for field in fields if _overlap(word, field) > 0]
    return len(overlaps) == 1 and overlaps[0] >= (word[1] - word[0]) / 2


def cut_words(line: str, fields: Sequence[Span]) -> list[str]:
    """Cut a line above the data, whose words can be wider than their columns or beside them."""
    if is_rule([line]):
        return [line]
    for pattern in r"\S+(?: \S+)*", r"\S+":
        if len(parts := re.findall(pattern, line)) == len(fields):
            pairs = zip(_spans(line, pattern), fields, strict=True)
            if pattern != r"\S+" or all(_overlap(span, field) > -2 for span, field in pairs):
                return parts
    cells: list[list[str]] = [[] for _ in fields]
    for phrase in _spans(line, r"\S+(?: \S+)*"):
        under = [i for i, field in enumerate(fields) if _overlap(phrase, field) > 0]
        spans = [(phrase[0] + a, phrase[0] + b) for a, b in _spans(line[phrase[0] : phrase[1]])]
        if 1 < len(under) != len(spans) and not all(_lies_in_one(word, fields) for word in spans):
            return [line]  # a sentence that runs across the columns
        for word in spans:
            nearest = max(under or range(len(fields)), key=lambda i: _overlap(word, fields[i]))
            cells[nearest].append(line[word[0] : word[1]])
    return [" ".join(parts) for parts in cells]


def cut_any(line: str, fields: Sequence[Span]) -> list[str]:
    """Cut a line that may be a row or a sentence. No word of a row reaches into two fields."""
    crosses = any(sum(_overlap(word, field) > 0 for field in fields) > 1 for word in _spans(line))
    return cut_words(line, fields) if crosses else cut(line, _widened(fields))


def _widened(fields: Sequence[Span]) -> list[Span]:
    """Let each field reach to the one before it, and the last one to the line's end."""
    stops = [stop for _, stop in fields[:-1]]
    return list(zip([0, *stops], [*stops, _WIDEST], strict=True))


def ruled_fields(rule: str, lines: Sequence[str]) -> list[Span] | None:
    """Return the columns that a line of dashes marks out, if the lines keep to them."""
    fields = _spans(rule)
    if len(fields) < 2 or not re.fullmatch(r"[-= ]+", rule):
        return None
    gaps = [(before[1], after[0]) for before, after in pairwise(fields)]
    if any(line[start:stop].strip() for line in lines[:_CHECKED_LINES] for start, stop in gaps):
        return None
    return _widened(fields)


def stacked(lines: Sequence[str], fields: Sequence[Span]) -> list[str]:
    """Join names that are written over several lines. A hyphen at a line's end splits a word."""
    columns = zip_longest(*(cut_words(line, fields) for line in lines), fillvalue="")
    return [re.sub(r"(?<=[a-z])- (?=[a-z])", "", " ".join(filter(None, c))) for c in columns]
