"""The row filter: ranges to keep, and values to leave out.

Each rule becomes calls of a column's pandas methods. The page makes those calls and the snippet
writes them, so both keep the same rows.
"""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dashboard.data.typed_bounds import bound_value, typed_form
from dashboard.digits import in_words
from dashboard.measures import SECONDS_IN, SECONDS_PER_DAY, Measure
from kde_engine import DataError
from kde_engine.internal import Mask

MOST_RULES = 50
_LONGEST_VALUE = 64  # characters in a typed number, date or time
_WHOLE_DAY = re.compile(r"\d{4}-?\d\d-?\d\d")
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Range:
    """Keep the rows from `low` to `high`, both included. They are as typed; empty is open."""

    column: int
    low: str
    high: str


@dataclass(frozen=True)
class DropValue:
    """Leave out the rows that hold a number, date or time, which is as typed."""

    column: int
    text: str


@dataclass(frozen=True)
class DropLabel:
    """Leave out the rows that hold a label."""

    column: int
    text: str


Rule = Range | DropValue | DropLabel


class Comparison(NamedTuple):
    """A method of a column that marks rows. They are kept or, with `drops`, left out."""

    method: str
    arguments: tuple[Any, ...]
    drops: bool = False

    def kept(self, column: pd.Series) -> Mask:
        marked = getattr(column, self.method)(*self.arguments).to_numpy(bool, na_value=False)
        return np.asarray(~marked if self.drops else marked)

    def code(self, column: str) -> str:
        """Write `kept` as Python, given the column as Python."""
        arguments = ", ".join(map(_literal, self.arguments))
        marked = f"{column}.{self.method}({arguments}).to_numpy(bool, na_value=False)"
        return f"~{marked}" if self.drops else marked


def _literal(value: Any) -> str:
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return f"pd.{type(value).__name__}({str(value)!r})"
    return repr(value)


def is_text(dtype: Any) -> bool:
    return dtype.kind not in "biufmM"


def _parse(text: str, column: pd.Series, measure: Measure) -> Any:
    if measure.kind == "dates":
        moment = pd.Timestamp.fromisoformat(text)
        utc = moment.tz_convert(None) if moment.tz else moment  # as the axes are
        return utc.tz_localize("UTC") if column.dt.tz else utc
    if measure.kind == "numbers":
        with suppress(ValueError):
            if abs(whole := int(text)) < 2**63:  # a float would round a long ID
                return whole
    if not math.isfinite(value := bound_value(text, measure)):
        raise ValueError
    if measure.kind == "numbers":
        return value
    unit = SECONDS_PER_DAY if measure.in_days else SECONDS_IN[measure.unit]
    length = pd.Timedelta(microseconds=round(value * unit * 1e6))
    return pd.Timestamp(0) + length if measure.in_days else length


def _typed(text: str, column: pd.Series, measure: Measure) -> Any:
    """Read a typed value as one of the column's own type, so that equal values compare equal."""
    with suppress(ValueError, OverflowError):
        if len(text) <= _LONGEST_VALUE:
            return _parse(text.replace("−", "-"), column, measure)
    shown = text[:_LONGEST_VALUE]
    raise DataError(f"The filter on {column.name!r} needs {typed_form(measure)}, not {shown!r}.")


def _is_whole_day(text: str, measure: Measure) -> bool:
    return measure.kind == "dates" and bool(_WHOLE_DAY.fullmatch(text))


def _of_range(rule: Range, column: pd.Series, measure: Measure) -> list[Comparison]:
    low, high = (text and _typed(text, column, measure) for text in (rule.low, rule.high))
    if measure.kind == "times of day" and rule.low and rule.high and low > high:  # over midnight
        return [Comparison("notna", ()), Comparison("between", (high, low, "neither"), drops=True)]
    found = [Comparison("ge", (low,))] if rule.low else []
    if _is_whole_day(rule.high, measure):
        found.append(Comparison("lt", (high + _DAY,)))
    elif rule.high:
        found.append(Comparison("le", (high,)))
    return found


def comparisons(rule: Rule, column: pd.Series, measure: Measure) -> list[Comparison]:
    """Return what a row must pass. Raise `DataError` if the rule does not suit the column."""
    if is_text(column.dtype) != isinstance(rule, DropLabel):
        held = "labels, which have no range" if is_text(column.dtype) else measure.kind
        raise DataError(f"The filter does not suit {column.name!r}: it holds {held}.")
    if isinstance(rule, Range):
        return _of_range(rule, column, measure)
    if isinstance(rule, DropLabel):
        return [Comparison("eq", (rule.text,), drops=True)]
    value = _typed(rule.text, column, measure)
    if _is_whole_day(rule.text, measure):
        return [Comparison("between", (value, value + _DAY, "left"), drops=True)]
    return [Comparison("eq", (value,), drops=True)]


def rule_text(rule: Rule, name: str, measure: Measure) -> str:
    """Say which rows a rule keeps, as in "age from 18 to 65" or "site ≠ north"."""

    def with_unit(text: str) -> str:
        return f"{text} {measure.unit}" if measure.unit and ":" not in text else text

    if isinstance(rule, DropLabel):
        return f"{name} ≠ {rule.text}"
    if isinstance(rule, DropValue):
        return f"{name} ≠ {with_unit(rule.text)}"
    if rule.low and rule.high:
        return f"{name} from {rule.low} to {with_unit(rule.high)}"
    return f"{name} ≥ {with_unit(rule.low)}" if rule.low else f"{name} ≤ {with_unit(rule.high)}"


def range_on(rules: tuple[Rule, ...], column: int) -> Range:
    """Return a column's range, which is open if it has none."""
    ranges = (rule for rule in rules if isinstance(rule, Range) and rule.column == column)
    return next(ranges, Range(column, "", ""))


def with_rule(rules: tuple[Rule, ...], new: Rule) -> tuple[Rule, ...]:
    """Add a rule. A range replaces the column's last one, and an open range only removes it."""
    old = range_on(rules, new.column) if isinstance(new, Range) else new
    changed = [new if rule == old else rule for rule in rules] if old in rules else [*rules, new]
    if len(changed) > MOST_RULES:
        raise DataError(f"A filter can have {MOST_RULES} rules. Remove one, or use a range.")
    return tuple(rule for rule in changed if rule != Range(new.column, "", ""))


@dataclass(frozen=True, eq=False)
class RowFilter:
    """Rules on a table, whose columns hold these `measures`."""

    rules: tuple[Rule, ...]
    frame: pd.DataFrame
    measures: list[Measure]
    labels: Mapping[str, pd.Series]  # as in `Table`

    def _column(self, rule: Rule) -> pd.Series:
        """Return what a rule compares: a column's values, or the labels behind its numbers."""
        column = self.frame.iloc[:, rule.column]
        if isinstance(rule, DropLabel) and column.name in self.labels:
            return self.labels[column.name].astype("string").rename(column.name)
        return column

    def comparisons(self, rule: Rule) -> list[Comparison]:
        return comparisons(rule, self._column(rule), self.measures[rule.column])

    def text(self, rule: Rule) -> str:
        return rule_text(rule, self.frame.columns[rule.column], self.measures[rule.column])

    @property
    def description(self) -> str:
        return in_words(list(map(self.text, self.rules)))

    def statement(self) -> str:
        """Write a sentence for a paper's methods."""
        count, total = np.count_nonzero(~self.apply()[0]), len(self.frame)
        return (
            f"Only rows with {self.description} were used, "
            f"which left out {count:,} of the table's {total:,}."
        )

    def apply(self) -> tuple[Mask, list[str]]:
        """Return a mask of the rows that pass every rule, and notes on the others."""
        kept, notes = np.ones(len(self.frame), dtype=bool), []
        for rule in self.rules:
            column = self._column(rule)
            passed = np.logical_and.reduce([c.kept(column) for c in self.comparisons(rule)])
            if not isinstance(rule, Range) and passed.all():  # it may be mistyped
                notes.append(f"No row has the value {rule.text!r} in {column.name!r}.")
            kept &= passed
            if not kept.any():
                cause = self.description if passed.any() else self.text(rule)
                raise DataError(
                    f"The filter leaves no row: none has {cause}. Widen or remove a rule."
                )
        if self.rules:
            count = len(kept) - np.count_nonzero(kept)
            notes.insert(0, f"Rows left out by the filter: {count:,} of {len(kept):,}.")
        return kept, notes
