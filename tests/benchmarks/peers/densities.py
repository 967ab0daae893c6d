"""Known densities like those of real columns. Half are for tuning, and half for reporting."""

import numpy as np
from scipy import special, stats

from kde_engine import datasets


class Chain:
    """Each axis has a distribution, or a function that gives one from the earlier axes."""

    def __init__(self, *axes):
        self._axes = [axis if not hasattr(axis, "rvs") else lambda *_, a=axis: a for axis in axes]

    def sample(self, n, seed):
        rng, columns = np.random.default_rng(seed), []
        for axis in self._axes:
            columns.append(axis(*columns).rvs(n, random_state=rng))
        return np.column_stack(columns)

    def pdf(self, points):
        density = np.ones(len(points))
        for a, axis in enumerate(self._axes):
            inside = density > 0
            density[inside] *= axis(*points[inside, :a].T).pdf(points[inside, a])
        return density


class Joint:
    """One of SciPy's multivariate distributions."""

    def __init__(self, distribution):
        self.pdf, self._distribution = distribution.pdf, distribution

    def sample(self, n, seed):
        return self._distribution.rvs(n, random_state=seed)


class Mix:
    def __init__(self, *parts):
        self._shares = [share for share, _ in parts]
        self._parts = [Chain(part) if hasattr(part, "rvs") else part for _, part in parts]

    def sample(self, n, seed):
        rng = np.random.default_rng(seed)
        counts = rng.multinomial(n, self._shares)
        seeds = rng.integers(2**31, size=len(counts))
        drawn = [p.sample(c, s) for p, c, s in zip(self._parts, counts, seeds, strict=True)]
        return rng.permutation(np.vstack(drawn))

    def pdf(self, points):
        return np.dot(self._shares, [part.pdf(points) for part in self._parts])


class Copula:
    """Margins joined by a normal copula of equal correlations, or by Clayton's."""

    def __init__(self, *margins, correlation=None, clayton=None):
        self._margins, self._theta, d = margins, clayton, len(margins)
        self._normal = stats.multivariate_normal(cov=np.where(np.eye(d), 1, correlation or 0))

    def sample(self, n, seed):
        rng = np.random.default_rng(seed)
        if self._theta:
            frailty = rng.gamma(1 / self._theta, size=(n, 1))
            u = (1 + rng.exponential(size=(n, len(self._margins))) / frailty) ** (-1 / self._theta)
        else:
            u = special.ndtr(self._normal.rvs(n, random_state=rng))
        return np.column_stack([m.ppf(c) for m, c in zip(self._margins, u.T, strict=True)])

    def pdf(self, points):
        pairs, theta, d = (
            list(zip(self._margins, points.T, strict=True)),
            self._theta,
            points.shape[1],
        )
        u = np.column_stack([margin.cdf(column) for margin, column in pairs])
        if theta:
            copula = np.prod(1 + theta * np.arange(d)) * u.prod(axis=1) ** (-theta - 1)
            copula *= ((u**-theta).sum(axis=1) - d + 1) ** (-1 / theta - d)
        else:
            z = special.ndtri(u)
            copula = self._normal.pdf(z) / stats.norm.pdf(z).prod(axis=1)
        return copula * np.prod([margin.pdf(column) for margin, column in pairs], axis=0)


def _own(name):
    return datasets.load(name, 20).truth


def _student(d, freedom):
    return Joint(stats.multivariate_t(shape=np.where(np.eye(d), 1, 0.5), df=freedom))


_N = stats.norm

# By name: the density, and the number of points to fit.
TUNING = {
    "Normal": (Chain(_N()), 1000),
    "Log-normal": (Chain(stats.lognorm(0.8)), 1000),
    "Exponential": (Chain(stats.expon()), 1000),
    "Beta(2, 5)": (Chain(stats.beta(2, 5)), 1000),
    "Student's t, 3": (Chain(stats.t(3)), 1000),
    "Laplace": (Chain(stats.laplace()), 1000),
    "Triangular": (Chain(stats.triang(0.2)), 1000),
    "Exponential and a bump": (Mix((0.7, stats.expon()), (0.3, _N(4, 0.5))), 1000),
    "Claw": (_own("marron-wand-10"), 1000),
    "Two normals": (Mix((0.6, _N()), (0.4, _N(3, 0.7))), 1000),
    "Clayton, gamma margins": (Copula(stats.gamma(2), stats.gamma(5), clayton=2), 2000),
    "Normal copula, bounded": (Copula(stats.beta(2, 2), stats.expon(), correlation=0.6), 2000),
    "Banana": (_own("banana"), 2000),
    "Funnel": (Chain(_N(), lambda x: _N(0, np.exp(x / 1.5))), 2000),
    "Wave": (Chain(stats.uniform(0, 8), lambda x: _N(np.sin(x), 0.3)), 2000),
    "3D Student's t, 4": (_student(3, 4), 2000),
    "3D log-normal": (Copula(*map(stats.lognorm, (0.4, 0.7, 1)), correlation=0.5), 2000),
    "Helix": (
        Chain(stats.uniform(0, 9), lambda t: _N(np.cos(t), 0.25), lambda t, _: _N(np.sin(t), 0.25)),
        2000,
    ),
}
REPORTING = {
    "Gamma, 2": (Chain(stats.gamma(2)), 1000),
    "Uniform": (Chain(stats.uniform()), 1000),
    "Beta(½, ½)": (Chain(stats.beta(0.5, 0.5)), 1000),
    "Cauchy": (Chain(stats.cauchy()), 1000),
    "Pareto, 2.5": (Chain(stats.pareto(2.5)), 1000),
    "Gumbel": (Chain(stats.gumbel_r()), 1000),
    "Truncated normal": (Chain(stats.truncnorm(-0.5, 2)), 1000),
    "Two log-normals": (Mix((0.6, stats.lognorm(0.5)), (0.4, stats.lognorm(0.3, scale=8))), 1000),
    "Peak on a plateau": (Mix((0.7, stats.uniform(0, 10)), (0.3, _N(3, 0.3))), 1000),
    "Skewed bimodal": (_own("marron-wand-8"), 1000),
    "Clayton, mixed margins": (Copula(stats.lognorm(0.6), stats.beta(1, 3), clayton=1), 2000),
    "2D Student's t, 2": (_student(2, 2), 2000),
    "Ring": (_own("ring"), 2000),
    "Triangle": (Chain(stats.beta(1, 2), lambda x: stats.uniform(0, 1 - x)), 2000),
    "Spreading regression": (Chain(stats.gamma(3), lambda x: _N(2 * x, 0.2 + 0.5 * x)), 2000),
    "3D normal copula": (
        Copula(stats.uniform(), stats.t(4), stats.weibull_min(1.5), correlation=0.4),
        2000,
    ),
    "3D Dirichlet": (
        Chain(
            stats.beta(2, 7),
            lambda x: stats.beta(3, 4, 0, 1 - x),
            lambda x, y: stats.beta(2, 2, 0, 1 - x - y),
        ),
        2000,
    ),
    "3D clusters": (
        Mix(
            (0.5, Chain(_N(), _N(), _N())),
            (0.3, Chain(_N(3, 0.5), _N(2), _N(0, 2))),
            (0.2, Chain(_N(-2), _N(3, 0.3), _N(2, 0.6))),
        ),
        2000,
    ),
}
SMALL = {  # each is fitted at several small sizes
    "Normal": Chain(_N()),
    "Logistic": Chain(stats.logistic()),
    "Gumbel": Chain(stats.gumbel_r()),
    "Log-normal": Chain(stats.lognorm(0.8)),
    "Beta(3, 2)": Chain(stats.beta(3, 2)),
    "Skewed bimodal": _own("marron-wand-8"),
    "Separated bimodal": _own("marron-wand-7"),
    "2D normal": Copula(_N(), _N(), correlation=0.3),
    "2D clusters": Mix((0.6, Chain(_N(), _N())), (0.4, Chain(_N(4), _N(1, 0.6)))),
    "2D Student's t, 5": _student(2, 5),
}
