"""The modified Breiman estimator, MBE (Wilkinson and Meijer 1995; Baakman 2017, Eqs. 3-6)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from kde_engine.arrays import Floats
from kde_engine.bandwidth import Bandwidth, resolve_bandwidth, warn_if_unsuited
from kde_engine.bandwidth.result import above_rounding
from kde_engine.bandwidth.rules_of_thumb import from_gaussian
from kde_engine.density import Density, density_of_sample, kernels_of
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.cross_validator import CrossValidator, best_factor, greatest_factor
from kde_engine.kernels import GAUSSIAN, get_kernel
from kde_engine.sample import Sample
from kde_engine.validation import fraction

TUNING_RULES = ("lscv", "mlcv")
_TUNING_POINTS = 4000


def local_factors(
    sample: Sample, covariance: Floats, kernel: str, sensitivity: float, bounds: Bounds | None
) -> Floats:
    """Return (pilot / its geometric mean)^(-β) at each point (n,), or 1 if it is not counted."""
    factors = np.ones(sample.n)
    if sensitivity > 0:
        (points, weights), positive = sample.counted, get_kernel(kernel).base.name

        def pilot() -> Floats:
            counted = sample if points is sample.points else Sample(points, weights)
            density = density_of_sample(counted, covariance, positive, bounds)
            return kernels_of(density).evaluator.log_density(counted.points)

        log_pilot = sample.cached(("pilot", positive, covariance.tobytes(), bounds), pilot)
        factors[sample.is_counted] = np.exp(sensitivity * (weights @ log_pilot - log_pilot))
    return factors


class AdaptiveKDE(BaseKDE):
    """Modified Breiman estimator (MBE): kernels of one shape, wider where data are sparse.

    A fixed pilot estimate measures the density at each point. That point's kernel is scaled by
    (pilot / geometric mean of the pilot)^(-β).

    Parameters
    ----------
    kernel : str, default="epanechnikov"
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative. The pilot uses it too, or its base kernel
        if it is of higher order.
    bandwidth : str, float, array-like or Bandwidth, default="ferdosi"
        The kernel's standard deviation in data units, one for each axis (d,), or its covariance (d,
        d). Or a rule of `select_bandwidth`: "scott", "silverman", "normal", "ferdosi",
        "sheather_jones", "isj", "plugin", "plugin_untied", "lscv" or "mlcv".
        This is the pilot's bandwidth, and the
        geometric mean of the final ones. The two cross-validation rules take its shape from a fixed
        kernel, and tune its size for this estimator.
    sensitivity : float, default=0.5
        The exponent β, from 0 (the fixed estimator) to 1.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. Mass beyond a bound is reflected back inside. None leaves an end,
        or an axis, open. `Periodic(low, high)` makes an axis wrap round.

    Attributes
    ----------
    bandwidth_ : Bandwidth
        The bandwidth that was given, or that the rule chose.
    local_factors_ : ndarray of shape (n,)
        Each kernel's width as a multiple of the bandwidth.
    density_ : Density
        The fitted sum of kernels.

    References
    ----------
    .. [1] Wilkinson, M. H. F. and Meijer, B. C. (1995). DATA-PLOT: a graphical display package for
       bacterial morphometry and fluorimetry data. Computer Methods and Programs in Biomedicine 47,
       35-49.
    .. [2] Ferdosi, B. J. and others (2011). Comparison of density estimation methods for
       astronomical datasets. Astronomy & Astrophysics 531, A114.
    .. [3] Baakman, L. E. N. (2017). Shape-adaptive kernel density estimation. Manuscript, dated 11
       October 2017.

    Examples
    --------
    >>> from kde_engine import AdaptiveKDE
    >>> AdaptiveKDE(bandwidth=1).fit([0, 0.5, 1, 6]).local_factors_.round(2)
    array([0.89, 0.86, 0.89, 1.47])
    """

    def __init__(
        self,
        kernel: str = "epanechnikov",
        bandwidth: str | Bandwidth | ArrayLike = "ferdosi",
        sensitivity: float = 0.5,
        *,
        bounds: Limits = None,
    ) -> None:
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.sensitivity = sensitivity
        self.bounds = bounds

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        sensitivity = fraction(self.sensitivity, "sensitivity")
        bandwidth = self._resolve_bandwidth(sample)
        if isinstance(self.bandwidth, str):
            warn_if_unsuited(sample, self.bandwidth, get_kernel(self.kernel), bandwidth)
        factors = local_factors(sample, bandwidth.covariance, self.kernel, sensitivity, bounds)
        scales = self._scales(sample, bandwidth, factors, bounds)
        density = density_of_sample(sample, bandwidth.covariance, self.kernel, bounds, scales)
        self.bandwidth_, self.local_factors_ = bandwidth, factors
        return density

    def _scales(
        self, sample: Sample, bandwidth: Bandwidth, factors: Floats, bounds: Bounds | None
    ) -> Floats:
        return factors

    def _clone_for_fold(self, part: Sample) -> AdaptiveKDE:
        return clone(self).set_params(bandwidth=self.bandwidth_)

    def _clone_for_subsample(self, validator: CrossValidator) -> AdaptiveKDE:
        """Return an unfitted clone, with its parameters scaled to the validator's subsample."""
        return clone(self)

    def _resolve_bandwidth(self, sample: Sample) -> Bandwidth:
        rule, kernel = self.bandwidth, get_kernel(self.kernel)
        if not isinstance(rule, str) or rule not in TUNING_RULES:
            return resolve_bandwidth(sample, rule, kernel)
        settings = {**self.get_params(), "bounds": as_bounds(self.bounds, sample)}
        return sample.cached(("tuned", *settings.items()), lambda: self._tuned(sample, rule))

    def _tuned(self, sample: Sample, rule: str) -> Bandwidth:
        # A likelihood needs a kernel that is positive everywhere.
        kernel = get_kernel(self.kernel)
        proxy = GAUSSIAN if rule == "mlcv" or kernel.signed else kernel
        start = resolve_bandwidth(sample, rule, proxy)
        validator = CrossValidator(
            sample, _TUNING_POINTS, start if rule == "lscv" else None, self.bounds
        )
        estimator = self._clone_for_subsample(validator).set_params(kernel=proxy.name)

        def at(factor: float) -> BaseKDE:
            return estimator.set_params(bandwidth=start.scaled(factor * validator.widening))

        def score(factor: float) -> float:
            return validator.score(validator.losses(at(factor)))

        n, d = sample.effective_size, sample.dimension
        limits = validator.least_factor(at), greatest_factor(sample, start.std)
        factor = (
            best_factor(score, limits) * from_gaussian(kernel, n, d) / from_gaussian(proxy, n, d)
        )
        return above_rounding(sample, Bandwidth(start.covariance, validator.note).scaled(factor))


def pilot_bandwidth(estimator: AdaptiveKDE, sample: Sample) -> Bandwidth:
    """Return the `bandwidth_` that a fit would have, without making that fit."""
    return estimator._resolve_bandwidth(sample)  # noqa: SLF001
