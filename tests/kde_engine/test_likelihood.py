import tracemalloc

import numpy as np
import pytest
from scipy import stats

from kde_engine import HybridKDE, KDEWarning, LikelihoodKDE
from kde_engine.estimators.likelihood import held_out_scores, leave_one_out_scores
from kde_engine.sample import Sample

from . import naive
from .naive import lumpy

METHODS = ["global", "mle", "mll", "spherical", "full"]


def naive_covariances(method, points, steps):
    """Van der Walt and Barnard (2017), Eqs. 6 to 10, with their start and their floor."""
    n, d = points.shape
    gaps = points[None] - points[:, None]  # [kernel, point]
    floors = np.where(gaps == 0, np.inf, gaps**2).min(axis=1)
    ranked = np.sort(points, axis=0)
    iqr = ranked[-(-3 * n // 4) - 1] - ranked[-(-n // 4) - 1]
    h = np.minimum(points.std(axis=0, ddof=1), 0.7413 * iqr) * n ** (-1 / (d + 4))
    raw = np.eye(d) * (h.mean() if method == "spherical" else h) ** 2

    def floored(covariances):
        return (
            covariances
            if method == "full"
            else np.maximum(covariances, floors[:, None] * np.eye(d))
        )

    for _ in range(steps):
        used = raw if method == "spherical" else floored(raw)
        terms = naive.terms("gaussian", points, used, points) * (1 - np.eye(n))
        shares = terms if method == "mll" else terms / terms.sum(axis=0)
        moments = np.einsum("ki,kia,kib->kab", shares, gaps, gaps)
        if method in ("mle", "mll"):
            raw = moments / shares.sum(axis=1)[:, None, None] * np.eye(d)
        else:
            pooled = moments.sum(axis=0) / n
            raw = {"full": pooled, "global": pooled * np.eye(d)}.get(
                method, np.eye(d) * np.trace(pooled) / d
            )
    return np.broadcast_to(floored(raw), (n, d, d))


@pytest.mark.parametrize("steps", [0, 1, 3])
@pytest.mark.parametrize("d", [1, 3])
@pytest.mark.parametrize("method", METHODS)
def test_steps_equal_the_papers_equations(method, d, steps):
    points = lumpy(90, d) @ (np.eye(d) + 0.5)
    covariances = LikelihoodKDE(method, steps).fit(points).covariances_
    np.testing.assert_allclose(covariances, naive_covariances(method, points, steps), rtol=1e-7)


@pytest.mark.parametrize("method", ["global", "mle", "full"])
def test_leave_one_out_scores_are_the_estimates_own(method):
    points = lumpy(100, 2)
    scores = leave_one_out_scores(Sample(points), method)
    assert scores[4] == pytest.approx(
        LikelihoodKDE(method, 4).fit(points).loo_score_samples().mean()
    )
    assert scores[-1] > scores[0]


def test_cross_validation_stops_bandwidths_per_point_from_overfitting():
    points, fresh = np.random.default_rng(0).normal(size=(2, 300, 8))
    assert np.argmax(leave_one_out_scores(Sample(points), "mle")) > 5
    kde = LikelihoodKDE("mle", random_state=0).fit(points)
    assert kde.n_iter_ == np.argmax(held_out_scores(Sample(points), "mle", 0)) <= 1
    assert kde.score(fresh) > LikelihoodKDE("mle", 10).fit(points).score(fresh)


@pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")
@pytest.mark.parametrize("kde", [*(LikelihoodKDE(m, 2) for m in METHODS), HybridKDE(0)], ids=str)
def test_120_dimensions_do_not_underflow(kde):
    points, fresh = 1e4 * np.random.default_rng(0).normal(size=(2, 160, 120))
    logs = kde.fit(points).score_samples(fresh[:3])
    assert logs.max() < -745  # the least logarithm of a float64
    terms = [
        stats.multivariate_normal.logpdf(fresh[:3], point, stats.Covariance.from_cholesky(root))
        for point, root in zip(points, np.linalg.cholesky(kde.covariances_), strict=True)
    ]
    np.testing.assert_allclose(logs, np.logaddexp.reduce(terms) - np.log(160), rtol=1e-8)


@pytest.mark.parametrize("method", ["mle", "full"])
def test_memory_is_linear(method):
    points = np.random.default_rng(0).normal(size=(6000, 6))
    LikelihoodKDE(method, 1).fit(points[:100]).score(points[:9])
    tracemalloc.start()
    LikelihoodKDE(method, 1).fit(points).score(points[:100])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * points.nbytes < 6000**2


def test_points_on_a_plane_get_a_floor_and_a_warning():
    with pytest.warns(KDEWarning, match="collapses"):
        kde = LikelihoodKDE("full", 3).fit(lumpy(60, 2) @ [[1, 0, 1], [0, 1, 1]])
    assert np.isfinite(kde.loo_score_samples()).all()


def test_hybrid_turns_each_cluster_its_own_way_and_widens_outliers():
    def draw(seed):
        rng = np.random.default_rng(seed)
        tilted = [rng.normal(size=(250, 2)) @ [[1, s], [0, 0.15]] + [6 * s, 0] for s in (1, -1)]
        return np.vstack([*tilted, rng.uniform(-40, 40, (6, 2))])

    kde = HybridKDE(random_state=0).fit(draw(0))
    assert (kde.labels_[500:] == -1).all()
    tilts = kde.covariances_[:, 0, 1] / np.sqrt(np.diagonal(kde.covariances_, 0, 1, 2).prod(axis=1))
    assert np.median(tilts[:250]) > 0.8
    assert np.median(tilts[250:500]) < -0.8
    sizes = np.linalg.det(kde.covariances_)
    assert sizes[500:].min() > 100 * np.median(sizes)
    with pytest.warns(KDEWarning, match="far from the rest"):
        one_matrix = LikelihoodKDE("full", random_state=0).fit(draw(0))
    assert kde.score(draw(1)) > one_matrix.score(draw(1))
