"""Notes on how a table was read. They keep their facts, for the page and the command."""

from typing import Self

MASKING = "mask_sentinels"


class Note(str):
    """A sentence. `finding` is the same without its advice, which is to set `option`."""

    finding: str = ""
    option: str | None = None  # an argument of `read_table`
    column: str | None = None  # None if the note is about the whole table
    sheet: str | None = None  # the one that was read, if the note says so

    @classmethod
    def of(
        cls,
        finding: str,
        option: str | None = None,
        column: str | None = None,
        sheet: str | None = None,
    ) -> Self:
        advice = f"; set {option} to choose" if option else ""
        if option == MASKING:
            advice = f"; set {MASKING}, or missing, to leave them out"
        note = cls(f"{finding}{advice}.")
        note.finding, note.option, note.column, note.sheet = finding, option, column, sheet
        return note


class Doubt(Note):
    """A note that the numbers may be wrong. `read_table` also emits it as a `KDEWarning`."""
