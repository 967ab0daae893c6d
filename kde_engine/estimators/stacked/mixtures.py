"""Weighted normal mixtures, each grown from the one before (Verbeek, Vlassis and Kröse 2003)."""

from collections.abc import Iterator

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.compute.mixtures import best_addition, expect, run_em
from kde_engine.estimators.mixture import Mixture

# New components are proposed at these widths, relative to the component that holds their point.
_PROPOSED_WIDTHS = np.array([0.7, 0.5, 0.25, 0.1, 0.7, 0.5, 0.25, 0.1])
_MOST_BY_SPLITS = 3  # components
_SPLIT_VARIANCE = 0.75  # the share that lies between a split component's halves
_MOST_STEPS = 100
_TOLERANCE = 0.15  # of the total log-likelihood of 2,000 points, for one step of EM

# Each component gets this much scatter, in squared local scales, so that none collapses on a point.
_ADDED_SCATTER = 0.01
_SCATTER_OF_ONE_ROW = 2.0  # over the number of rows, if that is more: few rows clump by chance
_SHARES, _NORMAL_GAP = np.linspace(0, 1, 21), 0.16  # the median gap of a normal's 5% quantiles


def posteriors_and_logs(mixture: Mixture, columns: Floats) -> tuple[Floats, Floats]:
    """Return each component's posterior (k, n) and the log density (n,) at the columns (d, n)."""
    posteriors = np.empty((len(mixture.weights), columns.shape[1]))
    nothing = np.full(columns.shape[1], -np.inf)
    components = mixture.weights, mixture.means, mixture.covariances
    return posteriors, expect(columns, nothing, *components, posteriors)


def _splits(mixture: Mixture) -> Iterator[Mixture]:
    """Yield the mixture with each component in turn cut in two, across its longest axis.

    A component that is only added beside a wide one seldom pushes it off its cluster.
    """
    for j, covariance in enumerate(mixture.covariances):
        variances, directions = np.linalg.eigh(covariance)
        step = directions[:, -1] * np.sqrt(_SPLIT_VARIANCE * variances[-1])
        step *= np.copysign(1, step[0])  # an eigenvector's sign depends on the processor
        rows, pair = [*range(len(mixture.weights)), j], [j, -1]
        split = Mixture(mixture.weights[rows], mixture.means[rows], mixture.covariances[rows])
        split.weights[pair] /= 2
        split.means[pair] += [step, -step]
        split.covariances[pair] -= np.outer(step, step)
        yield split


class GrowingMixture:
    """`columns` (d, n) have spreads near one, and `counts` (n,) sum to the effective size."""

    _mixture: Mixture
    _logs: Floats

    def __init__(self, columns: Floats, counts: Floats, least_stds: Floats, seed: int) -> None:
        self._columns, self._counts, self._totals = columns, counts, np.cumsum(counts)
        self._rng, d = np.random.default_rng(seed), len(columns)
        # Tight clusters that lie far apart have a local scale far below their spread.
        gaps = np.median(np.diff(np.quantile(columns, _SHARES, axis=1), axis=0), axis=0)
        scales = (gaps / _NORMAL_GAP).clip(1e-7, 1)
        scatter = max(_ADDED_SCATTER, _SCATTER_OF_ONE_ROW / counts.sum())
        self._prior = np.array([scatter * scales**2, least_stds**2])
        centre = columns @ counts / counts.sum()
        self._improve(Mixture(np.ones(1), centre[None], 1e6 * np.eye(d)[None]))

    @property
    def log_likelihood(self) -> float:
        return float(self._logs @ self._counts)

    def grow_to(self, size: int) -> Mixture:
        if (added := size - len(self._mixture.weights)) > 0:
            splits = list(_splits(self._mixture)) if added == 1 and size <= _MOST_BY_SPLITS else []
            for _ in range(added):
                self._add_component()
            fits = []
            for start in self._mixture, *splits:
                self._improve(start)
                fits.append((self.log_likelihood, self._mixture, self._logs))
            _, self._mixture, self._logs = max(fits, key=lambda fit: fit[0])
        return self._mixture

    def _improve(self, start: Mixture) -> None:
        """Run EM, which changes the arrays of `start` in place."""
        nothing = np.full(len(self._counts), -np.inf)
        tolerance = _TOLERANCE * max(1.0, self._totals[-1] / 2000)
        components = start.weights, start.means, start.covariances
        self._logs = run_em(
            self._columns, self._counts, nothing, self._prior, *components, _MOST_STEPS, tolerance
        )
        self._mixture = start

    def _add_component(self) -> None:
        """Try new components at random points, and keep the one that gains most."""
        old, columns = self._mixture, self._columns
        shares = self._rng.random(len(_PROPOSED_WIDTHS))
        rows = np.searchsorted(self._totals, shares * self._totals[-1])
        rows[0] = np.argmin(self._logs)  # the worst-fitted point is easily missed at random
        starts = np.ascontiguousarray(columns[:, rows])
        parents = posteriors_and_logs(old, starts)[0].argmax(axis=0)
        # In many dimensions a narrow component would hold its own point alone.
        widths = _PROPOSED_WIDTHS ** (2 / (len(columns) + 1))
        weights, means = old.weights[parents] * widths / 2, starts.T.copy()
        covariances = old.covariances[parents] * widths[:, None, None] ** 2
        best, self._logs = best_addition(
            columns, self._counts, self._logs, self._prior, weights, means, covariances
        )
        self._mixture = Mixture(
            np.append(old.weights * (1 - weights[best]), weights[best]).clip(1e-12),
            np.vstack([old.means, means[best]]),
            np.vstack([old.covariances, covariances[best][None]]),
        )
