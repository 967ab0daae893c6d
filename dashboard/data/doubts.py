"""The reader's doubts about a table: which columns they concern, and which option settles each.

The reader words its advice for Python. The page and the command put their own in its place.
"""

import re
from collections.abc import Collection

from dashboard.caution import Caution
from kde_engine import Table
from kde_engine.internal import Doubt, listed

LAYOUT_OPTIONS = "header", "header_line", "row_names", "pad_rows"
CONTROLS = {
    "sheet": "Sheet",
    "header": "Header",
    "header_line": "Header's line",
    "first_line": "First row's line",
    "last_line": "Last row's line",
    "row_names": "Unnamed column",
    "pad_rows": "Short rows",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "day_first": "Dates",
    "durations": "Cells like 7:47",
    "encoding": "Encoding",
}
MASK_BUTTON = "Make them missing"

_CHOOSE = re.compile(rf"; set ({'|'.join(CONTROLS)}) to choose\.$")
_MASK = "; set mask_sentinels, or missing, to leave them out."
_MOST_CAUTIONS = 3


def option_of(note: str) -> str | None:
    """Return the argument of `read_table` that a note tells the reader to set, if any."""
    match = _CHOOSE.search(note)
    return match[1] if match else None


def is_on_sentinels(note: str) -> bool:
    return note.endswith(_MASK)


def finding(note: str) -> str:
    """Return a note without its advice or its full stop."""
    return _CHOOSE.sub("", note).removesuffix(_MASK).removesuffix(".")


def column_of(note: str, names: Collection[str]) -> str | None:
    """Return the column that a note is about, if it is one of these."""
    return next((name for name in names if note.startswith(f"In {name!r},")), None)


def doubts_on(table: Table, names: Collection[str]) -> list[str]:
    """Return the doubts on these columns, and those on the whole table."""
    return [
        note
        for note in table.notes
        if isinstance(note, Doubt)
        and (column_of(note, names) or not note.startswith(("In '", 'In "')))
    ]


def in_page_terms(note: str, where: str = "") -> str:
    """Name the page's control in a note's advice. `where` says on which page that is."""
    if option := option_of(note):
        return f"{finding(note)}; set “{CONTROLS[option]}”{where} to choose."
    if is_on_sentinels(note):
        return f"{finding(note)}; press “{MASK_BUTTON}”{where} to leave them out."
    return note


def cautions_on(table: Table, names: Collection[str]) -> list[Caution]:
    """Summarise the doubts about these columns, for the pages other than Your data."""
    doubts, sentences = doubts_on(table, names), []
    for option in dict.fromkeys(filter(None, map(option_of, doubts))):
        own = [column_of(note, names) for note in doubts if option_of(note) == option]
        subject = listed(list(map(repr, own))) if all(own) else "The file"
        control = CONTROLS[option]
        sentences.append(
            f"{subject} can be read in two ways. Set “{control}” on Your data to choose."
        )
    sentences += [in_page_terms(note, " on Your data") for note in doubts if not option_of(note)]
    if len(sentences) > _MOST_CAUTIONS + 1:
        more = len(sentences) - _MOST_CAUTIONS
        sentences[_MOST_CAUTIONS:] = [f"Your data lists {more:,} more warnings."]
    return list(map(Caution, sentences))
