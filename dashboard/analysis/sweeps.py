"""The values that the logarithmic sliders offer, and the error along them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dashboard.analysis.fit import Analysis, cached_error, error_of, plan_fit
from dashboard.analysis.spec import FitSpec
from dashboard.data.loading import Data
from dashboard.estimators.by_rule import CROSS_VALIDATING_RULES, RULES, RuleBased
from kde_engine import DataError
from kde_engine.internal import BaseKDE, CurveErrors, Floats, collect_warnings, map_chunks

# From 1/32 to 8 times the rule's bandwidth.
BANDWIDTH_FACTORS = [2 ** (step / 16) for step in range(-80, 49)]

_K_STEPS_PER_DOUBLING = 8
_FEW_POINTS, _SLOW_TO_SCORE = 1000, 5000
_REFINED_TOGETHER = 6  # one alone leaves a core idle while it builds its trees
_SKETCH_STEPS = 4, 2, 1  # rungs between the rough errors of each round


def k_values(data: Data, marked: int) -> list[int]:
    """List k from d + 1 to over ten times the paper's, in equal ratios that pass through `marked`.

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
    """The fits along one setting. An error that is not yet computed is NaN."""

    x: Floats
    specs: list[FitSpec]
    references: list[FitSpec]  # the estimator's reference at each x; empty if it has none
    current: float | None  # None if the setting is not one number

    def errors(self) -> Floats:
        return np.array(list(map(curve_error, self.specs)), dtype=float)

    def reference_errors(self) -> Floats:
        return np.array(
            list(map(curve_error, self.references)) or [None] * len(self.x), dtype=float
        )

    def rough_errors(self) -> Floats:
        return np.array([_peek(spec, "rough error") for spec in self.specs], dtype=float)

    def rough_curve(self) -> Floats:
        """Return the rough errors, moved to the level of the finished ones. NaN has no estimate."""
        rough, errors = self.rough_errors(), self.errors()
        both = np.isfinite(rough) & np.isfinite(errors)
        if not both.any():
            return rough
        if self.specs[0].source.choice is None and (rough[np.isfinite(rough)] > 0).all():
            return rough * np.median(errors[both] / rough[both])
        return rough + np.median(errors[both] - rough[both])


def _peek(spec: FitSpec, result: str) -> float | None:
    return spec.source.memo.peek(spec.cache_key(result))


def curve_error(spec: FitSpec) -> float | None:
    """Return the error that a curve shows, if it is known."""
    refined = _peek(spec, "refined error")
    return cached_error(spec) if refined is None else refined


def _approximate(
    spec: FitSpec, result: str, error_of_estimator: Callable[[BaseKDE], float]
) -> None:
    def compute() -> float:
        plan = plan_fit(spec)
        with collect_warnings():  # a fit at that setting would give them
            return error_of_estimator(spec.method.build(plan.data, plan.base))

    spec.source.memo.get(spec.cache_key(result), compute)


def fill_errors(
    analysis: Analysis, specs: list[FitSpec], report: Callable[[int], None] = lambda done: None
) -> None:
    """Compute points of the curves through `analysis`, and report how many are done so far."""
    curves = CurveErrors(analysis.data, analysis.estimator)
    if not (curves.can_refine and analysis.data.sample.n > _FEW_POINTS):
        for done, spec in enumerate(specs):
            report(done)
            error_of(spec)
        return

    def refine(first: int, start: int, stop: int) -> None:
        for spec in specs[first + start : first + stop]:
            _approximate(spec, "refined error", curves.refined)

    for done in range(0, len(specs), _REFINED_TOGETHER):
        report(done)
        map_chunks(partial(refine, done), min(_REFINED_TOGETHER, len(specs) - done))


def sketch(analysis: Analysis, sweep: Sweep) -> Iterator[None]:
    """Estimate a slow curve roughly: over its whole range first, and then around its minimum.

    It yields whenever there is more to draw.
    """
    curves, data = CurveErrors(analysis.data, analysis.estimator), analysis.data
    is_slow = data.is_large or (data.sample.n >= _SLOW_TO_SCORE and not data.has_truth)
    if not (curves.can_sketch and is_slow) or np.isfinite(sweep.errors()).all():
        return
    last = len(sweep.x) - 1
    rungs = {*range(0, last, _SKETCH_STEPS[0]), last}
    for step in *_SKETCH_STEPS[1:], 0:
        for rung in rungs:
            _approximate(sweep.specs[rung], "rough error", curves.rough)
        yield
        best = int(np.nanargmin(sweep.rough_errors()))
        rungs = {max(best - step, 0), min(best + step, last)}


def sketch_ahead(analysis: Analysis) -> None:
    """Cache the rough errors of a fit's curves, before there are plots to draw them on."""
    for option, sweep_of in ("bandwidth_factor", bandwidth_sweep), ("n_neighbors", k_sweep):
        if analysis.method.option(option):
            for _ in sketch(analysis, sweep_of(analysis)):
                pass


def _references(specs: list[FitSpec]) -> list[FitSpec]:
    """Return the reference's fits, unless they would only repeat the curve, as in 1D."""
    if specs[0].method.equals_reference(specs[0].source.dimension):
        return []
    return [FitSpec(source, other) for source, method in specs if (other := method.reference())]


def missing_errors(sweeps: Sequence[Sweep]) -> list[FitSpec]:
    """List the fits still to score, so that every curve grows outward from its current setting."""
    ranked = []
    for sweep in sweeps:
        distances = np.abs(np.log(sweep.x / (sweep.current or sweep.x.mean())))
        for rank, i in enumerate(np.argsort(distances)):
            ranked += [(rank, spec) for spec in (sweep.specs[i], *sweep.references[i : i + 1])]
    ordered = dict.fromkeys(spec for _, spec in sorted(ranked, key=lambda pair: pair[0]))
    return [spec for spec in ordered if curve_error(spec) is None]


def bandwidth_sweep(analysis: Analysis) -> Sweep:
    factors, size = BANDWIDTH_FACTORS[::8], analysis.base.size
    specs = [analysis.spec.varied(bandwidth_factor=factor) for factor in factors]
    return Sweep(size * np.array(factors), specs, _references(specs), size * analysis.method.factor)


def usable_ks(analysis: Analysis) -> list[int]:
    data = analysis.data
    offered = k_values(data, analysis.base.k or data.papers_k)
    return [k for k in offered if k <= len(data.sample.distinct[0])]


def k_sweep(analysis: Analysis) -> Sweep:
    offered, marked, method = usable_ks(analysis), analysis.base.k, analysis.method
    through_mark = offered.index(marked) % 7 if marked in offered else 0
    ks = sorted({*offered[through_mark::7], offered[0]})
    spec = FitSpec(analysis.spec.source, method.keeping_bandwidth())
    specs = [spec.varied(n_neighbors=None if k == marked else k, adaptive_k=False) for k in ks]
    current = None if method.get("adaptive_k") else method["n_neighbors"] or marked
    return Sweep(np.array(ks, dtype=float), specs, _references(specs), current)


class RuleBandwidths:
    """The mean bandwidth that each rule would choose, for the analysis's estimator and kernel."""

    def __init__(self, analysis: Analysis) -> None:
        self._method, self._data = analysis.method, analysis.data
        self._memo = analysis.spec.source.memo
        usable = self._data.tuner.rules_in(self._data.sample.dimension)
        self._rules = [rule for rule in RULES if rule in usable and self._method.option("rule")]

    def known(self) -> dict[str, float]:
        found = {rule: self._memo.peek(self._key(rule)) for rule in self._rules}
        if found.get("plugin_untied") == found.get("plugin"):  # one mark serves for both
            found.pop(
                "plugin" if self._method.get("rule") == "plugin_untied" else "plugin_untied", None
            )
        return {rule: width for rule, width in found.items() if width}

    def missing(self, slow: bool) -> list[str]:
        rules = [rule for rule in self._rules if (rule in CROSS_VALIDATING_RULES) == slow]
        return [rule for rule in rules if self._memo.peek(self._key(rule)) is None]

    def compute(self, rule: str) -> None:
        def width() -> float:
            assert isinstance(self._method, RuleBased)
            try:
                with collect_warnings():  # they are shown when the rule is chosen
                    return self._data.tuner.mean_width(
                        self._method.rule_bandwidth(self._data, rule)
                    )
            except DataError:
                return 0.0

        self._memo.get(self._key(rule), width)

    def _key(self, rule: str) -> Hashable:
        if rule in CROSS_VALIDATING_RULES:
            return self._data.key, self._method.varied(rule=rule, bandwidth_factor=1.0), "width"
        return self._data.key, rule, self._method["kernel"]
