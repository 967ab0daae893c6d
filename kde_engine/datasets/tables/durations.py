"""Telling durations from times of day, which are written alike."""

import re

import numpy as np
import pandas as pd

_CLOCK_FORM = r"(-?)(?:([0-9]{1,6}):)?([0-9]{1,6}):([0-5][0-9](?:[.,][0-9]+)?)"
_HOURS, _MINUTES, _SECONDS = "[0-9]{1,6}H", "[0-9]{1,6}M", "[0-9][0-9.]{0,11}S"
# Durations as Python and pandas print them, and as ISO 8601 has them. pandas 2 hands this pattern
# to Arrow, which has no lookahead.
_SPELLED_FORM = (
    r"-?[0-9]{1,5} days?,? \+?[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?|"
    rf"P(?:[0-9]{{1,5}}D)?T(?:{_HOURS}(?:{_MINUTES})?(?:{_SECONDS})?|"
    rf"{_MINUTES}(?:{_SECONDS})?|{_SECONDS})"
)
DURATION = re.compile(f"{_CLOCK_FORM}|{_SPELLED_FORM}")

_DURATION_NAME = re.compile(r"(?i)duration|dauer|durée|elapsed|(?<![a-z])(?:pace|lap|split)|mm:ss")
_HOURS_NAME = re.compile(r"(?i)(?<![a-z])(?:hours|hrs|h+:mm)(?![a-z])")

# Times of day are seldom all this early, while races and calls are seldom longer.
_SMALL_HOURS = 7


def _parts(cells: pd.Series) -> pd.DataFrame:
    """Return the sign, the hours if there are three parts, and the last two parts."""
    return cells.str.extract(f"^{_CLOCK_FORM}$").replace("", pd.NA)


def are_durations(name: str, cells: pd.Series) -> bool:
    """Tell whether distinct cells that are written with colons are durations, not times of day."""
    if cells.str.fullmatch(_SPELLED_FORM).any():
        return True
    parts = _parts(cells).dropna(subset=2)
    if len(parts) < len(cells) / 2:
        return False
    has_three = parts[1].notna()
    leading = parts[1].fillna(parts[2])
    hours = leading.astype(int)
    beyond_a_day = (hours > 23) & ~cells[parts.index].isin(["24:00", "24:00:00"])
    has_fraction = parts[3].str.len() > 2
    # One bad cell among many times of day does not make them durations.
    if beyond_a_day.mean() > 0.01 or parts[0].notna().any() or (has_fraction & ~has_three).any():
        return True
    is_short = hours.max() < _SMALL_HOURS and (leading.str.len() == 1).all() and has_three.any()
    return bool(is_short or _DURATION_NAME.search(name))


def counts_hours(name: str) -> bool:
    """Tell whether 24:10 under this name is hours and minutes, and not minutes and seconds."""
    return bool(_HOURS_NAME.search(name))


def to_durations(cells: pd.Series, in_hours: bool) -> pd.Series:
    """Convert the cells, with NaT where one is not a duration."""
    codes, distinct = pd.factorize(cells)
    texts = pd.Series(distinct)
    parts = _parts(texts)
    hours, minutes, seconds = (parts[i].str.replace(",", ".").astype("Float64") for i in (1, 2, 3))
    total = 3600 * hours.fillna(0) + 60 * minutes + seconds
    if in_hours:
        total = total.where(hours.notna(), 60 * total)
    total = total.where(parts[0].isna(), -total).to_numpy(float, na_value=np.nan)
    spelled = texts.where(texts.str.fullmatch(_SPELLED_FORM)).astype(object)
    others = pd.to_timedelta(spelled, errors="coerce").dt.total_seconds().to_numpy()
    microseconds = np.append(np.round(np.where(np.isnan(total), others, total) * 1e6), np.nan)
    values = np.nan_to_num(microseconds).astype(np.int64).astype("timedelta64[us]")
    values[np.isnan(microseconds)] = np.timedelta64("NaT")
    return pd.Series(values[codes], index=cells.index)
