"""`Name`: the words of a column's name, and which of them says what the column holds."""

import re
from typing import NamedTuple

_LONGEST = 200  # characters that are looked at
_BRACKETED = re.compile(r"[(\[].*?[)\]]")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|%")


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that can follow the subject without changing it, as in "wind_dir_mean_deg".
_TRAILING = word_set(
    "deg degs degree degrees rad radian radians dd decimal wgs utc gmt local true magnetic "
    "mean avg average median m e n"
)
_PREPOSITIONS = word_set("of in at from")


class Name(NamedTuple):
    """A name's words in lower case. `subject` is the one that the others qualify.

    >>> [Name.of(text).subject for text in ("windDir (°)", "bearing_load", "angle of attack")]
    ['dir', 'load', 'angle']
    """

    words: tuple[str, ...]
    subject: str

    @classmethod
    def of(cls, text: str) -> "Name":
        text = text[:_LONGEST]
        phrase = _words(_BRACKETED.sub(" ", text))
        ends = [place for place, word in enumerate(phrase) if place and word in _PREPOSITIONS]
        phrase = phrase[: min(ends, default=len(phrase))]
        while len(phrase) > 1 and phrase[-1] in _TRAILING:
            phrase.pop()
        return cls(tuple(_words(text)), phrase[-1] if phrase else "")

    @property
    def joined(self) -> str:
        return "".join(self.words)

    def has(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)


def _words(text: str) -> list[str]:
    return _WORD.findall(_CAMEL_CASE.sub(" ", text).lower())
