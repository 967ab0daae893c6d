"""Rules keep their formulas, and say when they do not suit the data."""

import warnings

import numpy as np
import pandas as pd
import pytest

from kde_engine import (
    AdaptiveKDE,
    AutoKDE,
    BreimanKDE,
    FilteredKDE,
    FixedKDE,
    KDEWarning,
    LikelihoodKDE,
    ShapeAdaptiveKDE,
    datasets,
    select_bandwidth,
)
from kde_engine.bandwidth import RULES
from kde_engine.bandwidth.plug_in import MAX_DIMENSION

from . import messy
from .every import ALL_ESTIMATORS, seeded
from .messy import fit

RNG = np.random.default_rng(0)
NORMAL = RNG.normal(size=(300, 2))
COUNTS = pd.Series(RNG.poisson(3, 5000), name="visits")
FIXES = pd.DataFrame(np.vstack([[20, 50] + 0.01 * NORMAL, [0, 0]]), columns=["lon", "lat"])
UNEQUAL = pd.DataFrame(NORMAL * [0.01, 1], columns=["a", "b"])


@pytest.mark.parametrize(
    "estimator",
    [*(FixedKDE(bandwidth=rule) for rule in RULES), AdaptiveKDE(), FilteredKDE()],
    ids=str,
)
def test_a_bandwidth_below_the_rounding_step(estimator):
    told = fit(seeded(estimator), COUNTS)[1]
    assert "'visits' are tied at rounded values, such as 2, 3 and 4" in told
    assert "AutoKDE" in told


def test_the_formula_is_kept_where_it_does_not_suit():
    with pytest.warns(KDEWarning, match="tied"):
        assert select_bandwidth(COUNTS, "scott").std == pytest.approx(COUNTS.std() * 5000**-0.2)
    with pytest.warns(KDEWarning, match="far from the rest"):
        chosen = select_bandwidth(FIXES, "scott")
    np.testing.assert_allclose(chosen.std, FIXES.std() * 301 ** (-1 / 6))
    with pytest.warns(KDEWarning, match="rows are repeated"):
        chosen = select_bandwidth(rows := messy.chain(), "scott")
    assert chosen.std == pytest.approx(rows.std(ddof=1) * 2000**-0.2)


def test_the_checks_also_see_a_large_sample():
    values = np.random.default_rng(0).normal(size=100_000)
    for points, cause in (values.round(), "tied at rounded"), (np.append(values, 1e6), "1 point"):
        assert cause in fit(FixedKDE(bandwidth="scott"), points)[1]


@pytest.mark.parametrize(
    "estimator",
    [*(FixedKDE(bandwidth=rule) for rule in ("scott", "silverman", "normal")), LikelihoodKDE()],
    ids=str,
)
def test_a_bandwidth_that_a_far_point_sets(estimator):
    told = fit(seeded(estimator), FIXES)[1]
    assert "set by 1 point far from the rest" in told
    assert "Leave out" in told


@pytest.mark.parametrize(
    "estimator", [AutoKDE(), BreimanKDE(), FixedKDE(bandwidth="plugin")], ids=str
)
def test_a_far_point_does_not_sway_a_tuned_estimate(estimator):
    peak = seeded(estimator).fit(FIXES).pdf([[20, 50]])
    assert peak == pytest.approx(1 / (2 * np.pi * 0.01**2), rel=0.25)


@pytest.mark.parametrize("estimator", ALL_ESTIMATORS)
def test_an_effective_size_near_one(estimator):
    told = fit(seeded(estimator), NORMAL[:50, 0], [1e6] + [1] * 49)[1]
    assert "effective size of 1.0001 of the 50 rows" in told


def test_one_row_with_a_real_share_of_the_weight_is_named():
    told = fit(FixedKDE(), np.append(0, NORMAL[:, 0]), [130] + [1] * 300)[1]
    assert "the row at 0 holds 30% of the weight" in told


@pytest.mark.parametrize(
    "estimator",
    [AdaptiveKDE(), ShapeAdaptiveKDE(), BreimanKDE(), LikelihoodKDE("spherical")],
    ids=str,
)
def test_round_kernels_on_unequal_axes(estimator):
    told = fit(seeded(estimator), UNEQUAL)[1]
    assert "the spread of 'b' is" in told
    assert "times that of 'a'" in told
    assert "Standardise" in told


@pytest.mark.parametrize("name", ["marron-wand-5", "log-normal", "banana", "galaxies", "us-cities"])
def test_clean_data_give_no_rule_a_warning(name):
    data = datasets.load(name)
    for rule in RULES:
        if data.points.shape[1] <= MAX_DIMENSION.get(rule, 3):
            assert not fit(FixedKDE(bandwidth=rule), data.points, data.weights)[1]


@pytest.mark.parametrize("decimals", [1, 2, 3, 15])
@pytest.mark.parametrize("n", [20, 100, 1000])
def test_finely_rounded_samples_give_no_warning(n, decimals):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        for values in rng.normal(size=n), 2 * rng.gamma(2, size=n):
            assert not fit(FixedKDE(), values.round(decimals))[1]


@pytest.mark.parametrize("n", [100, 300, 3000])
def test_rounded_values_on_a_log_axis_are_not_taken_for_copies(n):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        for values in 1 + rng.poisson(4, n), messy.PRICES.rvs(n, random_state=rng).round():
            assert "repeated" not in fit(FixedKDE(), np.log(values))[1]


@pytest.mark.parametrize("estimator", ALL_ESTIMATORS)
def test_clean_data_give_no_estimator_a_warning(estimator):
    weights = np.random.default_rng(0).exponential(size=len(NORMAL))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seeded(estimator).fit(NORMAL, sample_weight=weights).grid(128)
    assert not caught
