"""The configurations that Compare sets side by side."""

import string
from dataclasses import replace

import param

from dashboard.state import catalogue
from dashboard.state.recipe import Method

FEWEST, MOST = 2, 6
LETTERS = string.ascii_uppercase[:MOST]

_MBE = Method("mbe", "epanechnikov", "ferdosi", sensitivity=0.5)
_SAMBE = replace(_MBE, estimator="sambe", shape_strength=1.0)

PRESETS: dict[str, Method] = {
    "Fixed, Silverman's rule": Method("fixed", rule="silverman"),
    "Fixed, plug-in": Method("fixed", rule="plugin"),
    "Fixed, cross-validated": Method("fixed", rule="lscv"),
    "Fixed, order 4": Method("fixed", "gaussian4", "plugin"),
    "Breiman": Method("breiman"),
    "MBE, as in its paper": _MBE,
    "MBE, cross-validated": replace(_MBE, rule="lscv"),
    "saMBE, as in its paper": _SAMBE,
    "saMBE, with its remedies": replace(_SAMBE, n_neighbors="adaptive", shape_strength="auto"),
    "Filtered": Method("filtered", "biweight"),
    "Likelihood, full matrix": Method("likelihood", learning="full"),
    "Likelihood, per point": Method("likelihood", learning="mle"),
    "Hybrid": Method("hybrid"),
    "Auto": Method("auto"),
}
_OPENING = "Fixed, plug-in", "MBE, as in its paper", "Filtered"


def title(method: Method) -> str:
    return catalogue.ESTIMATORS[method.estimator].title


def details(method: Method) -> str:
    """Its settings, less those at their usual value."""
    own_shape = method.stretches != Method.stretches or method.correlations != Method.correlations
    parts = [
        method.rule and catalogue.RULES[method.rule].title,
        method.bandwidth_factor != 1 and f"width ×{method.bandwidth_factor:.2g}",
        method.takes("kernel") and catalogue.kernel_title(method.kernel),
        method.form != "rule" and catalogue.FORMS[method.form].title.lower() + " (own)" * own_shape,
        method.sensitivity not in (None, 0.5) and f"β {method.sensitivity:g}",
        method.n_neighbors and f"k {method.n_neighbors}",
        method.shape_strength not in (None, 1) and f"strength {method.shape_strength}",
        method.n_components and f"{method.n_components} components",
        method.mixture is not None and "given mixture",
        method.split and "own filters",
        method.learning and catalogue.METHODS[method.learning].title,
        method.steps is not None and f"{method.steps} steps",
        method.full_run and "all points",
    ]
    return ", ".join(str(part) for part in parts if part)


class Lineup(param.Parameterized):
    methods = param.ClassSelector(default=tuple(PRESETS[name] for name in _OPENING), class_=tuple)
    pair = param.Tuple((0, 2), doc="The places of the two that are compared closely.")
    repeats = param.Integer(10, bounds=(10, 50), step=5)
    refusal = param.String("", doc="Why the last change was not made.")

    def add(self, method: Method) -> bool:
        """Whether it is now among the methods. A new one becomes the second of the pair."""
        if method in self.methods:
            self.refusal = ""
        elif len(self.methods) == MOST:
            self.refusal = f"There is room for {MOST} configurations. Remove one first."
        else:
            pair = self.pair[0], len(self.methods)
            self.param.update(methods=(*self.methods, method), pair=pair, refusal="")
        return method in self.methods

    def remove(self, place: int) -> None:
        if len(self.methods) > FEWEST and place < len(self.methods):
            kept = [p - (p > place) for p in self.pair if p != place]
            kept += [p for p in range(FEWEST) if p not in kept]
            methods = self.methods[:place] + self.methods[place + 1 :]
            self.param.update(methods=methods, pair=tuple(kept[:2]), refusal="")
