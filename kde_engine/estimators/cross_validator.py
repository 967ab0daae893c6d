"""Cross-validation of whole estimators."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from kde_engine.arrays import Floats, random_source
from kde_engine.bandwidth import Bandwidth
from kde_engine.bandwidth.cross_validation import thinning_note
from kde_engine.bandwidth.suitability import smoothing_steps
from kde_engine.density import Density, kernels_of
from kde_engine.density.bounds import Limits
from kde_engine.estimators.base import BaseKDE, fitted_kernels
from kde_engine.estimators.held_out import held_out_values, smooth_part
from kde_engine.exceptions import collect_warnings
from kde_engine.sample import Sample
from kde_engine.sample.weights import weighted_quantile

# Factors are searched on a logarithmic grid with this many points (rungs) per doubling.
RUNGS = 16
_STRIDE = 8
_FACTORS = 1 / 32, 8

# This share of an estimate's weight may lie in kernels that show the data's rounding.
_NARROW_SHARE = 0.1


class CrossValidator:
    """Scores estimators on a thinned sample, all with the same folds and the same nodes.

    The loss is ∫f̂² − 2 · held-out density, for bandwidths within a few times `typical`. Without a
    typical bandwidth, it is the negative held-out log density. Point masses are not scored.
    """

    _FOLDS = 5

    def __init__(
        self, sample: Sample, size: int, typical: Bandwidth | None, bounds: Limits, seed: int = 0
    ) -> None:
        whole = sample.observations
        self.sample = whole.thinned(size, seed).in_order
        self.share = self.sample.effective_size / whole.effective_size
        self._steps = whole.steps
        self._scored = self.sample.ties.smooth
        if not typical:  # the log density at one outlier would outweigh all the others
            self._scored = self._scored & self.sample.is_in_bulk
        # How much wider a bandwidth should be on the thinned sample than on the whole.
        self.widening = self.share ** (-1 / (sample.dimension + 4))
        self.note = thinning_note(whole, self.sample)
        self._nodes = self._spread_nodes(typical, bounds) if typical else None

    def _spread_nodes(self, bandwidth: Bandwidth, bounds: Limits) -> tuple[Floats, Floats]:
        """Return the nodes at which ∫f̂² is sampled, and each node's volume.

        Common nodes make the difference of two scores far more exact than either.
        """
        points, weights = self.sample.points[self._scored], self.sample.weights[self._scored]
        proposal = Density(
            points,
            bandwidth.scaled(self.widening).covariance,
            kernel="exponential" if self.sample.n < 500 else "epanechnikov",
            weights=weights,
            scales=np.resize([0.5, 1, 1, 2, 1, 5], len(points)),
            bounds=bounds,
        )
        count = int(np.clip(8 * len(points), 8192, 32_768))
        nodes = kernels_of(proposal).stratified_sample(count, random_source(0))
        return nodes, 1 / (count * proposal.pdf(nodes))

    def losses(self, estimator: BaseKDE) -> Floats:
        """Return each point's loss (n,). Their weighted mean is the score, and lower is better."""
        with collect_warnings():
            fitted = estimator.fit(self.sample)
        if self._nodes is None:
            logs = held_out_values(fitted, self.sample, self._FOLDS, log=True)
            return np.where(self._scored, -logs, 0)
        nodes, volumes = self._nodes
        square = volumes @ smooth_part(fitted_kernels(fitted), self.sample).pdf(nodes) ** 2
        return square - 2 * held_out_values(fitted, self.sample, self._FOLDS) * self._scored

    def least_factor(self, build: Callable[[float], BaseKDE]) -> float:
        """Return the least factor at which `build`'s estimator smooths over the data's rounding."""
        if not self._steps.any():
            return 0.0
        factor = 1.0
        for _ in range(3):  # adaptive kernels do not widen quite in proportion
            with collect_warnings():
                kernels = smooth_part(fitted_kernels(build(factor).fit(self.sample)), self.sample)
            narrow = weighted_quantile(kernels.axis_stds, kernels.weights, _NARROW_SHARE)
            least = smoothing_steps(kernels.kernel) * self._steps * self.widening
            factor *= float((least / narrow).max())
            if factor < _FACTORS[0]:
                break
        return factor

    def score(self, losses: Floats) -> float:
        return float(self.sample.weights @ losses)

    def standard_error(self, differences: Floats) -> float:
        """Return the standard error of a difference of scores, from the losses' differences."""
        return float(np.linalg.norm(self.sample.weights * (differences - self.score(differences))))

    def widest_within_chance(self, losses: Callable[[float], Floats], best: float) -> float:
        """Return the widest width, up to twice the best, that is not a standard error worse."""
        widest = best
        for width in best * 2 ** (np.arange(1, 5) / 4):
            excess = losses(width) - losses(best)
            if self.score(excess) > self.standard_error(excess):
                break
            widest = float(width)
        return widest


def greatest_factor(sample: Sample, std: Floats) -> float:
    """Return the multiple of a bandwidth (d,) beyond which kernels are flat across the data."""
    return float(1.5 * (sample.std / std).max())


def best_factor(
    score: Callable[[float], float], limits: tuple[float, float], start: float = 1.0
) -> float:
    """Minimise `score` in steps of √2, and then try the vertex of a parabola through the best."""
    at = cache(lambda rung: score(2 ** (rung / RUNGS)))
    lowest, highest = RUNGS * np.log2(np.clip(limits, *_FACTORS))
    lowest = math.ceil(lowest - 1e-9)
    rung = max(round(RUNGS * np.log2(start)), lowest)
    while rung + _STRIDE <= highest and at(rung + _STRIDE) < at(rung):
        rung += _STRIDE
    while rung > lowest and at(narrower := max(rung - _STRIDE, lowest)) < at(rung):
        rung = narrower
    if lowest + _STRIDE <= rung <= highest - _STRIDE:
        below, here, above = at(rung - _STRIDE), at(rung), at(rung + _STRIDE)
        if 0 < (bend := below - 2 * here + above) < np.inf:
            rung = min(rung, rung + round(_STRIDE * (below - above) / (2 * bend)), key=at)
    return float(2 ** (rung / RUNGS))
