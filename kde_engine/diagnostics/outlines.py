"""The geometry of single kernels, for drawing them."""

import numpy as np
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.density import Density
from kde_engine.kernels import get_kernel

_ANGLES = np.linspace(0, 2 * np.pi, 41)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

# An unbounded kernel has no edge, so it is drawn this many bandwidths out.
_UNBOUNDED_EDGE = 2.5

_TIE = 1 + 1e-9


def edge_radius(density: Density) -> float:
    """Where to draw a kernel's edge, in bandwidths."""
    kernel = get_kernel(density.kernel)
    return kernel.reach(density.dimension) if kernel.compact else _UNBOUNDED_EDGE


def typical_size(density: Density, spans: Floats) -> float:
    """The bandwidth of the larger kernels, as a share of a region with these spans (d,)."""
    some = np.arange(0, len(density.centres), 1 + len(density.centres) // 4000)
    stds = np.linalg.norm(density._matrices(some), axis=2)
    return float(np.quantile((stds / spans).max(axis=1), 0.85))


def principal_axes(density: Density, which: Ints) -> Floats:
    """The chosen kernels' axes as columns (m, d, d), one bandwidth long and longest first."""
    directions, lengths, _ = np.linalg.svd(density._matrices(which))
    return directions * lengths[:, None, :]


def kernel_curves(density: Density, which: Ints) -> Floats:
    """The chosen 1D kernels, each at its weight, as curves (m, 81, 2) of place and height."""
    kernel = get_kernel(density.kernel)
    radii = np.linspace(-1, 1, 79) * (1 if kernel.compact else kernel.cutoff(depth=8))
    heights = np.pad(kernel.heights(radii), 1) * np.exp(-kernel.log_volume(1))
    units = density._matrices(which)[:, 0] * kernel.unit(1)
    places = density.centres[which] + units * np.pad(radii, 1, mode="edge")
    return np.stack([places, heights * density.weights[which, None] / units], axis=-1)


def rings(density: Density, which: Ints, radius: float) -> Floats:
    """Outlines (m, r, 41, d), `radius` bandwidths out: an ellipse, or an ellipsoid's three."""
    axes = radius * principal_axes(density, which)
    pairs = zip(*np.triu_indices(density.dimension, 1), strict=True)
    outlines = [_CIRCLE @ axes[:, :, [a, b]].transpose(0, 2, 1) for a, b in pairs]
    return np.stack(outlines, axis=1) + density.centres[which, None, None, :]


def cut_by_plane(density: Density, radius: float, axis: int, position: float) -> Mask:
    """Which kernels' ellipsoids, `radius` bandwidths out, meet the plane."""
    distances = np.abs(density.centres[:, axis] - position)
    return distances < radius * density._axis_stds[:, axis]


def plane_cuts(density: Density, which: Ints, radius: float, axis: int, position: float) -> Floats:
    """The ellipses (m, 41, 2) that the plane cuts from the chosen 3D kernels, all in its way."""
    scales = density._matrices(which)
    normal = scales[:, axis]  # the plane's, where the kernel is a unit ball
    length = np.linalg.norm(normal, axis=1, keepdims=True)
    depth = (position - density.centres[which, axis, None]) / length
    in_plane = np.linalg.svd(normal[:, None, :])[2][:, 1:]
    widths = np.sqrt(np.maximum(radius**2 - depth**2, 0))
    circles = (depth * normal / length)[:, None] + widths[:, None] * (_CIRCLE @ in_plane)
    cuts = circles @ scales.transpose(0, 2, 1) + density.centres[which, None]
    return np.delete(cuts, axis, axis=2)


def most_anisotropic(anisotropy: Floats, percentile: float) -> Mask:
    """The kernels above a percentile of anisotropy.

    Where it falls in a tie at the top, those count, unless they are over twice the share wanted.
    """
    threshold = np.percentile(anisotropy, percentile)
    above, tied = anisotropy > threshold * _TIE, anisotropy * _TIE >= threshold
    stand_out = tied.mean() <= min(2 * (1 - percentile / 100) * _TIE, 0.5)
    return tied if stand_out and not above.any() else above


def even_spread(points: Floats, count: int) -> Ints:
    """Rows that stand for `count` patches which cover the data evenly.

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
