"""Cross-validation of whole estimators."""

from collections.abc import Callable
from functools import cache

import numpy as np

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.bandwidth import Bandwidth
from kde_engine.bandwidth.cross_validation import thinning_note
from kde_engine.density import Density
from kde_engine.density.bounds import Limits
from kde_engine.estimators.base import BaseKDE
from kde_engine.exceptions import DataError, collect_warnings
from kde_engine.sample import Sample
from kde_engine.validation import as_rows

# Factors are searched on a ladder with this many rungs per doubling.
RUNGS = 16
_STRIDE = 8
_FACTORS = 1 / 32, 8


def fold_numbers(n: int, folds: int, seed: int = 0) -> Ints:
    """Each of n rows' fold."""
    return random_source(seed).permutation(n) % folds


def held_out_values(
    fitted: BaseKDE, sample: Sample, folds: int, log: bool = False, rows: Ints | None = None
) -> Floats:
    """At each point or row, the density of an estimate that never saw it, or its logarithm.

    Adaptive kernels were sized and turned by their neighbours, so leaving out a point's own kernel
    still flatters them. They are refitted on folds, with the same settings.
    """
    if fitted._leave_one_out_is_fair:
        return fitted.loo_score_samples(rows) if log else fitted.loo_pdf(rows)
    rows, numbers = as_rows(rows, sample.n), fold_numbers(sample.n, folds)
    values = np.empty(len(rows))
    for fold in np.unique(numbers):
        held = numbers == fold
        rest = sample.subset(("fold", int(fold), folds), ~held)
        try:
            with collect_warnings():  # the full fit has reported its own
                density = fitted._for_part(rest).fit(rest).density_
        except DataError as error:
            raise DataError(f"With a fold left out, too little is left to score. {error}") from None
        values[held[rows]] = (density.logpdf if log else density.pdf)(
            sample.points[rows[held[rows]]]
        )
    return values


class Judge:
    """Scores estimators on a thinned sample, all with the same folds and the same nodes.

    The loss is ∫f̂² − 2 · held-out density, for bandwidths within a few times `typical`. Without a
    typical bandwidth, it is the negative held-out log density.
    """

    _FOLDS = 5

    def __init__(
        self, sample: Sample, size: int, typical: Bandwidth | None, bounds: Limits, seed: int = 0
    ) -> None:
        self.sample = sample.thinned(size, seed).in_order
        self.share = self.sample.effective_size / sample.effective_size
        # How much wider a bandwidth should be on the thinned sample than on the whole.
        self.widening = self.share ** (-1 / (sample.dimension + 4))
        self.note = thinning_note(sample, self.sample)
        self._nodes = self._spread_nodes(typical, bounds) if typical else None

    def _spread_nodes(self, bandwidth: Bandwidth, bounds: Limits) -> tuple[Floats, Floats]:
        """Where ∫f̂² is sampled, and each node's volume.

        Common nodes make the difference of two scores far more exact than either.
        """
        points, weights = self.sample.points, self.sample.weights
        proposal = Density(
            points,
            bandwidth.scaled(self.widening).covariance,
            kernel="exponential" if self.sample.n < 500 else "epanechnikov",
            weights=weights,
            scales=np.resize([0.5, 1, 1, 2, 1, 5], len(points)),
            bounds=bounds,
        )
        count = int(np.clip(8 * len(points), 8192, 32_768))
        nodes = proposal._stratified_sample(count, random_source(0))
        return nodes, 1 / (count * proposal.pdf(nodes))

    def losses(self, estimator: BaseKDE) -> Floats:
        """Each point's loss (n,). Their weighted mean is the score, and lower is better."""
        with collect_warnings():
            fitted = estimator.fit(self.sample)
        if self._nodes is None:
            return -held_out_values(fitted, self.sample, self._FOLDS, log=True)
        nodes, volumes = self._nodes
        square = volumes @ fitted.pdf(nodes) ** 2
        return square - 2 * held_out_values(fitted, self.sample, self._FOLDS)

    def score(self, losses: Floats) -> float:
        return float(self.sample.weights @ losses)

    def standard_error(self, differences: Floats) -> float:
        """Of the difference between two scores, from that of their losses."""
        return float(np.linalg.norm(self.sample.weights * (differences - self.score(differences))))


def sensible_factors(sample: Sample, std: Floats) -> tuple[float, float]:
    """The least and greatest multiples of a bandwidth (d,) that are worth a trial.

    Narrower kernels would show the data's rounding, and wider ones are flat across the data.
    """
    return float((sample.rounding_steps / 2 / std).max()), float(1.5 * (sample.std / std).max())


def best_factor(
    score: Callable[[float], float], limits: tuple[float, float], start: float = 1.0
) -> float:
    """Walk downhill in half doublings. Then try the vertex of a parabola through the bottom."""
    at = cache(lambda rung: score(2 ** (rung / RUNGS)))
    rung = round(RUNGS * np.log2(start))
    lowest, highest = RUNGS * np.log2(np.clip(limits, *_FACTORS))
    while rung + _STRIDE <= highest and at(rung + _STRIDE) < at(rung):
        rung += _STRIDE
    while rung - _STRIDE >= lowest and at(rung - _STRIDE) < at(rung):
        rung -= _STRIDE
    if lowest + _STRIDE <= rung <= highest - _STRIDE:
        below, here, above = at(rung - _STRIDE), at(rung), at(rung + _STRIDE)
        if 0 < (bend := below - 2 * here + above) < np.inf:
            rung = min(rung, rung + round(_STRIDE * (below - above) / (2 * bend)), key=at)
    return float(2 ** (rung / RUNGS))
