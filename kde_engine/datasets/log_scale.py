"""Estimating on logarithmic axes: u = log₁₀ x.

A density g of u is the density g(u) / (x ln 10) of x.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.datasets.dataset import Dataset
from kde_engine.datasets.truth import Component, Truth
from kde_engine.exceptions import DataError


@dataclass(frozen=True)
class LogScale:
    axes: tuple[int, ...] = ()

    def forward(self, points: Floats) -> Floats:
        """Points (..., d) in u. Zero and below become -inf."""
        logged = np.array(points, dtype=float)
        with np.errstate(divide="ignore"):
            logged[..., self.axes] = np.log10(np.maximum(logged[..., self.axes], 0))
        return logged

    def back(self, places: Floats) -> Floats:
        points = np.array(places, dtype=float)
        points[..., self.axes] = 10 ** points[..., self.axes].clip(-300, 100)
        return points

    def log_jacobian(self, places: Floats) -> Floats:
        """log |du/dx| (m,) at places in u."""
        return -(places[:, self.axes] * math.log(10) + math.log(math.log(10))).sum(axis=1)

    def jacobian(self, places: Floats) -> Floats:
        """What turns a density of u into one of x."""
        return np.exp(self.log_jacobian(places).clip(-300, 300))

    def of_dataset(self, dataset: Dataset) -> Dataset:
        """The same data, and the same truth, in u."""
        if not self.axes:
            return dataset
        for axis in self.axes:
            if count := np.count_nonzero(dataset.points[:, axis] <= 0):
                raise DataError(
                    f"A log scale needs positive values, and {dataset.axis_names[axis]} has "
                    f"{count:,} at or below zero. Switch it off for that axis."
                )
        truth = dataset.truth and self._of_truth(dataset.truth)
        return replace(dataset, points=self.forward(dataset.points), truth=truth)

    def _of_truth(self, truth: Truth) -> Truth:
        components = [_Logged(component, self) for component in truth._components]
        parts = list(zip(truth._names, truth._shares, components, strict=True))
        extent = self.forward(truth.extent.T).T
        lowest = Truth(parts, truth.extent).sample(50_000, 0).min(axis=0)
        extent[:, 0] = np.where(np.isfinite(extent[:, 0]), extent[:, 0], lowest)
        return Truth(parts, extent)


@dataclass(frozen=True)
class _Logged:
    """What little mass the component has at or below zero is left out."""

    component: Component
    scale: LogScale

    def pdf(self, points: Floats) -> Floats:
        return self.component.pdf(self.scale.back(points)) / self.scale.jacobian(points)

    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        draws = self.scale.forward(self.component.draw(n, rng))
        while len(lost := np.flatnonzero(np.isinf(draws).any(axis=1))):
            draws[lost] = self.scale.forward(self.component.draw(len(lost), rng))
        return draws
