"""From `--keep` and `--drop` to the rules of a row filter."""

import argparse

from dashboard.data.row_filter import DropLabel, DropValue, Range, Rule
from dashboard.data.selection import position_of
from dashboard.data.upload import Upload
from kde_engine import DataError, Table


def _range(upload: Upload, name: str, *ends: str) -> Range:
    low, high = ("" if end.strip() == "none" else end.strip() for end in ends)
    if not low and not high:
        raise DataError(f"--keep needs at least one end for {name!r}.")
    return Range(position_of(upload.table, name), low, high)


def _needs_its_label(table: Table, name: str, text: str) -> bool:
    """Tell whether a label of a column of numbers is a word, or shares its number with another."""
    if name not in table.labels or text not in table.labels[name].cat.categories:
        return False
    shares_numbers = table.labels[name].nunique() > table.frame[name].nunique()
    return shares_numbers or not text[-1].isdigit()


def _drop(upload: Upload, name: str, text: str) -> Rule:
    if name in upload.names:
        place = upload.names.index(name)
        if place in upload.labelled or _needs_its_label(upload.table, name, text.strip()):
            return DropLabel(place, text.strip())
    return DropValue(position_of(upload.table, name), text.strip())


def rules_of(upload: Upload, options: argparse.Namespace) -> tuple[Rule, ...]:
    ranges = [_range(upload, *words) for words in options.keep]
    return (*ranges, *(_drop(upload, *words) for words in options.drop))
