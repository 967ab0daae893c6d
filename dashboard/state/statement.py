"""A few sentences for a paper's methods section."""

from importlib.metadata import version

import numpy as np

from dashboard.axes import Axis
from dashboard.digits import number, numbers
from dashboard.state import catalogue
from dashboard.state.analysis import Analysis
from dashboard.state.data import Data
from dashboard.state.filters import correlations_of, split_place
from dashboard.state.scene import Scene
from dashboard.state.settings import FAMILIES
from dashboard.state.typed_bounds import bound_text

_ESTIMATORS = {
    "fixed": "a fixed-bandwidth kernel estimator",
    "breiman": "the variable kernel estimator of Breiman et al. (1977)",
    "mbe": "the modified Breiman estimator (Wilkinson and Meijer 1995)",
    "sambe": "the shape-adaptive modified Breiman estimator (Baakman 2017)",
    "filtered": "the filtered kernel estimator (Marchette et al. 1996)",
    "likelihood": "a leave-one-out maximum-likelihood estimator (van der Walt and Barnard)",
    "hybrid": "the hybrid leave-one-out likelihood estimator proposed by van der Walt and Barnard",
}
_MOST_NAMED = 10
_LEARNT = {
    "global": "One bandwidth per axis was",
    "spherical": "One bandwidth was",
    "full": "A full bandwidth matrix was",
    "mle": "Bandwidths for each point (MLE) were",
    "mll": "Bandwidths for each point (MLL) were",
}


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _opening(analysis: Analysis) -> str:
    data, method, choice = analysis.data, analysis.method, analysis.data.key.choice
    subject, points = _listed(list(data.dataset.axis_names)), f"{data.full_size:,} observations"
    if choice and choice.principal:
        first = ("component", "two components", "three components")[len(choice.columns) - 1]
        first = first.replace("component", "principal component")
        subject = f"the first {first} of {len(choice.inputs):,} standardised variables"
        if len(choice.inputs) <= _MOST_NAMED:
            subject += f" ({_listed([choice.upload.names[p] for p in choice.inputs])})"
    if data.sample.n < data.full_size:
        points = f"a random {data.sample.n:,} of {points}"
    if data.key.only_group is not None:
        points += f" in the group {data.dataset.label_names[data.key.only_group]}"
    if data.dataset.weights is not None:
        by = choice and choice.weights is not None and choice.upload.names[choice.weights]
        points += f", weighted by {by}," if by else ", with weights,"
    name, _, order = catalogue.kernel_title(method.kernel).partition(", ")
    name = name if name in ("Gaussian", "Epanechnikov") else name.lower()
    kernel = f"the {name} kernel" + f" of {order}" * bool(order)
    tools = f"{_ESTIMATORS[method.estimator]} and {kernel}"
    return f"The density of {subject} was estimated from {points} with {tools}."


def _limit(text: str, axis: Axis) -> str:
    measure = axis.measure
    if measure.in_days or ":" in text or not measure.unit:
        return bound_text(text, measure)
    return f"{text} {measure.unit}"


def _width(width: float, axis: Axis) -> str:
    unit = "decades" if axis.log else "days" if axis.measure.in_days else axis.measure.unit
    return f"{number(width)} {unit}" if unit else number(width)


def _preparation(data: Data) -> list[str]:
    logged = [axis.name for axis in data.axes if axis.log]
    sentences = [f"The estimate was fitted to log₁₀ of {_listed(logged)}."] if logged else []
    if data.scale.units:
        sentences.append("Each axis was first divided by its spread, min(SD, IQR/1.34).")
    limits = [
        f"{axis.name} {sign} {_limit(text, axis)}"
        for axis, pair in zip(data.axes, data.key.bounds, strict=False)
        for sign, text in zip("≥≤", pair, strict=True)
        if text
    ]
    return sentences + ([f"Reflection kept the mass within {_listed(limits)}."] if limits else [])


def _adjustment(scene: Scene) -> str:
    method, ranking = scene.analysis.method, scene.look.ranking
    factor = method.bandwidth_factor
    tuned = ranking and (FAMILIES[ranking[0].name], ranking[0].factor) == (method.estimator, factor)
    how = "by cross-validation, which also chose the estimator" if tuned else "by hand"
    return f", and multiplied by {number(factor)} {how}" * (factor != 1)


def _ruled(scene: Scene) -> list[str]:
    analysis, method, data = scene.analysis, scene.analysis.method, scene.data
    bandwidth = analysis.estimator.bandwidth_
    widths = [
        _width(width, axis) + (f" for {axis.name}" if len(data.axes) > 1 else "")
        for width, axis in zip(bandwidth.std * data.units, data.axes, strict=True)
    ]
    tilts = correlations_of(bandwidth.covariance)
    tilt = f", with correlation{'s' * (len(tilts) > 1)} {numbers(tilts)}" * bool(
        np.abs(tilts).max(initial=0) > 1e-9
    )
    role = "bandwidth" if method.sensitivity is None else "pilot bandwidth"
    rule = catalogue.RULES[method.rule or ""].cited
    reshaped = ", reshaped" * (method.form != "rule")
    sentences = [
        f"The {role}, as the kernel's standard deviation, was {_listed(widths)}{tilt}.",
        f"It was chosen by {rule}{reshaped}{_adjustment(scene)}.",
        bandwidth.note,
    ]
    if method.sensitivity is not None:
        sentences.append(
            f"Each kernel's width followed the pilot density to the power −{method.sensitivity:g}."
        )
    if method.shape_strength and data.sample.dimension > 1:
        k = analysis.estimator.n_neighbors_
        count = f"{np.min(k):,}" + f" to {np.max(k):,}" * bool(np.ptp(k))
        strength = (
            "as far as it was beyond chance"
            if method.shape_strength == "auto"
            else f"at shape strength {method.shape_strength:g}"
        )
        sentences.append(
            f"Its shape followed the covariance of its {count} nearest neighbours, {strength}."
        )
    return sentences


def _breiman(scene: Scene) -> list[str]:
    fitted, chosen = (
        scene.analysis.estimator,
        "α was" if scene.analysis.method.n_neighbors else "k and α were",
    )
    return [
        f"Each kernel's standard deviation was α = {number(fitted.alpha_)} times the distance to "
        f"its k-th nearest point, with k = {fitted.n_neighbors_:,}; {chosen} chosen by "
        f"cross-validated likelihood{_adjustment(scene).replace(', and', ', and α')}."
    ]


def _filtered(scene: Scene) -> list[str]:
    method, fitted, data = scene.analysis.method, scene.analysis.estimator, scene.data
    if split := method.split:
        axis = split.axis % data.sample.dimension
        place = data.coordinate_text(axis, split_place(split, data))
        below, above = (
            number(width * method.bandwidth_factor) for width in (split.below, split.above)
        )
        return [
            f"Two logistic filters met at {data.axes[axis].name} = {place}, with bandwidths set by "
            f"hand to {below} times Silverman's rule below it and {above} times above."
        ]
    size = len(fitted.mixture_.weights)
    origin = (
        "given by hand"
        if method.mixture is not None
        else "fitted by EM" + ", its size chosen by BIC" * (not method.n_components)
    )
    return [
        f"The filters came from a {size}-component normal mixture, {origin}.",
        f"The bandwidths were h = {number(fitted.scale_)} times each component's standard "
        f"deviation; h was the asymptotic optimum for that mixture{_adjustment(scene)}.",
    ]


def _learnt(scene: Scene) -> list[str]:
    method, fitted = scene.analysis.method, scene.analysis.estimator
    if method.learning is None:
        clusters, outliers = fitted.labels_.max() + 1, np.count_nonzero(fitted.labels_ < 0)
        return [
            f"A bandwidth matrix was learnt for each cluster ({clusters}), and bandwidths of "
            f"its own for each outlier ({outliers:,})."
        ]
    how = "cross-validation" if method.steps is None else "hand"
    steps = f"{fitted.n_iter_} step{'s' * (fitted.n_iter_ != 1)}"
    return [f"{_LEARNT[method.learning]} learnt in {steps}, a number chosen by {how}."]


def methods_statement(scene: Scene) -> str:
    method = scene.analysis.method
    own = {"breiman": _breiman, "filtered": _filtered}.get(method.estimator, _learnt)
    sentences = [
        _opening(scene.analysis),
        *_preparation(scene.data),
        *(_ruled if method.rule else own)(scene),
        f"Computed with Kernelscope {version('kernelscope')}.",
    ]
    return " ".join(filter(None, sentences))
