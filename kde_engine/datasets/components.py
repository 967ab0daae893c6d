"""The shapes that known densities are mixed from."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, ndtr

from kde_engine.arrays import Floats


def _bell(x: Floats, std: float) -> Floats:
    return np.exp(-0.5 * (x / std) ** 2) / (std * math.sqrt(2 * math.pi))


class Normal:
    def __init__(self, mean: ArrayLike, covariance: ArrayLike) -> None:
        self.mean = np.atleast_1d(np.asarray(mean, dtype=float))
        self.covariance = np.atleast_2d(np.asarray(covariance, dtype=float))

    def pdf(self, points: Floats) -> Floats:
        lower = np.linalg.cholesky(self.covariance)
        whitened = (points - self.mean) @ np.linalg.inv(lower).T
        return _bell(whitened, 1.0).prod(axis=1) / np.diag(lower).prod()

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return rng.multivariate_normal(self.mean, self.covariance, n)


@dataclass(frozen=True)
class UniformCube:
    low: float
    high: float
    dimension: int

    def pdf(self, points: Floats) -> Floats:
        inside = ((points >= self.low) & (points <= self.high)).all(axis=1)
        return np.where(inside, (self.high - self.low) ** -float(self.dimension), 0.0)

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return rng.uniform(self.low, self.high, size=(n, self.dimension))


class Exponential:
    def pdf(self, points: Floats) -> Floats:
        return np.exp(-np.abs(points[:, 0])) * (points[:, 0] >= 0)

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return rng.exponential(size=(n, 1))


class LogNormal:
    def pdf(self, points: Floats) -> Floats:
        positive = points[:, 0] > 0
        x = np.where(positive, points[:, 0], 1.0)
        return positive * _bell(np.log(x), 1.0) / x

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return rng.lognormal(size=(n, 1))


@dataclass(frozen=True)
class Ring:
    """A circle blurred by round normal noise."""

    radius: float
    width: float

    def pdf(self, points: Floats) -> Floats:
        r = np.linalg.norm(points, axis=1)
        around = i0e(r * self.radius / self.width**2) / (self.width * math.sqrt(2 * math.pi))
        return _bell(r - self.radius, self.width) * around

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        angles = rng.uniform(0, 2 * math.pi, n)
        circle = self.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return circle + rng.normal(scale=self.width, size=(n, 2))


@dataclass(frozen=True)
class Arc:
    """A strip bent into a parabola, then turned and moved. None of that changes areas.

    Along the strip, points are uniform within `half_length` plus normal noise of spread `blur`.
    """

    half_length: float
    blur: float
    width: float
    bend: float
    degrees: float = 0.0
    centre: tuple[float, float] = (0.0, 0.0)

    def pdf(self, points: Floats) -> Floats:
        along, across = ((points - self.centre) @ self._turn()).T
        if self.half_length:
            near, far = (s * self.half_length - np.abs(along) for s in (1, -1))
            lengthwise = (ndtr(near / self.blur) - ndtr(far / self.blur)) / (2 * self.half_length)
        else:
            lengthwise = _bell(along, self.blur)
        return lengthwise * _bell(across - self.bend * along**2, self.width)

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        along = rng.uniform(-1, 1, n) * self.half_length + rng.normal(scale=self.blur, size=n)
        across = rng.normal(self.bend * along**2, self.width)
        return np.column_stack([along, across]) @ self._turn().T + self.centre

    def _turn(self) -> Floats:
        cos, sin = math.cos(math.radians(self.degrees)), math.sin(math.radians(self.degrees))
        return np.array([[cos, -sin], [sin, cos]])
