"""What the lessons rest on, against simulation and other libraries."""

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.datasets import load_digits
from sklearn.neighbors import NearestNeighbors

from kde_engine import DataError, Density, datasets
from kde_engine.datasets import pseudo_experiments
from kde_engine.density.grid import lattice
from kde_engine.kernels import get_kernel
from kde_engine.studies.digits import new_digits
from kde_engine.studies.exact_errors import (
    NormalMixture,
    efficiency,
    least_normal_mise,
    points_needed,
)


def test_exact_bias_and_variance_are_those_of_many_samples():
    truth, x, h = datasets.load("marron-wand-8").truth, np.linspace(-6, 6, 400), 0.4
    estimates = np.array(
        [
            stats.norm.pdf(x, s, h).mean(axis=0)
            for s in truth.sample(50 * 1500, 0).reshape(-1, 50, 1)
        ]
    )
    mixture, mean = NormalMixture.of(truth), estimates.mean(axis=0)
    np.testing.assert_allclose(mixture.mean_estimate(x, h), mean, atol=0.005)
    blurred = np.trapezoid((mixture.mean_estimate(x, h) - truth.pdf(x)) ** 2, x)
    assert mixture.squared_bias(np.array([h]))[0] == pytest.approx(blurred)
    assert mixture.variance(np.array([h]), 50)[0] == pytest.approx(
        np.trapezoid(estimates.var(axis=0), x), rel=0.05
    )
    with pytest.raises(DataError, match="mixture of normals"):
        NormalMixture.of(datasets.load("uniform").truth)


@pytest.mark.parametrize(
    ("kernel", "order", "d"), [("gaussian", 2, 1), ("gaussian4", 4, 2), ("gaussian6", 6, 1)]
)
def test_the_least_error_on_a_normal_is_what_the_engine_makes(kernel, order, d):
    (share,), (h,) = least_normal_mise(order, d, np.array([80]))
    nodes = lattice([np.linspace(-6, 6, 41)] * d)
    true = stats.norm.pdf(nodes).prod(axis=1)
    samples = np.random.default_rng(0).normal(size=(600, 80, d))
    errors = [np.sum((Density(s, h, kernel=kernel).pdf(nodes) - true) ** 2) for s in samples]
    assert np.mean(errors) / np.sum(true**2) == pytest.approx(share, rel=0.1)
    assert points_needed(order, d, share) == pytest.approx(80)


def test_efficiencies_are_silverman_s_table():
    table = {
        "epanechnikov": 1,
        "biweight": 0.9939,
        "triangular": 0.9859,
        "gaussian": 0.9512,
        "box": 0.9295,
    }
    assert {name: round(efficiency(get_kernel(name)), 4) for name in table} == table


def test_pseudo_experiments_are_fitted_as_an_optimiser_does():
    draws, fits = pseudo_experiments.draws(2), datasets.load("pseudo-experiments").points

    def mass(x, a, b):
        return x + a * x**2 / 2 + b * x**3 / 3

    def cost(parameters, x):
        a, b = parameters
        return -np.log((1 + a * x + b * x**2) / (mass(0.95, a, b) - mass(-0.95, a, b))).sum()

    total = mass(0.95, 0.5, 0.5) - mass(-0.95, 0.5, 0.5)
    assert (
        stats.kstest(
            draws.ravel(), lambda x: (mass(x, 0.5, 0.5) - mass(-0.95, 0.5, 0.5)) / total
        ).pvalue
        > 0.01
    )
    for x, fit in zip(draws, fits, strict=False):
        best = optimize.minimize(cost, [0.3, 0.3], args=(x,), method="Nelder-Mead", tol=1e-9)
        np.testing.assert_allclose(fit, best.x, atol=1e-5)
    fall = 2 * (cost([0.4, 0.7], draws[0]) - cost(fits[0], draws[0]))
    assert pseudo_experiments.deviance(np.array([[0.4, 0.7]]), expected=False) == pytest.approx(
        [fall]
    )
    assert (
        stats.kstest(pseudo_experiments.deviance(fits, expected=True), stats.chi2(2).cdf).pvalue
        > 0.01
    )


def test_new_digits_stray_from_the_real_ones_as_the_bandwidth_grows():
    real = NearestNeighbors(n_neighbors=1).fit(load_digits().data / 16)
    gaps = [
        real.kneighbors(new_digits(100, factor, 0).reshape(-1, 64))[0].mean()
        for factor in (0.1, 1, 4)
    ]
    assert 0 < gaps[0] < gaps[1] < gaps[2] / 1.5
