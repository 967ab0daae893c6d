import itertools

import numpy as np
import pytest
from scipy import stats

from kde_engine import DataError, Density, FixedKDE, LikelihoodKDE
from kde_engine.density.grid import lattice
from kde_engine.diagnostics import cdf

from . import naive
from .every import ALL_ESTIMATORS, seeded
from .naive import assert_near_peak


def uniform(n, d):
    """Evenly spread, so that any sag is the estimator's and not the sample's."""
    return stats.qmc.Halton(d, rng=0).random(n)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov", "box", "gaussian4"])
@pytest.mark.parametrize("h", [0.05, 0.7])
# Its grid is too coarse to carry the mass, and must still be right at its nodes.
@pytest.mark.filterwarnings("ignore:The grid's cells are too wide")
def test_equals_the_sum_over_mirror_images(kernel, h):
    rng = np.random.default_rng(0)
    points, weights, scales = rng.uniform(size=(30, 2)), rng.uniform(size=30), rng.uniform(1, 2, 30)
    covariance = h**2 * np.array([[1, 0.6], [0.6, 1]])
    density = Density(
        points,
        covariance,
        kernel=kernel,
        weights=weights,
        scales=scales,
        bounds=[(0, 1), (0, None)],
    )

    def terms(at):
        images = itertools.product((1, -1), range(-14, 15, 2), (1, -1))
        covariances = scales[:, None, None] ** 2 * covariance
        return sum(
            naive.terms(kernel, points, covariances, at * [a, b] + [shift, 0], weights)
            for a, shift, b in images
        )

    at_points = terms(points)
    assert_near_peak(density.pdf(points), at_points.sum(axis=0), 1e-9)
    assert_near_peak(density.contributions(points[3]), at_points[:, 3], 1e-9)
    others = (at_points.sum(axis=0) - np.diag(at_points)) / (1 - weights / weights.sum())
    assert_near_peak(density.loo_pdf(), others, 1e-9)
    grid = density.grid((7, 6), [(-0.25, 1.25), (-0.3, 1.2)])
    assert_near_peak(grid.values.ravel(), density.pdf(lattice(grid.axes)), 1e-2)
    assert not grid.values[[0, -1]].any()


def test_a_faint_tail_doubles_at_a_bound():
    free, bounded = (Density([0.0], 1, bounds=bounds) for bounds in (None, (None, 100)))
    assert bounded.logpdf(100)[0] - free.logpdf(100)[0] == pytest.approx(np.log(2))
    assert bounded.logpdf(100.001)[0] == -np.inf


@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("estimator", [*ALL_ESTIMATORS, LikelihoodKDE("mle", 1)], ids=str)
def test_every_estimator_keeps_its_mass_inside_without_sagging(estimator, d):
    kde = seeded(estimator, bounds=[(0, 1)] * d).fit(uniform(500, d))
    grid = kde.grid(200, [(0.0025, 0.9975)] * d)
    assert grid.values.mean() == pytest.approx(1, abs=2e-3)
    assert not kde.pdf([[-1e-9] * d, [1 + 1e-9] * d]).any()
    # Without bounds an edge gets a half.
    np.testing.assert_allclose([grid.values[0].mean(), grid.values[-1].mean()], 1, atol=0.15)
    draws = kde.sample(2000, random_state=0)
    assert 0 <= draws.min() <= draws.max() <= 1


@pytest.mark.parametrize("bounds", [(0, 1), (0, None), (None, 1)])
def test_samples_follow_the_folded_density(bounds):
    kde = FixedKDE(bandwidth=0.6, bounds=bounds).fit([0.05, 0.1, 0.8])
    assert stats.kstest(kde.sample(20_000, 0)[:, 0], lambda x: cdf(kde, x)).pvalue > 0.01


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ((0, 1), "1 of 3 points lie outside"),
        ((3, 0), "below its upper"),
        ([(0, 3), (0, 3)], "1 .low, high. pair"),
        ("wide", "pair"),
        (5, "pair"),
    ],
)
def test_bad_bounds_name_their_cause(bounds, cause):
    with pytest.raises(DataError, match=cause):
        FixedKDE(bounds=bounds).fit([0, 1, 2])


def test_too_many_mirror_images_are_refused():
    with pytest.raises(DataError, match="Bound fewer axes"):
        FixedKDE(bounds=[(0, 1)] * 12).fit(uniform(50, 12)).pdf(uniform(1, 12))
