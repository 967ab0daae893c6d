from contextlib import nullcontext
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kde_engine import DataError, FixedKDE, KDEWarning, Periodic, StackedKDE, diagnostics
from kde_engine.density import maps, probits
from kde_engine.density.group import Group
from kde_engine.density.parts import linearised
from kde_engine.density.shapes import Shapes
from kde_engine.estimators.stacked import blend, rows
from kde_engine.kernels import GAUSSIAN

from .naive import assert_near_peak


def draws(distribution, n, seed=0):
    return distribution.rvs(n, random_state=seed)


def distance(kde, pdf, fresh):
    """The total variation distance."""
    return np.mean(np.maximum(0, 1 - kde.pdf(fresh) / pdf(fresh)))


@pytest.mark.parametrize(
    ("axis_map", "distribution"),
    [
        (probits.StudentProbit(1, 2, 3), stats.t(3, 1, 2)),
        (probits.PeakProbit(1, 2, 2, 1.3), stats.gennorm(1.3, 1, 2)),
        (probits.PeakProbit(0, 0.5, 2, 1), stats.laplace_asymmetric(0.5)),
        (probits.GammaProbit(1, 2, 0.7, 1.5), stats.gengamma(0.7, 1.5, 1, 2)),
        (probits.BurrProbit(1, 2, 0.8, 3), stats.burr12(3, 0.8, 1, 2)),
        (probits.BetaProbit(1, 3, 0.8, 4), stats.beta(0.8, 4, 1, 2)),
        (probits.MixtureProbit(*np.array([[0.3, 0.7], [1, 1], [2, 2.0]])), stats.norm(1, 2)),
        (maps.Mirrored(probits.GammaProbit(0, 1)), stats.weibull_max(1)),
    ],
)
def test_a_probit_makes_its_distribution_normal(axis_map, distribution):
    z = np.linspace(-4, 4, 17)
    x = distribution.ppf(stats.norm.cdf(z))
    np.testing.assert_allclose(axis_map.forward(x), z, atol=1e-7)
    np.testing.assert_allclose(axis_map.inverse(z), x, rtol=1e-7, atol=1e-9)
    slopes = distribution.logpdf(x) - stats.norm.logpdf(z)
    np.testing.assert_allclose(axis_map.log_slope(x, z), slopes, atol=1e-7)


def test_a_bent_map_is_inverted_and_has_its_slope():
    knots = np.linspace(-3, 0, 200)
    bent, x = maps.Bent(knots, np.sinh(knots)), np.linspace(-5, 2, 71)
    z = bent.forward(x)
    np.testing.assert_allclose(z[20:], np.where(x < 0, np.sinh(x), x)[20:], atol=1e-4)
    np.testing.assert_allclose(bent.inverse(z), x, atol=1e-9)
    slopes = (bent.forward(x + 1e-7) - z) / 1e-7
    np.testing.assert_allclose(np.exp(bent.log_slope(x, z)), slopes, rtol=1e-4)


@pytest.mark.parametrize(
    ("distribution", "words"),
    [
        (stats.expon(), "is skewed to the right, and has a sharp lower edge."),
        (stats.weibull_max(0.9), "is skewed to the left, and has a sharp upper edge."),
        (stats.uniform(), "has sharp edges at both ends."),
        (stats.t(1.5), "has heavy tails."),
    ],
)
def test_it_finds_the_shape_and_beats_the_plug_in(distribution, words):
    values, fresh = draws(distribution, 1000), draws(distribution, 3000, 1)
    kde = StackedKDE().fit(pd.DataFrame({"v": values}))
    assert kde.description_[0] == f"The column 'v' {words}"
    plug_in = FixedKDE(bandwidth="plugin").fit(values)
    assert distance(kde, distribution.pdf, fresh) < distance(plug_in, distribution.pdf, fresh)
    assert np.isfinite(kde.score_samples([-1e30, -5, 0, 5, 1e30])).all()


@pytest.mark.parametrize("distribution", [stats.norm(), stats.gamma(3), stats.lognorm(0.7)])
def test_it_invents_no_bumps(distribution):
    fits = [StackedKDE().fit(draws(distribution, 300, seed)) for seed in range(20)]
    assert sum(len(diagnostics.modes(kde)) == 1 for kde in fits) >= 19


def test_it_names_no_feature_of_a_normal_sample():
    assert not any(
        "column" in text for text in StackedKDE().fit(draws(stats.norm(), 500)).description_
    )


@cache
def spending():
    values = np.minimum(draws(stats.lognorm(0.6), 1000), 3)
    values[:300] = 0
    return values, StackedKDE().fit(values)


def test_zeros_and_a_cap_are_point_masses():
    values, kde = spending()
    assert kde.point_masses_ == pytest.approx({0: 0.3, 3: np.mean(values == 3)})
    assert kde.description_[0].startswith("The value 0 holds 30% of the data.")
    assert np.diff(diagnostics.cdf(kde, [-1e-9, 0])) == pytest.approx(0.3)
    assert diagnostics.quantiles(kde, [0.01, 0.29, 0.99]).tolist() == [0, 0, 3]
    assert np.mean(kde.sample(20_000, 0) == 0) == pytest.approx(0.3, abs=0.01)
    assert kde.pdf([0.8]) == pytest.approx(0.7 * stats.lognorm(0.6).pdf(0.8), rel=0.15)


def test_the_cdf_is_the_integral_of_the_density_and_of_the_samples():
    _, kde = spending()
    x = np.linspace(0.01, 2.9, 4000)
    below = diagnostics.cdf(kde, x[[0, -1]])
    assert np.trapezoid(kde.pdf(x), x) == pytest.approx(below[1] - below[0], abs=1e-4)
    assert diagnostics.cdf(kde, [-1e30, 1e30]) == pytest.approx([0, 1])
    sampled = kde.sample(20_000, 1)
    np.testing.assert_allclose(
        (sampled <= x[::400]).mean(0), diagnostics.cdf(kde, x[::400]), atol=0.01
    )


def test_a_band_is_refused_with_a_way_out():
    with pytest.raises(DataError, match="Refit it to resampled data"):
        diagnostics.bootstrap_band(spending()[1], [1])


def test_a_tied_value_in_2d_is_named_and_keeps_its_mass():
    points = np.random.default_rng(0).normal(size=(300, 2))
    points[:90, 0] = -5
    with pytest.warns(KDEWarning, match=r"tied at exactly -5 \(30%\)"):
        kde = StackedKDE().fit(points)
    assert kde.point_masses_ == {}
    assert np.mean(kde.sample(10_000, 0)[:, 0] < -4) == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("kind", ["counts", "rounded", "repeated", "stray"])
def test_ties_and_a_stray_point_give_no_spikes(kind):
    rng = np.random.default_rng(2)
    values, peak = {
        "counts": (rng.poisson(5, 3000), stats.poisson(5).pmf(5)),
        "rounded": (np.round(2 * rng.normal(size=1000)) / 2, 0.4),
        "repeated": (np.repeat(rng.normal(size=500), rng.geometric(0.3, 500)), 0.4),
        "stray": (np.append(rng.normal(size=500), 1e6), 0.4),
    }[kind]
    kde = StackedKDE().fit(values)
    (mode,) = diagnostics.modes(kde)
    assert kde.pdf(mode) == pytest.approx(peak, rel=0.15)
    assert kde.point_masses_ == {}


def test_counts_with_extra_zeros_have_a_point_mass_and_one_mode():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        counts = rng.poisson(4, 1000) * (rng.random(1000) > 0.3)
        kde = StackedKDE().fit(counts)
        assert kde.point_masses_ == pytest.approx({0: np.mean(counts == 0)})
        assert len(diagnostics.modes(kde)) == 1


def test_a_column_of_two_values_is_warned_of():
    with pytest.warns(KDEWarning, match="only 2 distinct values in 'flag'"):
        StackedKDE().fit(pd.DataFrame({"flag": [0, 1] * 50}))


def test_tight_clusters_that_lie_far_apart_keep_their_width():
    values = np.random.default_rng(0).normal(size=600) + np.tile([0, 1e4], 300)
    assert StackedKDE().fit(values).pdf([0, 1e4]) == pytest.approx([0.2, 0.2], rel=0.15)


def test_weights_turn_one_density_into_another():
    values = draws(stats.norm(0, 2), 1500)
    weights = stats.norm(1).pdf(values) / stats.norm(0, 2).pdf(values)
    kde = StackedKDE().fit(values, sample_weight=weights)
    assert distance(kde, stats.norm(1).pdf, draws(stats.norm(1), 3000, 1)) < 0.05


def test_a_u_shape_stays_within_its_bounds():
    truth = stats.beta(0.5, 0.5)
    kde = StackedKDE(bounds=(0, 1)).fit(draws(truth, 1000))
    assert np.isfinite(kde.score_samples([0, 1])).all()
    assert not kde.pdf([-1e-9, 1 + 1e-9]).any()
    x = np.array([0, 0.01, 0.2, 0.5, 0.9, 1])
    np.testing.assert_allclose(diagnostics.cdf(kde, x), truth.cdf(x), atol=0.04)
    grid = kde.grid(512)
    assert np.trapezoid(grid.values, grid.axes[0]) == pytest.approx(1, abs=0.03)


def test_a_periodic_axis_wraps_and_keeps_its_point_mass():
    angles = np.degrees(draws(stats.vonmises(3), 800)) % 360
    angles[:80] = 90.1
    kde = StackedKDE(bounds=Periodic(0, 360)).fit(angles)
    assert kde.point_masses_ == pytest.approx({90.1: 0.1})
    x = np.linspace(0, 360, 721)
    assert_near_peak(kde.pdf(x), 0.9 * np.radians(stats.vonmises(3).pdf(np.radians(x))), 0.12)
    masses = [0, np.trapezoid(kde.pdf(x[:161]), x[:161]), 1]
    assert diagnostics.cdf(kde, [0, 80, 360]) == pytest.approx(masses, abs=1e-4)
    assert np.mean(kde.sample(10_000, 0) <= 80) == pytest.approx(masses[1], abs=0.02)


def curved(n, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 3, n)
    return np.column_stack([x, rng.normal(np.cos(2 * x), 0.1 + 0.1 * x)])


def curved_pdf(points):
    x, y = points.T
    return stats.norm.pdf(y, np.cos(2 * x), 0.1 + 0.1 * x) / 3


@cache
def curved_fit():
    return StackedKDE(bounds=[(0, 3), None]).fit(curved(600, 0))


def test_it_follows_a_curved_trend_and_its_mass_is_one():
    kde, fresh = curved_fit(), curved(3000, 1)
    assert "follow a trend" in " ".join(kde.description_)
    plug_in = FixedKDE(bandwidth="plugin", bounds=[(0, 3), None]).fit(curved(600, 0))
    assert distance(kde, curved_pdf, fresh) < distance(plug_in, curved_pdf, fresh) / 2

    x, y = (np.arange(100) + 0.5) * 0.03, np.linspace(-3, 3, 200)
    grid = kde.grid((100, 200), [x[[0, -1]], (-3, 3)])
    masses = np.trapezoid(grid.values, y) * 0.03
    assert masses.sum() == pytest.approx(1, abs=0.005)
    assert_near_peak(grid.values[30], kde.pdf(np.column_stack([np.full(200, x[30]), y])), 1e-6)
    sampled = kde.sample(20_000, 0)
    corner = np.trapezoid(grid.values[:30, :125], y[:125]).sum() * 0.03
    assert np.mean((sampled < [0.9, y[124]]).all(axis=1)) == pytest.approx(corner, abs=0.01)


def ridge(correlation):
    return stats.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]])


@pytest.mark.parametrize("correlations", [[0.99999], [0.999, -0.999]])
def test_thin_ridges_are_not_blurred(correlations):
    ridges = list(map(ridge, correlations))
    points, fresh = (
        np.vstack([draws(one, n, seed + i) for i, one in enumerate(ridges)])
        for n, seed in ((300, 0), (2000, 10))
    )
    truth = np.log(np.mean([one.pdf(fresh) for one in ridges], axis=0))
    # Fitting the right family by maximum likelihood would lose about 0.01.
    assert np.mean(truth - StackedKDE().fit(points).score_samples(fresh)) < 0.05


@pytest.mark.parametrize(
    ("computed", "named"),
    [
        (lambda t: t.assign(total=t.a + t.b), r"total.* from .*a.* and .*b"),
        (lambda t: (100 * t).round().assign(total=lambda r: r.a + r.b), r"total.* from "),
        (lambda t: t.assign(inches=t.b / 2.54), r"inches.* from [^ ]*b[^ ]*, so"),
        (lambda t: t[["a"]].assign(log=np.log(t.a)), "almost exactly"),
    ],
)
def test_a_column_that_is_computed_from_others_is_named(computed, named):
    table = pd.DataFrame(draws(stats.lognorm(0.5), (200, 2)), columns=["a", "b"])
    with pytest.warns(KDEWarning, match=named):
        StackedKDE().fit(computed(table))


def test_one_far_row_does_not_make_columns_look_dependent():
    points = np.vstack([draws(stats.norm(), (200, 2)), [1e7, 1e7]])
    assert StackedKDE().fit(points).pdf([[0, 0]]) == pytest.approx(1 / (2 * np.pi), rel=0.25)


def test_independent_counts_get_no_diagonal_ridges():
    counts = np.column_stack([draws(stats.poisson(m), 2000, seed) for seed, m in enumerate((2, 4))])
    places = np.array([[1, 2], [2, 2], [2, 3], [2, 4], [3, 5]]) + np.array(
        [[[0, 0]], [[0.3, -0.3]]]
    )
    on_nodes, between = map(StackedKDE().fit(counts).pdf, places)
    np.testing.assert_allclose(on_nodes, stats.poisson([2, 4]).pmf(places[0]).prod(1), rtol=0.2)
    np.testing.assert_allclose(between, on_nodes, rtol=0.3)


@pytest.mark.parametrize("bounds", [None, [(0, 100)]])
def test_fine_rounding_makes_no_comb_beside_an_edge(bounds):
    truth = stats.beta(0.7, 2, scale=100)
    kde, x = StackedKDE(bounds=bounds).fit(draws(truth, 2000).round(1)), np.arange(2, 21) / 20
    np.testing.assert_allclose(kde.pdf(x), truth.pdf(x), rtol=0.35)


def test_outlines_that_all_lie_beyond_a_maps_edge_get_the_slope_in_its_middle():
    space = maps.Space((maps.Linear(0.0, 1.0), maps.Composed(maps.Log(0.1), maps.Linear(2.0, 1.0))))
    zeros, shapes = np.array([[1.0, 0], [2, 0]]), Shapes(np.eye(2), np.ones((2, 1)))
    moved = linearised(Group(GAUSSIAN, zeros, np.full(2, 0.5), shapes), space, zeros)
    np.testing.assert_allclose(moved.shapes.axis_stds, [[1, np.exp(2)]] * 2)


def test_a_pilot_fit_picks_the_space_that_suits_many_rows(monkeypatch):
    monkeypatch.setattr(blend, "_MOST_ROWS_FOR_ALL_SPACES", 500)
    monkeypatch.setattr(blend, "_PILOT_ROWS", 300)
    kde, fresh = StackedKDE(bounds=[(0, 3), None]).fit(curved(600, 0)), curved(3000, 1)
    assert distance(kde, curved_pdf, fresh) < 1.2 * distance(curved_fit(), curved_pdf, fresh)


def test_outlines_lean_with_the_trend():
    kde, x = curved_fit(), curved(600, 0)[:, 0]
    slopes = kde.covariances_[:, 0, 1] / kde.covariances_[:, 0, 0]
    inner = np.abs(x - 1.5) < 1.4  # at an edge, a kernel has no width along x to lean over
    assert np.corrcoef(slopes[inner], -2 * np.sin(2 * x[inner]))[0, 1] > 0.9


def test_held_out_scores_do_not_reward_spikes():
    values, fresh = draws(stats.norm(), 400), draws(stats.norm(), 5000, 1)
    smooth, rough = (StackedKDE(smoothness=s).fit(values) for s in (1, 0.01))
    assert rough.score(values) > smooth.score(values)
    assert rough.loo_score_samples().mean() < smooth.loo_score_samples().mean()
    assert smooth.loo_score_samples().mean() == pytest.approx(smooth.score(fresh) / 5000, abs=0.08)
    assert StackedKDE(smoothness=4).fit(values).pdf([0]) < 0.9 * smooth.pdf([0])


def test_a_subsample_is_stated(monkeypatch):
    monkeypatch.setattr(rows, "MOST_ROWS", 300)
    kde = StackedKDE().fit(draws(stats.norm(), 1000))
    assert kde.description_[-1] == "A random 300 of the 1,000 rows were used."
    assert np.isfinite(kde.loo_score_samples()).all()


@pytest.mark.parametrize(("n", "d"), [(2, 1), (3, 2), (7, 3), (200, 12)])
def test_few_points_and_many_axes_give_a_density(n, d):
    points = np.random.default_rng(0).normal(size=(n, d))
    with pytest.warns(KDEWarning, match="independent rows") if n < 10 else nullcontext():
        kde = StackedKDE().fit(points)
    assert np.isfinite(kde.score_samples(np.vstack([points, 100 * points]))).all()
    assert np.isfinite(kde.sample(50, 0)).all()
    assert kde.covariances_.shape == (n, d, d)
