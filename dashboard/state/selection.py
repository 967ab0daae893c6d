"""From a table's columns to points that can be estimated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kde_engine import DataError
from kde_engine.arrays import Floats
from kde_engine.bandwidth.rules_of_thumb import robust_spread
from kde_engine.sample import Sample

# Axes whose spreads differ by more than this are probably in different units.
WIDELY_DIFFERENT = 10.0

_EPOCH, _DAY = pd.Timestamp(0).as_unit("us"), pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Selection:
    """A date is its number of days since 1970."""

    names: tuple[str, ...]
    dated: tuple[bool, ...]
    points: Floats
    weights: Floats | None
    notes: tuple[str, ...]

    def as_columns(self, places: Floats) -> list[pd.Series]:
        """Places (m, d) as the table would hold them."""
        return [
            pd.Series(_dates(values) if dated else values, name=name)
            for name, dated, values in zip(self.names, self.dated, places.T, strict=True)
        ]


def _dates(days: Floats) -> np.ndarray:
    return np.round(days * 86_400_000).astype(np.int64).astype("datetime64[ms]")


def usable_columns(frame: pd.DataFrame) -> list[str]:
    return [
        name for name, column in frame.items() if column.dtype.kind in "biufM" and column.count()
    ]


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    if name not in (usable := usable_columns(frame)):
        cause = "holds no numbers or dates" if name in frame else "is not in the table"
        choices = ", ".join(map(repr, usable[:20])) or "none"
        raise DataError(f"The column {name!r} {cause}. Those that can be used: {choices}.")
    column = frame[name]
    if column.dtype.kind == "M":
        naive = column.dt.tz_convert(None) if column.dt.tz else column
        column = (naive - _EPOCH) / _DAY
    return column.to_numpy(float, na_value=np.nan)


def select(frame: pd.DataFrame, names: Sequence[str], weight: str | None = None) -> Selection:
    """Rows that lack a value are left out, and counted under the first reason that applies."""
    if len(set(names)) < len(names):
        raise DataError("A column is chosen twice. Choose different ones.")
    columns = {name: _numbers(frame, name) for name in (*names, *filter(None, [weight]))}
    keep, notes = np.ones(len(frame), dtype=bool), []
    for name, values in columns.items():
        for reason, bad in ("missing", np.isnan(values)), ("infinite", np.isinf(values)):
            if count := np.count_nonzero(keep & bad):
                notes.append(f"Rows left out because {name!r} is {reason}: {count:,}.")
            keep &= ~bad
    if not keep.any():
        raise DataError("No row has a value in all the chosen columns. Choose others.")
    dated = tuple(frame[name].dtype.kind == "M" for name in names)
    notes += ["Dates are measured in days."] * any(dated)
    points = np.column_stack([columns[name][keep] for name in names])
    weights = columns[weight][keep] if weight else None
    return Selection(tuple(names), dated, points, weights, tuple(notes))


def axis_units(selection: Selection, standardise: bool | None) -> Floats:
    """What to divide each axis by (d,). None standardises if the spreads differ widely."""
    ones = np.ones(len(selection.names))
    if standardise is False or len(ones) == 1:
        return ones
    spreads = robust_spread(Sample(selection.points, selection.weights))
    return spreads if standardise or spreads.max() > WIDELY_DIFFERENT * spreads.min() else ones
