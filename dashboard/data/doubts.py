"""The reader's doubts about a table: which columns they concern, and which option settles each.

A note's own advice is for Python. The page and the command give theirs from the note's facts.
"""

from collections.abc import Collection

from dashboard.caution import Caution
from kde_engine import DataError, Table
from kde_engine.internal import Doubt, Note, listed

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

_MOST_CAUTIONS = 3


def option_of(note: str) -> str | None:
    """Return the argument of `read_table` that chooses between a note's readings, if one does."""
    return note.option if isinstance(note, Note) and note.option in CONTROLS else None


def is_on_sentinels(note: Note) -> bool:
    return note.option == "mask_sentinels"


def doubts_on(table: Table, names: Collection[str]) -> list[Doubt]:
    """Return the doubts on these columns, and those on the whole table."""
    doubts = (note for note in table.notes if isinstance(note, Doubt))
    return [doubt for doubt in doubts if doubt.column is None or doubt.column in names]


def in_page_terms(note: str, where: str = "") -> str:
    """Name the page's control in a note's advice. `where` says on which page that is."""
    if not isinstance(note, Note) or note.option is None:
        return note
    if is_on_sentinels(note):
        return f"{note.finding}; press “{MASK_BUTTON}”{where} to leave them out."
    return f"{note.finding}; set “{CONTROLS[note.option]}”{where} to choose."


def no_numbers(table: Table, advice: str) -> DataError:
    """Return the error for a table without numbers. Its file may declare them to be text."""
    as_text = (n for n in table.notes if type(n) is Note and n.option == "decimal")
    cause = (
        f"{note.finding}. Give their decimal mark to convert them"
        if (note := next(as_text, None))
        else advice
    )
    return DataError(f"No column holds numbers or dates. {cause}.")


def cautions_on(table: Table, names: Collection[str]) -> list[Caution]:
    """Summarise the doubts about these columns, for the pages other than Your data."""
    doubts, sentences = doubts_on(table, names), []
    for option in dict.fromkeys(filter(None, map(option_of, doubts))):
        own = [note.column for note in doubts if option_of(note) == option]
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
