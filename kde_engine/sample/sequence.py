"""Telling rows that follow each other, as in a track or a Markov chain, from rows that are sorted.

Sorting by a group or by some other column also makes near rows alike. But only in a sequence is a
row much nearer to the next one than to one a few rows on.
"""

import math

import numpy as np
from scipy import fft, special, stats

from kde_engine.arrays import Floats

_FEWEST_ROWS, _MOST_ROWS = 100, 20_000
_ROWS_PER_LAG, _LEAST_LAG, _MOST_LAG = 50, 3, 16
_GROWTH = 1.4  # of the usual distance between two rows, from a lag of one to that longer lag
_SORTED = 0.9  # the share of a column's steps that go one way


def _autocorrelation_time(scores: Floats) -> float:
    """Sum the autocorrelations by Geyer's (1992) initial monotone sequence."""
    n = len(scores)
    covariances = fft.irfft(np.abs(fft.rfft(scores - scores.mean(), 2 * n)) ** 2)[: n - n % 2]
    pairs = np.minimum.accumulate(covariances.reshape(-1, 2).sum(axis=1)) / covariances[0]
    return max(2 * float(pairs[pairs > 0].sum()) - 1, 1.0)


def _is_sorted(column: Floats) -> bool:
    """Tell whether a column nearly always steps one way, as it does if sorted within groups too."""
    steps = np.sign(np.diff(column))
    return bool(steps.any() and abs(steps.sum()) >= (2 * _SORTED - 1) * np.abs(steps).sum())


def _wanders(column: Floats) -> bool:
    """Tell whether a row is much nearer to the next one than to one a few rows on."""
    lag = int(np.clip(len(column) // _ROWS_PER_LAG, _LEAST_LAG, _MOST_LAG))
    distances = (np.sort(np.abs(column[k:] - column[:-k])) for k in (1, lag))
    # The longest quarter is left out, since it holds the jumps from one group to the next.
    near, far = (own[: 3 * len(own) // 4].mean() for own in distances)
    return bool(far > (_GROWTH + 2 / math.sqrt(len(column))) * near)


def rows_per_independent_one(points: Floats) -> float:
    """Return how many distinct rows in sequence tell as much as one independent row, or else 1."""
    points = points[:_MOST_ROWS]
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]  # copies count once
    if len(points) < _FEWEST_ROWS:
        return 1.0
    columns = [column for column in points.T if _wanders(column)]
    if not columns or any(map(_is_sorted, points.T)):
        return 1.0
    scores = special.ndtri(stats.rankdata(columns, axis=1) / (len(points) + 1))
    return float(np.mean(list(map(_autocorrelation_time, scores))))
