"""Cross-validation of a fixed Gaussian kernel's bandwidth on each axis.

Both rules search in units of the normal optimum. They thin a large sample, and rescale the result
at the rate n^(-1/(d+4)).
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize

from kde_engine.arrays import Floats
from kde_engine.bandwidth.result import Bandwidth, per_axis
from kde_engine.bandwidth.rules_of_thumb import from_gaussian, normal_factor, robust_spread
from kde_engine.compute.likelihood import Moments, moments
from kde_engine.compute.pairs import pair_histogram
from kde_engine.compute.wrapped_likelihood import WrappedPairs
from kde_engine.exceptions import Advice, Method, warn
from kde_engine.kernels import Kernel
from kde_engine.sample import Sample

# The limits of the search, as multiples of the normal optimum.
_NARROWEST, _WIDEST = 1 / 100, 4.0

_TURNS = np.arange(-6, 7)[:, None]  # enough images for a Gaussian as wide as the period


def thinning_note(sample: Sample, thinned: Sample) -> str:
    n = len(sample.counted[0])
    note = f"Cross-validated on {thinned.n:,} of the {n:,} points, then rescaled."
    return note if thinned.n < n else ""


def _heights(squares: Floats, variance: float, period: float) -> Floats:
    """Evaluate a Gaussian of peak 1 at squared gaps. It is wrapped unless the period is 0."""
    if not period:
        return np.exp(-squares / (2 * variance))
    return np.exp(-((np.sqrt(squares) + period * _TURNS) ** 2) / (2 * variance)).sum(axis=0)


class _Criterion:
    """∫f̂² − 2 · mean f̂₋ᵢ(xᵢ) for the Gaussian kernel, up to a positive factor."""

    def __init__(
        self, points: Floats, weights: Floats, periods: Floats | None, reference: float
    ) -> None:
        self._pairs = pair_histogram(points, weights, periods)
        self._own = float(weights @ weights)
        self._dimension = points.shape[1]
        self._reference = reference
        self.n_widths = self._pairs.mass.ndim
        # Where the axes share one histogram, only each pair's nearest image counts.
        if periods is None or len(periods) > self.n_widths:
            periods = np.zeros(self.n_widths)
        self._periods = periods

    def __call__(self, log_widths: Floats) -> float:
        """Evaluate the criterion at the bandwidths `reference * exp(log_widths)`."""
        variances = (self._reference * np.exp(log_widths)) ** 2
        own = self._own
        for axis in np.flatnonzero(self._periods):
            own *= _heights(np.zeros(1), 2 * variances[axis], self._periods[axis])[0]
        square = (own + self._pair_sum(2 * variances)) / 2 ** (self._dimension / 2)
        left_out = self._pair_sum(variances) / (1 - self._own)
        # The cap only binds in hundreds of dimensions, far from any minimum.
        log_peak = min(-self._dimension * log_widths.mean(), 700)
        return float((square - 2 * left_out) * np.exp(log_peak))

    def _pair_sum(self, variances: Floats) -> float:
        total = self._pairs.mass
        for axis in reversed(range(self.n_widths)):
            squares = self._pairs.squares[axis]
            total = total @ _heights(squares, variances[axis], self._periods[axis])
        return float(total)


def _lowest_local_minimum(scores: Floats) -> int:
    """Return the index of the lowest local minimum, or 0. Ties make index 0 spuriously low."""
    beyond = np.append(scores[2:], np.inf)
    dips = 1 + np.flatnonzero((scores[1:] < scores[:-1]) & (scores[1:] <= beyond))
    return int(dips[np.argmin(scores[dips])]) if len(dips) else 0


def _scan(score: Callable[[Floats], float], floors: Floats, steps: int) -> Floats:
    """Return the best log widths among `steps` multiples that all the axes share."""
    scan = np.maximum(np.linspace(floors.min(), np.log(_WIDEST), steps)[:, None], floors)
    return scan[_lowest_local_minimum(np.array([score(widths) for widths in scan]))]


def _limits(floors: Floats) -> Floats:
    return np.column_stack([floors, np.maximum(np.log(_WIDEST), floors + 1)])


def _least_squares(
    points: Floats, weights: Floats, periods: Floats | None, reference: float, floors: Floats
) -> Floats:
    criterion = _Criterion(points, weights, periods, reference)
    if criterion.n_widths < len(floors):
        floors = floors.max()[None]
    start = _scan(criterion, floors, steps=80)
    scale = abs(criterion(start)) or 1.0
    return minimize(
        lambda widths: criterion(widths) / scale,
        start,
        method="Nelder-Mead",
        bounds=_limits(floors),
        options={
            "initial_simplex": np.vstack([start, start + 0.05 * np.eye(len(start))]),
            "xatol": 1e-7,
            "fatol": 1e-12,
        },
    ).x


def _most_likely(
    points: Floats, weights: Floats, periods: Floats | None, reference: float, floors: Floats
) -> Floats:
    moments_of_others: Callable[[Floats, Floats], Moments] = partial(moments, points)
    if periods is not None:
        moments_of_others = WrappedPairs(points, periods, np.eye(len(periods))).moments

    def loss_and_slope(log_widths: Floats) -> tuple[float, Floats]:
        variances = (reference * np.exp(log_widths)) ** 2
        others = moments_of_others(np.broadcast_to(0.5 / variances, points.shape), np.log(weights))
        loss = log_widths.sum() - weights @ others.log_mass
        return float(loss), 1 - weights @ others.square / variances

    start = _scan(lambda widths: loss_and_slope(widths)[0], floors, steps=12)
    limits, options = _limits(floors), {"gtol": 1e-6, "ftol": 1e-13, "maxfun": 40}
    best = minimize(loss_and_slope, start, jac=True, bounds=limits, options=options).x
    if (runaway := best > limits[:, 1] - 1e-3).any():
        warn(
            "The likelihood keeps rising with the bandwidth, as it does when a point lies far "
            "from all others, so the normal reference took the place of mlcv. Leave out such "
            "outliers, or use lscv."
        )
    return np.where(runaway, np.maximum(floors, 0), best)


def _cross_validate(
    rule: str,
    search: Callable[[Floats, Floats, Floats | None, float, Floats], Floats],
    max_points: int,
    sample: Sample,
    kernel: Kernel,
) -> Bandwidth:
    d, n, spread = sample.dimension, sample.effective_size, robust_spread(sample)
    thinned = sample.thinned(max_points)
    points = (thinned.points - np.median(thinned.points, axis=0)) / spread
    reference = normal_factor(thinned.effective_size, d)
    # Below half the rounding step, an estimate shows the rounding and not the density.
    steps = sample.steps / spread
    floors = np.log(np.maximum(steps / 2 / reference, _NARROWEST))
    log_widths = search(points, thinned.weights, sample.periods_in(spread), reference, floors)
    if (log_widths < np.log(_NARROWEST) + 1e-3).any():
        warn(
            Advice.of(
                "Cross-validation runs toward a bandwidth of zero, as it does on tied or tightly "
                f"clustered values, so {rule} stopped at its floor. Use ",
                Method("plugin_untied"),
                ", or ",
                Method(),
                ".",
            )
        )
    widths = normal_factor(n, d) * np.exp(log_widths) * from_gaussian(kernel, n, d)
    return per_axis(spread * np.maximum(widths, steps / 2), thinning_note(sample, thinned))


def lscv(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Minimise the estimated integrated squared error (Rudemo 1982; Bowman 1984).

    Above three dimensions the axes share one multiple of their spreads.
    """
    max_points = 20_000 if sample.dimension < 3 else 12_000
    return _cross_validate("lscv", _least_squares, max_points, sample, kernel)


def mlcv(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Maximise the leave-one-out likelihood (Duin 1976)."""
    return _cross_validate("mlcv", _most_likely, 5_000, sample, kernel)
