"""An estimate's local maxima."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, random_source
from kde_engine.density import KernelSum
from kde_engine.estimators.base import Estimate, fitted_kernels
from kde_engine.validation import fraction

_MAX_STARTS = 4000
_PROMINENCE = 0.02
_REAL_SHARE, _OWN_DIP, _FEWEST_STARTS = 0.02, 1 / 3, 5  # of a peak that counts however low it is
_MAX_ROUNDS = 200
_MAX_CLIMBERS = 300
_ROUGH, _FINE = 0.03, 1e-5  # the last step, in bandwidths
_PATH = np.linspace(0, 1, 18)[1:-1, None]

_Height = Callable[[Floats], Floats]


def _offsets(density: KernelSum, places: Floats, origin: Floats) -> Floats:
    return density.bounds.offsets(places, origin) if density.bounds else places - origin


def _climb(
    density: KernelSum, height: _Height, places: Floats, frames: Floats, precision: float
) -> Floats:
    """Climb by pattern search from each start, in its own kernel's frame, without gradients."""
    rng, (m, d) = random_source(0), places.shape
    places, heights, steps = places.copy(), height(places), np.full(m, 0.25)
    for _ in range(_MAX_ROUNDS):
        moving = np.flatnonzero(steps > precision)
        if not len(moving):
            break
        turn = np.linalg.qr(rng.standard_normal((d, d)))[0]  # fixed axes stall on a ridge
        moves = np.einsum("mab,kb->mka", frames[moving], np.vstack([turn, -turn]))
        trials = places[moving, None] + steps[moving, None, None] * moves
        values = height(trials.reshape(-1, d)).reshape(len(moving), -1)
        best = np.arange(len(moving)), values.argmax(axis=1)
        better = values[best] > heights[moving]
        places[moving[better]], heights[moving[better]] = trials[best][better], values[best][better]
        steps[moving] = np.minimum(steps[moving] * np.where(better, 1.3, 0.5), 0.25)
    return density.bounds.wrap(places) if density.bounds else places


def modes(estimate: Estimate, prominence: float = _PROMINENCE) -> Floats:
    """Find the peaks of an estimate, in any dimension.

    The search climbs from the centres of up to 4,000 kernels.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    prominence : float, default=0.02
        A share of the highest peak, from 0 to 1. A peak counts if the density dips by more than
        this on the straight line to each nearby higher peak. A peak that holds at least 2% of the
        mass needs only to dip by this share of its own height, and by a third of it.

    Returns
    -------
    ndarray of shape (peaks, d)
        The positions of the peaks, highest first. On a periodic axis they lie within the period.

    Examples
    --------
    >>> from kde_engine import FixedKDE, datasets, diagnostics
    >>> kde = FixedKDE().fit(datasets.load("old-faithful:eruptions").points)
    >>> diagnostics.modes(kde).round(1)
    array([[4.4],
           [2. ]])
    """
    density = fitted_kernels(estimate)
    return peaks(density, density.heights, fraction(prominence, "prominence"))


def peaks(
    density: KernelSum, ranked: Callable[[Floats, Floats], Floats], share: float = _PROMINENCE
) -> Floats:
    """Find the peaks of `ranked(places, densities)`, highest first."""

    def height(places: Floats) -> Floats:
        return ranked(places, density.pdf(places))

    places = _climb(density, height, *rough_modes(density, height, share), _FINE)
    return places[np.argsort(-height(places))]


def rough_modes(
    density: KernelSum, height: _Height, share: float = _PROMINENCE
) -> tuple[Floats, Floats]:
    """Locate the peaks well enough to count them. Also return their starts' scale matrices."""
    starts = density.kernels_at((np.arange(_MAX_STARTS) + 0.5) / _MAX_STARTS)
    first, counts = np.unique(
        density.centres[starts], axis=0, return_index=True, return_counts=True
    )[1:]
    starts, masses = starts[first], counts / _MAX_STARTS
    centres, frames, stds = density.centres[starts], density.matrices(starts), density.axis_stds
    start_heights, unit = height(centres), np.median(stds[starts], axis=0)

    # Only the highest of the starts within about two bandwidths on each axis needs to climb.
    scaled = (centres - centres[0]) / unit
    gaps, near = KDTree(scaled).query(scaled, range(1, min(len(starts), 12) + 1))
    reaches = 2 * np.linalg.norm(np.maximum(stds[starts] / unit, 1), axis=1, keepdims=True)
    rivals = np.where(gaps < reaches, start_heights[near], -np.inf).max(axis=1)
    order = np.argsort(-start_heights, kind="stable")
    has_mass_below = np.cumsum(masses[order][::-1])[::-1] >= _REAL_SHARE
    can_count = has_mass_below | (start_heights[order] > share / 2 * start_heights.max())
    climbers = order[can_count & (start_heights >= rivals)[order]][:_MAX_CLIMBERS]
    frames = frames[climbers]
    places = _climb(density, height, centres[climbers], frames, _ROUGH)
    heights = height(places)

    order = np.argsort(-heights, kind="stable")
    places, heights, kept = places[order], heights[order], [0]

    def mass_above(peak: int, saddle: float) -> float:
        """Sum the starts well above a saddle that no higher peak is nearer to."""
        is_above = (1 - _OWN_DIP) * start_heights > saddle
        between = np.flatnonzero(is_above & (start_heights <= heights[peak]))
        if len(between) < _FEWEST_STARTS:
            return 0.0
        offsets = (_offsets(density, centres[between], places[i]) for i in [*kept, peak])
        nearest = np.argmin([np.linalg.norm(own / unit, axis=1) for own in offsets], axis=0)
        own = between[nearest == len(kept)]
        return float(masses[own].sum()) if len(own) >= _FEWEST_STARTS else 0.0

    for i in range(1, len(places)):
        offsets = _offsets(density, places[:i], places[i])
        higher = offsets[np.argsort(np.linalg.norm(offsets / unit, axis=1))[:4]]
        paths = (places[i] + higher[:, None] * _PATH).reshape(-1, density.dimension)
        saddle = height(paths).reshape(len(higher), -1).min(axis=1).max()
        dip = heights[i] - max(saddle, 0)
        if dip > max(share, 1e-9) * heights[0] or (
            dip > max(share, _OWN_DIP) * heights[i] and mass_above(i, saddle) >= _REAL_SHARE
        ):
            kept.append(i)
    return places[kept], frames[order][kept]
