"""Sentences for a terminal."""

import sys


def printable(sentence: str) -> str:
    """A file's names could hold a terminal's control codes."""
    return "".join(c if c.isprintable() else " " for c in sentence)


def tell(sentence: str) -> None:
    print(printable(sentence), file=sys.stderr)
