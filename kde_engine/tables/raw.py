"""`RawTable`: a file's cells, before their types are inferred."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from kde_engine.tables import limits
from kde_engine.tables.table import Line


@dataclass(frozen=True)
class RawTable:
    """Untyped cells. The frame's columns are numbered from 0, as are `names` and `units`.

    A column may hold text, Python objects, or values that already have their type. `doubts` has,
    for each option that would settle the layout, a sentence on the reading that was taken.
    """

    frame: pd.DataFrame
    names: Sequence[str]
    units: Sequence[str] = ()
    separator: str | None = None  # of delimited text
    is_grid: bool = False  # whether it is text or a sheet, with empty rows to drop
    sheets: tuple[str, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)
    short_rows: pd.DataFrame | None = None  # left out of `frame`, whose index has gaps for them
    totals: Sequence[Sequence[str]] = ()  # the cells of the rows below the data that sum them up
    lines: tuple[Line, ...] = ()
    texts: Collection[int] = ()  # the columns that the file declares to be text
    labels: Mapping[int, pd.Series] = field(default_factory=dict)  # as in `Table`
    index: Collection[int] = ()

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, units: Sequence[str] = ()) -> "RawTable":
        """Wrap a frame from a format that names its columns itself."""
        limits.check_shape(*frame.shape)
        return cls(frame.set_axis(range(frame.shape[1]), axis=1), list(map(str, frame)), units)

    def declared(self) -> "RawTable":
        """Mark the columns of text as such, for a format that has types: nothing is guessed."""

        def is_text(column: pd.Series) -> bool:
            is_coded = isinstance(column.dtype, pd.CategoricalDtype)
            values = column.cat.categories if is_coded else column
            return bool(pd.api.types.infer_dtype(values) == "string")

        return replace(self, texts=[place for place in self.frame if is_text(self.frame[place])])
