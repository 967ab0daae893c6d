import numpy as np
import pytest
from scipy import stats
from sklearn.mixture import GaussianMixture

from kde_engine import DataError, FilteredKDE, FixedKDE, datasets
from kde_engine.density.grid import lattice

from . import naive
from .naive import assert_near_peak, lumpy

WEIGHTS, MEANS = np.array([0.3, 0.7]), np.array([[0.0, 0.0], [1.0, 1.5]])
COVARIANCES = np.array([[[1.0, 0.6], [0.6, 0.8]], [[0.2, -0.1], [-0.1, 0.5]]])
MIXTURE = WEIGHTS, MEANS, COVARIANCES


def components(points):
    return np.array(
        [w * stats.multivariate_normal.pdf(points, m, c) for w, m, c in zip(*MIXTURE, strict=True)]
    )


@pytest.mark.parametrize("kernel", ["gaussian", "biweight"])
def test_equals_equation_4(kernel):
    points, weights = lumpy(120, 2), np.random.default_rng(0).uniform(size=120)
    shares = weights / weights.sum() * components(points) / components(points).sum(axis=0)

    def terms(at):
        return sum(
            share.sum() * naive.terms(kernel, points, 0.4**2 * covariance, at, share)
            for share, covariance in zip(shares, COVARIANCES, strict=True)
        )

    kde = FilteredKDE(mixture=MIXTURE, scale=0.4, kernel=kernel).fit(points, sample_weight=weights)
    grid = kde.grid(30)
    expected = terms(lattice(grid.axes)).sum(axis=0)
    assert_near_peak(kde.pdf(lattice(grid.axes)), expected, 1e-9)
    assert_near_peak(grid.values.ravel(), expected, 1e-2)
    others = (terms(points) * (1 - np.eye(120))).sum(axis=0) / (1 - shares.sum(axis=0))
    np.testing.assert_allclose(kde.loo_pdf(), others, rtol=1e-6)

    density, draws = kde.density_, kde.sample(100_000, random_state=0)
    spread = np.cov(density.centres.T, aweights=density.weights, ddof=0)
    within = np.tensordot(density.weights, kde.covariances_, 1)
    np.testing.assert_allclose(np.cov(draws.T), spread + within, atol=0.02)
    np.testing.assert_allclose(within, 0.16 * np.tensordot(shares.sum(axis=1), COVARIANCES, 1))


def test_indicator_filters_cobble_two_estimates_together():
    x, at = datasets.load("two-scale").points[:, 0], np.linspace(-3, 5, 50)
    kde = FilteredKDE(filters=[(lambda p: p < 2, 0.5), (lambda p: p >= 2, 0.1)]).fit(x)
    left, right = (
        FixedKDE(bandwidth=h).fit(part) for h, part in [(0.5, x[x < 2]), (0.1, x[x >= 2])]
    )
    expected = np.mean(x < 2) * left.pdf(at) + np.mean(x >= 2) * right.pdf(at)
    assert_near_peak(kde.pdf(at), expected, 1e-9)


def test_optimal_scale_in_one_dimension():
    points = lumpy(200, 1)
    assert FilteredKDE(1).fit(points).scale_ == pytest.approx((4 / 600) ** 0.2)
    kde = FilteredKDE(mixture=([0.5, 0.5], [0, 3], [1, 0.25**2])).fit(points)
    assert kde.scale_ == pytest.approx(0.4201, abs=5e-5)


def test_optimal_scale_in_two_dimensions_equals_numerical_integrals():
    axis, step = np.linspace(-6, 6, 601, retstep=True)
    parts = components(lattice([axis, axis])).reshape(2, 601, 601)
    hessians = [[np.gradient(slope, step) for slope in np.gradient(part, step)] for part in parts]
    bias = np.square(np.einsum("jab,jabxy->xy", COVARIANCES, hessians)).sum() * step**2
    overlaps = np.einsum("jxy,kxy->jk", parts, parts / parts.sum(axis=0)) * step**2
    peaks = 1 / (2 * np.pi * np.sqrt(np.linalg.det(COVARIANCES[:, None] + COVARIANCES)))
    expected = (2 * (overlaps * peaks).sum() / (300 * bias)) ** (1 / 6)
    assert FilteredKDE(mixture=MIXTURE).fit(lumpy(300, 2)).scale_ == pytest.approx(expected, 2e-3)


@pytest.mark.parametrize("weighted", [False, True])
def test_bic_and_em_recover_a_mixture(weighted):
    data = datasets.load("two-scale", 5000)
    weights = np.where(data.labels, 3, 1) if weighted else None
    mixture = FilteredKDE(random_state=0).fit(data.points, sample_weight=weights).mixture_
    np.testing.assert_allclose(mixture.weights, [0.25, 0.75] if weighted else 0.5, atol=0.03)
    np.testing.assert_allclose(mixture.means.ravel(), [0, 3], atol=0.06)
    np.testing.assert_allclose(np.sqrt(mixture.covariances.ravel()), [1, 0.25], rtol=0.06)


@pytest.mark.parametrize("kind", ["full", "tied", "diag", "spherical"])
def test_takes_scikit_learns_mixtures_fitted_or_not(kind):
    points, model = lumpy(200, 2), GaussianMixture(3, covariance_type=kind, random_state=0)
    unfitted = FilteredKDE(mixture=model).fit(points).mixture_
    fitted = FilteredKDE(mixture=model.fit(points)).fit(points[:50]).mixture_
    for mixture in unfitted, fitted:
        np.testing.assert_allclose(mixture.pdf(points), np.exp(model.score_samples(points)))


@pytest.mark.parametrize(
    ("parameters", "error", "cause"),
    [
        ({"filters": [(lambda p: p[:, 0] > 0, 1)]}, DataError, "sum to 1"),
        ({"filters": [(lambda p: 1, 1)]}, DataError, "one value for each"),
        ({"filters": [np.sin]}, ValueError, "pairs"),
        ({"mixture": ([1], [0], [1])}, DataError, "means of shape"),
        ({"mixture": MIXTURE, "n_components": 2}, ValueError, "only one"),
        ({"n_components": 30}, DataError, "Ask for fewer"),
        ({"scale": 0}, ValueError, "positive"),
    ],
)
def test_bad_parameters_name_their_cause(parameters, error, cause):
    with pytest.raises(error, match=cause):
        FilteredKDE(**parameters).fit(lumpy(20, 2))
