"""`Finding`: something about the chosen columns that a change of the settings would suit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations
from typing import Literal, NamedTuple, get_args

import numpy as np

from kde_engine.analysis.fit import FitAnalysis
from kde_engine.analysis.odd_rows import find_point_mass, find_strays
from kde_engine.analysis.scales import scale_for
from kde_engine.arrays import Floats
from kde_engine.compute.columns import column_limits
from kde_engine.datasets import Dataset
from kde_engine.exceptions import DataError, collect_warnings
from kde_engine.sample import Sample
from kde_engine.tables.columns.kinds import (
    is_far_in_logs,
    is_skewed,
    period_of,
    period_of_clock,
    range_of,
)
from kde_engine.tables.columns.names import Name
from kde_engine.tables.columns.roles import are_lonlat

_DRAWS = 100_000  # they give a share to within 0.1 of a percentage point
_LEAST_LEAK = 0.015

# Best first. A stray row distorts all the other findings.
Kind = Literal["strays", "map", "periodic", "point mass", "bounded", "log", "asinh", "below zero"]


class Finding(NamedTuple):
    """What was found on some axes. Those of a map are the longitude's, then the latitude's.

    `low` and `high` are the ends of a period, of bounds, or of the rows that are not strays, with
    NaN for an open end. A point mass is at `low`.
    """

    kind: Kind
    axes: tuple[int, ...]
    low: float = math.nan
    high: float = math.nan
    what: str = ""  # what the values look like, as a plural
    amount: float = 0  # the number of strays, or the share in a point mass or below zero


def _suit_a_map(degrees: Floats) -> bool:
    """Tell whether places (n, 2) can be put on one flat map without a warning."""
    places = Dataset(degrees, np.zeros(len(degrees), dtype=int), None, None, ("",), ("", ""), ())
    with suppress(DataError), collect_warnings() as warnings:
        scale_for(places, np.full((2, 2), np.nan), (), (), (), lonlat=True)
        return not warnings
    return False


def _map(titles: Sequence[str], points: Floats) -> Finding | None:
    for first, second in permutations(range(len(titles)), 2):
        degrees = points[:, [first, second]]
        if are_lonlat((titles[first], titles[second]), *degrees.T) and _suit_a_map(degrees):
            return Finding("map", (first, second))
    return None


def _axis_kind(
    axis: int, name: Name, kind: str, values: Floats, extremes: Floats
) -> Finding | None:
    """Find the kind of axis that would suit a column, if it is not a linear one."""
    period = None
    if kind == "times of day":
        period = period_of_clock(values)
    elif kind == "numbers":
        period = period_of(name, values)
    if period:
        return Finding("periodic", (axis,), period.low, period.high, period.what)
    if kind == "numbers" and (span := range_of(name, values, extremes)):
        return Finding("bounded", (axis,), span.low, span.high, span.what)
    if kind in ("numbers", "durations") and is_skewed(name, values):
        return Finding("log" if extremes[0] > 0 else "asinh", (axis,))
    return None


def column_findings(
    points: Floats, weights: Floats | None, titles: Sequence[str], kinds: Sequence[str]
) -> list[Finding]:
    """Examine points in data units, and return the findings, best first.

    `titles` are the columns' names with any units. Each of `kinds` is "numbers", "dates", "times of
    day" or "durations". Dates and times of day are in days.
    """
    sample = Sample(points, weights)
    glance, limits = sample.glance.counted[0], column_limits(sample.points)
    on_map = _map(titles, glance)
    found = [on_map] if on_map else []
    for axis, (title, kind) in enumerate(zip(titles, kinds, strict=True)):
        values, strays = glance[:, axis], find_strays(sample.counted[0][:, axis], glance[:, axis])
        suited = _axis_kind(axis, Name.of(title), kind, values, limits[axis])
        if suited and not (on_map and axis in on_map.axes):
            found.append(suited)
        # The top of a long tail is no stray.
        in_tail = suited and suited.kind in ("log", "asinh") and strays and math.isnan(strays.low)
        if strays and (not in_tail or is_far_in_logs(values, limits[axis, 1])):
            found.append(Finding("strays", (axis,), strays.low, strays.high, amount=strays.rows))
        if len(titles) > 1 and kind == "numbers" and (mass := find_point_mass(sample, axis)):
            found.append(Finding("point mass", (axis,), mass[0], amount=mass[1]))
    return sorted(found, key=lambda finding: (get_args(Kind).index(finding.kind), -finding.amount))


def mass_below_zero(fit: FitAnalysis, axes: Sequence[int]) -> list[Finding]:
    """Find which of these linear axes have mass below zero, although no value is."""
    lowest = column_limits(fit.data.sample.points)[:, 0]
    if fit.signed or not (axes := [axis for axis in axes if lowest[axis] >= 0]):
        return []
    shares = fit.cached("below zero", lambda: np.mean(fit.estimator.sample(_DRAWS, 0) < 0, axis=0))
    return [
        Finding("below zero", (axis,), 0, amount=float(shares[axis]))
        for axis in axes
        if shares[axis] >= _LEAST_LEAK
    ]
