"""The values that the logarithmic sliders offer, and the error along them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.data import Data
from kde_engine.arrays import Floats

# From 1/32 to 8 times the rule's bandwidth.
BANDWIDTH_FACTORS = [2 ** (step / 16) for step in range(-80, 49)]

_K_STEPS_PER_DOUBLING = 8


def k_values(data: Data) -> list[int]:
    """From d + 1 to over ten times the paper's k, in equal ratios. The smallest values repeat."""
    smallest = data.sample.dimension + 1
    first = int(np.floor(_K_STEPS_PER_DOUBLING * np.log2(smallest / data.papers_k)))
    return [
        max(smallest, round(data.papers_k * 2 ** (step / _K_STEPS_PER_DOUBLING)))
        for step in range(first, 29)
    ]


def nearest_index(values: Sequence[float], wanted: float) -> int:
    return int(np.argmin(np.abs(np.subtract(values, wanted))))


def typical_std(analysis: Analysis) -> float:
    """The rule's bandwidth as one number: the geometric mean over the axes."""
    return float(np.exp(np.log(analysis.rule_bandwidth.std).mean()))


@dataclass(frozen=True, eq=False)
class Sweep:
    """Errors along one setting, with NaN for those not yet computed."""

    x: Floats
    analyses: list[Analysis]
    references: list[Analysis]  # MBE at the same settings; empty for other estimators than saMBE
    current: float

    def errors(self) -> Floats:
        return np.array([a.error_if_ready for a in self.analyses], dtype=float)

    def reference_errors(self) -> Floats:
        errors = [a.error_if_ready for a in self.references] or [None] * len(self.x)
        return np.array(errors, dtype=float)


def missing_errors(sweeps: Sequence[Sweep]) -> list[Analysis]:
    """What the sweeps still lack, ordered to grow them all outward from the current setting."""
    ranked = [
        (rank, analysis)
        for sweep in sweeps
        for rank, i in enumerate(np.argsort(np.abs(np.log(sweep.x / sweep.current))))
        for analysis in (sweep.analyses[i], *sweep.references[i : i + 1])
    ]
    unique = {a.recipe: a for _, a in sorted(ranked, key=lambda pair: pair[0])}
    return [analysis for analysis in unique.values() if analysis.error_if_ready is None]


def bandwidth_sweep(analysis: Analysis) -> Sweep:
    factors = BANDWIDTH_FACTORS[::8]
    analyses = [analysis.varied(bandwidth_factor=factor) for factor in factors]
    references = [a.without_shapes() for a in analyses] if analysis.k else []
    std = typical_std(analysis)
    return Sweep(
        std * np.array(factors), analyses, references, std * analysis.recipe.bandwidth_factor
    )


def k_sweep(analysis: Analysis) -> Sweep:
    data, offered = analysis.data, k_values(analysis.data)
    coarse = {*offered[::-7], offered[0]}  # counted from the top, this passes through the paper's
    ks = sorted(k for k in coarse if k <= len(data.sample.distinct[0]))
    analyses = [analysis.varied(n_neighbors=None if k == data.papers_k else k) for k in ks]
    references = [analysis.without_shapes()] * len(ks)
    return Sweep(np.array(ks, dtype=float), analyses, references, analysis.k or data.papers_k)
