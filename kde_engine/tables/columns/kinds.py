"""Guessing from a column's name and values whether it wraps round, is bounded or is skewed.

A wrong guess is worse than none, so the values must bear out whatever the name suggests.
"""

import math
from typing import NamedTuple

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.tables.columns.names import Name, word_set
from kde_engine.tables.columns.roles import are_whole

_FEWEST_VALUES, _FEWEST_DISTINCT, _FEWEST_FOR_SHAPE = 10, 8, 30
_ROUNDING = 2e-3  # of the period: π written as 3.15 is still an angle

_DIRECTIONS = word_set(
    "direction directions dir wd wdir wdr wdf winddir winddirection drct bearing heading "
    "azimuth azi az aspect cog"
)
_ANGLES = word_set("angle angles torsion dihedral orientation rotation yaw hue phase")
_LONGITUDES = word_set("lon lng longitude")  # alone, "long" is more often a length
# These name much else, such as a pressure or a model's parameter.
_MAYBE_ANGLES = word_set("phi psi theta omega chi ra course strike roll deg degrees radians")
_HOURS_OF_DAY = word_set("hr hod tod timeofday localtime")
_DAYS_OF_YEAR = word_set("doy yday jday dayofyear dayoftheyear yearday julianday")
_MONTHS = word_set("month mnth mon mo")
# An hour or a month beside one of these is an amount of time.
_AMOUNTS = word_set(
    "per by duration total elapsed length age delay wait lag sleep work worked working study "
    "credit service tenure since after follow followup count number"
)

_PROPORTIONS = word_set(
    "proportion proportions prop fraction frac share probability prob pvalue pval propensity"
)
_PERCENTAGES = word_set("percent percentage percentile pct perc pctl %")
_CHANGES = word_set("change chg growth return returns increase incr diff difference gain error")
_LOGS = word_set("log ln logit")

_TAIL = 0.02
# The long tail must be this many times the short one, as in a log-normal with σ above 0.68.
_SKEWED = 4.0
_MOST_NEGATIVE = 1 / 3  # with more, the positive values do not show the column's shape
_FAR_IN_LOGS = 2.5  # 10-90% ranges from the median: 6.4 standard deviations of a normal


class Span(NamedTuple):
    """What values look like, as a plural or empty, and the ends of their period or range."""

    what: str
    low: float
    high: float


def _are_varied(values: Floats) -> bool:
    return len(values) >= _FEWEST_VALUES and len(np.unique(values)) >= _FEWEST_DISTINCT


def _fill(values: Floats, span: Span, share: float) -> bool:
    """Tell whether the values lie within a period, and reach over that share of it."""
    period = span.high - span.low
    slack = _ROUNDING * period
    inside = span.low - slack <= values.min() and values.max() <= span.high + slack
    return bool(inside and np.ptp(values) >= share * period)


def _crowd_the_ends(values: Floats, span: Span) -> bool:
    """Tell whether values run up to both ends of a span, and do not fade out before them."""
    places = (values - span.low) / (span.high - span.low)
    near_ends = float(np.mean((places < 0.05) | (places > 0.95)))
    return _fill(values, span, 0.96) and len(values) >= _FEWEST_FOR_SHAPE and near_ends >= 0.02


def _turns(values: Floats, in_degrees: str, in_radians: str) -> list[Span]:
    """List the usual ways to write a full turn."""
    spans = [Span(in_degrees, 0, 360), Span(in_degrees, -180, 180)]
    if not are_whole(values):
        spans += [Span(in_radians, 0, math.tau), Span(in_radians, -math.pi, math.pi)]
    return spans


def _angle(name: Name, values: Floats) -> Span | None:
    angles = _turns(values, "angles in degrees", "angles in radians")
    if name.has(word_set("deg degree degrees")):
        angles = angles[:2]
    if name.subject in _DIRECTIONS:
        spans = _turns(values, "compass directions", "directions in radians")[: len(angles)]
        return next((span for span in spans if _fill(values, span, 0.7)), None)
    if name.subject == "phase" and _crowd_the_ends(values, cycle := Span("phases", 0, 1)):
        return cycle
    if name.subject in _LONGITUDES:
        spans = [span._replace(what="longitudes round the globe") for span in angles[:2]]
        return next((span for span in spans if _fill(values, span, 0.9)), None)
    if name.subject in _ANGLES:
        return next((span for span in angles if _fill(values, span, 0.85)), None)
    if name.subject in _MAYBE_ANGLES and (len(name.words) == 1 or name.subject != "psi"):
        return next((span for span in angles if _crowd_the_ends(values, span)), None)
    return None


def _calendar(name: Name, values: Floats) -> Span | None:
    if name.has(_AMOUNTS):
        return None
    whole = are_whole(values)
    if name.subject == "hour" or name.joined in _HOURS_OF_DAY:
        has_elapsed = whole and np.ptp(values) == 24  # a clock shows 0 or 24, and not both
        span = Span("hours of the day", 0, 24)
        return span if _fill(values, span, 0.7) and not has_elapsed else None
    if name.joined in _DAYS_OF_YEAR or name.subject in _DAYS_OF_YEAR:
        span = Span("days of the year", 0, 366 if values.max() > 365 else 365)
        return span if _fill(values, span, 0.7) else None
    if name.subject in _MONTHS and whole and (values.min(), values.max()) == (1, 12):
        return Span("months", 0.5, 12.5)
    return None


def period_of(name: Name, values: Floats) -> Span | None:
    """Return the period of a column of directions, angles, hours, days of the year or months."""
    return (_angle(name, values) or _calendar(name, values)) if _are_varied(values) else None


def period_of_clock(days: Floats) -> Span | None:
    """Return the period of times of day, unless they stay far from midnight."""
    span = Span("clock times", 0, 1)
    return span if _are_varied(days) and _fill(days, span, 0.6) else None


def range_of(name: Name, values: Floats, extremes: Floats) -> Span | None:
    """Return the range of proportions or percentages that come near one of its ends.

    `values` can be a subsample, and `extremes` are the lowest and the highest of all.
    """
    low, high = extremes
    if not _are_varied(values) or low < 0 or high > 100 or name.has(_CHANGES):
        return None
    if high > 1:
        span, is_named = Span("percentages", 0, 100), name.has(_PERCENTAGES)
    else:
        span, is_named = Span("proportions", 0, 1), name.has(_PROPORTIONS)
        if not is_named and _crowd_the_ends(values, span):
            return span._replace(what="")  # they could as well be coordinates
    is_near = min(low, span.high - high) < 0.25 * values.std()
    return span if is_named and is_near else None


def _tail_ratio(values: Floats) -> float:
    """Return the upper tail's length over the lower one's."""
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL])
    return float((high - middle) / (middle - low)) if middle > low else math.inf


def is_far_in_logs(values: Floats, highest: float) -> bool:
    """Tell whether the highest of skewed values would still be an outlier on a log axis."""
    low, middle, high = np.quantile(np.log(values[values > 0]), [0.1, 0.5, 0.9])
    return bool(math.log(highest) - middle > _FAR_IN_LOGS * (high - low))


def is_skewed(name: Name, values: Floats) -> bool:
    """Tell whether values have a long upper tail, which a logarithm would largely remove."""
    positive = values[values > 0]
    if name.has(_LOGS) or len(np.unique(positive)) < _FEWEST_FOR_SHAPE:
        return False
    if np.mean(values < 0) > _MOST_NEGATIVE:
        return False
    before = min(_tail_ratio(values), _tail_ratio(positive))
    if not _SKEWED < before < math.inf:
        return False
    after = _tail_ratio(np.log(positive))
    return abs(math.log(after)) < 0.6 * math.log(before)
