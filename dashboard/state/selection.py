"""From a table's columns to points that can be estimated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

from dashboard.axes import Axis
from dashboard.measures import SECONDS_IN, Measure
from dashboard.state.exports import clock_texts
from kde_engine import DataError, Table
from kde_engine.arrays import Floats, Ints
from kde_engine.bandwidth.rules_of_thumb import robust_spread
from kde_engine.bandwidth.suitability import WIDELY_DIFFERENT
from kde_engine.datasets import Scale
from kde_engine.labels import Label
from kde_engine.sample import Sample

_MOST_REASONS = 4  # for leaving rows out, that are told one by one
_EPOCH, _DAY = pd.Timestamp(0).as_unit("us"), pd.Timedelta(days=1)
_FEWEST_UNITS = 2  # that a typical duration holds, so that 90 seconds are not 1.5 minutes


@dataclass(frozen=True, eq=False)
class Selection:
    """Each column of `points` is in its entry of `measures`."""

    names: tuple[str, ...]
    measures: tuple[Measure, ...]
    rows: Ints
    points: Floats
    weights: Floats | None
    notes: tuple[str, ...]


def usable_columns(frame: pd.DataFrame) -> list[str]:
    return [
        name for name, column in frame.items() if column.dtype.kind in "biufmM" and column.count()
    ]


def _seconds(column: pd.Series) -> Floats:
    """Return durations, or the time since 1970 began, in seconds."""
    if column.dtype.kind == "M":
        column = (column.dt.tz_convert(None) if column.dt.tz else column) - _EPOCH
    return column.dt.total_seconds().to_numpy(float, na_value=np.nan)


def measure_of(table: Table, name: str) -> Measure:
    """Tell what a column holds. Durations get the unit that suits their median size."""
    column = table.frame[name]
    if column.dtype.kind == "m":
        sizes = np.abs(_seconds(column))
        typical = np.median(sizes[sizes > 0]) if (sizes > 0).any() else 0
        units = [unit for unit, size in SECONDS_IN.items() if typical >= _FEWEST_UNITS * size]
        return Measure("durations", units[-1] if units else "seconds")
    if name in table.times_of_day:
        return Measure("times of day")
    return Measure("dates" if column.dtype.kind == "M" else "numbers", table.units.get(name, ""))


def _numbers(table: Table, name: str) -> Floats:
    frame = table.frame
    if name not in frame or not usable_columns(frame[[name]]):
        usable = usable_columns(frame)
        cause = "holds no numbers or dates" if name in frame else "is not in the table"
        choices = ", ".join(map(repr, usable[:20])) or "none"
        raise DataError(f"The column {name!r} {cause}. Those that can be used: {choices}.")
    column = frame[name]
    if column.dtype.kind == "M":
        naive = column.dt.tz_convert(None) if column.dt.tz else column
        column = (naive - _EPOCH) / _DAY
    elif column.dtype.kind == "m":
        column = column / pd.Timedelta(**{measure_of(table, name).unit: 1})
    return column.to_numpy(float, na_value=np.nan)


def with_clock_texts(column: pd.Series) -> pd.Series:
    """Write durations or times of day as on a clock, with their seconds. Gaps stay missing."""
    seconds = pd.Series(_seconds(column), index=column.index, name=column.name)
    return clock_texts(seconds)


def study_frame(table: Table) -> pd.DataFrame:
    """Return the table with its durations as numbers, which a study can take as features."""
    durations = [
        name for name in usable_columns(table.frame) if table.frame[name].dtype.kind == "m"
    ]
    frame = table.frame.copy(deep=False)
    for name in durations:
        frame[name] = _numbers(table, name)
    for name in table.times_of_day:  # they may name the classes
        frame[name] = with_clock_texts(frame[name])
    return frame


def _measure_note(name: str, measure: Measure) -> str | None:
    return {
        "dates": "Dates are measured in days.",
        "times of day": "Times of day are measured in days, so an hour is 0.0417.",
        "durations": f"The durations in {name!r} are measured in {measure.unit}.",
    }.get(measure.kind)


def select(table: Table, names: Sequence[str], weight: str | None = None) -> Selection:
    """Rows that lack a value are left out, and counted under the first reason that applies."""
    if len(set(names)) < len(names):
        raise DataError("A column is chosen twice. Choose different ones.")
    columns = {name: _numbers(table, name) for name in (*names, *filter(None, [weight]))}
    keep, notes = np.ones(len(table.frame), dtype=bool), []
    for name, values in columns.items():
        for reason, bad in ("missing", np.isnan(values)), ("infinite", np.isinf(values)):
            if count := np.count_nonzero(keep & bad):
                notes.append(f"Rows left out because {name!r} is {reason}: {count:,}.")
            keep &= ~bad
    if not keep.any():
        raise DataError("No row has a value in all the chosen columns. Choose others.")
    if len(notes) > _MOST_REASONS:
        notes = [f"Rows left out because a value is missing or infinite: {(~keep).sum():,}."]
    measures = tuple(measure_of(table, name) for name in names)
    notes += dict.fromkeys(filter(None, map(_measure_note, names, measures)))
    points = np.column_stack([columns[name][keep] for name in names])
    weights = columns[weight][keep] if weight else None
    return Selection(tuple(names), measures, np.flatnonzero(keep), points, weights, tuple(notes))


def principal_components(
    table: Table, names: Sequence[str], weight: str | None, titles: tuple[str, ...]
) -> Selection:
    """The first components of the standardised columns, one for each title."""
    count = len(titles)
    chosen = select(table, names, weight) if len(names) >= count else None
    if chosen is None or len(chosen.points) <= count or not np.ptp(chosen.points, axis=0).any():
        raise DataError(
            f"{count} principal components need {count} columns of numbers that vary, and "
            f"{count + 1} complete rows. Choose fewer dimensions, or the columns themselves."
        )
    analysis = PCA(count, random_state=0)
    points = analysis.fit_transform(StandardScaler().fit_transform(chosen.points))
    shares = analysis.explained_variance_ratio_
    if shares[-1] < 1e-12:
        raise DataError(f"These columns span fewer than {count} dimensions. Choose fewer.")
    note = f"They hold {shares.sum():.0%} of the variance of {len(names):,} standardised columns."
    notes = (*chosen.notes, f"The axes are principal components. {note}")
    return replace(chosen, names=titles, measures=(Measure(),) * count, points=points, notes=notes)


def scaled_axes(
    names: Sequence[str], measures: Sequence[Measure], scale: Scale
) -> tuple[Axis, ...]:
    """Describe the axes of `scale`. `measures` may be empty if all hold plain numbers."""
    units = scale.units or [1.0] * len(names)
    return tuple(
        Axis(name, a in scale.log_axes, float(units[a]), measures[a] if measures else Measure())
        for a, name in enumerate(names)
    )


def labels_for(axes: Sequence[Axis]) -> tuple[Label, ...]:
    """Have the engine's messages name the columns, and give their values as the table does."""
    return tuple(Label.named(axis.name, axis.cell_text) for axis in axes)


def axis_units(
    points: Floats, weights: Floats | None, names: Sequence[str], standardise: bool | None
) -> tuple[float, ...]:
    """What to divide each axis by, if anything. None standardises if the spreads differ widely."""
    if standardise is False or points.shape[1] == 1:
        return ()
    spreads = robust_spread(Sample(points, weights, labels=tuple(map(Label.named, names))))
    wanted = standardise or spreads.max() > WIDELY_DIFFERENT * spreads.min()
    return tuple(spreads.tolist()) if wanted else ()
