"""`Bandwidth`: what a rule returns."""

from dataclasses import dataclass

import numpy as np

from kde_engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Bandwidth:
    """A kernel's `covariance` (d, d) in data units. `note` says if a rule used a subsample."""

    covariance: Floats
    note: str = ""

    @property
    def std(self) -> Floats:
        """The kernel's standard deviation along each axis (d,)."""
        return np.sqrt(np.diag(self.covariance))


def per_axis(std: Floats, note: str = "") -> Bandwidth:
    return Bandwidth(np.diag(std**2), note)
