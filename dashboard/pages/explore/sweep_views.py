"""Error against the bandwidth and against k. A click adopts the value under it."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from dashboard.pages.explore.view import View
from dashboard.pages.screen import Screen
from dashboard.pages.widgets import plot_pane
from dashboard.plots.style import NEUTRAL
from dashboard.plots.sweep import SweepPlot
from dashboard.plots.text import key_entry
from dashboard.state import sweeps
from dashboard.state.analysis import Analysis
from dashboard.state.scene import Scene
from dashboard.state.sweeps import Sweep


class SweepView(View):
    """Draws what is known of a sweep. Another worker computes the rest, and asks for redraws."""

    setting: str

    def __init__(self, screen: Screen, area: str, adopt: Callable[..., None]) -> None:
        self._plot = SweepPlot(area)
        super().__init__(screen, area, plot_pane(self._plot.figure))
        self._adopt = adopt
        self._analysis: Analysis | None = None
        self._plot.on_click(self._clicked)

    @abstractmethod
    def sweep(self, analysis: Analysis) -> Sweep: ...

    @abstractmethod
    def axis_label(self, analysis: Analysis) -> str: ...

    @abstractmethod
    def nearest_setting(self, analysis: Analysis, x: float) -> float: ...

    def prepare(self, scene: Scene) -> None:
        self._analysis, known = scene.analysis, scene.data.has_truth
        reference = [key_entry("dash", NEUTRAL, "MBE")] * bool(scene.analysis.k)
        self.card.head(f"{'Error' if known else 'Cross-validation'} by {self.setting}", *reference)
        self._plot.label_axes(self.axis_label(scene.analysis), "ISE" if known else "Score")

    def update(self, scene: Scene) -> None:
        sweep = self.sweep(scene.analysis)
        current = sweep.current, scene.analysis.error
        errors, reference = sweep.errors(), sweep.reference_errors()
        self.layer("data", scene.data.key, lambda: None, lambda _: self._plot.forget())
        self.layer(
            "curve",
            (scene.analysis.recipe, errors.tobytes(), reference.tobytes()),
            lambda: None,
            lambda _: self._plot.show(sweep.x, errors, reference, current, scene.data.has_truth),
        )

    def _clicked(self, x: float | None) -> None:
        if self._analysis and x and x > 0:
            self._adopt(self.nearest_setting(self._analysis, x))


class BandwidthSweepView(SweepView):
    setting = "bandwidth"

    def sweep(self, analysis: Analysis) -> Sweep:
        return sweeps.bandwidth_sweep(analysis)

    def axis_label(self, analysis: Analysis) -> str:
        std = analysis.rule_bandwidth.std
        return "Bandwidth (click to set)" if np.ptp(std) == 0 else "Mean bandwidth (click to set)"

    def nearest_setting(self, analysis: Analysis, x: float) -> float:
        factors = sweeps.BANDWIDTH_FACTORS
        return factors[sweeps.nearest_index(factors, x / sweeps.typical_std(analysis))]


class NeighbourSweepView(SweepView):
    setting = "k"

    def applies_to(self, scene: Scene) -> bool:
        return scene.analysis.k is not None

    def sweep(self, analysis: Analysis) -> Sweep:
        return sweeps.k_sweep(analysis)

    def axis_label(self, analysis: Analysis) -> str:
        return "Neighbours k (click to set)"

    def nearest_setting(self, analysis: Analysis, x: float) -> int:
        available = len(analysis.data.sample.distinct[0])
        ks = [k for k in sweeps.k_values(analysis.data) if k <= available]
        return ks[sweeps.nearest_index(ks, x)]
