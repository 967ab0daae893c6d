"""Rules that estimate the density's curvature, and plug it into the asymptotic error."""

import itertools
import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize

from kde_engine.arrays import Floats
from kde_engine.bandwidth.functionals import Orders, Spectrum, at_centre, of_standard_normal, raised
from kde_engine.bandwidth.result import Bandwidth, above_rounding, per_axis
from kde_engine.bandwidth.rules_of_thumb import from_gaussian, normal_factor, robust_spread
from kde_engine.density.shapes import is_singular, root_and_inverse
from kde_engine.exceptions import Advice, DataError, Method, warn
from kde_engine.kernels import Kernel
from kde_engine.sample import Sample

MAX_DIMENSION = {"sheather_jones": 1, "isj": 2, "plugin": 3, "plugin_untied": 3}

# No pilot kernel reaches across an empty arc of this many standard deviations.
_FELT_GAP = 3


def _require_dimension(rule: str, sample: Sample) -> None:
    if sample.dimension > MAX_DIMENSION[rule]:
        other = "plugin" if sample.dimension <= MAX_DIMENSION["plugin"] else "mlcv"
        limit = "in 1D only" if MAX_DIMENSION[rule] == 1 else f"up to {MAX_DIMENSION[rule]}D"
        raise DataError(
            f"The {rule} rule is defined {limit}, and the data have {sample.dimension} columns. "
            f"Use {other} instead."
        )


def _felt_periods(sample: Sample) -> Floats | None:
    """Return the periods (d,) of the axes whose data come near to closing the circle, if any do."""
    if sample.periods is None:
        return None
    empty = sample.periods - np.ptp(sample.bulk.counted[0], axis=0)
    periods = np.where(empty < _FELT_GAP * sample.bulk.std, sample.periods, 0)
    return periods if periods.any() else None


def _spectrum(sample: Sample, whitening: Floats) -> Spectrum:
    """Return the whitened points' spectrum. With `_felt_periods`, `whitening` must be diagonal."""
    points, weights = sample.counted
    bulk, shares = sample.bulk.counted
    centred, periods = points - bulk[0] - shares @ (bulk - bulk[0]), _felt_periods(sample)
    circles = None if periods is None else periods * np.diag(whitening)
    return Spectrum(centred @ whitening.T, weights, circles)


def _converted(sample: Sample, kernel: Kernel, gaussian: Bandwidth) -> Bandwidth:
    factor = from_gaussian(kernel, sample.effective_size, sample.dimension)
    return gaussian.scaled(factor)


def _fall_back(rule: str, cause: str, sample: Sample, kernel: Kernel) -> Bandwidth:
    warn(
        Advice.of(
            f"The {rule} rule {cause}, so the normal reference for each axis took its place. "
            "Use another rule, or ",
            Method(),
            ".",
        )
    )
    factor = normal_factor(sample.effective_size, sample.dimension)
    return _converted(sample, kernel, per_axis(robust_spread(sample) * factor))


def _first_root(excess: Callable[[float], float], scan: Floats) -> float | None:
    """Return the first root along `scan` at which `excess` is increasing, or None."""
    before = excess(scan[0])
    for start, stop in itertools.pairwise(scan):
        after = excess(stop)
        if (before < 0 <= after) if start < stop else (after < 0 <= before):
            return float(brentq(excess, start, stop, xtol=1e-9 * start))
        before = after
    return None


def sheather_jones(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Apply the solve-the-equation rule of Sheather and Jones (1991), in 1D."""
    _require_dimension("sheather_jones", sample)
    spread, n = robust_spread(sample, iqr_per_std=1.349), sample.effective_size
    spectrum = _spectrum(sample, np.diag(1 / spread))

    def psi(order: int, pilot: float) -> float:
        return max(abs(spectrum.functional((order,), pilot)), 1e-100) * n / (n - 1)

    ratio = 1.357 * (psi(4, 1.24 * n ** (-1 / 7)) / psi(6, 1.23 * n ** (-1 / 9))) ** (1 / 7)

    def excess(h: float) -> float:
        return h - (2 * math.sqrt(math.pi) * n * psi(4, ratio * h ** (5 / 7))) ** -0.2

    h = _first_root(excess, np.geomspace(3 * n**-0.2, spectrum.resolution, 60))
    if h is None:
        return _fall_back("sheather_jones", "has no solution on these data", sample, kernel)
    return _converted(sample, kernel, per_axis(spread * h))


def _diffusion_stages(spectrum: Spectrum, n: float, d: int, h: float) -> Callable[[Orders], float]:
    """Return a function for |ψ_r|, with a pilot from the next higher orders, or at last `h`."""

    @cache
    def psi(orders: Orders) -> float:
        half, pilot = sum(orders) // 2, math.sqrt(2) * h
        if half < (7 if d == 1 else 5):
            higher = np.sum([psi(raised(orders, axis)) for axis in range(d)])
            constant = 2 * (1 + 2 ** -(half + d / 2)) / 3 * abs(at_centre(orders))
            pilot = math.sqrt(2) * min((constant / (n * higher)) ** (1 / (2 + d + 2 * half)), 9)
        return max(abs(spectrum.functional(orders, pilot)), 1e-100)

    return psi


def isj(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Apply the improved Sheather-Jones rule (Botev, Grotowski and Kroese 2010), per axis.

    It never assumes that the data are normal. Of several solutions it takes the smallest that the
    data's rounding allows.
    """
    _require_dimension("isj", sample)
    return above_rounding(sample, _diffusion_bandwidth(sample, kernel))


def _diffusion_bandwidth(sample: Sample, kernel: Kernel) -> Bandwidth:
    spread, n, d = robust_spread(sample), sample.effective_size, sample.dimension
    spectrum = _spectrum(sample, np.diag(1 / spread))

    def excess(h: float) -> float:
        psi = _diffusion_stages(spectrum, n, d, h)
        curvature = psi((4,)) if d == 1 else psi((4, 0)) + 2 * psi((2, 2)) + psi((0, 4))
        return h - (d / ((4 * math.pi) ** (d / 2) * n * curvature)) ** (1 / (d + 4))

    finest = max(spectrum.resolution, (sample.steps / spread).max() / 2)
    h = _first_root(excess, np.geomspace(finest, max(3 * normal_factor(n, d), finest), 40))
    if h is None:
        return _fall_back("isj", "has no solution on these data", sample, kernel)
    if d == 2:
        psi = _diffusion_stages(spectrum, n, d, h)
        own = np.array([psi((4, 0)), psi((0, 4))])
        shared = 4 * math.pi * n * (psi((2, 2)) + math.sqrt(own.prod()))
        return _converted(
            sample,
            kernel,
            per_axis(spread * ((own[::-1] / own) ** 0.75 / shared) ** (1 / 6)),
        )
    return _converted(sample, kernel, per_axis(spread * h))


def _all_orders(total: int, d: int) -> list[Orders]:
    return [r for r in itertools.product(range(total + 1), repeat=d) if sum(r) == total]


def _samse_pilot(total: int, higher: Callable[[Orders], float], n: float, d: int) -> float:
    """Return the pilot of least summed asymptotic error (SAMSE) for all functionals of an order."""
    orders = [r for r in _all_orders(total, d) if at_centre(r)]
    centres = np.array([at_centre(r) for r in orders])
    biases = np.array([sum(higher(raised(r, axis)) for axis in range(d)) for r in orders])
    power = d + total
    roots = np.roots(
        [biases @ biases, (2 - power) * centres @ biases, -2 * power * centres @ centres]
    )
    return float((roots.real.max() / n) ** (1 / (power + 2)))


def _least_error(psi: Callable[[Orders], float], n: float, d: int) -> Floats:
    """Return the covariance of least asymptotic error, given the fourth-order functionals."""
    curvature = np.empty((d,) * 4)
    for axes in np.ndindex(curvature.shape):
        curvature[axes] = psi(tuple(np.bincount(axes, minlength=d).tolist()))
    lower = np.tril_indices(d)

    def shape(parameters: Floats) -> Floats:
        """Build a covariance of determinant 1. The best size for a shape has a closed form."""
        root = np.zeros((d, d))
        root[lower] = parameters
        logs = np.diag(root) - np.diag(root).mean()
        root = np.exp(logs)[:, None] * (np.tril(root, -1) + np.eye(d))
        return root @ root.T

    def bias(parameters: Floats) -> float:
        covariance = shape(parameters)
        return float(np.einsum("ab,abcd,cd", covariance, curvature, covariance))

    # Plain BFGS changes the warning filters as it goes, which is not safe among threads.
    best = minimize(
        lambda parameters: math.log(bias(parameters)),
        np.zeros(len(lower[0])),
        method="L-BFGS-B",
        jac="3-point",
        options={"ftol": 1e-15, "gtol": 1e-9},
    ).x
    return shape(best) * (d / ((4 * math.pi) ** (d / 2) * n * bias(best))) ** (2 / (d + 4))


def plugin(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Apply the two-stage plug-in for a full matrix to sphered data (Duong and Hazelton 2003)."""
    _require_dimension("plugin", sample)
    n, d, covariance = sample.effective_size, sample.dimension, sample.bulk.covariance
    if is_singular(covariance):
        return _fall_back("plugin", "cannot work on a line or a plane", sample, kernel)
    # The axes are standardised first, so that the axes' units play no part.
    std = sample.bulk.std
    root, whitening = root_and_inverse(covariance / np.outer(std, std))
    if _felt_periods(sample) is not None:  # sphering would turn a period off its axis
        root = whitening = np.eye(d)
    if d == 1:  # as Wand and Jones (1995) do
        std = robust_spread(sample, iqr_per_std=1.349)
    spectrum = _spectrum(sample, whitening / std)
    psi: Callable[[Orders], float] = of_standard_normal
    for total in (6, 4):
        pilot = _samse_pilot(total, psi, n, d)
        psi = {r: spectrum.functional(r, pilot) for r in _all_orders(total, d)}.__getitem__
    chosen = root @ _least_error(psi, n, d) @ root.T * np.outer(std, std)
    return _converted(sample, kernel, Bandwidth((chosen + chosen.T) / 2))


def plugin_untied(sample: Sample, kernel: Kernel) -> Bandwidth:
    """Apply `plugin` to a sample without ties, and keep the result above the rounding."""
    _require_dimension("plugin_untied", sample)
    return above_rounding(sample, plugin(sample, kernel))
