"""Numbers that stand for a missing value, such as -9999: they repeat, far from the rest."""

import math
import re
import statistics
from itertools import pairwise, product

import numpy as np
import pandas as pd

from kde_engine.arrays import Floats, Ints

# A value that is written like a code needs fewer repeats, and less distance: nines, other repeated
# digits, the ends of 16-bit integers, and the fill values of data servers.
_CODE = re.compile(
    r"-9|-0\.99+|-?9{2,}(?:\.9+)?|-9\.9+|-?([678])\1{3,}|-([678])\2{1,2}|-999\.25|-?3276[78]|65535|"
    r"-?[0-9.]+e\+(?:[23][0-9]|[0-9]{3})"
)
_MOST_CODES = 5  # at each end of a column
_FEWEST_REPEATS = 3
_VARIED = 8  # distinct values, from which their range is well known
_SAMPLE = 2000


def written(value: float) -> str:
    """Write a code as its author did. A 32-bit float has seven digits."""
    return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.7g}"


def _distinct(values: Floats) -> tuple[Floats, Ints]:
    """Return distinct values in order, with their counts.

    Only the outermost are complete, which spares a long column a sort.
    """
    inner, counts = np.unique(values[:: 1 + len(values) // _SAMPLE], return_counts=True)
    if len(values) < _SAMPLE:
        return inner, counts
    if len(inner) <= 4 * _MOST_CODES + 1:
        hashed = pd.Series(values).value_counts().sort_index()
        return hashed.index.to_numpy(), hashed.to_numpy()
    inner = inner[2 * _MOST_CODES : -2 * _MOST_CODES]
    outer = values[(values < inner[0]) | (values > inner[-1])]
    return np.unique(np.concatenate([inner, outer]), return_counts=True)


def _looks_like_one(code: float, count: int, rest: Floats) -> bool:
    if not _CODE.fullmatch(written(code)) or (count == 1 and abs(code) < 999):
        return False
    if not len(rest):
        return count >= _FEWEST_REPEATS
    low, high = rest[0], rest[-1]
    if abs(code) >= 1e20:
        return bool(max(abs(low), abs(high)) < 1e-6 * abs(code))
    ranges = (
        3 if count == 1 else 0.5 if abs(code) >= 999 or (count > 2 and len(rest) >= _VARIED) else 1
    )
    is_only_negative = code < 0 <= low and (code <= -99 or (code % 1 > 0 and count > 1))
    return bool(is_only_negative or max(low - code, code - high) > ranges * (high - low) > 0)


def _stand_apart(codes: Floats, counts: Ints, rest: Floats, usual: float) -> bool:
    """Tell whether the values at one end repeat, and lie far from the `rest`, which are sorted.

    `usual` is how often the nearest of the rest occur.
    """
    if len(rest) < 3 or counts.max() < _FEWEST_REPEATS or 0 in codes or (codes * 10 % 1).any():
        return False
    spread, steps = rest[-1] - rest[0], np.diff(rest)
    gap = max(rest[0] - codes[-1], codes[0] - rest[-1])
    if len(rest) >= _VARIED and codes[-1] < 0 <= rest[0]:  # the only negative values
        return bool(gap > 20 * np.median(steps) and counts.min() > 1)
    # Where every value repeats, as the levels of a design do, a code must also fill its digits.
    is_high = re.fullmatch(r"-?9+[0-9]|-?(.)\1\1+", written(codes[-1]))
    if (codes % 1).any() or not (is_high or counts.max() >= _FEWEST_REPEATS * usual):
        return False
    is_filled = steps.max() <= spread / 2
    return bool(gap > spread * ((1 if len(rest) >= _VARIED else 5) if is_filled else 20))


def _are_codes(codes: Floats, counts: Ints, rest: Floats, usual: float) -> bool:
    """Judge the values at one end. Each must be a code, unless they follow on as 997 to 999 do."""
    alike = [_looks_like_one(code, n, rest) for code, n in zip(codes, counts, strict=True)]
    is_run = len(codes) > 1 and np.ptp(codes) < 2 * _MOST_CODES and not (codes % 1).any()
    if is_run and len(rest) and max(rest[0] - codes[-1], codes[0] - rest[-1]) > 5 * np.ptp(codes):
        return any(alike) or _stand_apart(codes, counts, rest, usual)
    return all(
        is_like or _stand_apart(codes[[i]], counts[[i]], rest, usual)
        for i, is_like in enumerate(alike)
    )


def _cuts(ascending: Floats, counts: Ints) -> list[int]:
    """List how many of the lowest values may be codes: none, or all up to a wide gap."""
    lowest = ascending[: 4 * _MOST_CODES].tolist()
    steps = [*(after - before for before, after in pairwise(lowest)), math.inf]
    wide = 2 * statistics.median_low(steps) if len(steps) > 2 * _MOST_CODES else 0
    cuts, is_notable = [0], False
    for place, (value, step) in enumerate(zip(lowest[:_MOST_CODES], steps, strict=False)):
        is_like = _CODE.fullmatch(written(-abs(value))) or _CODE.fullmatch(written(abs(value)))
        is_notable = is_notable or bool(is_like) or counts[place] >= _FEWEST_REPEATS
        if is_notable and step > wide:
            cuts.append(place + 1)
    return cuts


@np.errstate(over="ignore", invalid="ignore")  # the gaps between huge values
def find_sentinels(column: pd.Series) -> dict[float, int]:
    """Return the codes that lie far from a column's other values, and how often each occurs."""
    values = column.to_numpy(np.float64, na_value=np.nan)
    finite = np.isfinite(values)
    distinct, counts = _distinct(values if finite.all() else values[finite])
    size = len(distinct)
    splits = product(_cuts(distinct, counts), _cuts(-distinct[::-1], counts[::-1]))
    for low, high in sorted((s for s in splits if 0 < sum(s) <= size), key=sum, reverse=True):
        inner = slice(low, size - high)
        ends = (
            (slice(0, low), counts[inner][:_VARIED]),
            (slice(size - high, size), counts[inner][-_VARIED:]),
        )
        if all(
            _are_codes(distinct[end], counts[end], distinct[inner], statistics.median([*near, 1]))
            for end, near in ends
            if end.start < end.stop
        ):
            places = [*range(low), *range(size - 1, size - high - 1, -1)]
            return {float(distinct[place]): int(counts[place]) for place in places}
    return {}


def shared_sentinels(column: pd.Series, codes: set[float]) -> dict[float, int]:
    """Return a negative code of the table's other columns, if this one's rest is not negative."""
    lowest = column.min()
    if lowest not in codes or lowest > -9 or column[column != lowest].min() < 0:
        return {}
    return {float(lowest): int((column == lowest).sum())}


def without(column: pd.Series, codes: list[float]) -> tuple[pd.Series, int]:
    """Make these values missing, and count them."""
    with np.errstate(over="ignore"):
        found = column.isin(np.array(codes, np.float32 if column.dtype == np.float32 else float))
    return (column.mask(found) if found.any() else column), int(found.sum())
