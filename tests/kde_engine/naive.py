"""The plain double sum and the papers' formulas. They share no code with the engine."""

from functools import cache
from math import gamma, pi, sqrt

import numpy as np
from scipy.integrate import quad

PROFILES = {
    "gaussian": lambda r: np.exp(-(r**2) / 2),
    "exponential": lambda r: np.exp(-r),
    "epanechnikov": lambda r: (1 - r**2) * (r < 1),
    "triangular": lambda r: (1 - r) * (r < 1),
    "biweight": lambda r: (1 - r**2) ** 2 * (r < 1),
    "triweight": lambda r: (1 - r**2) ** 3 * (r < 1),
    "tricube": lambda r: (1 - r**3) ** 3 * (r < 1),
    "cosine": lambda r: np.cos(pi * r / 2) * (r < 1),
}
KERNELS = [*PROFILES, "box"]

# On one axis. Wand and Schucany (1990); Gasser, Müller and Mammitzsch (1985).
HIGHER_ORDER = {
    "gaussian4": lambda u: (3 - u**2) / 2 * np.exp(-(u**2) / 2) / sqrt(2 * pi),
    "gaussian6": lambda u: (15 - 10 * u**2 + u**4) / 8 * np.exp(-(u**2) / 2) / sqrt(2 * pi),
    "epanechnikov4": lambda u: 15 / 32 * (3 - 2 * u**2 + 7 * u**4 / 25) * (u**2 < 5) / sqrt(5),
}


@cache
def _radius_and_mass(name, d):
    end = np.inf if name in ("gaussian", "exponential") else 1

    def moment(k):
        return quad(lambda r: r**k * PROFILES[name](r), 0, end, epsabs=0, epsrel=1e-13)[0]

    radius = sqrt(d * moment(d - 1) / moment(d + 1))
    return radius, 2 * pi ** (d / 2) / gamma(d / 2) * moment(d - 1) * radius**d


def unit_kernel(name, u):
    d = u.shape[-1]
    if name in HIGHER_ORDER:
        return HIGHER_ORDER[name](u).prod(axis=-1)
    if name == "box":
        return (np.abs(u).max(axis=-1) <= sqrt(3)) / (2 * sqrt(3)) ** d
    radius, mass = _radius_and_mass(name, d)
    return PROFILES[name](np.linalg.norm(u, axis=-1) / radius) / mass


def matrix_power(matrix, power):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**power) @ vectors.T


def terms(name, centres, covariances, queries, weights=None):
    """Kernel i's weighted value at query j, as (n, m)."""
    n, d = centres.shape
    weights = np.full(n, 1 / n) if weights is None else weights / np.sum(weights)
    rows = []
    for centre, covariance, weight in zip(
        centres, np.broadcast_to(covariances, (n, d, d)), weights, strict=True
    ):
        u = (queries - centre) @ matrix_power(covariance, -0.5)
        rows.append(weight * unit_kernel(name, u) / sqrt(np.linalg.det(covariance)))
    return np.array(rows)


def pdf(*args, **kwargs):
    return terms(*args, **kwargs).sum(axis=0)


def sambe_covariances(name, points, h, beta, k, strength):
    """Baakman (2017), Eqs. 3, 7 and 8."""
    d = points.shape[1]
    pilot = pdf(name, points, h**2 * np.eye(d), points)
    factors = (pilot / np.exp(np.log(pilot).mean())) ** -beta
    covariances = []
    for point, factor in zip(points, factors, strict=True):
        nearest = np.argsort(np.linalg.norm(points - point, axis=1))[:k]
        sigma = matrix_power(np.atleast_2d(np.cov(points[nearest].T)), strength)
        scale = h * factor * np.linalg.det(sigma) ** (-1 / d) * sigma
        covariances.append(scale @ scale)
    return np.array(covariances)


def lumpy(n, d, seed=0):
    """A tight cluster in a wide one, so that kernels and tree nodes vary in size."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) * rng.choice([0.2, 1.5], (n, 1)) + np.arange(d)


def assert_near_peak(actual, expected, share):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=share * np.max(expected))
