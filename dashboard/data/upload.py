"""A visitor's own table, and the columns chosen in it. None of it enters a shared cache."""

from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dashboard.data.doubts import cautions_on, no_numbers
from dashboard.data.row_filter import RowFilter, Rule, is_text
from dashboard.data.selection import (
    Selection,
    measure_of,
    select,
    select_components,
    usable_columns,
    with_clock_texts,
)
from dashboard.measures import Measure
from kde_engine import DataError, Table, read_table
from kde_engine.datasets import Dataset
from kde_engine.internal import (
    ColumnRoles,
    Ints,
    Memo,
    collect_warnings,
    column_roles,
    read_content,
    read_written,
)

LINE_OPTIONS = "header_line", "first_line", "last_line"
MOST_GROUPS = 12
NO_GROUP, OTHER_GROUPS = "(none)", "(all others)"

_MEMO_BYTES = 2**30  # enough for the largest table's points
_TOP_ROWS = 5000  # that decide what kind a column is
_MOST_CODES = 50  # distinct numbers in a column that could be a group
_MOST_LABELS = 10_000  # among which a link looks for the one that it leaves out


class ReadOptions(NamedTuple):
    """The arguments of `read_table`. None leaves one to detection."""

    sheet: int | None = None
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    header_line: int | None = None
    row_names: bool | None = None
    pad_rows: bool | None = None
    mask_sentinels: bool | None = None
    first_line: int | None = None
    last_line: int | None = None
    durations: bool | None = None

    def changed(self, option: str, value: Any) -> "ReadOptions":
        """Set an option, and leave to detection those that it contradicts."""
        reading = self._replace(**{option: value})
        undone: dict[str, Any] = {}
        if option == "sheet":
            undone = dict.fromkeys(LINE_OPTIONS)
        elif reading.header is False and reading.header_line is not None:
            undone = {"header_line" if option == "header" else "header": None}
        lines = [(name, getattr(reading, name)) for name in LINE_OPTIONS if getattr(reading, name)]
        for (upper, above), (lower, below) in combinations(lines, 2):
            if below < above + (upper == "header_line"):
                undone[lower if option == upper else upper] = None
        return reading._replace(**undone)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}


def _is_measurement(column: pd.Series) -> bool:
    top = column.head(_TOP_ROWS)
    counts_up = column.dtype.kind in "iuf" and len(top) > 10 and top.diff()[1:].eq(1).all()
    is_row_number = counts_up and top.iloc[0] in (0, 1)
    return not is_row_number and column.min() != column.max()


@dataclass(frozen=True, eq=False)
class Upload:
    """A file and its table. Columns are known by position, so that links need not name them."""

    name: str
    content: bytes = field(repr=False)
    reading: ReadOptions
    table: Table = field(repr=False)
    names: list[str]
    measures: list[Measure]  # what each column's values stand for
    usable: list[int]  # the columns of numbers, dates or times
    measurements: list[int]  # those that are neither constant, row numbers nor an index
    groupings: list[int]  # the columns that could name groups
    roles: ColumnRoles  # of the measurements
    other_reading: dict[str, Any] = field(default_factory=dict)  # the command's options
    memo: Memo = field(default_factory=lambda: Memo(_MEMO_BYTES), init=False)

    @classmethod
    def read(cls, name: str, content: bytes, reading: ReadOptions, **more: Any) -> "Upload":
        """Read a file and classify its columns. `more` holds other arguments of `read_table`."""
        with collect_warnings():  # they are among the table's notes
            table = read_table(content, **reading.given() | more)
        return replace(
            cls.of_table(name, table), content=content, reading=reading, other_reading=more
        )

    @classmethod
    def of_table(cls, name: str, table: Table) -> "Upload":
        """Classify the columns of a table that has no file."""
        frame, names = table.frame, list(table.frame)
        usable = list(map(frame.columns.get_loc, usable_columns(frame)))
        measurements = [
            place
            for place in usable
            if names[place] not in table.index and _is_measurement(frame.iloc[:, place])
        ]
        counts = frame.head(_TOP_ROWS).iloc[:, usable].nunique()
        groupings = [p for p, name in enumerate(names) if counts.get(name, 0) <= _MOST_CODES]
        measures = [measure_of(table, name) for name in names]
        roles = column_roles(table, [names[place] for place in measurements])
        columns = names, measures, usable, measurements, groupings, roles
        return cls(name, b"", ReadOptions(), table, *columns)

    @classmethod
    def of_path(cls, path: str) -> "Upload":
        return cls.read(Path(path).name, read_content(path), ReadOptions())

    def checked(self) -> "Upload":
        if not self.usable:
            advice = "Choose another sheet" if self.table.sheets[1:] else "Check how it is read"
            raise no_numbers(self.table, advice)
        return self

    def as_written(self) -> tuple[pd.DataFrame, pd.Series]:
        """Return the cells of all the file's rows as text, and why any is not in the table."""
        cells, reasons = read_written(self.content, **self.reading.given() | self.other_reading)
        if (reasons == "").sum() != len(self.table.frame):
            raise DataError("The file's rows cannot be matched to the table's. Save it as CSV.")
        return cells, reasons

    def shown(self, place: int, values: pd.Series) -> pd.Series:
        """Return some of a column's values, with durations and times of day as a clock's text."""
        is_time = self.measures[place].kind in ("durations", "times of day")
        return with_clock_texts(values) if is_time else values

    def padded_columns(self, columns: tuple[int, ...]) -> tuple[int, ...]:
        """Return the usable ones of `columns`, followed by others, up to three.

        Links rely on this order for the columns that they do not give, so it must not change.
        """
        wanted = [place for place in columns if place in self.usable]
        return tuple(dict.fromkeys([*wanted, *self.measurements, *self.usable]))[:3]

    @property
    def opening_columns(self) -> tuple[int, ...]:
        """The three columns that a visitor most likely wants to estimate."""
        return self.padded_columns(tuple(map(self.names.index, self.roles.ranked[:3])))

    @property
    def labelled(self) -> list[int]:
        """The columns of text."""
        return [place for place, dtype in enumerate(self.table.frame.dtypes) if is_text(dtype)]

    def labels(self, place: int) -> list[str]:
        """Return a column's labels, the commonest first."""

        def find() -> list[str]:
            column = self.table.frame.iloc[:, place]
            if column.head(_TOP_ROWS).nunique() > _TOP_ROWS / 2:  # counting them all takes seconds
                column = column.head(_MOST_LABELS)
            return list(column.value_counts().index[:_MOST_LABELS])

        return self.memo.get(("labels", place), find)

    def row_filter(self, rules: tuple[Rule, ...]) -> RowFilter:
        return RowFilter(rules, self.table.frame, self.measures, self.table.labels)

    def codes(self, place: int) -> tuple[Ints, pd.Index]:
        """Return each row's index among the column's sorted labels or values, and those."""
        column = self.table.labels.get(self.names[place], self.table.frame.iloc[:, place])
        return pd.factorize(column, sort=True, use_na_sentinel=False)

    def groups(self, place: int, pooled: bool = True) -> tuple[Ints, tuple[str, ...]]:
        """Return each row's group, and the groups' names. Too many small ones are `pooled`."""

        def find() -> tuple[Ints, tuple[str, ...]]:
            labels, values = self.codes(place)
            kept = np.arange(len(values))
            if pooled and len(values) > MOST_GROUPS:
                kept = np.sort(np.argsort(-np.bincount(labels), kind="stable")[: MOST_GROUPS - 1])
            numbers = np.full(len(values), len(kept))
            numbers[kept] = np.arange(len(kept))
            names = [value_text(value) for value in self.shown(place, pd.Series(values[kept]))]
            return numbers[labels], tuple(
                names if len(kept) == len(values) else [*names, OTHER_GROUPS]
            )

        return self.memo.get(("groups", place, pooled), find)


def value_text(value: Any) -> str:
    if pd.isna(value):
        return NO_GROUP
    return f"{value:.15g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class ColumnChoice:
    """The chosen columns. With `principal`, `columns` only gives the number of components."""

    upload: Upload
    columns: tuple[int, ...]
    weights: int | None = None
    group: int | None = None
    principal: bool = False
    without: tuple[int, ...] = ()  # columns that the principal components leave out
    rules: tuple[Rule, ...] = ()  # of the row filter
    needs_spread: bool = True  # the command can fit equal values, if it is given a bandwidth
    pools_groups: bool = True  # the page has colours for only so many

    @property
    def inputs(self) -> list[int]:
        """The columns that make up the points."""
        if not self.principal:
            return list(self.columns)
        others = self.weights, self.group, *self.without
        return [
            p
            for p in self.upload.measurements
            if p not in others and self.upload.measures[p].kind == "numbers"
        ]

    @property
    def axis_names(self) -> tuple[str, ...]:
        if self.principal:
            return tuple(f"PC {axis + 1}" for axis in range(len(self.columns)))
        return tuple(self.upload.names[place] for place in self.columns)

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(Measure() if self.principal else self.upload.measures[p] for p in self.columns)

    @property
    def row_filter(self) -> RowFilter:
        return self.upload.row_filter(self.rules)

    @property
    def used_names(self) -> list[str]:
        """The columns whose values enter the estimate, or decide which rows do."""
        places = dict.fromkeys([*self.inputs, self.weights, *(rule.column for rule in self.rules)])
        return [self.upload.names[place] for place in places if place is not None]

    def selection(self) -> Selection:
        table, names = self.upload.table, self.upload.names
        weights = None if self.weights is None else names[self.weights]
        inputs = [names[place] for place in self.inputs]
        if self.principal:
            return select_components(table, inputs, weights, self.row_filter, self.axis_names)
        return select(table, inputs, weights, self.row_filter)

    def dataset(self) -> Dataset:
        chosen = self.selection()
        for name, values in zip(chosen.names, chosen.points.T, strict=True):
            if self.needs_spread and (values == values[0]).all():
                cause = (
                    "Only one row has a value" if len(chosen.rows) == 1 else "All values are equal"
                )
                advice = "Choose another column"
                if self.rules:
                    advice = "Widen the filter, or choose another column"
                raise DataError(f"{cause} in {name!r}, so there is no spread. {advice}.")
        notes = [*cautions_on(self.upload.table, self.used_names), *chosen.notes]
        groups: tuple[str, ...] = ("Points",)
        if self.group is None:
            labels = np.zeros(len(chosen.rows), dtype=int)
        else:
            labels, groups = self.upload.groups(self.group, self.pools_groups)
            labels = labels[chosen.rows]
        return Dataset(
            chosen.points, labels, chosen.weights, None, groups, chosen.names, tuple(notes)
        )
