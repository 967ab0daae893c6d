"""Seeded samples of the kinds that people's own files hold."""

import numpy as np
from scipy import stats

from kde_engine.exceptions import collect_warnings

NORMAL = stats.norm()
PRICES = stats.lognorm(0.5, scale=45)
SPENDING = stats.lognorm(1.2, scale=650)


def chain(n=2000, d=1, step=2.4, seed=0):
    """Run Metropolis's sampler on a standard normal. A rejected move repeats the row."""
    rng, rows = np.random.default_rng(seed), np.zeros((n, d))
    for i in range(1, n):
        here = rows[i - 1]
        there = here + step * rng.normal(size=d)
        rows[i] = there if np.log(rng.random()) < (here @ here - there @ there) / 2 else here
    return rows


def with_zeros(n=1500, share=0.3):
    rng = np.random.default_rng(0)
    return SPENDING.rvs(n, random_state=rng).round(2) * (rng.random(n) > share)


def heaped(share, step, decimals, n=1500, seed=0):
    rng = np.random.default_rng(seed)
    prices = PRICES.rvs(n, random_state=rng)
    return np.where(rng.random(n) < share, np.round(prices / step) * step, prices.round(decimals))


def tabulated_normal(end):
    """Return nodes 0.1 apart and the normal density there, which underflows beyond 38."""
    nodes = np.linspace(-end, end, 20 * end + 1)
    return nodes, np.exp(-(nodes**2) / 2)


def importance_sample(n=2000, d=1, spread=8, seed=0):
    """Return draws from a far too wide normal, and the weights that make them standard normal."""
    points = np.random.default_rng(seed).normal(0, spread, (n, d))
    return points, np.exp((points**2).sum(axis=1) * (1 / spread**2 - 1) / 2)


def fit(estimator, points, weights=None):
    """Return the fitted estimator, and its warnings as one text."""
    with collect_warnings() as messages:
        return estimator.fit(points, sample_weight=weights), " ".join(messages)


def distance(kde, truth, share=1.0, start=0.001):
    """Return the total variation distance between a 1D estimate over `share`, and the truth."""
    x = truth.ppf(np.linspace(start, 0.999, 600))
    return np.trapezoid(np.abs(kde.pdf(x) / share - truth.pdf(x)), x) / 2
