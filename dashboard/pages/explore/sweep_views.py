"""Error against the bandwidth and k, and likelihood by step. A click adopts the value under it."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from dashboard.digits import number
from dashboard.pages.screen import Screen
from dashboard.pages.view import View
from dashboard.pages.widgets import plot_pane
from dashboard.plots.steps import StepsPlot
from dashboard.plots.style import ESTIMATE, EXTRA, NEUTRAL
from dashboard.plots.sweep import SweepPlot
from dashboard.plots.text import key_entry
from dashboard.state import sweeps
from dashboard.state.analysis import Analysis
from dashboard.state.builders import SEED
from dashboard.state.catalogue import RULES
from dashboard.state.scene import Scene
from dashboard.state.sweeps import Sweep
from kde_engine.arrays import Floats
from kde_engine.estimators.likelihood import MAX_STEPS, held_out_scores, leave_one_out_scores


class SweepView(View):
    """Draws what is known of a sweep. Another worker computes the rest, and asks for redraws."""

    def __init__(self, screen: Screen, area: str, adopt: Callable[..., None]) -> None:
        self._plot = SweepPlot(area)
        super().__init__(screen, area, plot_pane(self._plot.figure))
        self._adopt = adopt
        self._analysis: Analysis | None = None
        self._plot.on_click(self._clicked)

    @abstractmethod
    def sweep(self, analysis: Analysis) -> Sweep: ...

    @abstractmethod
    def setting(self, analysis: Analysis) -> str: ...

    def landings(self, analysis: Analysis) -> dict[str, float]:
        return {}

    @abstractmethod
    def axis_label(self, analysis: Analysis) -> str: ...

    @abstractmethod
    def nearest_setting(self, analysis: Analysis, x: float) -> float: ...

    def prepare(self, scene: Scene) -> None:
        self._analysis, known = scene.analysis, scene.data.has_truth
        key = [key_entry("dash", NEUTRAL, "MBE")] * scene.analysis.method.takes("strength")
        key += [key_entry("stem", EXTRA, "Rules")] * bool(self.landings(scene.analysis))
        self.card.head(f"{'Error' if known else 'Score'} by {self.setting(scene.analysis)}", *key)
        self._plot.label_axes(self.axis_label(scene.analysis), "ISE" if known else "CV score")

    def update(self, scene: Scene) -> None:
        sweep = self.sweep(scene.analysis)
        current = sweep.current, scene.analysis.error
        errors, reference = sweep.errors(), sweep.reference_errors()
        self.layer("data", scene.data.key, lambda: None, lambda _: self._plot.forget())
        rules = [
            (x, RULES[rule].mark, f"{RULES[rule].title}: {number(x)}")
            for rule, x in self.landings(scene.analysis).items()
        ]
        known = scene.data.has_truth
        self.layer(
            "curve",
            (scene.analysis.recipe, errors.tobytes(), reference.tobytes(), len(rules)),
            lambda: None,
            lambda _: self._plot.show(sweep.x, errors, reference, current, known, rules),
        )

    def _clicked(self, x: float | None) -> None:
        if self._analysis and x and x > 0:
            self._adopt(self.nearest_setting(self._analysis, x))


class BandwidthSweepView(SweepView):
    marks_rules = True

    def setting(self, analysis: Analysis) -> str:
        return {"breiman": "α", "filtered": "h"}.get(analysis.method.estimator, "bandwidth")

    def landings(self, analysis: Analysis) -> dict[str, float]:
        return sweeps.Landings(analysis).known() if self.marks_rules else {}

    def sweep(self, analysis: Analysis) -> Sweep:
        return sweeps.bandwidth_sweep(analysis)

    def axis_label(self, analysis: Analysis) -> str:
        if not analysis.basis.bandwidth:
            return self.setting(analysis)
        std = analysis.basis.bandwidth.std
        if analysis.data.scale.units:
            return "Standardised width"
        return "Bandwidth" if np.ptp(std) == 0 else "Mean bandwidth"

    def nearest_setting(self, analysis: Analysis, x: float) -> float:
        factors = sweeps.BANDWIDTH_FACTORS
        return factors[sweeps.nearest_index(factors, x / analysis.basis.size)]


class NeighbourSweepView(SweepView):
    def setting(self, analysis: Analysis) -> str:
        return "k"

    def sweep(self, analysis: Analysis) -> Sweep:
        return sweeps.k_sweep(analysis)

    def axis_label(self, analysis: Analysis) -> str:
        return "Neighbours k"

    def nearest_setting(self, analysis: Analysis, x: float) -> int:
        ks = sweeps.usable_ks(analysis)
        return ks[sweeps.nearest_index(ks, x)]


class StepsView(View):
    def __init__(self, screen: Screen, adopt: Callable[[int], None]) -> None:
        self._plot = StepsPlot()
        super().__init__(screen, "steps", plot_pane(self._plot.figure))
        self._plot.on_click(lambda x: adopt(int(np.clip(round(x or 0), 0, MAX_STEPS))))
        key = key_entry("line", ESTIMATE, "Leave-one-out"), key_entry("line", EXTRA, "Held-out")
        self.card.head("Likelihood by step", *key)

    def update(self, scene: Scene) -> None:
        sample, method = scene.data.sample, scene.analysis.method.learning or ""

        def curves() -> tuple[Floats, Floats, int]:
            shift = sample.weights @ scene.data.scale.log_jacobian(sample.points)
            left_out = leave_one_out_scores(sample, method) + shift
            held_out = held_out_scores(sample, method, SEED) + shift
            return left_out, held_out, scene.analysis.estimator.n_iter_

        self.layer("curves", scene.analysis.recipe, curves, lambda c: self._plot.show(*c))
