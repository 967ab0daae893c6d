"""Numbers that stand for a missing value, such as -9999."""

import re

import numpy as np
import pandas as pd

from kde_engine.arrays import Floats

# Nines, other repeated digits, the ends of 16-bit integers, and the fill values of data servers.
_CODE = re.compile(
    r"-9|-?9{2,}(?:\.9+)?|-9\.9+|-?([678])\1{3,}|-([678])\2{1,2}|-999\.25|-?3276[78]|65535|"
    r"-?[0-9.]+e\+(?:[23][0-9]|[0-9]{3})"
)
_MOST_CODES = 3  # at each end of a column


def written(value: float) -> str:
    """Write a code as its author did. A 32-bit float has seven digits."""
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.7g}"


def _is_sentinel(code: float, count: int, rest: Floats) -> bool:
    if count == 1 and abs(code) < 999:
        return False
    if not len(rest):
        return count > 2
    low, high = rest.min(), rest.max()
    gap = max(low - code, code - high)
    is_only_negative = code <= -99 and low >= 0
    if abs(code) >= 1e20:
        return bool(max(abs(low), abs(high)) < 1e-6 * abs(code))
    # A short code, or a single one, is more likely a real value.
    ranges = 3 if count == 1 else 0.5 if abs(code) >= 999 else 1
    return bool(is_only_negative or gap > ranges * (high - low) > 0)


def _codes_at_end(values: Floats, sign: int) -> list[float]:
    """Return the outermost values at one end, for as long as they are written like codes."""
    codes: list[float] = []
    for _ in range(_MOST_CODES):
        end = float((np.fmax if sign > 0 else np.fmin).reduce(values, initial=np.nan))
        if not _CODE.fullmatch(written(end)):
            break
        codes.append(end)
        values = values[values != end]
    return codes


def find_sentinels(column: pd.Series) -> dict[float, int]:
    """Return the codes that lie far from a column's other values, and how often each occurs."""
    values = column.to_numpy(np.float64, na_value=np.nan)
    codes = list(dict.fromkeys([*_codes_at_end(values, -1), *_codes_at_end(values, 1)]))
    while codes:
        rest = values[np.isfinite(values) & ~np.isin(values, codes)]
        counts = {code: int(np.count_nonzero(values == code)) for code in codes}
        kept = [code for code in codes if _is_sentinel(code, counts[code], rest)]
        if kept == codes:
            return counts
        codes = kept
    return {}


def without(column: pd.Series, codes: list[float]) -> tuple[pd.Series, int]:
    """Make these values missing, and count them."""
    with np.errstate(over="ignore"):
        found = column.isin(np.array(codes, np.float32 if column.dtype == np.float32 else float))
    return (column.mask(found) if found.any() else column), int(found.sum())
