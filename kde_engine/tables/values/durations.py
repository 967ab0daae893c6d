"""Telling durations from times of day, which are written alike."""

import re
from collections.abc import Mapping, Sequence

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

_DURATION_NAME = re.compile(
    r"(?i)dura[tcç]|dauer|durée|elapsed|(?<![a-z])(?:pace|lap|split)|mm:ss|min ?/ ?(?:km|mi)"
)
_DISTANCE_NAME = re.compile(r"(?i)dist|strecke|(?<![a-z])(?:km|miles?|meters|metres)(?![a-z])")
_CLOCK_NAME = re.compile(
    r"(?i)start|begin|wake|woke|bed|rise|dawn|depart|arriv|abfahrt|ankunft|clock|uhr|hour|heure|"
    r"hora|of day|(?<![a-z])(?:at|am|end|up|utc|gmt|local)(?![a-z])"
)
_PACE = r"[0-9]{1,2}(?::[0-5][0-9]|['′][0-5][0-9][\"″']*) ?(?:min)? ?/ ?(?:km|mi)"
_HOURS_NAME = re.compile(r"(?i)(?<![a-z])(?:hours|hrs|h+:mm)(?![a-z])")

# Times of day are seldom all this early, while races and calls are seldom longer.
_SMALL_HOURS = 7
_SLOWEST_PACE = 15  # minutes
_FEWEST_FOR_ORDER = 5


def _parts(cells: pd.Series) -> pd.DataFrame:
    """Return the sign, the hours if there are three parts, and the last two parts."""
    return cells.str.extract(f"^{_CLOCK_FORM}$").replace("", pd.NA)


def _are_durations(name: str, cells: pd.Series) -> bool | None:
    """Tell whether distinct cells with colons are durations or times of day. None if unsure."""
    if cells.str.fullmatch(_SPELLED_FORM).any():
        return True
    parts = _parts(cells).dropna(subset=2)
    has_three = parts[1].notna()
    leading = parts[1].fillna(parts[2])
    hours, is_unpadded = leading.astype(int), (leading.str.len() == 1).any()
    beyond_a_day = (hours > 23) & ~cells[parts.index].isin(["24:00", "24:00:00"])
    has_fraction = parts[3].str.len() > 2
    # One bad cell among many times of day that a program wrote does not make them durations.
    if beyond_a_day.mean() > (0 if is_unpadded else 0.01) or parts[0].notna().any():
        return True
    is_short = hours.max() < _SMALL_HOURS and (leading.str.len() == 1).all() and has_three.any()
    if is_short or (has_fraction & ~has_three).any() or _DURATION_NAME.search(name):
        return True
    # A log's times of day rise from row to row.
    rises = to_durations(cells[parts.index], False).diff().dropna() > pd.Timedelta(0)
    if len(rises) < _FEWEST_FOR_ORDER or rises.mean() > 0.85 or _CLOCK_NAME.search(name):
        return False
    if has_three.all():
        return True if hours.max() == 0 else None if hours.max() < _SMALL_HOURS else False
    is_early = hours.quantile(0.95) < (_SLOWEST_PACE if is_unpadded else 10)
    return None if is_early else False


def readings(
    columns: Mapping[str, pd.Series], names: Sequence[str], given: bool | None
) -> dict[str, bool | None]:
    """Tell for each column of dates or times whether it is of durations. None if unsure."""
    found: dict[str, bool | None] = dict.fromkeys(columns, False)
    has_clock = False
    for name, text in columns.items():
        if text.dropna().head(500).str.fullmatch(DURATION.pattern).mean() >= 0.5:
            distinct = pd.Series(text.dropna().unique())
            is_spelled = bool(distinct.str.fullmatch(_SPELLED_FORM).any())
            found[name] = _are_durations(name, distinct) if given is None else given or is_spelled
            has_clock = has_clock or (found[name] is False and not _CLOCK_NAME.search(name))
    # Beside a distance, such cells are the paces and the times of runs.
    if any(map(_DISTANCE_NAME.search, names)) and not has_clock:
        return {name: reading is not False for name, reading in found.items()}
    return found


def with_paces(cells: pd.Series) -> pd.Series:
    """Rewrite paces like 4:10 /km as durations of ISO 8601. A bare 5'10" may be a height."""
    top = cells.head(20).dropna().tolist()
    if not top or 2 * sum(bool(re.fullmatch(_PACE, cell)) for cell in top) <= len(top):
        return cells
    return cells.str.replace(r"^([0-9]{1,2})[:'′]([0-5][0-9])[^0-9]*$", r"PT\1M\2S", regex=True)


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
