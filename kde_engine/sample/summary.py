"""The weighted quantiles and covariance of a set of points."""

import numpy as np

from kde_engine.arrays import Floats, Ints, unrepeated
from kde_engine.compute.columns import column_limits, quantiles, scatter_matrix
from kde_engine.memo import cached_property

# A spread within this many steps of float64 is only rounding error.
_ROUNDING_STEPS = 8

_WIDE_GAP = 0.75  # of the 5-95% range: 2.5 standard deviations of a normal


class Summary:
    """Statistics of points (n, d), whose positive weights (n,) sum to one."""

    def __init__(self, points: Floats, weights: Floats, effective_size: float) -> None:
        self._points, self._weights, self._effective_size = points, weights, effective_size

    def constant_axes(self) -> Ints:
        """Return the axes on which all the values are equal, up to rounding error."""
        first = self._points[0]
        largest = np.abs(column_limits(self._points) - first[:, None]).max(axis=1)
        return np.flatnonzero(largest <= _ROUNDING_STEPS * np.spacing(np.abs(first)))

    def covariance(self) -> Floats:
        """Return the unbiased covariance (d, d). The effective size must exceed 1."""
        return scatter_matrix(self._points, self._weights) / (1 - 1 / self._effective_size)

    def median(self) -> Floats:
        return self._points[0] + self._quantiles([0.5])[0]

    def quantile_range(self, low: float, high: float) -> Floats:
        """Return the distance (d,) between two quantiles, or 0 where it is only rounding error.

        A quantile is the mean of the weighted quantile function over a window one effective point
        wide (Akinshin 2023). With equal weights that is NumPy's default and R's type 7.
        """
        lower, upper = self._quantiles([low, high])
        rounding = _ROUNDING_STEPS * np.spacing(np.abs(self._points[0]) + np.abs(upper))
        return np.where(upper - lower > rounding, upper - lower, 0.0)

    def _quantiles(self, probabilities: list[float]) -> Floats:
        """Return quantiles less the first point, which keeps the precision of data far from 0."""
        if not np.ptp(unrepeated(self._weights)):
            return np.array([quantiles(self._points, p) for p in probabilities])
        return np.array([self._weighted_quantile(p) for p in probabilities])

    @cached_property
    def _ranked(self) -> list[tuple[Floats, Floats]]:
        """Each axis's sorted values less the first point's, and the effective size so far."""
        ranked = []
        for column in (self._points - self._points[0]).T:
            order = np.argsort(column)
            ranked.append((column[order], np.cumsum(self._weights[order]) * self._effective_size))
        return ranked

    def _weighted_quantile(self, probability: float) -> Floats:
        start, found = (self._effective_size - 1) * probability, []
        for values, sizes in self._ranked:
            first, last = np.searchsorted(sizes, [start, start + 1])
            window = slice(min(first, len(sizes) - 1), last + 1)
            shares = np.diff(np.clip(sizes[window] - start, 0, 1), prepend=0)
            found.append(shares @ values[window] / shares.sum())
        return np.array(found)


def box_without_strays(points: Floats, margins: Floats) -> Floats:
    """Return a box (d, 2) around the points, less the outer 1% or three if a wide gap parts them.

    It is wider on each side by `margins` (d,), or by half of such a gap if that is more.
    """
    n = len(points)
    outer, limits = min(max(n // 100, 3), n // 20), []
    for column, margin in zip(np.sort(points.T), margins, strict=True):
        gap = _WIDE_GAP * (column[-1 - n // 20] - column[n // 20]) or np.inf
        starts = np.flatnonzero(np.diff(column[: outer + 1]) > gap) + 1
        stops = np.flatnonzero(np.diff(column[::-1][: outer + 1]) < -gap) + 1
        low, high = column[starts.max(initial=0)], column[-1 - stops.max(initial=0)]
        limits.append([low - max(margin, gap / 2), high + max(margin, gap / 2)])
    return np.array(limits)
