"""Finding the rows that only sum up a table's others."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile

from kde_engine.tables.lines.evidence import Evidence
from kde_engine.tables.lines.rows import Row

_TOTAL = re.compile(
    r"(?i)(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|summary|(?:ins)?gesamt):?"
)
_GROUP_TOTAL = re.compile(r"(?i).+ (?:sub)?total|(?:sub)?total\b.*\w.*")
_AVERAGE = re.compile(r"(?i)(?:mean|average|avg|median|mittelwert|moyenne)\.?:?")
# These are also names and labels, so they count only beside one of the above.
_OTHER_SUMMARY = re.compile(
    r"(?i)(?:min(?:imum)?|max(?:imum)?|range|n|count|s\.?[de]\.?m?|st(?:d|andard)?\.? ?dev\w*|std|"
    r"var(?:iance)?)\.?:?"
)
MOST_SUMMARIES = 8
_FEWEST_DIGITS = 4
_FEWEST_SUMMED, _MOST_SUMMED = 3, 20_000


def _label(row: Row, *patterns: re.Pattern[str]) -> str:
    cells = map(row.cell, range(3))
    return next((cell for cell in cells if any(p.fullmatch(cell) for p in patterns)), "")


def is_total(row: Row) -> bool:
    return bool(_label(row, _TOTAL))


def is_summary(row: Row) -> bool:
    return bool(row.values and _label(row, _TOTAL, _AVERAGE, _OTHER_SUMMARY))


def is_subtotal(row: Row, evidence: Evidence) -> bool:
    """Tell a total among the rows from a row whose category is "Total", as beside "Men"."""
    label = _label(row, _TOTAL)
    stands_for_a_value = any(row.cell(column) == label for column in evidence.kinds)
    return bool(label) and (stands_for_a_value or label.lower().startswith("sub"))


def group_totals(rows: Sequence[Row]) -> list[Row]:
    """Return the rows like "North total" that hold the sums of the rows since the last such."""
    found, start = [], 0
    for place, row in enumerate(rows):
        if any(_GROUP_TOTAL.fullmatch(cell.strip()) for cell in row.cells[:3]):
            group, start = rows[start:place], place + 1
            sums = {c: sum(other.numbers.get(c, 0) for other in group) for c in row.numbers}
            if any(
                value and abs(sums[c] - value) <= 1e-3 * abs(value)
                for c, value in row.numbers.items()
            ):
                found.append(row)
    return found


def named_summaries(upward: Iterator[Row], sample: Sequence[Row], evidence: Evidence) -> list[Row]:
    """Return the last rows that are named as summaries, unless such names are the table's own."""
    rows = list(takewhile(is_summary, islice(upward, MOST_SUMMARIES)))
    others = [row for row in sample if rows and row.line < rows[-1].line]
    own = Counter(_label(row, _TOTAL, _AVERAGE) for row in others if not is_subtotal(row, evidence))
    labels = {_label(row, _TOTAL, _AVERAGE) for row in rows} - {""}
    are_named = any(own[label] < 2 for label in labels)
    return rows if are_named and len(others) > 1 else []


def summing_row(rows: Callable[[], Iterator[Row]], evidence: Evidence) -> list[Row]:
    """Return the first of the `rows` if most of its numbers are the sums of the others'."""
    row, *few = list(islice(rows(), 20)) or [Row([], 0)]
    numbers = {c: value for c, value in row.numbers.items() if c in evidence.kinds and value}
    if not numbers or len(few) < _FEWEST_SUMMED:
        return []
    # One number can be a sum by chance, unless the row is named, or lacks its label.
    is_marked = any("total" in cell.lower() for cell in row.cells) or not row.cell(evidence.used[0])
    needed = max(len(numbers) / 2, 1 if is_marked else 2)
    # This spares nearly every table a pass over its rows.
    largest = {c: max(abs(other.numbers.get(c, 0)) for other in few) for c in numbers}
    if sum(abs(value) > largest[c] for c, value in numbers.items()) < needed:
        return []
    lacks_its_label = all(other.cell(evidence.used[0]) for other in few) and not row.cell(
        evidence.used[0]
    )
    if lacks_its_label and all(abs(value) > 5 * largest[c] for c, value in numbers.items()):
        return [row]
    sums = dict.fromkeys(numbers, 0.0)
    for count, other in enumerate(islice(rows(), 1, _MOST_SUMMED)):
        for column in sums:
            sums[column] += other.numbers.get(column, 0)
        if count > 20 and sum(abs(sums[c]) < 2 * abs(v) for c, v in numbers.items()) < needed:
            return []
    matches = [value for c, value in numbers.items() if abs(sums[c] - value) <= 1e-3 * abs(value)]
    digits = sum(len(f"{abs(value):g}".strip("0.").replace(".", "")) for value in matches)
    is_chance = digits < _FEWEST_DIGITS and not is_marked  # small counts often add up so
    return [row] if len(matches) >= needed and not is_chance else []
