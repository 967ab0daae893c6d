import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import eval_hermitenorm

from kde_engine import (
    AdaptiveKDE,
    DataError,
    FixedKDE,
    ShapeAdaptiveKDE,
    datasets,
    select_bandwidth,
)
from kde_engine.density.grid import lattice
from kde_engine.diagnostics import integrated_squared_error

from . import naive
from .naive import assert_near_peak, lumpy

ORDERS = {"gaussian4": 4, "gaussian6": 6, "epanechnikov4": 4}
U, STEP = np.linspace(-12, 12, 48_001, retstep=True)


@pytest.mark.parametrize(("kernel", "order"), ORDERS.items())
def test_moments_vanish_below_the_order(kernel, order):
    heights = FixedKDE(kernel, 1).fit([0]).pdf(U)
    moments = [heights @ U**k * STEP for k in range(order + 1)]
    np.testing.assert_allclose(moments[:-1], np.eye(order)[0], atol=1e-5)
    assert abs(moments[-1]) > 1


@pytest.mark.parametrize("estimator", [FixedKDE, AdaptiveKDE, ShapeAdaptiveKDE])
@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("kernel", ORDERS)
def test_sums_equal_the_double_sum(kernel, d, estimator):
    points, queries = lumpy(150, d), 1.5 * lumpy(200, d, seed=1)
    kde = estimator(kernel, 0.15).fit(points)
    assert_near_peak(kde.pdf(queries), naive.pdf(kernel, points, kde.covariances_, queries), 1e-9)
    terms = naive.terms(kernel, points, kde.covariances_, points)
    assert_near_peak(kde.loo_pdf(), (terms.sum(axis=0) - np.diag(terms)) * 150 / 149, 1e-9)


@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize(("kernel", "m"), ORDERS.items())
def test_normal_rule_minimises_the_asymptotic_error(kernel, m, d):
    heights, x = naive.HIGHER_ORDER[kernel](U), lattice([U[::100]] * d)
    moment, roughness = heights @ U**m * STEP, (heights @ heights * STEP) ** d
    derivative = eval_hermitenorm(m, x).sum(axis=1) * stats.norm.pdf(x).prod(axis=1)
    bias = (moment / math.factorial(m)) ** 2 * derivative @ derivative * (100 * STEP) ** d
    best = minimize_scalar(lambda h: bias * h ** (2 * m) + roughness / 500 / h**d, bounds=(0.1, 2))
    points = lumpy(500, d)
    chosen = select_bandwidth(points, "normal", kernel=kernel).std
    np.testing.assert_allclose(chosen, best.x * points.std(axis=0, ddof=1), rtol=1e-4)


def test_a_negative_estimate_has_neither_samples_nor_a_logarithm():
    kde = FixedKDE("gaussian4", 1).fit([0, 0.1])
    assert kde.pdf(2.3)[0] < 0
    assert kde.grid(64).values.min() < 0
    for refused in (kde.sample, kde.loo_score_samples, lambda: kde.score_samples([0])):
        with pytest.raises(DataError, match="can be negative"):
            refused()


def test_squared_error_in_3d_counts_the_negative_lobes():
    data = datasets.load("S1", 300)
    kde = FixedKDE("epanechnikov4", 4).fit(data.points)
    grid = kde.grid(100, [(-10, 110)] * 3)
    squares = (grid.values.ravel() - data.truth.pdf(lattice(grid.axes))) ** 2
    expected = squares.sum() * (120 / 99) ** 3
    assert integrated_squared_error(kde, data.truth) == pytest.approx(expected, rel=0.05)
