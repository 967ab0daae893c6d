"""The side bar: the data and the estimator."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as mui

from dashboard.pages.widgets import Control, LadderSlider, Picker, buttons, select, slider
from dashboard.plots.summaries import KernelSketch
from dashboard.plots.text import number, numbers
from dashboard.state import catalogue
from dashboard.state.data import Data
from dashboard.state.settings import Settings
from dashboard.state.sweeps import BANDWIDTH_FACTORS, k_values
from kde_engine import Bandwidth
from kde_engine.arrays import Floats
from kde_engine.kernels import get_kernel


def _per_axis(values: Floats) -> str:
    return number(values[0]) if np.ptp(values) <= 1e-9 * values[0] else numbers(values)


class Controls(pn.viewable.Viewer):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, p = settings, settings.param
        self.sketch = KernelSketch()
        self._data: Data | None = None
        self._rule_bandwidth: Bandwidth | None = None

        def named(name: str) -> dict[str, Any]:
            return {"css_classes": [f"control-{name}"]}

        dimension = buttons(p.dimension, margin=(0, 0, 12, 0), **named("dimension"))
        self._dataset = Picker(
            select(label="Data set"), settings.setter("dataset"), **named("dataset")
        )
        self._size = LadderSlider(settings.setter("size"), "Points to draw.", **named("size"))
        seed = Control(
            slider(mui.IntSlider, p.seed, label="Seed"),
            "Another sample.",
            margin=(0, 0, 9, 12),
            **named("seed"),
        )
        self._drawing = pn.Row(self._size, seed, margin=0, sizing_mode="stretch_width")
        self._estimator = Control(buttons(p.estimator), margin=(4, 0, 12, 0), **named("estimator"))
        sketch = pn.pane.HoloViews(self.sketch.element, margin=(-10, 0, 0, 8), linked_axes=False)
        self._kernel = Control(
            pn.Row(select(p.kernel, label="Kernel"), sketch, margin=0, sizing_mode="stretch_width"),
            margin=(0, 0, 14, 0),
            **named("kernel"),
        )
        self._rule = Control(select(p.rule, label="Bandwidth rule"), **named("rule"))
        self._bandwidth = LadderSlider(settings.setter("bandwidth_factor"), **named("bandwidth"))
        self._sensitivity = Control(
            slider(mui.FloatSlider, p.sensitivity, label="Sensitivity β"),
            "How much sparseness widens a kernel; 0 is fixed.",
            **named("sensitivity"),
        )
        self._k = LadderSlider(self.pick_k, **named("k"))
        self._strength = Control(
            slider(mui.FloatSlider, p.shape_strength, label="Shape strength"),
            "0 is round, 0.5 the neighbours' shape, 1 the paper.",
            **named("strength"),
        )
        self._percentile = Control(
            slider(mui.IntSlider, p.percentile, label="Highlight above percentile"),
            "Of anisotropy: a kernel's long axis over its short.",
            **named("percentile"),
        )
        self._layout = pn.Column(
            dimension,
            self._dataset,
            self._drawing,
            self._estimator,
            self._kernel,
            self._rule,
            self._bandwidth,
            self._sensitivity,
            self._k,
            self._strength,
            self._percentile,
            margin=(10, 14, 0, 14),
            sizing_mode="stretch_width",
        )
        self.refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    def pick_k(self, k: int) -> None:
        """The paper's k is stored as None, so that it follows the sample's size."""
        self._settings.n_neighbors = None if self._data and k == self._data.papers_k else k

    def show_data(self, data: Data, rule_bandwidth: Bandwidth | None) -> None:
        self._data, self._rule_bandwidth = data, rule_bandwidth
        self.refresh()

    def refresh(self) -> None:
        s = self._settings
        self._dataset.update(options=catalogue.DATASETS[s.dimension], value=s.dataset)
        self._dataset.explain(catalogue.about_dataset(s.dataset))
        self._estimator.explain(catalogue.ESTIMATORS[s.estimator].about)
        self._kernel.explain(catalogue.KERNELS[s.kernel])
        self._rule.explain(catalogue.RULES[s.rule][1])

        usual = catalogue.usual_size(s.dataset)
        self._drawing.visible = usual is not None
        if usual:
            size = s.size or usual
            self._size.offer(catalogue.sizes(usual), size, f"Size: {size:,}")
        self._sensitivity.layout.visible = s.takes("sensitivity")
        self._k.layout.visible = s.takes("n_neighbors")
        self._strength.layout.visible = self._percentile.layout.visible = s.has_shapes
        self._show_bandwidth()
        if self._data:
            self._show_k(self._data)

    def _show_bandwidth(self) -> None:
        factor, label, explanation = self._settings.bandwidth_factor, "Bandwidth", "…"
        if self._rule_bandwidth:
            std = self._rule_bandwidth.std * factor
            reach = get_kernel(self._settings.kernel).reach(len(std)) * std
            label = f"Bandwidth: {_per_axis(std)}"
            ending = f"reaches {_per_axis(reach)}" if np.isfinite(reach[0]) else "never ends"
            explanation = f"Kernel's SD, {factor:.2g}× the rule; {ending}."
        self._bandwidth.offer(BANDWIDTH_FACTORS, factor, label, mark=1.0)
        self._bandwidth.explain(explanation)

    def _show_k(self, data: Data) -> None:
        k = self._settings.n_neighbors or data.papers_k
        self._k.offer(k_values(data), k, f"Neighbours k: {k:,}", mark=data.papers_k)
        self._k.explain(
            f"They shape a kernel. The mark is the paper's {data.papers_k:,}."
            if data.sample.dimension > 1
            else "1D has no shape: k only sets the probe's neighbours."
        )
