"""The laws that an estimate keeps, checked against its rows through public functions alone.

Each check returns how near the estimate is to a breach. Above 1, it has broken the law.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from kde_engine import diagnostics

DRAWS = 100_000
MOST_RANGES = 20  # how far beyond its rows a draw may lie


@lru_cache(1)
def draws_of(kde):
    return kde.sample(DRAWS, 0)


def half_gaps(column, places):
    """Return half the distance from each place to the column's next lower and next higher value."""
    values = np.unique(column)
    gaps = np.pad(np.diff(values), 1, mode="edge") / 2
    at = np.searchsorted(values, places)
    return gaps[at], gaps[at + 1]


def deciles(kde, points):
    """Compare the mass below each decile with the rows below it, by Kolmogorov's 5% limit."""
    draws, worst = draws_of(kde), 0.0
    for column, drawn in zip(points.T, draws.T, strict=True):
        places = np.quantile(column, np.arange(1, 10) / 10, method="inverted_cdf")
        down, up = half_gaps(column, places)
        too_much = (drawn[:, None] < places - down).mean(0) - (column[:, None] <= places).mean(0)
        too_little = (column[:, None] < places).mean(0) - (drawn[:, None] <= places + up).mean(0)
        worst = max(worst, too_much.max(), too_little.max())
    return worst / max(1.36 / np.sqrt(len(points)), 0.03)


def _lower_spike(pdf, values):
    """Compare the peak at the lowest values with the density farther in, and with their spacing."""
    distinct = np.unique(values)
    if len(distinct) < 10 or np.mean(values == distinct[0]) >= 0.01:
        return 0.0
    first, second, inner = distinct[[0, 1, 5]]
    near = (inner - first) * np.geomspace(1e-9, 1, 300)
    peak = pdf(np.concatenate([first - near, np.linspace(first, second, 300)])).max()
    by_rows = max(np.mean(values <= end) / (end - first) for end in distinct[2:6])
    return peak / (2 * max(pdf(distinct[3:6]).max(), by_rows))


def spikes(kde, points):
    if points.shape[1] > 1:
        return 0.0
    values = points[:, 0]
    return max(_lower_spike(kde.pdf, values), _lower_spike(lambda x: kde.pdf(-x), -values))


def is_heavy_tailed(column):
    """Tell whether a value lies over six interquartile ranges from the median: 8 SD of a normal."""
    low, middle, high = np.quantile(column, [0.25, 0.5, 0.75])
    return np.abs(column - middle).max() > 6 * (high - low)


def ranges_beyond(kde, points):
    """Return how far the farthest draw lies beyond each column, in ranges of that column."""
    draws = draws_of(kde)
    beyond = np.maximum(points.min(0) - draws.min(0), draws.max(0) - points.max(0))
    return beyond / np.ptp(points, axis=0)


def tails(kde, points):
    is_light = [not is_heavy_tailed(column) for column in points.T]
    return ranges_beyond(kde, points)[is_light].max(initial=0) / MOST_RANGES


def finite_logs(kde, points):
    far = points.mean(0) + np.outer([-1e12, -30, 30, 1e12], np.ptp(points, axis=0))
    return 0.0 if np.isfinite(kde.score_samples(np.vstack([points, far]))).all() else 2.0


def rare_rows(kde, points):
    """Compare the share of rows that are called rare with the 5% that chance makes so."""
    share = np.mean(diagnostics.tail_probability(kde) < 0.05)
    return share / (0.1 + 0.7 / np.sqrt(len(points)))


def islands(kde, points):
    """Find the mass, against 0.2%, of the fullest part of the 99% region that is near no row."""
    (level,) = diagnostics.probability_levels(kde, [0.99])
    if not np.isfinite(level):
        return 0.0
    margin, size = 0.3 * np.ptp(points, axis=0), 4000 if points.shape[1] == 1 else 200
    low, high = points.min(0) - margin, points.max(0) + margin
    nodes = np.stack(np.meshgrid(*np.linspace(low, high, size).T, indexing="ij"), axis=-1)
    values = kde.pdf(nodes.reshape(-1, len(low))).reshape(nodes.shape[:-1])
    has_rows = np.zeros(values.shape, dtype=bool)
    has_rows[tuple(np.rint((points - low) / (high - low) * (size - 1)).astype(int).T)] = True
    parts, count = ndimage.label(values > level, np.ones((3,) * len(low)))
    near_rows = parts[ndimage.binary_dilation(has_rows, iterations=size // 50)]
    empty = np.setdiff1d(np.arange(1, count + 1), near_rows)
    masses = ndimage.sum_labels(values, parts, empty) * np.prod((high - low) / (size - 1))
    return masses.max(initial=0) / 0.002


LAWS = {law.__name__: law for law in (deciles, spikes, islands, tails, finite_logs, rare_rows)}


def breaches(kde, points):
    points = np.reshape(points, (len(points), -1))
    return {name: float(law(kde, points)) for name, law in LAWS.items()}
