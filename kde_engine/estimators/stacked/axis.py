"""One axis's values, and the fitting of a map that makes them look normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from kde_engine.arrays import Floats, Ints
from kde_engine.density.maps import AxisMap

_CUTS = 40  # order statistics that a map is fitted to
_ROUNDS, _LEAST_GAIN = 15, 0.03
_NUDGE = 1e-5
_ROUNDING = 1e-6  # of a row; sums of counts differ by less between processors
_DAMPINGS = np.array([1e-6, 1e-3, 0.03, 1, 30])[:, None, None]

# A given bound is the edge, unless it lies more than this many outer gaps beyond the values.
_NEAR_BOUND = 10

_EDGE_SHARE, _EDGE_ROWS, _EDGE_THINNING = 0.03, 15, 2
_TIGHT = 0.2  # three gaps span this share of one usual gap once in a thousand times
_VALLEY = 4  # how many times less dense than either side the rows are, between two clusters


def has_valley(densities: Floats, depth: float) -> bool:
    """Tell whether a density is `depth` times as high somewhere on each side of some place."""
    sides = np.maximum.accumulate(densities), np.maximum.accumulate(densities[::-1])[::-1]
    return bool((depth * densities < np.minimum(*sides)).any())


@dataclass(frozen=True, eq=False)
class AxisValues:
    """Distinct sorted values, whose counts sum to the effective size, and their given bounds."""

    SURE: ClassVar = 3.0  # standard errors

    values: Floats
    counts: Floats
    low: float = -np.inf
    high: float = np.inf

    @classmethod
    def of(cls, column: Floats, counts: Floats, *limits: float) -> "AxisValues":
        values, which = np.unique(column, return_inverse=True)
        return cls(values, np.bincount(which, counts).astype(float), *limits)

    @property
    def size(self) -> float:
        return round(float(self.counts.sum()), 6)  # so that rounding errors tip no comparison

    def quantiles(self, *probabilities: float) -> Floats:
        below = (np.cumsum(self.counts) - self.counts / 2) / self.size
        return np.interp(probabilities, below, self.values)

    def mirrored(self) -> "AxisValues":
        return AxisValues(-self.values[::-1], self.counts[::-1], -self.high, -self.low)

    @property
    def outer_gap(self) -> float:
        """The distance that the four lowest values span."""
        return float(self.values[3] - self.values[0])

    @property
    def least(self) -> float:
        """The point that a lower edge must not exceed."""
        is_near = self.values[0] - self.low < _NEAR_BOUND * self.outer_gap
        return self.low if is_near else float(self.values[0])

    @property
    def is_edge_given(self) -> bool:
        """Whether the lower bound is the edge. It cannot be if values lie on it."""
        return self.least < self.values[0]

    @property
    def starts_sharply(self) -> bool:
        """Whether the lowest values lie about as densely as the central half do."""
        share = min(max(_EDGE_SHARE, _EDGE_ROWS / self.size), 0.25)
        inner, lower, upper = self.quantiles(share, 0.25, 0.75)
        return bool((inner - self.values[0]) / share < _EDGE_THINNING * (upper - lower) / 0.5)

    def after_rows(self, count: float) -> float:
        """Return the value with `count` rows and values below it, or else a third of the rows."""
        by_weight = np.searchsorted(np.cumsum(self.counts) - _ROUNDING, [count, self.size / 3])
        return float(self.values[max(min(max(by_weight[0], int(count)), by_weight[1]), 1)])

    def _outer_rows(self) -> tuple[Floats, Floats, float]:
        """Return the lowest 2√n values or so, their counts, and the next value."""
        inner = self.after_rows(2 * math.sqrt(self.size))
        return self.values[self.values < inner], self.counts[self.values < inner], inner

    @property
    def thinning(self) -> float:
        """By how many standard errors the rows thin out toward the lower end.

        It is near 0 where the density jumps, and negative where the rows pile up. The share of rows
        within t of an edge grows as a power of t, which is estimated as by Hill (1975).
        """
        values, counts, inner = self._outer_rows()
        edge = self.least if self.is_edge_given else values[0]
        values, counts = values[values > edge], counts[values > edge]
        if not len(values):
            return 0.0
        if len(values) > 3 and (values[2] - edge) * counts.sum() < _TIGHT * (inner - edge):
            return -self.SURE  # a few rows huddle at the very end, which a mean would miss
        inverse_power = np.average(np.log((inner - edge) / (values - edge)), weights=counts)
        return -math.log(max(inverse_power, 1e-9)) * math.sqrt(counts.sum())

    @property
    def lower_tail(self) -> tuple[float, float]:
        """The scale and shape of a generalised Pareto tail from the lowest value on.

        It is fitted by probability-weighted moments (Hosking and Wallis 1987). Its shape is lowered
        by half a standard error, and is at least that of an exponential tail.
        """
        values, counts, inner = self._outer_rows()
        excesses, shares = inner - values, counts / counts.sum()
        mean, moment = shares @ excesses, (shares * (np.cumsum(shares) - shares / 2)) @ excesses
        shape = 2 - mean / max(mean - 2 * moment, 1e-9 * mean) - 0.5 / math.sqrt(counts.sum())
        shape = max(shape, 1e-6)
        return mean * (1 - shape) + shape * excesses[0], shape

    @property
    def has_clusters(self) -> bool:
        """Whether a deep valley parts the values."""
        pieces = int(np.clip(self.size / 12, 3, 16))
        widths = np.diff(self.quantiles(*np.linspace(0, 1, pieces + 1)))
        return has_valley(1 / np.maximum(widths, 1e-300), _VALLEY)

    def edge(self, gap: Floats) -> Floats:
        """Return a lower edge that lies `gap` below `least`, or else the given edge."""
        if self.is_edge_given:
            return np.full_like(gap, self.low)
        return self.least - np.maximum(gap, 4 * np.spacing(abs(self.least)))

    def ranks(self, size: int) -> Ints:
        """Pick about `size` of the values: evenly by weight, and densely toward both ends."""
        n, totals = len(self.counts), np.cumsum(self.counts)
        ends = np.geomspace(1, max(n / size, 1), size // 5).astype(int) - 1
        even = np.searchsorted(totals, np.arange(1, size) / size * totals[-1] - _ROUNDING)
        return np.unique(np.concatenate([ends, even, n - 1 - ends]).clip(0, n - 1))

    def fit(self, build: Callable[..., AxisMap], *start: float) -> AxisMap:
        """Find the parameters that make the mapped values most nearly standard normal.

        This maximises the product of spacings (Cheng and Amin 1983) by damped Fisher scoring.
        Unlike the likelihood, that stays bounded as an edge nears the data.
        """
        ranks = self.ranks(_CUTS)
        below = (np.cumsum(self.counts) - self.counts / 2)[ranks] + 0.5
        cuts, counts = self.values[ranks], np.diff(below, prepend=0, append=self.size + 1)

        def log_spacings(trials: Floats) -> Floats:
            z = np.full((len(trials), len(cuts) + 2), np.inf)
            z[:, 0], z[:, 1:-1] = -np.inf, build(*trials.T[..., None]).forward(cuts)
            lower, upper = z[:, :-1], z[:, 1:]
            flip = np.where(lower > 0, -1, 1)  # keeps the digits of the upper tail
            return np.log(np.fmax(flip * (ndtr(flip * upper) - ndtr(flip * lower)), 1e-300))

        best = np.array(start, dtype=float)
        nudges = _NUDGE * np.eye(len(start) + 1, len(start), -1)
        for _ in range(_ROUNDS):
            logs = log_spacings(best + nudges)
            slopes = (logs[1:] - logs[0]) / _NUDGE
            information = (slopes * counts) @ slopes.T
            damped = information + _DAMPINGS * np.diag(np.diag(information) + 1e-3)
            steps = np.linalg.solve(damped, (slopes @ counts)[:, None])[..., 0]
            steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True) / 2, 1)
            trials = (best + steps).clip(-40, 12)
            gains = (log_spacings(trials) - logs[0]) @ counts
            if gains.max() > 0:
                best = trials[gains.argmax()]
            if gains.max() < _LEAST_GAIN:
                break
        return build(*best)
