"""The diagnostics that describe an estimate: its distribution, bands, slopes, modes and blocks."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from kde_engine import AdaptiveKDE, DataError, Density, FilteredKDE, FixedKDE, datasets, diagnostics
from kde_engine.diagnostics import (
    bayesian_blocks,
    bootstrap_band,
    cdf,
    interpolation,
    modes,
    quantiles,
    sizer_map,
)
from kde_engine.diagnostics.histogram import histogram
from kde_engine.sample import Sample

from . import naive
from .naive import lumpy


def test_gaussian_cdf_and_quantiles_equal_the_closed_form():
    points, weights, x = lumpy(100, 1), np.arange(100), np.linspace(-9, 9, 41)
    kde = AdaptiveKDE("gaussian", 0.2).fit(points, sample_weight=weights)
    expected = weights @ stats.norm.cdf(x, points, 0.2 * kde.local_factors_[:, None]) / 4950
    np.testing.assert_allclose(cdf(kde, x), expected, rtol=0, atol=1e-9)
    found = quantiles(Density([1e9], 1e-3), [0.025, 0.5, 0.9])
    np.testing.assert_allclose(found - 1e9, stats.norm.ppf([0.025, 0.5, 0.9], 0, 1e-3), atol=2e-7)


@pytest.mark.parametrize("bounds", [None, (0, 1), (0, None), (None, 1)])
@pytest.mark.parametrize("kernel", [*naive.KERNELS, "gaussian6", "epanechnikov4"])
def test_cdf_is_the_integral_of_the_density(kernel, bounds):
    kde = FixedKDE(kernel, 0.4, bounds=bounds).fit([0.1, 0.3, 0.95])
    x = np.linspace(-5, 6, 40_001)
    expected = cumulative_trapezoid(kde.pdf(x), x, initial=0)
    np.testing.assert_allclose(cdf(kde, x[::100]), expected[::100], atol=5e-4)
    if kernel in naive.KERNELS:
        np.testing.assert_allclose(cdf(kde, quantiles(kde, [0.01, 0.6])), [0.01, 0.6], atol=1e-8)


def test_what_is_one_dimensional_says_so():
    points = lumpy(30, 2)
    for refused in (
        lambda: cdf(Density(points, 1), 0),
        lambda: sizer_map(points),
        lambda: bayesian_blocks(points),
    ):
        with pytest.raises(DataError, match="1D"):
            refused()


@pytest.mark.parametrize(("n", "d"), [(300, 1), (5000, 2)])
def test_band_is_as_wide_as_the_estimates_standard_error_implies(n, d):
    points = np.random.default_rng(0).normal(size=(n, d))
    at = np.outer([-1, 0, 0.5], np.ones(d))
    lower, upper = bootstrap_band(Density(points, 0.3), at, level=0.9, n_resamples=4000)
    terms = n * naive.terms("gaussian", points, 0.09 * np.eye(d), at)
    np.testing.assert_allclose(upper - lower, 2 * 1.645 * terms.std(axis=0) / n**0.5, rtol=0.12)
    np.testing.assert_allclose((upper + lower) / 2, terms.mean(axis=0), rtol=0.02)


def test_band_resamples_a_points_kernels_together():
    points, at = lumpy(200, 1), [-1, 0, 1]
    halves = FilteredKDE(filters=[(lambda p: np.full(len(p), 0.5), 0.3)] * 2).fit(points)
    np.testing.assert_allclose(bootstrap_band(halves, at), bootstrap_band(Density(points, 0.3), at))


def bumps(slopes):
    signs = slopes[np.abs(slopes) == 1]
    return np.count_nonzero(np.diff(signs) == -2)


def test_sizer_finds_real_bumps_and_few_false_ones():
    claw = sizer_map(datasets.load("marron-wand-10", 5000).points)
    assert max(map(bumps, claw.slopes)) == 5
    assert bumps(claw.slopes[-1]) == 1
    assert np.isnan(claw.slopes[0, 0])
    flat = np.random.default_rng(0).uniform(size=(200, 1000))
    alarms = [sizer_map(x, np.linspace(0.1, 0.9, 100), [0.02]).slopes.any() for x in flat]
    assert np.mean(alarms) < 0.35


def test_sizer_with_weights_sees_the_weighted_density():
    x = np.linspace(-4, 4, 4000)
    found = sizer_map(x, [-1, 1], [0.3], sample_weight=stats.norm.pdf(x))
    np.testing.assert_array_equal(found.slopes, [[1, -1]])


def test_modes_are_where_the_slope_vanishes():
    def slope(x):
        return -0.7 * x * stats.norm.pdf(x) - 0.3 * (x - 4) * stats.norm.pdf(x - 4)

    expected = [[brentq(slope, -1, 1)], [brentq(slope, 3, 5)]]
    np.testing.assert_allclose(modes(Density([0, 4], 1, weights=[7, 3])), expected, atol=1e-4)
    np.testing.assert_allclose(modes(Density([0, 1.5], 1)), [[0.75]], atol=1e-4)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov"])
@pytest.mark.parametrize("d", [2, 3, 5])
def test_modes_of_clusters(kernel, d):
    rng, centres = np.random.default_rng(0), 8 * np.eye(3, d) - 1
    points = np.repeat(centres, [1500, 900, 600], axis=0) + rng.normal(size=(3000, d))
    np.testing.assert_allclose(modes(Density(points, 0.8, kernel=kernel)), centres, atol=0.4)


@pytest.mark.parametrize("n", [1500, 100_000])
def test_bayesian_blocks_find_a_step(n):
    rng = np.random.default_rng(0)
    values = np.append(rng.uniform(0, 1, n // 5), rng.uniform(1, 2, 4 * n // 5))
    edges, densities = bayesian_blocks(1e6 + values)
    wide = np.diff(edges) > 0.003  # more than the one cell that holds the step
    np.testing.assert_allclose(edges[:-1][wide] - 1e6, [0, 1], atol=0.02)
    np.testing.assert_allclose(densities[wide], [0.2, 0.8], atol=0.02)


def test_a_log_scale_carries_its_jacobian():
    data, scale = datasets.load("log-normal", 300), datasets.Scale((0,))
    logged, u = scale.of_dataset(data), np.linspace(-2, 2, 9)[:, None]
    np.testing.assert_allclose(logged.truth.pdf(u), stats.norm.pdf(u[:, 0], scale=1 / np.log(10)))

    x = np.geomspace(1e-4, 1e3, 20_000)
    estimate = stats.lognorm.pdf(x[:, None], 0.1 * np.log(10), scale=data.points[:, 0]).mean(axis=1)
    expected = np.trapezoid((estimate - stats.lognorm.pdf(x, 1)) ** 2, x)
    found = diagnostics.integrated_squared_error(
        Density(logged.points, 0.1), logged.truth, weight=scale.jacobian
    )
    assert found == pytest.approx(expected, rel=1e-3)
    with pytest.raises(DataError, match="needs positive values"):
        scale.of_dataset(datasets.load("marron-wand-1"))


def test_the_cross_validation_score_is_its_closed_form_in_any_units():
    x, h = datasets.load("galaxies").points, 900.0
    gaps, n = x - x.T, len(x)
    square = stats.norm.pdf(gaps, scale=h * np.sqrt(2)).mean()
    left_out = stats.norm.pdf(gaps, scale=h)[~np.eye(n, dtype=bool)].reshape(n, -1).mean(axis=1)
    scale, rows = datasets.Scale(units=(4000.0,)), np.array([3, 40, 77])
    kde = FixedKDE(bandwidth=h / 4000).fit(scale.forward(x))
    np.testing.assert_allclose(kde.loo_pdf(rows) / 4000, left_out[rows])
    np.testing.assert_allclose(kde.loo_score_samples(rows), np.log(4000 * left_out[rows]))
    for some, mean in (None, left_out.mean()), (rows, left_out[rows].mean()):
        found = diagnostics.cross_validation_score(
            kde, scale.forward(x), weight=scale.jacobian, rows=some
        )
        assert found == pytest.approx(square - 2 * mean, abs=0.005 * square)
    with pytest.raises(ValueError, match="rows must be whole numbers from 0 to 81"):
        kde.loo_pdf([82])
    with pytest.raises(DataError, match="fitted to"):
        diagnostics.cross_validation_score(kde, x)


@pytest.mark.parametrize("name", ["marron-wand-10", "ring"])
def test_a_large_estimate_is_scored_on_a_grid_as_by_exact_sums(name, monkeypatch):
    points = datasets.load(name, 3000).points
    kde = FixedKDE(bandwidth=0.08).fit(points)

    def measures():
        levels = diagnostics.probability_levels(kde, [0.5, 0.9])
        return [*levels, diagnostics.cross_validation_score(kde, points)]

    exact = measures()
    monkeypatch.setattr(interpolation, "LARGE", 1000)
    assert measures() != exact
    np.testing.assert_allclose(measures(), exact, rtol=0.01)


@pytest.mark.parametrize("step", [1, 0.1])
def test_a_histogram_of_counts_has_a_bar_for_each(step):
    counts = np.random.default_rng(0).poisson(3, 600)
    edges, heights = histogram(Sample(step * counts))
    np.testing.assert_allclose(edges / step, np.arange(counts.max() + 2) - 0.5)
    np.testing.assert_allclose(heights * step, np.bincount(counts) / 600)
