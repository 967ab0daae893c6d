"""Least-squares cross-validation (Rudemo 1982; Bowman 1984)."""

import numpy as np
from scipy.optimize import minimize

from kde_engine.arrays import Floats, random_source
from kde_engine.bandwidth.result import Bandwidth, per_axis
from kde_engine.bandwidth.rules_of_thumb import from_gaussian, normal_factor
from kde_engine.compute.pairs import pair_histogram
from kde_engine.exceptions import warn
from kde_engine.kernels import Kernel
from kde_engine.sample import Sample

_MAX_POINTS = 20_000

# The search runs over these multiples of the normal optimum.
_NARROWEST, _WIDEST = 1 / 100, 4.0
_SCAN_STEPS = 80


class _Criterion:
    """∫f̂² − 2 · mean f̂₋ᵢ(xᵢ) for the Gaussian kernel, up to a positive factor."""

    def __init__(self, points: Floats, weights: Floats, reference: float) -> None:
        self._pairs = pair_histogram(points, weights)
        self._own = float(weights @ weights)
        self._dimension = points.shape[1]
        self._reference = reference
        self.n_widths = self._pairs.mass.ndim

    def __call__(self, log_widths: Floats) -> float:
        """At the bandwidths `reference * exp(log_widths)`."""
        variances = (self._reference * np.exp(log_widths)) ** 2
        square = (self._own + self._pair_sum(2 * variances)) / 2 ** (self._dimension / 2)
        left_out = self._pair_sum(variances) / (1 - self._own)
        # The cap only binds in hundreds of dimensions, far from any minimum.
        log_peak = min(-self._dimension * log_widths.mean(), 700)
        return float((square - 2 * left_out) * np.exp(log_peak))

    def _pair_sum(self, variances: Floats) -> float:
        total = self._pairs.mass
        for squares, variance in zip(self._pairs.squares[::-1], variances[::-1], strict=True):
            total = total @ np.exp(-squares / (2 * variance))
        return float(total)


def _best_dip(scores: Floats) -> int:
    """The lowest local minimum. Ties make the narrow end plunge, so that comes last."""
    beyond = np.append(scores[2:], np.inf)
    dips = 1 + np.flatnonzero((scores[1:] < scores[:-1]) & (scores[1:] <= beyond))
    return int(dips[np.argmin(scores[dips])]) if len(dips) else 0


def _minimise(criterion: _Criterion, floors: Floats) -> Floats:
    """Scan one multiple for all axes, then refine each axis near the best."""
    ceilings = np.maximum(np.log(_WIDEST), floors + 1)
    scan = np.maximum(np.linspace(floors.min(), np.log(_WIDEST), _SCAN_STEPS)[:, None], floors)
    scores = np.array([criterion(widths) for widths in scan])
    best = _best_dip(scores)
    start, scale = scan[best], abs(scores[best]) or 1.0
    return minimize(
        lambda widths: criterion(widths) / scale,
        start,
        method="Nelder-Mead",
        bounds=list(zip(floors, ceilings, strict=True)),
        options={
            "initial_simplex": np.vstack([start, start + 0.05 * np.eye(len(start))]),
            "xatol": 1e-7,
            "fatol": 1e-12,
        },
    ).x


def lscv(sample: Sample, kernel: Kernel) -> Bandwidth:
    """The per-axis bandwidth of least estimated integrated squared error.

    Above three dimensions the axes share one multiple of their spreads. A large sample is thinned,
    and the result rescaled at the rate n^(-1/(d+4)).
    """
    d, std, iqr = sample.dimension, sample.std, sample.quantile_range(0.25, 0.75)
    spread = np.where(iqr > 0, np.minimum(std, iqr / 1.34), std)
    points, weights = sample.counted
    note = ""
    if len(points) > _MAX_POINTS:
        note = f"Cross-validated on {_MAX_POINTS:,} of the {len(points):,} points, then rescaled."
        # A fixed stream, since a rule is a function of the data alone.
        kept = random_source(0).choice(len(points), _MAX_POINTS, replace=False)
        points, weights = points[kept], weights[kept] / weights[kept].sum()
    points = (points - points[0]) / spread
    reference = normal_factor(1 / float(weights @ weights), d)
    criterion = _Criterion(points, weights, reference)

    # Below half the rounding step, an estimate shows the rounding and not the density.
    steps = sample.rounding_steps / spread
    floors = np.log(np.maximum(steps / 2 / reference, _NARROWEST))
    log_widths = _minimise(criterion, floors if criterion.n_widths == d else floors.max()[None])
    rescaled = normal_factor(sample.effective_size, d) * np.exp(log_widths)
    if (log_widths < floors + 1e-3).any():
        warn(
            "Cross-validation runs toward a bandwidth of zero, as it does on tied or rounded "
            "values, so lscv stopped at its floor."
        )
    return per_axis(spread * np.maximum(rescaled * from_gaussian(kernel, d), steps / 2), note)
