"""The kernel, the rule and the bandwidth."""

import itertools
from typing import Any

import numpy as np

from dashboard.digits import number, numbers
from dashboard.pages.explore.section import Section
from dashboard.pages.widgets import (
    Control,
    Disclosure,
    LadderSlider,
    Picker,
    buttons,
    html,
    named,
    row,
    select,
)
from dashboard.plots import sketch
from dashboard.state import catalogue
from dashboard.state.filters import correlations_of
from dashboard.state.sweeps import BANDWIDTH_FACTORS
from kde_engine.arrays import Floats
from kde_engine.kernels import get_kernel

_STRETCHES = [2 ** (step / 8) for step in range(-24, 25)]
_CORRELATIONS = [step / 50 for step in range(-49, 50)]


def _per_axis(values: Floats) -> str:
    return number(values[0]) if np.ptp(values) <= 1e-9 * values[0] else numbers(values)


class KernelSection(Section):
    control = "kernel"

    def build(self) -> list[Any]:
        self._sketch = html(
            width=sketch.WIDTH, height=sketch.HEIGHT, sizing_mode=None, margin=(-10, 0, 0, 8)
        )
        choice = select(self.settings.param.kernel, label="Kernel")
        self._kernel = Control(row(choice, self._sketch), margin=(0, 0, 14, 0), **named("kernel"))
        return [self._kernel]

    def show(self) -> None:
        name = self.settings.kernel
        self._kernel.explain(catalogue.KERNELS[name])
        if self.facts:  # the fit has compiled what the sketch needs
            self._sketch.object = sketch.kernel_sketch(name)


class RuleSection(Section):
    control = "rule"

    def build(self) -> list[Any]:
        choice = select(self.settings.param.rule, label="Bandwidth rule")
        self._rule = Control(choice, **named("rule"))
        return [self._rule]

    def show(self) -> None:
        self._rule.explain(catalogue.RULES[self.settings.rule].about)


class BandwidthSection(Section):
    """The rule's bandwidth, Breiman's α or the filtered estimator's h, times a factor."""

    control = "bandwidth"

    def build(self) -> list[Any]:
        self._slider = LadderSlider(self.settings.setter("bandwidth_factor"), **named("bandwidth"))
        return [self._slider]

    def show(self) -> None:
        label, explanation = self._words() if self.facts else ("Bandwidth", "…")
        self._slider.offer(BANDWIDTH_FACTORS, self.settings.bandwidth_factor, label, mark=1.0)
        self._slider.explain(explanation)

    def _words(self) -> tuple[str, str]:
        s, basis = self.settings, self.facts and self.facts.basis
        factor = s.bandwidth_factor
        if self.facts and basis and basis.bandwidth:
            std = basis.bandwidth.std * factor * self.facts.data.units
            reach = get_kernel(s.kernel).reach(len(std)) * std
            ending = f"reaches {_per_axis(reach)}" if np.isfinite(reach[0]) else "never ends"
            return f"Bandwidth: {_per_axis(std)}", f"Kernel's SD, {factor:.2g}× the rule; {ending}."
        size = number(factor * (basis.size if basis else 1))
        if s.estimator == "breiman":
            return f"Width α: {size}", f"Of the neighbour's distance; {factor:.2g}× the best fit."
        if s.filters == "own":
            return f"Scale h: {size}", "Multiplies both filters' bandwidths."
        return f"Scale h: {size}", f"Of each component's SD; {factor:.2g}× the optimum."


class ShapeSection(Section):
    """One width for all axes, one for each, or a full matrix."""

    def applies(self) -> bool:
        return self.settings.takes("rule") and self.settings.dimension > 1

    def build(self) -> list[Any]:
        self._form: Picker | None = None
        self._more = Disclosure("Bandwidth's shape", self._build_inside, **named("shape"))
        return [self._more]

    def _build_inside(self) -> list[Any]:
        s = self.settings
        choice = buttons(options=catalogue.titled(catalogue.FORMS))
        self._form = Picker(choice, s.setter("form"), **named("form"))
        self._stretches = [
            LadderSlider(s.entry_setter("stretches", axis), **named(f"stretch-{axis}"))
            for axis in range(3)
        ]
        self._tilts = [
            LadderSlider(s.entry_setter("correlations", pair), **named(f"tilt-{pair}"))
            for pair in range(3)
        ]
        self.show()
        return [self._form, *self._stretches, *self._tilts]

    def show(self) -> None:
        s, bandwidth = self.settings, self.facts and self.facts.basis.bandwidth
        self._more.summarise(catalogue.FORMS[s.form].title.lower() * (s.form != "rule"))
        if self._form is None:
            return
        self._form.update(value=s.form)
        self._form.explain(catalogue.FORMS[s.form].about)
        names = s.axis_names
        pairs = list(itertools.combinations(names, 2))
        for index, (stretch, tilt) in enumerate(zip(self._stretches, self._tilts, strict=True)):
            stretch.layout.visible = s.form in ("axes", "full") and index < len(names)
            tilt.layout.visible = s.form == "full" and index < len(pairs)
            if not self.facts or not bandwidth or len(bandwidth.std) != len(names):
                continue
            if stretch.layout.visible:
                width = bandwidth.std[index] * s.bandwidth_factor * self.facts.data.units[index]
                label = f"{names[index]}: {number(width)}"
                stretch.offer(_STRETCHES, s.stretches[index], label, mark=1.0)
                stretch.explain("The kernel's SD along this axis.")
            if tilt.layout.visible:
                value = s.correlations[index]
                value = correlations_of(bandwidth.covariance)[index] if value is None else value
                tilt.offer(_CORRELATIONS, value, f"Tilt: {value:.2f}".replace("-", "−"), mark=0.0)
                tilt.explain("The kernel's correlation of {} and {}.".format(*pairs[index]))
