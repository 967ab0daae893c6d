"""The engine beside its peers. Each pair runs in turn, warm, and the best times count."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from KDEpy import FFTKDE
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import gaussian_kde
from sklearn.neighbors import KernelDensity
from statsmodels.nonparametric.api import KDEMultivariate, KDEUnivariate

from kde_engine import FixedKDE, ShapeAdaptiveKDE, datasets, select_bandwidth
from kde_engine.density.grid import lattice

from .report import duration, heading, row

CHECKED = 200  # places at which a result is compared with the plain sum


class Side(NamedTuple):
    name: str
    run: Callable
    error: Callable  # of what `run` returns


def normal(n, d):
    return np.random.default_rng(0).normal(size=(n, d))


def gaussian_sum(points, std, place):
    squares = cdist([place / std], points / std, "sqeuclidean")
    return np.exp(-squares / 2).mean() / np.prod(np.sqrt(2 * np.pi) * std)


def epanechnikov_sum(points, covariances):
    """The plain sum in 3D, as a function of one place."""
    precisions = np.linalg.inv(7 * covariances)
    heights = 15 / (8 * np.pi) * np.sqrt(np.linalg.det(precisions))

    def at(place):
        gaps = points - place
        squares = np.einsum("...a,...a->...", gaps, (precisions @ gaps[..., None])[..., 0])
        return np.mean(heights * np.maximum(1 - squares, 0))

    return at


def error_against(exact, places, values):
    """The largest, as a share of the peak. Half the places are where the values are highest."""
    half, rng = CHECKED // 2, np.random.default_rng(0)
    rows = np.append(
        np.argsort(values)[-half:],
        rng.choice(len(values), half, p=values.clip(0) / values.clip(0).sum()),
    )
    expected = np.array([exact(place) for place in places[rows]])
    return np.abs(values[rows] - expected).max() / expected.max()


def grid(d, nodes, goal):
    points = normal(1_000_000, d)
    h = float(select_bandwidth(points).std.mean())

    def error(places, values):
        places = np.reshape(places, (-1, d))
        return error_against(lambda x: gaussian_sum(points, np.full(d, h), x), places, values)

    if d == 1:
        peer = Side(
            "statsmodels",
            lambda: KDEUnivariate(points[:, 0]).fit(bw=h, fft=True, gridsize=nodes),
            lambda fit: error(fit.support, fit.density),
        )
    else:
        peer = Side(
            "KDEpy", lambda: FFTKDE(bw=h).fit(points).evaluate(nodes), lambda pair: error(*pair)
        )
    ours = Side(
        "",
        lambda: FixedKDE(bandwidth=h).fit(points).grid(nodes),
        lambda grid: error(lattice(grid.axes), grid.values.ravel()),
    )
    return f"Fit and grid, a million points, {d}D, {nodes:,} nodes per axis", ours, peer, goal


def on_s1():
    points = datasets.load("S1").points
    fixed, shaped = FixedKDE("epanechnikov", "ferdosi"), ShapeAdaptiveKDE()
    bandwidth = fixed.fit(points).bandwidth_

    def error(covariances):
        return lambda values: error_against(epanechnikov_sum(points, covariances), points, values)

    def by_sklearn():
        model = KernelDensity(kernel="epanechnikov", bandwidth=7**0.5 * bandwidth.std[0])
        return np.exp(model.fit(points).score_samples(points))

    peer = Side("scikit-learn", by_sklearn, error(bandwidth.covariance))
    ours = Side("", lambda: fixed.fit(points).pdf(points), peer.error)
    yield "Exact fixed Epanechnikov at S1's 60,000 points", ours, peer, 50
    ours = Side("", lambda: shaped.fit(points).pdf(points), error(shaped.fit(points).covariances_))
    yield "saMBE on S1, fit and evaluation, against that fixed run", ours, peer, 8


def exact_gaussian():
    points = normal(20_000, 2)
    covariance = gaussian_kde(points.T).covariance
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    white = points @ whitening.T

    def exact(place):
        return gaussian_sum(white, np.ones(2), place) * np.linalg.det(whitening)

    peer = Side(
        "SciPy",
        lambda: gaussian_kde(points.T)(points.T),
        lambda values: error_against(exact, white, values),
    )
    ours = Side("", lambda: FixedKDE(bandwidth=covariance).fit(points).pdf(points), peer.error)
    return "Exact Gaussian, 20,000 × 20,000, 2D", ours, peer, 8


def cross_validation():
    """The error is how far the exact criterion at a choice lies above its minimum."""
    points = normal(1000, 2)
    n = len(points)

    def criterion(std):
        squares = cdist(points / std, points / std, "sqeuclidean")
        left_out = (np.exp(-squares / 2).sum() - n) / (n * (n - 1))
        return (np.exp(-squares / 4).mean() / 2 - 2 * left_out) / (2 * np.pi * np.prod(std))

    def error(std):
        best = minimize(criterion, std, method="Nelder-Mead", options={"fatol": 1e-12}).fun
        return 1 - criterion(std) / best

    peer = Side("statsmodels", lambda: KDEMultivariate(points, "cc", bw="cv_ls").bw, error)
    ours = Side("", lambda: select_bandwidth(points, "lscv").std, error)
    return "Least-squares cross-validation, 1,000 points, 2D", ours, peer, 50


def races():
    yield from map(grid, (1, 2, 3), (1024, 256, 64), (1.5, 8, 20))
    yield from on_s1()
    yield exact_gaussian()
    yield cross_validation()


def best_time(run, seconds):
    """The shortest of the runs that fit in `seconds`, at least one, and the result."""
    times = []
    while sum(times) < seconds:
        start = time.perf_counter()
        result = run()
        times.append(time.perf_counter() - start)
    return min(times), result


def main():
    heading("Work", "Peer", "Its time", "Ours", "Ratio", "Goal", "Its error", "Ours")
    for title, ours, peer, goal in races():
        # The first of the rounds warms both.
        rounds = [[best_time(side.run, 0.7) for side in (peer, ours)] for _ in range(2)]
        theirs, own = (min(seconds for seconds, _ in side) for side in zip(*rounds, strict=True))
        errors = [side.error(run[1]) for side, run in zip((peer, ours), rounds[-1], strict=True)]
        cells = (
            title,
            peer.name,
            duration(theirs),
            duration(own),
            f"{theirs / own:.3g}×",
            f"{goal}×",
        )
        row(*cells, *(f"{error:.0e}" for error in errors))
