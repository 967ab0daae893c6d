"""The geometry of single kernels, for drawing them."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.estimators.base import Estimate, fitted_kernels
from kde_engine.sample import shortest_offsets
from kde_engine.sample.weights import weighted_quantile

_ANGLES = np.linspace(0, 2 * np.pi, 41)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

# An unbounded kernel has no edge, so it is drawn this many bandwidths out.
_UNBOUNDED_EDGE = 2.5

_TIE = 1 + 1e-9


class KernelOutlines:
    """One kernel for each point of an estimate: its heaviest, if it has several."""

    def __init__(self, estimate: Estimate) -> None:
        self._kernels = fitted_kernels(estimate).heaviest()
        self.centres = self._kernels.centres

    def anisotropy(self) -> Floats:
        return self._kernels.anisotropy

    def axis_stds(self) -> Floats:
        """Return each kernel's standard deviation along each axis (n, d)."""
        return self._kernels.axis_stds

    def widths(self) -> Floats:
        """Return each kernel's standard deviation (n,), as a geometric mean over the axes."""
        return np.exp(np.log(self.axis_stds()).mean(axis=1))

    def edge_radius(self) -> float:
        """Return how many bandwidths from its centre a kernel's edge is drawn."""
        kernel = self._kernels.kernel
        return kernel.reach(self._kernels.dimension) if kernel.compact else _UNBOUNDED_EDGE

    def typical_size(self, spans: Floats) -> float:
        """Return the bandwidth of the larger kernels, as a share of a region's spans (d,)."""
        some = np.arange(0, len(self.centres), 1 + len(self.centres) // 4000)
        stds = np.linalg.norm(self._kernels.matrices(some), axis=2)
        return float(np.quantile((stds / spans).max(axis=1), 0.85))

    def typical_peak(self, rows: Ints, weights: Floats) -> float:
        """Return the median height of these 1D kernels, whose points have these weights."""
        peaks, shares = self.curves(rows)[..., 1].max(axis=1), weights / weights.sum()
        return float(weighted_quantile(peaks, shares, 0.5) if np.ptp(shares) else np.median(peaks))

    def principal_axes(self, rows: Ints) -> Floats:
        """Return the kernels' axes as columns (m, d, d), one bandwidth long and longest first."""
        directions, lengths, _ = np.linalg.svd(self._kernels.matrices(rows))
        return directions * lengths[:, None, :]

    def curves(self, rows: Ints) -> Floats:
        """Return 1D kernels, each at its weight, as curves (m, 81, 2) of place and height."""
        kernel, weights = self._kernels.kernel, self._kernels.weights
        radii = np.linspace(-1, 1, 79) * (1 if kernel.compact else kernel.cutoff(depth=8))
        heights = np.pad(kernel.heights(radii), 1) * np.exp(-kernel.log_volume(1))
        units = self._kernels.matrices(rows)[:, 0] * kernel.unit(1)
        places = self.centres[rows] + units * np.pad(radii, 1, mode="edge")
        return np.stack([places, heights * weights[rows, None] / units], axis=-1)

    def rings(self, rows: Ints, radius: float) -> Floats:
        """Return outlines (m, r, 41, d) at `radius` bandwidths: one ellipse in 2D, three in 3D."""
        axes = radius * self.principal_axes(rows)
        pairs = zip(*np.triu_indices(self._kernels.dimension, 1), strict=True)
        outlines = [_CIRCLE @ axes[:, :, [a, b]].transpose(0, 2, 1) for a, b in pairs]
        return np.stack(outlines, axis=1) + self.centres[rows, None, None, :]

    def wrapped(self, lines: Floats, axes: Sequence[int] | None = None) -> tuple[Floats, Ints]:
        """Add to outlines (m, ..., columns) their copies that re-enter a period at its other end.

        The first columns are coordinates on `axes`, by default all. Return the m outlines and then
        the copies, and the outline that each stands for. A plot shows what lies in the period.
        """
        bounds, sources = self._kernels.bounds, np.arange(len(lines))
        axes = range(self._kernels.dimension) if axes is None else axes
        for column, axis in enumerate(axes):
            if not (bounds and bounds.periodic[axis] and len(lines)):
                continue
            low, period = bounds.pairs[axis][0], bounds.periods[axis]
            turns = np.floor((lines[..., column].reshape(len(lines), -1) - low) / period)
            first, last = turns.min(axis=1), turns.max(axis=1)
            copies, numbers = [lines], [sources]
            for turn in itertools.chain(range(int(first.min()), 0), range(1, int(last.max()) + 1)):
                crossing = (first <= turn) & (turn <= last)
                copies.append(lines[crossing])
                copies[-1][..., column] -= turn * period
                numbers.append(sources[crossing])
            lines, sources = np.concatenate(copies), np.concatenate(numbers)
        return lines, sources

    def _to_plane(self, axis: int, position: float) -> Floats:
        """Return the offset (n,) from each centre to the plane, the shorter way round."""
        bounds = self._kernels.bounds
        periods = bounds.periods[[axis]] if bounds else None
        return shortest_offsets(position - self.centres[:, axis], periods)

    def cut_by_plane(self, radius: float, axis: int, position: float) -> Mask:
        """Mark the kernels whose ellipsoids at `radius` bandwidths meet the plane."""
        return np.abs(self._to_plane(axis, position)) < radius * self.axis_stds()[:, axis]

    def plane_cuts(self, rows: Ints, radius: float, axis: int, position: float) -> Floats:
        """Return the ellipses (m, 41, 2) that the plane cuts from 3D kernels. It must meet all."""
        scales = self._kernels.matrices(rows)
        normal = scales[:, axis]  # of the plane, in coordinates where the kernel is a unit ball
        length = np.linalg.norm(normal, axis=1, keepdims=True)
        depth = self._to_plane(axis, position)[rows, None] / length
        in_plane = np.linalg.svd(normal[:, None, :])[2][:, 1:]
        widths = np.sqrt(np.maximum(radius**2 - depth**2, 0))
        circles = (depth * normal / length)[:, None] + widths[:, None] * (_CIRCLE @ in_plane)
        cuts = circles @ scales.transpose(0, 2, 1) + self.centres[rows, None]
        return np.delete(cuts, axis, axis=2)


def most_anisotropic(anisotropy: Floats, percentile: float) -> Mask:
    """Mark the kernels above a percentile of anisotropy.

    If the percentile falls in a tie at the top, the tied kernels are marked, unless they are more
    than twice the share wanted.
    """
    threshold = np.percentile(anisotropy, percentile)
    above, tied = anisotropy > threshold * _TIE, anisotropy * _TIE >= threshold
    stand_out = tied.mean() <= min(2 * (1 - percentile / 100) * _TIE, 0.5)
    return tied if stand_out and not above.any() else above


def even_spread(points: Floats, count: int) -> Ints:
    """Pick a row from each of `count` patches that cover the data evenly.

    Each patch grows around the point farthest from the earlier ones. Its most central point stands
    for it, and the most isolated points take no part, as outliers' kernels are not typical.
    """
    candidates = np.arange(0, len(points), max(1, len(points) // 3000))
    if len(candidates) <= count:
        return candidates
    spans = np.ptp(points, axis=0)
    scaled = (points[candidates] - points.mean(axis=0)) / np.where(spans > 0, spans, 1)
    if len(candidates) > 4 * count:
        isolation = KDTree(scaled).query(scaled, k=[8])[0][:, 0]
        usual = isolation <= np.quantile(isolation, 0.96)
        candidates, scaled = candidates[usual], scaled[usual]
    patches = np.zeros(len(candidates), dtype=int)
    gaps = np.full(len(candidates), np.inf)
    for patch in range(count):
        squares = np.square(scaled - scaled[np.argmax(gaps)]).sum(axis=1)
        patches[squares < gaps] = patch
        gaps = np.minimum(gaps, squares)
    central = []
    for patch in np.unique(patches):
        members = np.flatnonzero(patches == patch)
        offsets = scaled[members] - scaled[members].mean(axis=0)
        central.append(members[np.argmin(np.square(offsets).sum(axis=1))])
    return candidates[central]
