"""No estimate contradicts its rows: not in its peaks, its tails, or which rows it calls rare."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from kde_engine import DataError, FixedKDE, KDEWarning, StackedKDE, TransformedKDE, diagnostics
from kde_engine.diagnostics import modes, tail_probability

from . import laws
from .messy import fit

RNG = np.random.default_rng

SHAPES = [
    *(stats.norm(), stats.uniform(), stats.expon(), stats.halfnorm(), stats.gamma(0.5)),
    *(stats.lognorm(0.8), stats.t(3), stats.beta(5, 2), stats.triang(0.1), stats.gennorm(5)),
]
CLUSTERS = st.tuples(st.sampled_from(SHAPES), st.integers(-8, 8), st.sampled_from([0.3, 1, 3]))


@settings(max_examples=30)
@given(
    clusters=st.lists(CLUSTERS, min_size=1, max_size=2),
    n=st.sampled_from([30, 100, 400]),
    decimals=st.sampled_from([1, 2, 12]),
    seed=st.integers(0, 1000),
)
def test_any_column_keeps_the_laws(clusters, n, decimals, seed):
    rng = RNG(seed)
    drawn = [at + size * shape.rvs(n, random_state=rng) for shape, at, size in clusters]
    values = rng.permutation(np.concatenate(drawn)).round(decimals)
    found = laws.breaches(fit(StackedKDE(), values)[0], values)
    assert max(found.values()) <= 1, found


def joined(rng, *parts):
    return rng.permutation(np.concatenate([part.rvs(n, random_state=rng) for part, n in parts]))


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_and_a_broad_peak_are_both_found_and_the_end_falls_away(seed):
    signal = stats.lognorm(0.2, scale=570_000)
    values = joined(RNG(seed), (stats.norm(300, 100), 240), (signal, 460))
    kde = StackedKDE().fit(values)
    np.testing.assert_allclose(modes(kde).ravel(), [300, 548_000], rtol=0.15)
    assert kde.pdf([values.max()]) < 0.1 * kde.pdf([548_000])
    assert len(diagnostics.regions(kde, [0.9])[0].parts) == 2


@pytest.mark.parametrize("estimator", [StackedKDE(), FixedKDE(bandwidth=0.002)], ids=str)
def test_a_peak_that_holds_a_real_share_counts_beside_a_pole(estimator):
    values = joined(RNG(0), (stats.gamma(0.2, scale=0.1), 1000), (stats.norm(10, 0.3), 2000))
    assert np.abs(modes(estimator.fit(values)) - 10).min() < 0.2


@pytest.mark.parametrize("seed", range(8))
def test_the_fourth_corner_of_three_clusters_is_empty(seed):
    points = np.tile([[0, 6], [6, 0], [6, 6]], (100, 1)) + RNG(seed).normal(0, 0.7, (300, 2))
    assert tail_probability(StackedKDE().fit(points), [[0, 0]]) < 0.001


@pytest.mark.parametrize("seed", range(20))
def test_fifty_normal_points_get_no_cusp_no_cut_off_and_no_absurd_draw(seed):
    values = RNG(seed).normal(size=50)
    kde = StackedKDE().fit(values)
    x = np.linspace(values.min() - 0.5, values.max() + 0.5, 1000)
    curvatures = np.diff(kde.pdf(x), 2) / (x[1] - x[0]) ** 2
    assert np.abs(curvatures).max() < 10  # a normal density's is 0.4, and a cusp's over 50
    draws = kde.sample(50_000, 0)
    assert draws.std() == pytest.approx(values.std(), rel=0.1)
    assert np.abs(draws).max() < 10


def test_a_heavy_tail_stays_heavy():
    kde = StackedKDE().fit(stats.cauchy.rvs(size=2000, random_state=0))
    found = diagnostics.quantiles(kde, [0.001, 0.999])
    np.testing.assert_allclose(np.log(np.abs(found)), np.log(stats.cauchy.ppf(0.999)), atol=1)


@pytest.mark.parametrize("shares", [(200, 200), (300, 100)])
def test_far_clusters_are_not_called_skewed_or_sharp(shares):
    values = joined(RNG(0), *zip([stats.norm(), stats.norm(300)], shares, strict=True))
    assert StackedKDE().fit(values).description_[0] == "The column has separate clusters."


def two_seasons(rng):
    return joined(rng, (stats.norm(38, 9), 2000), (stats.norm(73, 8), 2000))


@pytest.mark.parametrize(
    ("stored", "back"),
    [
        (lambda f: ((f.round() - 32) / 1.8).round(1), lambda c: 1.8 * c + 32),
        (lambda f: f.round() ** 2, np.sqrt),
        # A twentieth of the readings were taken in whole degrees Celsius.
        (lambda f: np.append(f[200:].round(), 32 + 1.8 * ((f[:200] - 32) / 1.8).round()), abs),
    ],
    ids=["converted", "squared", "two scales"],
)
def test_values_that_were_rounded_and_then_changed_are_not_copies(stored, back):
    kde = StackedKDE().fit(stored(two_seasons(RNG(0))))
    assert "Repeated rows" not in " ".join(kde.description_)
    np.testing.assert_allclose(np.sort(back(modes(kde).ravel())), [38, 73], atol=4)


@pytest.mark.parametrize("count", [3, 5, 9])
@pytest.mark.parametrize("place", [8, 50])
def test_a_few_equal_outliers_are_rare(count, place):
    values = np.append(RNG(0).normal(size=1000), [place] * count)
    kde = StackedKDE().fit(values)
    assert max(*tail_probability(kde)[1000:], *tail_probability(kde, [place])) < 2 * count / 1000
    assert modes(kde).ravel() == pytest.approx([0], abs=0.3)


def test_many_small_point_masses_stay_where_they_are():
    rng = RNG(0)
    values = np.append(rng.normal(size=1500), np.repeat(rng.normal(10, 1, 50), 10))
    assert diagnostics.cdf(StackedKDE().fit(values), [6]) == pytest.approx(0.75, abs=0.02)


def test_mending_the_ends_leaves_a_comb_of_real_values_alone():
    rng = RNG(0)
    points = np.column_stack([np.repeat(rng.random(40), 15), rng.normal(size=600)])
    assert laws.deciles(fit(StackedKDE(), points)[0], points) < 1


@pytest.mark.parametrize("stray", [1e-3, 1e-7])
@pytest.mark.parametrize("inner", [StackedKDE(), FixedKDE()], ids=str)
def test_a_stray_on_a_log_axis_is_the_rarest_row_and_no_mode(inner, stray):
    values = np.append(RNG(0).lognormal(1, 0.5, 200), stray)
    kde = fit(TransformedKDE(inner, "log"), values)[0]
    assert tail_probability(kde).argmin() == 200
    assert tail_probability(kde, [stray]) < 0.01
    assert modes(kde)[0] == pytest.approx(np.exp(0.75), rel=0.25)
    assert modes(kde).min() > 0.1


def test_small_values_of_a_falling_density_stay_common_on_a_log_axis():
    values = RNG(0).exponential(size=1000)
    kde = TransformedKDE(StackedKDE(), "log").fit(values)
    assert tail_probability(kde)[values < 0.05].min() > 0.3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sign", [1, -1])
def test_the_commonest_rows_are_common_on_a_bound(sign, seed):
    waits = sign * RNG(seed).exponential(10, 1000).round()
    kde = StackedKDE(bounds=(0, None) if sign > 0 else (None, 0)).fit(waits)
    assert tail_probability(kde)[waits == 0].min() > 0.5


@pytest.mark.parametrize("truth", [stats.halfnorm(), stats.expon()], ids=["half-normal", "expon"])
def test_the_density_at_a_bound_is_as_steady_as_a_fixed_kernels(truth):
    def error(kind):
        samples = (truth.rvs(100, random_state=seed) for seed in range(20))
        found = [kind(bounds=(0, None)).fit(values).pdf([0, 1e-6]) for values in samples]
        return np.sqrt(np.mean(np.log(found / truth.pdf(0)) ** 2))

    assert error(StackedKDE) < 1.2 * error(FixedKDE)


def stones(n=3000):
    """Return carats, two ratios and three sides. The first twelve have a side of 0, or of 30 mm."""
    rng = RNG(0)
    size = rng.lognormal(1.7, 0.19, n)
    depth, table = rng.normal(62, 1.4, n), rng.normal(57, 2, n)
    sides = size[:, None] * np.column_stack([np.ones((n, 2)), depth / 100])
    sides += rng.normal(0, 0.03, (n, 3))
    carats = 0.0061 * sides.prod(axis=1) * rng.lognormal(0, 0.02, n)
    sides[:10, 2], sides[:3, :2], sides[10:12, 1] = 0, 0, 30
    return np.column_stack([carats, depth, table, sides]).round(2)


@pytest.mark.parametrize("estimator", [StackedKDE(), FixedKDE(bandwidth="normal")], ids=str)
@pytest.mark.slow
def test_impossible_rows_are_among_the_rarest_in_many_columns(estimator):
    rarest = np.argsort(tail_probability(fit(estimator, stones())[0]))[:50]
    assert set(range(12)) <= set(rarest)


@pytest.mark.parametrize("d", [6, 15])
def test_tail_probabilities_are_uniform_in_many_columns(d):
    points, fresh = RNG(0).normal(size=(2, 1000, d))
    kde = FixedKDE().fit(points)
    for queries in None, fresh:
        assert stats.kstest(tail_probability(kde, queries), "uniform").statistic < 0.08


@pytest.mark.parametrize("estimator", [StackedKDE(), TransformedKDE(StackedKDE())], ids=str)
def test_a_point_mass_counts_in_levels_as_in_regions(estimator):
    kde = estimator.fit(np.append(np.zeros(300), RNG(0).lognormal(1, 0.5, 700)))
    assert kde.point_masses_ == pytest.approx({0: 0.3})
    wanted = [0.2, 0.5, 0.9]
    levels = [region.level for region in diagnostics.regions(kde, wanted)]
    np.testing.assert_allclose(diagnostics.probability_levels(kde, wanted), levels, rtol=0.06)
    assert levels[0] == np.inf


@pytest.mark.parametrize(
    ("columns", "ask"),
    [
        (["a", "b"], diagnostics.bootstrap_band),
        (["a", "b"], tail_probability),
        (["a", "b"], FixedKDE.score),
        (["a"], diagnostics.cdf),
    ],
)
def test_every_function_checks_its_queries_as_pdf_does(columns, ask):
    table = pd.DataFrame(RNG(0).normal(size=(50, 2)), columns=["a", "b"])
    kde = FixedKDE().fit(table[columns])
    with pytest.raises(DataError, match="feature names"):
        ask(kde, table[["b", "a"][: len(columns)]])


def test_an_estimate_that_misses_its_deciles_says_where():
    table = pd.DataFrame({"v": joined(RNG(0), (stats.norm(), 200), (stats.norm(300), 200))})
    with pytest.warns(KDEWarning, match=r"own rows: between -?\d.* in 'v' lie \d+% of the rows"):
        FixedKDE().fit(table)
