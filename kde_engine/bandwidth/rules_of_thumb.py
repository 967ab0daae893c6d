"""Bandwidths that are formulas in the data's spread. n is always the effective sample size."""

import math

import numpy as np
from scipy.special import ndtri

from kde_engine.arrays import Floats
from kde_engine.bandwidth.result import Bandwidth, per_axis
from kde_engine.density.shapes import is_singular
from kde_engine.exceptions import Advice, DataError, Method, warn
from kde_engine.kernels import GAUSSIAN, HigherOrder, Kernel
from kde_engine.sample import Sample


def normal_factor(n: float, d: int) -> float:
    """Return the Gaussian kernel's optimal bandwidth on normal data of unit spread."""
    return (4 / ((d + 2) * n)) ** (1 / (d + 4))


def _log_normal_optimum(kernel: Kernel, n: float, d: int) -> float:
    """Return the log of the bandwidth of least asymptotic error on standard normal data.

    For a kernel of order m, m-th moment V and roughness β it is
    [d β (m!)² / (2m V² R n)]^(1/(d+2m)), with R = ∫(Σⱼ ∂ᵐf/∂xⱼᵐ)². This corrects Eq. 3.3 of
    Osemwenkhae, Ogbonmwan and Odiase.
    """
    m, moment = (kernel.order, kernel.leading_moment) if isinstance(kernel, HigherOrder) else (2, 1)

    def derivative(k: int) -> float:
        """Return ∫(φ⁽ᵏ⁾)² / ∫φ²."""
        return math.factorial(2 * k) / (4**k * math.factorial(k))

    terms = d * derivative(m) + d * (d - 1) * derivative(m // 2) ** 2
    log_r = math.log(terms) - d / 2 * math.log(4 * math.pi)
    constant = d * math.factorial(m) ** 2 / (2 * m * moment**2 * n)
    return (math.log(constant) + kernel.log_roughness(d) - log_r) / (d + 2 * m)


def from_gaussian(kernel: Kernel, n: float, d: int) -> float:
    """Return the factor that turns a Gaussian kernel's bandwidth into `kernel`'s of equal effect.

    It is the ratio of their optima on normal data. For an ordinary kernel that is the ratio of
    canonical bandwidths (Marron and Nolan 1988), whatever n is.
    """
    return math.exp(_log_normal_optimum(kernel, n, d) - _log_normal_optimum(GAUSSIAN, n, d))


def robust_spread(sample: Sample, iqr_per_std: float = 1.34) -> Floats:
    """Return min(σ, IQR/1.34) on each axis (d,), or σ alone where the IQR is 0."""
    std, iqr = sample.std, sample.quantile_range(0.25, 0.75)
    return np.where(iqr > 0, np.minimum(std, iqr / iqr_per_std), std)


def scott(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Return σ · n^(-1/(d+4)) per axis (Scott 1992)."""
    return per_axis(sample.std * sample.effective_size ** (-1 / (sample.dimension + 4)))


def silverman(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Return 0.9 · min(σ, IQR/1.34) · n^(-1/5) in 1D, else the normal optimum (Silverman 1986)."""
    n = sample.effective_size
    if sample.dimension > 1:
        return per_axis(sample.std * normal_factor(n, sample.dimension))
    return per_axis(0.9 * robust_spread(sample) * n**-0.2)


def normal(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Return this kernel's optimum for normal data with the sample's full covariance."""
    if is_singular(sample.covariance):
        raise DataError(
            "The points lie on a line or a plane, so the normal rule has no full covariance to "
            "copy. Drop a redundant column, or use a per-axis rule such as silverman."
        )
    factor = math.exp(_log_normal_optimum(kernel, sample.effective_size, sample.dimension))
    return Bandwidth(sample.covariance * factor**2)


def ferdosi(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Return the least (P80 − P20) / ln n of any axis, for all axes (Ferdosi and others 2011)."""
    if_normal = 2 * ndtri(0.8) * sample.std
    ranges = sample.quantile_range(0.2, 0.8)
    if not ranges.all():
        warn(
            Advice.of(
                "Most values are tied, so the 20th and 80th percentiles coincide; the ferdosi rule "
                "used the standard deviation in their place. Leave the tied rows out, or use ",
                Method(),
                ".",
            )
        )
    narrowest = np.where(ranges > 0, ranges, if_normal).min()
    return per_axis(np.full(sample.dimension, narrowest / math.log(sample.effective_size)))
