"""What the estimators share whose bandwidth comes from a rule: fixed, MBE and saMBE."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from dashboard.digits import in_words, literal, numbers
from dashboard.estimators.common import BANDWIDTH_FACTOR, KERNEL
from dashboard.estimators.options import Alternative, Choice, Option, Parts
from dashboard.estimators.spec import BaseParameters, EstimatorSpec
from dashboard.text_values import optional, real

if TYPE_CHECKING:
    from dashboard.analysis.fit import Analysis
    from dashboard.data.loading import Data
    from kde_engine import AdaptiveKDE, Bandwidth, FixedKDE
    from kde_engine.internal import Candidate

RULES = {
    "ferdosi": Alternative(
        "Ferdosi",
        (
            "Takes the range from the 20th to the 80th percentile on the "
            "narrowest axis, and divides it by ln n."
        ),
        "Ferdosi",
        "the percentile rule of Ferdosi et al. (2011)",
    ),
    "scott": Alternative(
        "Scott",
        "Takes each axis's standard deviation, times a factor that shrinks as n grows.",
        "Scott",
        "Scott's (1992) rule",
    ),
    "silverman": Alternative(
        "Silverman",
        "The classic rule of thumb, for each axis.",
        "Silverman",
        "Silverman's (1986) rule of thumb",
    ),
    "normal": Alternative(
        "Normal reference",
        "The best bandwidth if the data were normal. It tilts the kernel along correlated data.",
        "Normal",
        "the normal reference rule",
    ),
    "sheather_jones": Alternative(
        "Sheather-Jones",
        "Estimates the curvature; 1D only.",
        "Sheather-Jones",
        "the method of Sheather and Jones (1991)",
    ),
    "isj": Alternative(
        "Improved Sheather-Jones",
        "Does not assume normal data, so it suits several peaks. It works in 1D and 2D.",
        "Improved S-J",
        "the improved Sheather-Jones method (Botev et al. 2010)",
    ),
    "plugin": Alternative(
        "Plug-in",
        (
            "Estimates how curved the density is, and chooses the width from "
            "that. It can tilt the kernel."
        ),
        "Plug-in",
        "a two-stage direct plug-in rule",
    ),
    "plugin_untied": Alternative(
        "Plug-in, untied",
        "The plug-in rule, with repeated rows counted once and point masses left out.",
        "Untied plug-in",
        "a two-stage direct plug-in rule, with tied rows counted once",
    ),
    "lscv": Alternative(
        "Least-squares CV",
        "Chooses the bandwidth with the least squared error, as estimated by cross-validation.",
        "Least squares",
        "least-squares cross-validation",
    ),
    "mlcv": Alternative(
        "Likelihood CV",
        "Greatest cross-validated likelihood.",
        "Likelihood",
        "likelihood cross-validation",
    ),
}
CROSS_VALIDATING_RULES = "lscv", "mlcv"  # slow, and their result depends on the whole estimator

FORMS = {
    "rule": Alternative("Rule's", "The shape that the rule gives."),
    "round": Alternative(
        "Round", "One width for all axes. The kernel keeps the volume that the rule gave it."
    ),
    "axes": Alternative("Per axis", "A width for each axis, and no tilt."),
    "full": Alternative("Full", "A full matrix: widths, and a tilt for each pair."),
}


def _form_detail(values: Mapping[str, Any]) -> str:
    if values["form"] == "rule":
        return ""
    edited = any(values.get(o.name, o.default) != o.default for o in (STRETCHES, CORRELATIONS))
    return FORMS[values["form"]].title.lower() + (" (own)" if edited else "")


# The command may also give this option as numbers: the bandwidth itself.
RULE = Choice(
    "rule",
    "Bandwidth rule",
    "How the bandwidth is chosen.",
    "ferdosi",
    RULES,
    resets=("bandwidth_factor",),
    detail=lambda values: RULES[values["rule"]].title,
    leads_details=True,
)
FORM = Choice(
    "form",
    "Bandwidth's shape",
    "The bandwidth's shape.",
    "rule",
    FORMS,
    min_dimension=2,
    detail=_form_detail,
)
STRETCHES = Parts(
    "stretches",
    "Stretches",
    "Multiplies the bandwidth along each axis.",
    (1.0, 1.0, 1.0),
    (real(1 / 8, 8),) * 3,
    only_if={"form": ("axes", "full")},
    reset_by_data=True,
    detail="",
)
CORRELATIONS = Parts(
    "correlations",
    "Tilts",
    "The kernel's correlations xy, xz and yz.",
    (None, None, None),
    (optional(real(-0.99, 0.99)),) * 3,
    only_if={"form": ("full",)},
    reset_by_data=True,
    detail="",
)


class RuleBased(EstimatorSpec):
    options: ClassVar[tuple[Option, ...]] = (
        KERNEL,
        RULE,
        BANDWIDTH_FACTOR,
        FORM,
        STRETCHES,
        CORRELATIONS,
    )
    bandwidth_role: ClassVar = "bandwidth"  # in the methods statement

    @abstractmethod
    def with_bandwidth(self, bandwidth: Any, data: Data) -> FixedKDE | AdaptiveKDE:
        """Return the engine's estimator for a rule's name, or for a bandwidth."""

    def rule_bandwidth(self, data: Data, rule: str) -> Bandwidth:
        return data.tuner.bandwidth((self.tuned_for or self).with_bandwidth(rule, data))

    def base_parameters(self, data: Data) -> BaseParameters:
        bandwidth = self.rule_bandwidth(data, self["rule"])
        if self["form"] != "rule" and data.sample.dimension > 1:
            shape = self.get("stretches", ()), self.get("correlations", ())
            bandwidth = data.tuner.in_form(bandwidth, self["form"], *shape)
        return BaseParameters(data.tuner.mean_width(bandwidth), bandwidth)

    def build(self, data: Data, base: BaseParameters) -> FixedKDE | AdaptiveKDE:
        assert base.bandwidth
        return self.with_bandwidth(base.bandwidth.scaled(self.factor), data)

    def warn_if_unsuited(self, data: Data, base: BaseParameters) -> None:
        if self["rule"] in RULES and base.bandwidth:
            bandwidth = base.bandwidth.scaled(self.factor)
            data.tuner.warn_if_rule_unsuited(self["rule"], self["kernel"], bandwidth)

    def keeping_bandwidth(self) -> Self:
        if self["rule"] in CROSS_VALIDATING_RULES and not self.tuned_for:
            return self.varied(tuned_for=self.varied(bandwidth_factor=1.0))
        return self

    @classmethod
    def from_candidate(cls, candidate: Candidate) -> Self:
        form = "axes" if candidate.upright else "rule"
        return super().from_candidate(candidate).varied(rule=candidate.rule, form=form)

    def sentences(self, analysis: Analysis, tuned: bool) -> list[str]:
        data, bandwidth = analysis.data, analysis.estimator.bandwidth_
        widths = [
            axis.width_text(width) + (f" for {axis.name}" if len(data.axes) > 1 else "")
            for width, axis in zip(bandwidth.std * data.units, data.axes, strict=True)
        ]
        size, tilts = in_words(widths), data.tuner.correlations(bandwidth.covariance)
        if any(abs(tilt) > 1e-9 for tilt in tilts):
            size += f", with {'correlations' if len(tilts) > 1 else 'correlation'} {numbers(tilts)}"
        rule = RULES[self["rule"]].cited + ("" if self["form"] == "rule" else ", reshaped")
        return [
            f"The {self.bandwidth_role}, as the kernel's standard deviation, was {size}.",
            f"It was chosen by {rule}{self.factor_clause(tuned)}.",
            bandwidth.note,
        ]

    def snippet_arguments(self, analysis: Analysis, points: str, weights: str) -> dict[str, str]:
        """Name the rule where that is enough, so that the program also suits other data."""
        rule = self["rule"]
        if self["form"] == "rule" and self.factor == 1:
            return {"bandwidth": repr(rule)}
        wraps = any(analysis.data.periodic)  # `select_bandwidth` knows of no period
        if self["form"] != "rule" or rule in CROSS_VALIDATING_RULES or wraps:
            return {"bandwidth": literal(analysis.estimator.bandwidth_.covariance)}
        chosen = f"select_bandwidth({points}, {rule!r}, kernel={self['kernel']!r}{weights})"
        return {"bandwidth": f"{chosen}.scaled({literal(self.factor)})"}
