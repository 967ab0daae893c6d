"""Increasing maps from an interval of one axis onto the whole line.

A density fitted to the mapped values z is, times the map's slope, a density of the data. A map's
parameters may be columns (m, 1), to evaluate m maps at once.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from kde_engine.arrays import Floats
from kde_engine.memo import cached_property
from kde_engine.pickling import PickledByFields


class AxisMap(ABC):
    """`forward` is infinite beyond an edge of the interval."""

    @abstractmethod
    def forward(self, x: Floats) -> Floats: ...

    @abstractmethod
    def log_slope(self, x: Floats, z: Floats) -> Floats:
        """Return log dz/dx. It is meaningful only where `z`, which is `forward(x)`, is finite."""

    @abstractmethod
    def inverse(self, z: Floats) -> Floats: ...


@dataclass(frozen=True)
class Linear(AxisMap):
    centre: Any
    scale: Any

    def forward(self, x: Floats) -> Floats:
        return (x - self.centre) / self.scale

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return np.zeros_like(z) - np.log(self.scale)

    def inverse(self, z: Floats) -> Floats:
        return self.centre + self.scale * z


@dataclass(frozen=True)
class Asinh(AxisMap):
    """Linear near the centre, and logarithmic in both tails."""

    centre: Any
    scale: Any

    def forward(self, x: Floats) -> Floats:
        return np.arcsinh((x - self.centre) / self.scale)

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return -np.log(np.hypot(x - self.centre, self.scale))

    def inverse(self, z: Floats) -> Floats:
        return self.centre + self.scale * np.sinh(z.clip(-300, 300))


@dataclass(frozen=True)
class Log(AxisMap):
    """The logarithm of the distance above an edge."""

    edge: Any

    def forward(self, x: Floats) -> Floats:
        return np.log(np.maximum(x - self.edge, 0))

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return -z

    def inverse(self, z: Floats) -> Floats:
        return self.edge + np.exp(z.clip(None, 300))


@dataclass(frozen=True)
class Logit(AxisMap):
    low: Any
    high: Any

    def forward(self, x: Floats) -> Floats:
        return np.log(np.maximum(x - self.low, 0)) - np.log(np.maximum(self.high - x, 0))

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return np.log(self.high - self.low) - np.log(x - self.low) - np.log(self.high - x)

    def inverse(self, z: Floats) -> Floats:
        return self.low + (self.high - self.low) * special.expit(z)


@dataclass(frozen=True, eq=False)
class Bent(PickledByFields, AxisMap):
    """A monotone cubic through ascending knots. It is straight below them, and a shift above."""

    sources: Floats
    images: Floats

    @cached_property
    def _curve(self) -> CubicHermiteSpline:
        secants = np.diff(self.images) / np.diff(self.sources)
        inner = PchipInterpolator(self.sources, self.images)(self.sources[1:-1], 1)
        last = min(1.0, 2 * secants[-1])  # a much steeper end would make the last piece turn back
        return CubicHermiteSpline(self.sources, self.images, [secants[0], *inner, last])

    def _slope(self, x: Floats) -> Floats:
        return np.where(x > self.sources[-1], 1.0, self._curve(x.clip(*self.sources[[0, -1]]), 1))

    def forward(self, x: Floats) -> Floats:
        inside = x.clip(*self.sources[[0, -1]])
        return self._curve(inside) + self._slope(x) * (x - inside)

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return np.log(self._slope(x))

    def inverse(self, z: Floats) -> Floats:
        x = np.interp(z, self.images, self.sources)
        x = np.where(z > self.images[-1], x + z - self.images[-1], x)
        for _ in range(4):  # Newton's steps
            x = x + (z - self.forward(x)) / self._slope(x)
        return x


@dataclass(frozen=True)
class Mirrored(AxisMap):
    """Another map, applied from the other end of the axis."""

    inner: AxisMap

    def forward(self, x: Floats) -> Floats:
        return -self.inner.forward(-x)

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        return self.inner.log_slope(-x, -z)

    def inverse(self, z: Floats) -> Floats:
        return -self.inner.inverse(-z)


@dataclass(frozen=True)
class Composed(AxisMap):
    first: AxisMap
    second: AxisMap

    def forward(self, x: Floats) -> Floats:
        return self.second.forward(self.first.forward(x))

    def log_slope(self, x: Floats, z: Floats) -> Floats:
        between = self.first.forward(x)
        return self.first.log_slope(x, between) + self.second.log_slope(between, z)

    def inverse(self, z: Floats) -> Floats:
        return self.first.inverse(self.second.inverse(z))


@dataclass(frozen=True)
class Space:
    """A map for each axis."""

    maps: tuple[AxisMap, ...]

    def forward_axis(self, axis: int, x: Floats) -> tuple[Floats, Floats]:
        """Return z and log dz/dx. Outside the map's support, z is infinite and the log is -inf."""
        with np.errstate(all="ignore"):
            z = self.maps[axis].forward(x)
            return z, np.where(np.isfinite(z), self.maps[axis].log_slope(x, z), -np.inf)

    def forward(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the mapped points (m, d), and each axis's log slope there (m, d)."""
        z, log_slopes = zip(*map(self.forward_axis, range(len(self.maps)), points.T), strict=True)
        return np.column_stack(z), np.column_stack(log_slopes)

    def inverse(self, z: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.column_stack([m.inverse(c) for m, c in zip(self.maps, z.T, strict=True)])
