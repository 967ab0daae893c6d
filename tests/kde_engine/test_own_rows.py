"""A fit is compared with its own rows, and with their order."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from kde_engine import Density, FixedKDE, KDEWarning, StackedKDE, datasets
from kde_engine.density import kernels_of
from kde_engine.estimators.calibration import DECILES, PROBABILITIES, Calibration
from kde_engine.estimators.stacked import estimator
from kde_engine.sample import Sample

from .messy import fit

RNG = np.random.default_rng


def test_the_shares_are_those_of_two_normals():
    values, wider = RNG(0).normal(size=4000), np.sqrt(1 + 1.5**2)
    check = Calibration(kernels_of(Density(values, 1.5)), Sample(values))
    (deciles,), (regions, island) = check.deciles(), check.regions()
    expected = stats.norm.cdf(stats.norm.ppf(DECILES) / wider)
    np.testing.assert_allclose(deciles.estimated, expected, atol=0.02)
    held = stats.chi2.cdf(stats.chi2.ppf(PROBABILITIES, 1) * wider**2, 1)
    np.testing.assert_allclose(regions.observed, held, atol=0.04)
    assert deciles.miss.severity > 1
    assert island.severity == 0


def test_a_peak_without_rows_is_found():
    points = RNG(0).normal(size=(500, 2))
    centres = np.vstack([np.tile([9.0, -7], (5, 1)), points[5:]])
    island = Calibration(kernels_of(Density(centres, 0.4)), Sample(points)).regions()[1]
    assert island.severity > 1
    place = re.search(r"near \((.*), (.*)\)", island.where).groups()
    np.testing.assert_allclose(np.array(place, dtype=float), [9, -7], atol=1.5)


def spoil(monkeypatch, count):
    """Make the first blends far too wide."""
    blends = estimator.blends

    def spoilt(*arguments):
        for number, blend in enumerate(blends(*arguments)):
            wide = {replace(c, width=3.0): share for c, share in blend.shares.items()}
            yield replace(blend, shares=wide) if number < count else blend

    monkeypatch.setattr(estimator, "blends", spoilt)


def test_a_blend_that_misses_its_rows_gives_way_to_a_plainer_one(monkeypatch):
    spoil(monkeypatch, 1)
    kde = StackedKDE().fit(RNG(0).normal(size=500))
    assert "a plainer one was used" in " ".join(kde.description_)
    assert kde.pdf([0]) == pytest.approx(0.4, rel=0.15)


def test_a_stacked_estimate_that_still_fails_says_so(monkeypatch):
    spoil(monkeypatch, 99)
    with pytest.warns(KDEWarning, match="does not match its own rows: (between|its .* region)"):
        StackedKDE().fit(RNG(0).normal(size=500))


def autoregressive(rho, n, d):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], RNG(0).normal(size=(n, d)), axis=0)


@pytest.mark.parametrize(
    ("estimator", "rho", "d"), [(FixedKDE(), 0.99, 2), (StackedKDE(), 0.9, 1)], ids=str
)
def test_a_slow_chain_is_told_its_effective_size(estimator, rho, d):
    warnings = fit(estimator, autoregressive(rho, 4000, d))[1]
    size = int(re.search(r"4,000 rows have an effective size of about (\d+)", warnings)[1])
    assert abs(np.log(size / (4000 * (1 - rho) / (1 + rho)))) < np.log(2)


def sorted_tables():
    rng = RNG(0)
    x, groups = rng.normal(size=1200), np.repeat(np.arange(6), 200)
    related = np.column_stack([x, x**2 + 0.01 * rng.normal(size=1200)])
    yield np.sort(x)
    yield np.sort(x)[::-1].round(1)
    yield related[np.argsort(x)]
    yield (x + 0.3 * rng.normal(size=1200))[np.argsort(x)]  # by a column that is not fitted
    yield rng.normal(size=(1200, 2)) + 5 * groups[:, None]
    yield (x + groups)[np.lexsort([x, groups])]
    yield rng.poisson(1 + 2 * groups)
    yield datasets.load("penguins").points


@pytest.mark.parametrize("points", list(sorted_tables()))
def test_a_file_that_is_merely_sorted_is_no_sequence(points):
    assert "effective size" not in fit(FixedKDE(), points)[1]
