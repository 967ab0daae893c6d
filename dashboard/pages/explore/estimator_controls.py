"""The controls that belong to one estimator or a few."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as mui

from dashboard.pages.brisk import FloatSlider, IntSlider
from dashboard.pages.explore.section import Section
from dashboard.pages.widgets import (
    Control,
    LadderSlider,
    Picker,
    buttons,
    checkbox,
    named,
    row,
    select,
    slider,
    text_input,
)
from dashboard.state import catalogue
from dashboard.state.filters import MIXTURE_COLUMNS, split_place
from dashboard.state.sweeps import BANDWIDTH_FACTORS, k_values
from kde_engine.estimators.likelihood import MAX_STEPS


class SensitivitySection(Section):
    control = "sensitivity"

    def build(self) -> list[Any]:
        widget = slider(FloatSlider, self.settings.param.sensitivity, label="Sensitivity β")
        about = "How much sparseness widens a kernel; 0 is fixed."
        return [Control(widget, about, **named("sensitivity"))]


class NeighbourSection(Section):
    control = "k"

    def build(self) -> list[Any]:
        self._k = LadderSlider(self.pick, **named("k"))
        self._adaptive = self._k.add_switch(self.settings.param.adaptive_k, "Adaptive")
        return [self._k]

    def pick(self, k: int) -> None:
        """The marked k is stored as None, so that it follows the sample's size."""
        chosen = None if self.facts and k == self.facts.basis.k else k
        self.settings.param.update(n_neighbors=chosen, adaptive_k=False)

    def show(self) -> None:
        s = self.settings
        self._adaptive.visible = s.takes("strength") and (s.dimension > 1 or s.adaptive_k)
        if not self.facts or not (marked := self.facts.basis.k):
            return
        k = s.n_neighbors or marked
        label, about = f"{k:,}", f"They shape a kernel. The mark is the paper's {marked:,}."
        if not s.takes("strength"):
            about = f"The k-th sets a width. The mark fits best: {marked:,}."
        elif s.dimension == 1:
            about = "1D has no shape: k only sets the probe's neighbours."
        elif s.adaptive_k:
            k, label = marked, f"{marked:,} to {8 * marked:,}"
            about = "Doubles until a point's neighbours show a shape."
        self._k.offer(k_values(self.facts.data, marked), k, f"Neighbours k: {label}", mark=marked)
        self._k.explain(about)


class StrengthSection(Section):
    def applies(self) -> bool:
        return self.settings.takes("strength") and self.settings.dimension > 1

    def build(self) -> list[Any]:
        p = self.settings.param
        self._slider = slider(FloatSlider, p.shape_strength, label="Shape strength")
        self._strength = Control(self._slider, **named("strength"))
        self._strength.add_switch(p.auto_strength, "Auto")
        return [self._strength]

    def show(self) -> None:
        auto = self.settings.auto_strength
        self._slider.param.update(disabled=auto, show_value=not auto)
        self._strength.explain(
            "Round, unless more anisotropic than chance."
            if auto
            else "0 is round, 0.5 the neighbours' shape, 1 the paper."
        )


class HighlightSection(Section):
    def applies(self) -> bool:
        return self.settings.has_shapes

    def build(self) -> list[Any]:
        percentile = self.settings.param.percentile
        widget = slider(IntSlider, percentile, label="Highlight above percentile")
        about = "Of anisotropy: a kernel's long axis over its short."
        return [Control(widget, about, **named("percentile"))]


class StepsSection(Section):
    control = "steps"

    def build(self) -> list[Any]:
        choice = select(self.settings.param.learning, label="Method")
        self._method = Control(choice, **named("learning"))
        self._steps = LadderSlider(self.pick, **named("steps"))
        return [self._method, self._steps]

    def pick(self, steps: int) -> None:
        self.settings.steps = None if self.facts and steps == self.facts.basis.steps else steps

    def show(self) -> None:
        s = self.settings
        self._method.explain(catalogue.METHODS[s.learning].about)
        best = self.facts.basis.steps if self.facts else None
        steps = (best or 0) if s.steps is None else s.steps
        self._steps.offer(range(MAX_STEPS + 1), steps, f"Steps: {steps}", mark=best)
        self._steps.explain("Too many overfit. The mark is cross-validation's.")


class SubsampleSection(Section):
    def applies(self) -> bool:
        limit = self.settings.method().usual_limit(self.settings.source())
        return bool(self.facts and self.facts.data.full_size > limit)

    def build(self) -> list[Any]:
        self._box = checkbox(self.settings.param.full_run, margin=(0, 0, 0, 8))
        return [Control(self._box, "Each change may then take minutes.", **named("full-run"))]

    def show(self) -> None:
        self._box.label = f"Use all {self.facts.data.full_size if self.facts else 0:,} points"


class FilterSection(Section):
    control = "filters"

    def build(self) -> list[Any]:
        s = self.settings
        self._source = Control(select(s.param.filters, label="Filters"), **named("filters"))
        self._size = LadderSlider(
            lambda m: s.param.update(n_components=m or None), **named("components")
        )
        self._mixture = Picker(
            text_input(mui.TextAreaInput, label="Components", rows=4, max_length=4000),
            s.setter("mixture"),
            margin=(4, 0, 9, 0),
            **named("mixture"),
        )
        return [self._source, self._size, self._mixture]

    def show(self) -> None:
        s, basis = self.settings, self.facts and self.facts.basis
        self._source.explain(catalogue.FILTERS[s.filters].about)
        self._size.layout.visible = s.filters == "fitted"
        self._mixture.layout.visible = s.filters == "given"
        found = f"{len(basis.mixture.weights)}, " if basis and basis.mixture else ""
        label = f"Components: {s.n_components or f'{found}by BIC'}"
        self._size.offer(range(s.param.n_components.bounds[1] + 1), s.n_components or 0, label, 0)
        self._size.explain("Of the normal mixture. At the mark, BIC chooses.")
        self._mixture.update(value=s.mixture or (basis.mixture_text if basis else ""))
        self._mixture.explain(f"A line each: {MIXTURE_COLUMNS[s.dimension]}.")


class SplitSection(Section):
    def applies(self) -> bool:
        return self.settings.takes("filters") and self.settings.filters == "own"

    def build(self) -> list[Any]:
        s = self.settings

        def setter(field: str) -> Callable[[Any], object]:
            return lambda value: s.param.update(split=s.split._replace(**{field: value}))

        def ladder(field: str, about: str, left: int = 0) -> LadderSlider:
            margin = (0, 0, 9, left)
            return LadderSlider(setter(field), about, margin=margin, **named(f"split-{field}"))

        self._axis = Picker(buttons(), setter("axis"), "The axis to split.", **named("split-axis"))
        self._position = ladder("position", "Where they hand over.")
        self._softness = ladder("softness", "Of the axis's span.", 12)
        self._below = ladder("below", "Times Silverman's rule.")
        self._above = ladder("above", "Times Silverman's rule.", 12)
        return [self._axis, row(self._position, self._softness), row(self._below, self._above)]

    def show(self) -> None:
        split, d = self.settings.split, self.settings.dimension
        self._axis.layout.visible = d > 1
        self._axis.update(options={"xyz"[axis]: axis for axis in range(d)}, value=split.axis % d)
        data, place = self.facts and self.facts.data, "…"
        if data:
            place = data.coordinate_text(
                split.axis % data.sample.dimension, split_place(split, data)
            )
        self._position.offer([i / 100 for i in range(101)], split.position, f"Split at: {place}")
        self._softness.offer(
            [i / 200 for i in range(41)], split.softness, f"Softness: {split.softness:.1%}"
        )
        self._below.offer(BANDWIDTH_FACTORS, split.below, f"Width below: {split.below:.2g}", 1.0)
        self._above.offer(BANDWIDTH_FACTORS, split.above, f"Width above: {split.above:.2g}", 1.0)
