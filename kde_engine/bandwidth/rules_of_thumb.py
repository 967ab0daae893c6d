"""Bandwidths that are formulas in the data's spread. n is always the effective sample size."""

import math

import numpy as np
from scipy.special import ndtri

from kde_engine.bandwidth.result import Bandwidth, per_axis
from kde_engine.density.shapes import is_singular
from kde_engine.exceptions import DataError, warn
from kde_engine.kernels import GAUSSIAN, Kernel
from kde_engine.sample import Sample


def normal_factor(n: float, d: int) -> float:
    """The Gaussian kernel's optimal bandwidth on normal data of unit spread."""
    return (4 / ((d + 2) * n)) ** (1 / (d + 4))


def from_gaussian(kernel: Kernel, d: int) -> float:
    """The factor that turns a Gaussian kernel's bandwidth into `kernel`'s of equal effect."""
    return kernel.canonical_bandwidth(d) / GAUSSIAN.canonical_bandwidth(d)


def scott(sample: Sample, kernel: Kernel) -> Bandwidth:
    """σ · n^(-1/(d+4)) per axis (Scott 1992)."""
    return per_axis(sample.std * sample.effective_size ** (-1 / (sample.dimension + 4)))


def silverman(sample: Sample, kernel: Kernel) -> Bandwidth:
    """0.9 · min(σ, IQR/1.34) · n^(-1/5) in 1D, else σ's normal optimum (Silverman 1986)."""
    spread, n = sample.std, sample.effective_size
    if sample.dimension > 1:
        return per_axis(spread * normal_factor(n, sample.dimension))
    iqr = sample.quantile_range(0.25, 0.75)
    if iqr[0] > 0:
        spread = np.minimum(spread, iqr / 1.34)
    return per_axis(0.9 * spread * n**-0.2)


def normal(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Optimal, for this kernel, if the data are normal with the sample's full covariance."""
    if is_singular(sample.covariance):
        raise DataError(
            "The points lie on a line or a plane, so the normal rule has no full covariance to "
            "copy. Drop a redundant column, or use a per-axis rule such as silverman."
        )
    d = sample.dimension
    factor = normal_factor(sample.effective_size, d) * from_gaussian(kernel, d)
    return Bandwidth(sample.covariance * factor**2)


def ferdosi(sample: Sample, kernel: Kernel) -> Bandwidth:
    """The smallest over the axes of (P80 − P20) / ln n, for all axes (Ferdosi and others 2011)."""
    if_normal = 2 * ndtri(0.8) * sample.std
    ranges = sample.quantile_range(0.2, 0.8)
    if not ranges.all():
        warn(
            "Most values are tied, so the 20th and 80th percentiles coincide; the ferdosi rule "
            "used the standard deviation in their place."
        )
    narrowest = np.where(ranges > 0, ranges, if_normal).min()
    return per_axis(np.full(sample.dimension, narrowest / math.log(sample.effective_size)))
