import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

from kde_engine import DataError, FixedKDE, KDEWarning, datasets, select_bandwidth
from kde_engine.bandwidth import RULES

from .naive import lumpy

R = json.loads((Path(__file__).parent / "reference" / "r-bandwidths.json").read_text())
R_1D = [name for name in R if "bw.nrd0" in R[name] and name != "source"]
R_ND = [name for name in R if "ks.Hns" in R[name] and name != "source"]


@pytest.mark.parametrize("name", R_1D)
def test_r_values_in_one_dimension(name):
    points, expected = datasets.load(name).points, R[name]
    for rule, key, tolerance in [
        ("silverman", "bw.nrd0", 1e-6),
        ("normal", "ks.hns", 1e-6),
        ("lscv", "bw.ucv", 0.05),
    ]:
        assert select_bandwidth(points, rule).std[0] == pytest.approx(expected[key], rel=tolerance)
    densities = FixedKDE().fit(points).pdf(expected["at"])
    np.testing.assert_allclose(densities, expected["pdf_at_nrd0"], rtol=1e-6)


@pytest.mark.parametrize("name", R_ND)
def test_r_values_with_full_matrices(name):
    points, expected = datasets.load(name).points, R[name]
    covariance = select_bandwidth(points, "normal").covariance
    np.testing.assert_allclose(covariance, expected["ks.Hns"], rtol=1e-6)
    densities = FixedKDE(bandwidth=expected["ks.Hpi"]).fit(points).pdf(expected["at"])
    np.testing.assert_allclose(densities, expected["pdf_at_Hpi"], rtol=1e-6)


@pytest.mark.parametrize("rule", ["scott", "silverman"])
def test_weighted_rules_agree_with_scipy(rule):
    points, weights = lumpy(200, 3), np.random.default_rng(0).uniform(size=200)
    expected = np.diag(stats.gaussian_kde(points.T, rule, weights).covariance)
    chosen = select_bandwidth(points, rule, sample_weight=weights)
    np.testing.assert_allclose(chosen.std**2, expected)


def test_weighted_percentiles_are_those_of_the_weighted_population():
    # Exponential weights on an even lattice stand for an exponential sample.
    x = np.linspace(0, 20, 200_001)
    weights = np.exp(-x)
    expected = np.log(4) / np.log(weights.sum() ** 2 / (weights @ weights))
    chosen = select_bandwidth(x, "ferdosi", sample_weight=weights)
    assert chosen.std[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("d", "radius"), [(1, 2.345), (2, 2.402)])
def test_normal_rule_gives_the_known_epanechnikov_radius(d, radius):
    points = lumpy(500, d)
    h = select_bandwidth(points, "normal", kernel="epanechnikov").std / points.std(axis=0, ddof=1)
    np.testing.assert_allclose(h * np.sqrt(d + 4) * 500 ** (1 / (d + 4)), radius, atol=1e-3)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_lscv_finds_the_minimum_of_the_exact_criterion(d):
    points = lumpy(250, d) * [1, 30, 0.1][:d]
    weights = np.random.default_rng(0).uniform(0.5, 1, 250)
    weights /= weights.sum()
    gaps, pairs = points[:, None] - points, np.outer(weights, weights)
    others = pairs - np.diag(weights**2)

    def criterion(log_h):
        h = np.exp(log_h)
        square = (pairs * stats.norm.pdf(gaps, scale=h * np.sqrt(2)).prod(axis=2)).sum()
        left_out = (others * stats.norm.pdf(gaps, scale=h).prod(axis=2)).sum() / others.sum()
        return square - 2 * left_out

    exact = minimize(criterion, np.log(points.std(axis=0) / 8), method="Nelder-Mead").x
    chosen = select_bandwidth(points, "lscv", sample_weight=weights)
    np.testing.assert_allclose(chosen.std, np.exp(exact), rtol=0.01)


@pytest.mark.parametrize(("n", "d"), [(60_000, 2), (1500, 5)])
def test_lscv_is_near_the_optimum_for_normal_data(n, d):
    chosen = select_bandwidth(np.random.default_rng(0).normal(size=(n, d)), "lscv")
    np.testing.assert_allclose(chosen.std, (4 / (d + 2) / n) ** (1 / (d + 4)), rtol=0.3)
    assert ("20,000 of the 60,000" in chosen.note) == (n == 60_000)


def test_lscv_stops_at_a_floor_on_counts():
    counts = np.random.default_rng(0).poisson(3, 2000)
    with pytest.warns(KDEWarning, match="rounded"):
        assert select_bandwidth(counts, "lscv").std[0] == pytest.approx(0.5)


def test_mostly_tied_values_fall_back_on_the_standard_deviation():
    values = np.append(np.zeros(90), np.arange(1, 11))
    sigma = values.std(ddof=1)
    assert select_bandwidth(values, "silverman").std[0] == pytest.approx(0.9 * sigma * 100**-0.2)
    with pytest.warns(KDEWarning, match="tied"):
        h = select_bandwidth(values, "ferdosi").std[0]
    assert h == pytest.approx(1.68324 * sigma / np.log(100), rel=1e-5)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("points", "weights", "cause"),
    [
        ([3.0], None, "only 1 sample"),
        ([1.0, 2.0, 3.0], [0, 5, 0], "all the weight"),
        ([0.1] * 10, None, "are equal"),
        (1e9 + np.spacing(1e9) * (np.arange(10) % 2), None, "are equal"),
        ([[1, 7], [2, 7], [4, 7]], None, "column 1"),
    ],
)
def test_data_without_spread_is_refused(rule, points, weights, cause):
    with pytest.raises(DataError, match=cause):
        select_bandwidth(points, rule, sample_weight=weights)


def test_normal_rule_refuses_points_on_a_line():
    with pytest.raises(DataError, match="line"):
        select_bandwidth(np.outer(np.arange(20), [0.1, 0.3]), "normal")


def test_an_unknown_rule_lists_the_known():
    with pytest.raises(ValueError, match="scott, silverman"):
        select_bandwidth([1, 2, 3], "scot")
