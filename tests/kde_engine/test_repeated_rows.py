"""Copies, point masses, heaps and rounding: no row is scored against its own copies."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from kde_engine import (
    AdaptiveKDE,
    AutoKDE,
    BreimanKDE,
    FilteredKDE,
    FixedKDE,
    KDEWarning,
    StackedKDE,
    select_bandwidth,
)
from kde_engine.diagnostics import bootstrap_band, cross_validation_score, interpolation, modes

from . import messy
from .every import ALL_ESTIMATORS, seeded
from .messy import distance, fit
from .naive import lumpy

PAIR_RULES = ["lscv", "mlcv", "isj", "plugin_untied"]
TUNED = [
    AutoKDE(0),
    BreimanKDE(),
    AdaptiveKDE(bandwidth="lscv"),
    AdaptiveKDE(bandwidth="mlcv"),
    *(FixedKDE(bandwidth=rule) for rule in PAIR_RULES),
]

CLEAN = np.random.default_rng(0).normal(size=1000)
TIED = {
    "chain": messy.chain(),
    "zeros": np.append(CLEAN, np.full(400, 0.5)),
    "rounded": np.round(CLEAN * 4) / 4,
}


@pytest.mark.parametrize("decimals", [15, 2])
@pytest.mark.parametrize("estimator", TUNED, ids=str)
def test_a_chain_gives_the_normal_that_it_samples(estimator, decimals):
    kde = seeded(estimator).fit(messy.chain().round(decimals))
    assert len(modes(kde, prominence=0.05)) == 1
    assert kde.grid().values.max() == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("rule", PAIR_RULES)
def test_repeating_every_row_changes_no_tuned_bandwidth(rule, d):
    points = lumpy(300, d)
    tripled = np.random.default_rng(0).permutation(np.repeat(points, 3, axis=0))
    expected = select_bandwidth(points, rule).covariance
    np.testing.assert_allclose(select_bandwidth(tripled, rule).covariance, expected, rtol=1e-3)


@pytest.mark.parametrize("estimator", [FixedKDE(bandwidth=0.3), FilteredKDE(2, scale=0.4)], ids=str)
def test_leaving_a_row_out_leaves_its_copies_out(estimator):
    rows = messy.chain(200, 2, step=1.5)
    kde = seeded(estimator).fit(rows)
    density, owners = kde.density_, kde.density_.centres
    expected = []
    for row in rows:
        others = (owners != row).any(axis=1)
        expected.append(density.contributions(row)[others].sum() / density.weights[others].sum())
    np.testing.assert_allclose(kde.loo_pdf(), expected, rtol=1e-8)
    np.testing.assert_allclose(kde.loo_score_samples([7, 3, 7]), np.log(expected)[[7, 3, 7]])


def test_rows_that_rounding_made_equal_stay_in():
    counts = np.random.default_rng(0).poisson(6, 200)
    terms = stats.norm.pdf(counts[:, None] - counts, scale=0.8)
    expected = (terms.sum(axis=1) - np.diag(terms)) / 199
    np.testing.assert_allclose(FixedKDE(bandwidth=0.8).fit(counts).loo_pdf(), expected)


@pytest.mark.parametrize("estimator", [FixedKDE(), AdaptiveKDE("gaussian")], ids=str)
@pytest.mark.parametrize("kind", TIED)
def test_the_error_curve_follows_the_true_error(estimator, kind):
    points, x = TIED[kind], np.linspace(-7, 7, 3001)
    smooth = points != 0.5 if kind == "zeros" else np.full(len(points), True)
    truth = stats.norm.pdf(x) * smooth.mean()
    for h in 0.02, 0.06, 0.3, 1.5:
        kde = seeded(estimator, bandwidth=h).fit(np.ravel(points))
        stds = np.sqrt(kde.covariances_[smooth, 0])
        estimate = stats.norm.pdf(x, np.ravel(points)[smooth, None], stds).sum(axis=0) / len(points)
        error = np.trapezoid((estimate - truth) ** 2, x)
        found = cross_validation_score(kde, points) + np.trapezoid(truth**2, x)
        # The second term is three standard errors of a mean over 600 independent rows.
        assert abs(found - error) < 0.15 * error + 0.027


@pytest.mark.parametrize("kind", TIED)
def test_a_score_read_off_a_grid_equals_the_summed_one(kind, monkeypatch):
    points = TIED[kind]
    kde = FixedKDE(bandwidth=0.02).fit(points)
    summed = cross_validation_score(kde, points)
    monkeypatch.setattr(interpolation, "LARGE", 500)
    assert cross_validation_score(kde, points) == pytest.approx(summed, rel=0.05)


@pytest.mark.parametrize("estimator", [kind for kind in ALL_ESTIMATORS if kind is not StackedKDE])
def test_every_estimator_that_cannot_hold_a_point_mass_names_it(estimator):
    with pytest.warns(KDEWarning) as caught:
        seeded(estimator).fit(values := messy.with_zeros(400))
    named = [w for w in caught if f"exactly 0 ({np.mean(values == 0):.0%})" in str(w.message)]
    assert len(named) == 1


@pytest.mark.parametrize("estimator", [*TUNED[:3], *TUNED[4:5], *TUNED[6:]], ids=str)
def test_beside_a_point_mass_the_rest_is_fitted_as_well_as_alone(estimator):
    values = messy.with_zeros()
    alone = fit(seeded(estimator), values[values > 0])[0]
    kde = fit(seeded(estimator), values)[0]
    # From beyond the reach of the point mass's own kernel.
    found = distance(kde, messy.SPENDING, share=np.mean(values > 0), start=0.2)
    assert found < 1.25 * distance(alone, messy.SPENDING, start=0.2)


def test_a_point_mass_on_one_of_two_axes_is_named_and_does_not_collapse_that_axis():
    points = np.random.default_rng(0).normal(size=(1500, 2))
    points[:500, 1] = np.minimum(points[:500, 1], -9)
    with pytest.warns(KDEWarning, match=r"column 1 are tied at exactly -9 \(33%\)"):
        chosen = select_bandwidth(points, "lscv")
    np.testing.assert_allclose(chosen.std, select_bandwidth(points[500:], "lscv").std, rtol=1e-3)


@cache
def error_on_exact_prices(estimator, seed):
    return distance(fit(seeded(estimator), messy.heaped(0, 1, 12, seed=seed))[0], messy.PRICES)


@pytest.mark.parametrize("heaps", [(0.4, 10, 2), (0.9, 10, 2), (0.3, 5, 0)], ids=str)
@pytest.mark.parametrize("estimator", [AutoKDE(0), FixedKDE(bandwidth="lscv")], ids=str)
@pytest.mark.slow
def test_heaped_prices_are_fitted_about_as_well_as_exact_ones(estimator, heaps):
    errors = np.zeros(2)
    for seed in range(3):
        heaped = fit(seeded(estimator), messy.heaped(*heaps, seed=seed))[0]
        errors += distance(heaped, messy.PRICES), error_on_exact_prices(estimator, seed)
        assert len(modes(heaped, prominence=0.05)) == 1
    assert errors[0] < 1.5 * errors[1]


@pytest.mark.parametrize("mean", [2, 5, 30])
def test_tuned_counts_have_one_mode_of_the_right_height(mean):
    kde = AutoKDE(0).fit(np.random.default_rng(0).poisson(mean, 2000))
    assert len(modes(kde)) == 1
    assert kde.grid().values.max() == pytest.approx(stats.poisson.pmf(mean, mean), rel=0.08)


@pytest.mark.parametrize("rule", ["sheather_jones", "plugin"])
def test_a_textbook_rule_warns_where_ties_narrow_it(rule):
    with pytest.warns(KDEWarning, match="takes tied rows for sharp peaks.*plugin_untied"):
        select_bandwidth(messy.chain(step=8), rule)


@pytest.mark.parametrize("rule", [*PAIR_RULES, "sheather_jones", "plugin"])
def test_rounding_does_not_widen_a_tuned_bandwidth(rule):
    values = np.random.default_rng(0).normal(size=2000)
    rounded, exact = (select_bandwidth(v, rule).std for v in (values.round(1), values))
    assert rounded == pytest.approx(exact, rel=0.15)


def test_a_table_of_frequencies_is_tuned_as_its_rows_are():
    values, counts = np.unique(np.random.default_rng(0).poisson(9, 3000), return_counts=True)
    kde = AutoKDE(0).fit(values, sample_weight=counts)
    assert len(modes(kde)) == 1
    assert kde.grid().values.max() == pytest.approx(stats.poisson.pmf(9, 9), rel=0.08)


def test_copies_do_not_narrow_a_bootstrap_band():
    points = lumpy(200, 1)
    once, tenfold = (
        np.ptp(bootstrap_band(FixedKDE(bandwidth=0.3).fit(rows), [0.0]))
        for rows in (points, np.repeat(points, 10, axis=0))
    )
    assert tenfold == pytest.approx(once)
