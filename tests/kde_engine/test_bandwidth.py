import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import eval_hermitenorm, logsumexp

from kde_engine import DataError, FixedKDE, KDEWarning, datasets, select_bandwidth
from kde_engine.bandwidth import RULES, plug_in
from kde_engine.bandwidth.functionals import Spectrum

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
        ("sheather_jones", "bw.SJ", 0.01),
        ("plugin", "ks.hpi", 0.03),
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
    others, squares = pairs - np.diag(weights**2), gaps**2

    def normal(std):
        return np.exp(squares @ (-0.5 / std**2)) / np.prod(np.sqrt(2 * np.pi) * std)

    def criterion(log_h):
        h = np.exp(log_h)
        square = (pairs * normal(h * np.sqrt(2))).sum()
        return square - 2 * (others * normal(h)).sum() / others.sum()

    exact = minimize(criterion, np.log(points.std(axis=0) / 8), method="Nelder-Mead").x
    chosen = select_bandwidth(points, "lscv", sample_weight=weights)
    np.testing.assert_allclose(chosen.std, np.exp(exact), rtol=0.01)


@pytest.mark.parametrize(("n", "d"), [(60_000, 2), (1500, 5)])
@pytest.mark.slow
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
    with pytest.warns(KDEWarning, match="tied"):
        h = select_bandwidth(values, "silverman").std[0]
    assert h == pytest.approx(0.9 * sigma * 100**-0.2)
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
    if rule == "sheather_jones" and np.ndim(points) == 2:
        cause = "1D only"
    with pytest.raises(DataError, match=cause):
        select_bandwidth(points, rule, sample_weight=weights)


def test_normal_rule_refuses_points_on_a_line():
    with pytest.raises(DataError, match="line"):
        select_bandwidth(np.outer(np.arange(20), [0.1, 0.3]), "normal")


def test_an_unknown_rule_lists_the_known():
    with pytest.raises(ValueError, match="scott, silverman"):
        select_bandwidth([1, 2, 3], "scot")


_KS_MISINDEXES = "0.891 of ks's, whose last pilot differs from the paper's; see the next test."


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        ("old-faithful:eruptions,waiting", 0),
        ("old-faithful:eruptions,waiting", 1),
        pytest.param("cholera-deaths:x,y", 0, marks=pytest.mark.xfail(reason=_KS_MISINDEXES)),
        ("cholera-deaths:x,y", 1),
    ],
)
def test_plugin_matrix_is_within_a_tenth_of_ks(name, axis):
    std = select_bandwidth(datasets.load(name).points, "plugin").std
    assert std[axis] == pytest.approx(np.sqrt(R[name]["ks.Hpi"][axis][axis]), rel=0.1)


def test_plugin_matrix_equals_ks_given_its_pilot(monkeypatch):
    # ks's values follow if the 7 distinct sixth derivatives are read from the list of all 64.
    every = [(6 - sum(axes), sum(axes)) for axes in itertools.product((0, 1), repeat=6)]
    pilot = plug_in._samse_pilot

    def as_ks(total, higher, n, d):
        return pilot(total, (lambda r: higher(every[r[1]])) if total == 4 else higher, n, d)

    monkeypatch.setattr(plug_in, "_samse_pilot", as_ks)
    chosen = select_bandwidth(datasets.load("cholera-deaths").points, "plugin")
    np.testing.assert_allclose(chosen.covariance, R["cholera-deaths:x,y"]["ks.Hpi"], rtol=2e-3)


@pytest.mark.parametrize("orders", [(4,), (6,), (3, 1), (2, 4), (2, 0, 2), (1, 1, 2)])
def test_functionals_equal_the_double_sum(orders):
    points = lumpy(200, len(orders)) @ (np.eye(len(orders)) + 0.3) / 2
    weights = np.random.default_rng(0).dirichlet(np.full(200, 5))
    u = (points[:, None] - points) / 0.4
    terms = (eval_hermitenorm(orders, u) * stats.norm.pdf(u) / 0.4 ** np.add(orders, 1)).prod(2)
    found = Spectrum(points, weights).functional(orders, 0.4)
    assert found == pytest.approx(weights @ terms @ weights, rel=5e-3)


@pytest.mark.parametrize(
    ("rule", "d"),
    [("sheather_jones", 1), ("isj", 1), ("isj", 2), *(("plugin", d) for d in (1, 2, 3))],
)
def test_plug_in_rules_find_the_optimum_through_weights_and_past_an_outlier(rule, d):
    # Weights turn a wide normal sample into one of these spreads.
    spreads = np.array([1, 300, 0.01][:d])
    points = np.random.default_rng(0).normal(scale=1.3, size=(40_000, d))
    weights = stats.norm.pdf(points).prod(axis=1) / stats.norm.pdf(points, scale=1.3).prod(axis=1)
    points[0] = 1e5
    n = weights.sum() ** 2 / (weights @ weights)
    chosen = select_bandwidth(points * spreads, rule, sample_weight=weights)
    np.testing.assert_allclose(chosen.std, spreads * (4 / (d + 2) / n) ** (1 / (d + 4)), rtol=0.08)


def test_isj_is_not_fooled_by_far_clusters():
    rng = np.random.default_rng(0)
    values = rng.normal(size=5000) + rng.choice([-30, 30], 5000)
    assert select_bandwidth(values, "isj").std[0] == pytest.approx(1.06 * 2500**-0.2, rel=0.15)


def test_a_rule_without_a_solution_falls_back_and_says_so():
    with pytest.warns(KDEWarning, match="isj rule has no solution"):
        h = select_bandwidth([1.0, 2.0, 4.0], "isj").std[0]
    assert h == pytest.approx(1.5 / 1.34 * (4 / 9) ** 0.2)
    with pytest.warns(KDEWarning, match="line or a plane"):
        select_bandwidth(np.outer(np.arange(20), [0.1, 0.3]), "plugin")
    with pytest.warns(KDEWarning, match="far from all others"):
        assert select_bandwidth(np.append(lumpy(200, 1), 1e5), "mlcv").std[0] < 1


@pytest.mark.parametrize(("rule", "d"), [("sheather_jones", 2), ("isj", 3), ("plugin", 4)])
def test_a_rule_names_the_dimensions_it_is_defined_in(rule, d):
    with pytest.raises(DataError, match=f"{d - 1}D"):
        select_bandwidth(lumpy(50, d), rule)


@pytest.mark.parametrize("d", [1, 2, 4])
def test_mlcv_finds_the_maximum_of_the_exact_likelihood(d):
    points = lumpy(200, d) * [1, 30, 0.1, 2][:d]
    weights = np.random.default_rng(0).uniform(0.5, 1, 200)

    def loss(log_h):
        logs = stats.norm.logpdf(points[:, None] - points, scale=np.exp(log_h)).sum(axis=2)
        return -weights @ logsumexp(logs, b=weights * (1 - np.eye(200)), axis=1)

    exact = minimize(loss, np.log(points.std(axis=0) / 3)).x
    chosen = select_bandwidth(points, "mlcv", sample_weight=weights)
    np.testing.assert_allclose(chosen.std, np.exp(exact), rtol=1e-3)


def tied_columns():
    rng = np.random.default_rng(0)
    values = rng.gamma(4, size=(150, 2)) @ [[1, 0.5], [0, 1]]
    yield "rounded", values.round(1)
    yield "repeated", values[rng.integers(60, size=150)]
    yield "heaped", np.where(rng.random((150, 1)) < 0.3, values.round(), values.round(2))


@pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")
@pytest.mark.parametrize(("kind", "points"), list(tied_columns()))
def test_the_textbook_plug_ins_equal_rs_on_tied_rows(kind, points):
    # From R 4.2.2 and ks 1.14.0: bw.SJ with 100,000 bins, and hpi.
    sheather_jones, hpi = {
        "rounded": (0.6581814, 0.6574982),
        "repeated": (0.5624266, 0.5687033),
        "heaped": (0.6641403, 0.6639622),
    }[kind]
    assert select_bandwidth(points[:, 0], "sheather_jones").std == pytest.approx(
        sheather_jones, 0.01
    )
    assert select_bandwidth(points[:, 0], "plugin").std == pytest.approx(hpi, 0.03)
    parted = points + np.random.default_rng(0).normal(0, 1e-6, points.shape)
    tied, untied = (select_bandwidth(rows, "plugin").std for rows in (points, parted))
    assert tied == pytest.approx(untied, 1e-4)
