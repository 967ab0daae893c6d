"""The values that the logarithmic sliders offer, and the error along them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.builders import mean_width, rule_bandwidth
from dashboard.state.catalogue import rules_in
from dashboard.state.data import Data
from kde_engine import DataError
from kde_engine.arrays import Floats
from kde_engine.estimators.adaptive import TUNING_RULES
from kde_engine.exceptions import collect_warnings

# From 1/32 to 8 times the rule's bandwidth.
BANDWIDTH_FACTORS = [2 ** (step / 16) for step in range(-80, 49)]

_K_STEPS_PER_DOUBLING = 8


def k_values(data: Data, marked: int) -> list[int]:
    """From d + 1 to over ten times the paper's k, in equal ratios that pass through `marked`.

    The smallest values repeat.
    """
    smallest = min(data.sample.dimension + 1, marked)
    first = int(np.floor(_K_STEPS_PER_DOUBLING * np.log2(smallest / marked)))
    last = max(0, 28 + round(_K_STEPS_PER_DOUBLING * np.log2(data.papers_k / marked)))
    steps = np.arange(first, last + 1) / _K_STEPS_PER_DOUBLING
    return [max(smallest, round(marked * 2**step)) for step in steps.tolist()]


def nearest_index(values: Sequence[float], wanted: float) -> int:
    return int(np.argmin(np.abs(np.subtract(values, wanted))))


@dataclass(frozen=True, eq=False)
class Sweep:
    """Errors along one setting, with NaN for those not yet computed."""

    x: Floats
    analyses: list[Analysis]
    references: list[Analysis]  # MBE at the same settings; empty for other estimators than saMBE
    current: float | None  # None where it is not one number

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
        for rank, i in enumerate(
            np.argsort(np.abs(np.log(sweep.x / (sweep.current or sweep.x.mean()))))
        )
        for analysis in (sweep.analyses[i], *sweep.references[i : i + 1])
    ]
    unique = {a.recipe: a for _, a in sorted(ranked, key=lambda pair: pair[0])}
    return [analysis for analysis in unique.values() if analysis.error_if_ready is None]


def bandwidth_sweep(analysis: Analysis) -> Sweep:
    factors = BANDWIDTH_FACTORS[::8]
    analyses = [analysis.varied(bandwidth_factor=factor) for factor in factors]
    references = [a.without_shapes() for a in analyses if a.method.takes("strength")]
    size = analysis.basis.size
    current = size * analysis.method.bandwidth_factor
    return Sweep(size * np.array(factors), analyses, references, current)


def usable_ks(analysis: Analysis) -> list[int]:
    data = analysis.data
    offered = k_values(data, analysis.basis.k or data.papers_k)
    return [k for k in offered if k <= len(data.sample.distinct[0])]


def k_sweep(analysis: Analysis) -> Sweep:
    offered, marked, chosen = usable_ks(analysis), analysis.basis.k, analysis.method.n_neighbors
    through_mark = offered.index(marked) % 7 if marked in offered else 0
    ks = sorted({*offered[through_mark::7], offered[0]})
    analyses = [analysis.at_same_bandwidth(n_neighbors=None if k == marked else k) for k in ks]
    references = [analysis.without_shapes() for _ in ks if analysis.method.takes("strength")]
    current = None if chosen == "adaptive" else chosen or marked
    return Sweep(np.array(ks, dtype=float), analyses, references, current)


class Landings:
    """Where each rule lands on the bandwidth's axis, for the analysis's estimator and kernel."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._memo = analysis, analysis.recipe.source.memo
        self._rules = rules_in(analysis.data.sample.dimension) if analysis.method.rule else []

    def known(self) -> dict[str, float]:
        found = {rule: self._memo.peek(self._key(rule)) for rule in self._rules}
        return {rule: width for rule, width in found.items() if width}

    def missing(self, slow: bool) -> list[str]:
        rules = [rule for rule in self._rules if (rule in TUNING_RULES) == slow]
        return [rule for rule in rules if self._memo.peek(self._key(rule)) is None]

    def compute(self, rule: str) -> None:
        def width() -> float:
            try:
                with collect_warnings():  # they are told when the rule is chosen
                    return mean_width(
                        rule_bandwidth(self._analysis.method, self._analysis.data, rule)
                    )
            except DataError:
                return 0.0

        self._memo.get(self._key(rule), width)

    def _key(self, rule: str) -> Hashable:
        method = replace(self._analysis.method, rule=rule, bandwidth_factor=1.0)
        return self._analysis.data.key, method if rule in TUNING_RULES else (rule, method.kernel)
