"""`Bandwidth`: what a rule returns."""

from dataclasses import dataclass

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.sample import Sample


@dataclass(frozen=True, eq=False)
class Bandwidth:
    """A kernel's `covariance` (d, d) in data units. `note` says if a rule used a subsample."""

    covariance: Floats
    note: str = ""

    @property
    def std(self) -> Floats:
        """The kernel's standard deviation along each axis (d,)."""
        return np.sqrt(np.diag(self.covariance))

    def scaled(self, factor: float) -> "Bandwidth":
        """The same shape, `factor` times as wide."""
        return Bandwidth(self.covariance * factor**2, self.note)


def per_axis(std: Floats, note: str = "") -> Bandwidth:
    return Bandwidth(np.diag(std**2), note)


def above_rounding(sample: Sample, bandwidth: Bandwidth) -> Bandwidth:
    """Below half the rounding step, an estimate shows the rounding and not the density."""
    missing = np.maximum((sample.steps / 2) ** 2 - np.diag(bandwidth.covariance), 0)
    return Bandwidth(bandwidth.covariance + np.diag(missing), bandwidth.note)


def of_equal_volume(shape: Floats, bandwidth: Bandwidth) -> Bandwidth:
    """The covariance `shape` (d, d), scaled so that its kernel is as large as `bandwidth`'s."""
    growth = np.linalg.slogdet(bandwidth.covariance)[1] - np.linalg.slogdet(shape)[1]
    return Bandwidth(shape * np.exp(growth / len(shape)), bandwidth.note)


def upright(bandwidth: Bandwidth) -> Bandwidth:
    """Without its tilt."""
    return of_equal_volume(np.diag(bandwidth.std**2), bandwidth)
