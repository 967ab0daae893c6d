"""From a table's columns to points that can be estimated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

from dashboard.axes import Axis
from kde_engine import DataError
from kde_engine.arrays import Floats, Ints
from kde_engine.bandwidth.rules_of_thumb import robust_spread
from kde_engine.bandwidth.suitability import WIDELY_DIFFERENT
from kde_engine.datasets import Scale
from kde_engine.labels import Label
from kde_engine.sample import Sample

_MOST_REASONS = 4  # for leaving rows out, that are told one by one
_EPOCH, _DAY = pd.Timestamp(0).as_unit("us"), pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Selection:
    """A date is its number of days since 1970."""

    names: tuple[str, ...]
    dated: tuple[bool, ...]
    rows: Ints
    points: Floats
    weights: Floats | None
    notes: tuple[str, ...]


def usable_columns(frame: pd.DataFrame) -> list[str]:
    return [
        name for name, column in frame.items() if column.dtype.kind in "biufM" and column.count()
    ]


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    if name not in frame or not usable_columns(frame[[name]]):
        usable = usable_columns(frame)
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
    if len(notes) > _MOST_REASONS:
        notes = [f"Rows left out because a value is missing or infinite: {(~keep).sum():,}."]
    dated = tuple(frame[name].dtype.kind == "M" for name in names)
    notes += ["Dates are measured in days."] * any(dated)
    points = np.column_stack([columns[name][keep] for name in names])
    weights = columns[weight][keep] if weight else None
    return Selection(tuple(names), dated, np.flatnonzero(keep), points, weights, tuple(notes))


def principal_components(
    frame: pd.DataFrame, names: Sequence[str], weight: str | None, titles: tuple[str, ...]
) -> Selection:
    """The first components of the standardised columns, one for each title."""
    count = len(titles)
    chosen = select(frame, names, weight) if len(names) >= count else None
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
    return replace(chosen, names=titles, dated=(False,) * count, points=points, notes=notes)


def scaled_axes(names: Sequence[str], dated: Sequence[bool], scale: Scale) -> tuple[Axis, ...]:
    """Describe the axes of `scale`. `dated` may be empty if none holds dates."""
    units = scale.units or [1.0] * len(names)
    return tuple(
        Axis(name, a in scale.log_axes, float(units[a]), bool(dated and dated[a]))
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
