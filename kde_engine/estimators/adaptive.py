"""The modified Breiman estimator, MBE (Wilkinson and Meijer 1995; Baakman 2017, Eqs. 3-6)."""

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats
from kde_engine.bandwidth import Bandwidth, resolve_bandwidth
from kde_engine.density import Density
from kde_engine.estimators.base import BaseKDE
from kde_engine.kernels import get_kernel
from kde_engine.sample import Sample
from kde_engine.validation import fraction


def local_factors(sample: Sample, covariance: Floats, kernel: str, sensitivity: float) -> Floats:
    """γ = (pilot / its geometric mean)^(-β) at each point (n,), and 1 at those without weight."""
    factors = np.ones(sample.n)
    if sensitivity > 0:
        points, weights = sample.counted
        log_pilot = sample.stage(
            ("pilot", kernel, covariance.tobytes()),
            lambda: Density(points, covariance, kernel=kernel, weights=weights).logpdf(points),
        )
        factors[sample.weights > 0] = np.exp(sensitivity * (weights @ log_pilot - log_pilot))
    return factors


class AdaptiveKDE(BaseKDE):
    """Kernels of one shape, wider where a fixed pilot estimate finds the data sparse.

    Parameters
    ----------
    kernel : str
        Of the pilot and of the final estimate.
    bandwidth : str, number, (d,), (d, d) or Bandwidth
        The pilot's bandwidth, and the geometric mean of the final ones.
    sensitivity : float
        β, from 0 (the fixed estimator) to 1.

    Attributes
    ----------
    bandwidth_ : Bandwidth
    local_factors_ : (n,)
        Each kernel's width as a multiple of the bandwidth.
    density_ : Density
    """

    def __init__(
        self,
        kernel: str = "epanechnikov",
        bandwidth: str | Bandwidth | ArrayLike = "ferdosi",
        sensitivity: float = 0.5,
    ) -> None:
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.sensitivity = sensitivity

    def _estimate(self, sample: Sample) -> Density:
        sensitivity = fraction(self.sensitivity, "sensitivity")
        bandwidth = resolve_bandwidth(sample, self.bandwidth, get_kernel(self.kernel))
        factors = local_factors(sample, bandwidth.covariance, self.kernel, sensitivity)
        density = Density(
            sample.points,
            bandwidth.covariance,
            kernel=self.kernel,
            weights=sample.weights,
            scales=self._scales(sample, bandwidth, factors),
        )
        self.bandwidth_, self.local_factors_ = bandwidth, factors
        return density

    def _scales(self, sample: Sample, bandwidth: Bandwidth, factors: Floats) -> Floats:
        return factors
