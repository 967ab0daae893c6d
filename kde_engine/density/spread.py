"""Grids of one upright Gaussian, which is a product over the axes.

Where the nodes lie over a bandwidth apart, each kernel is added to the few that it reaches. Else a
narrower Gaussian is added to coarse bins, and the rest of the variance follows as a matrix product
along that axis, as in Greengard and Lee (2004). The error is under 0.02% of the peak per axis.
"""

import math
from dataclasses import dataclass

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.compute.binning import WINDOW, gaussian_bins
from kde_engine.density.field import log_unit_peak
from kde_engine.density.grid import spacings
from kde_engine.density.shapes import Shapes
from kde_engine.kernels import GAUSSIAN, Kernel

# In bandwidths.
_DIRECT_SPACING = 1.1
_WIDEST_SPACING = 200
_BIN = 0.625
_FIRST_STD = 0.53
_REACH = 5.0

_MAX_CELLS = 2**24
_SECONDS_PER_CELL = 1e-8
_SECONDS_PER_PRODUCT = 1e-10
_SECONDS_PER_POINT = {1: 8e-9, 2: 2e-8, 3: 8e-8}


@dataclass(frozen=True, eq=False)
class SpreadingPlan:
    """Every array has one entry per axis."""

    shapes: Shapes
    axes: tuple[Floats, ...]
    start: Floats  # the first bin
    width: Floats
    counts: Ints
    first_std: Floats  # the whole bandwidth where the bins are the nodes
    seconds: float

    def values(self, centres: Floats, weights: Floats) -> Floats:
        values = gaussian_bins(
            centres, weights, self.start, self.width, self.first_std, self.counts
        )
        std = np.diag(self.shapes.root)
        for a in np.flatnonzero(self.first_std < std):
            rest = math.sqrt(1 - _FIRST_STD**2)
            gaps = (self.axes[a][:, None] - self.start[a]) / std[a] - _BIN * np.arange(
                self.counts[a]
            )
            height = _BIN / (math.sqrt(2 * math.pi) * _FIRST_STD * rest)
            squares = np.square(gaps / rest)
            # Zeros, as the products of tinier numbers are slow.
            smoothing = np.exp(-squares / 2, out=np.zeros_like(squares), where=squares < 100)
            values = np.moveaxis(np.tensordot(height * smoothing, values, (1, a)), 0, a)
        return np.multiply(values, np.exp(log_unit_peak(self.shapes, GAUSSIAN)), order="C")


def plan_spreading(
    n: int, limits: Floats, shapes: Shapes, kernel: Kernel, axes: tuple[Floats, ...], regular: bool
) -> SpreadingPlan | None:
    """For n kernels within `limits` (d, 2). None for other kernels, or for too many bins."""
    d = len(axes)
    if kernel != GAUSSIAN or not (shapes.is_shared and shapes.is_upright) or d > 3:
        return None
    std, nodes = np.diag(shapes.root), np.array([len(a) for a in axes])
    first, last = np.array([(a[0], a[-1]) for a in axes]).T
    spacing = np.where(nodes > 1, spacings(axes), _DIRECT_SPACING * std)
    direct = regular & (spacing >= _DIRECT_SPACING * std)
    low = np.maximum(first, limits[:, 0]) - _REACH * std
    high = np.minimum(last, limits[:, 1]) + _REACH * std
    counts = np.where(direct, nodes, np.maximum(np.ceil((high - low) / (_BIN * std)), 0) + 1)
    smoothed = nodes[~direct] @ counts[~direct]
    cells = np.prod(np.minimum(counts + 2 * WINDOW, _MAX_CELLS + 1))
    if cells + smoothed > _MAX_CELLS or (spacing > _WIDEST_SPACING * std)[direct].any():
        return None
    products = np.prod(np.maximum(nodes, counts)) * np.minimum(nodes, counts)[~direct].sum()
    seconds = (cells + smoothed) * _SECONDS_PER_CELL + products * _SECONDS_PER_PRODUCT
    return SpreadingPlan(
        shapes,
        axes,
        np.where(direct, first, low),
        np.where(direct, spacing, _BIN * std),
        counts.astype(np.int64),
        np.where(direct, std, _FIRST_STD * std),
        float(seconds + n * _SECONDS_PER_POINT[d]),
    )
