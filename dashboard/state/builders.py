"""From a method to one of the engine's estimators."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dashboard.state import filters
from dashboard.state.data import Data
from dashboard.state.recipe import Method
from kde_engine import (
    AdaptiveKDE,
    AutoKDE,
    Bandwidth,
    BreimanKDE,
    FilteredKDE,
    FixedKDE,
    HybridKDE,
    LikelihoodKDE,
    ShapeAdaptiveKDE,
)
from kde_engine.bandwidth import resolve_bandwidth, warn_if_unsuited
from kde_engine.bandwidth.result import of_equal_volume, upright
from kde_engine.estimators.adaptive import TUNING_RULES
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.filtered import default_scale, warn_if_filters_unsuited
from kde_engine.estimators.likelihood import best_steps
from kde_engine.estimators.mixture import Mixture, as_mixture, fit_mixture
from kde_engine.kernels import get_kernel

SEED = 0  # of folds and EM, so that the same settings always give the same numbers


@dataclass(frozen=True, eq=False)
class Basis:
    """What the data chose, before the bandwidth's slider has its say."""

    size: float = 1.0  # what that slider multiplies: a mean bandwidth, α or h
    bandwidth: Bandwidth | None = None
    k: int | None = None  # the one to mark: the paper's, or Breiman's by fit
    mixture: Mixture | None = None
    mixture_text: str = ""
    steps: int | None = None  # by cross-validation


def mean_width(bandwidth: Bandwidth) -> float:
    """The width of a round kernel of the same volume."""
    return float(np.exp(np.linalg.slogdet(bandwidth.covariance)[1] / (2 * len(bandwidth.std))))


def _common(data: Data) -> dict[str, Any]:
    return {"bounds": data.bounds and data.bounds.pairs}


def _ruled(method: Method, data: Data, bandwidth: Any) -> BaseKDE:
    shared = {"kernel": method.kernel, "bandwidth": bandwidth, **_common(data)}
    if method.sensitivity is None:
        return FixedKDE(**shared)
    if method.shape_strength is None:
        return AdaptiveKDE(sensitivity=method.sensitivity, **shared)
    return ShapeAdaptiveKDE(
        sensitivity=method.sensitivity,
        n_neighbors=method.n_neighbors,
        shape_strength=method.shape_strength,
        **shared,
    )


def rule_bandwidth(method: Method, data: Data, rule: str) -> Bandwidth:
    """Where a rule lands for this method's kernel and estimator."""
    estimator = _ruled(method.tuned_for or method, data, rule)
    if rule in TUNING_RULES and isinstance(estimator, AdaptiveKDE):
        return estimator._resolve_bandwidth(data.sample)
    return resolve_bandwidth(data.sample, rule, get_kernel(method.kernel))


def _in_form(bandwidth: Bandwidth, method: Method, data: Data) -> Bandwidth:
    d = data.sample.dimension
    if method.form == "rule" or d == 1:
        return bandwidth
    if method.form == "round":
        return of_equal_volume(np.eye(d), bandwidth)
    shaped = upright(bandwidth)
    if method.form == "full":
        # A rule that has no tilt of its own starts from the data's.
        tilts = filters.correlations_of(bandwidth.covariance)
        tilts = tilts if tilts.any() else 0.95 * filters.correlations_of(data.sample.covariance)
        chosen = np.array(method.correlations[: len(tilts)], dtype=float)
        correlations = filters.correlation_matrix(np.where(np.isnan(chosen), tilts, chosen), d)
        shaped = of_equal_volume(correlations * np.outer(shaped.std, shaped.std), bandwidth)
    stretches = method.stretches[:d]
    return Bandwidth(shaped.covariance * np.outer(stretches, stretches), bandwidth.note)


def _breiman_basis(method: Method, data: Data) -> Basis:
    def choose(k: Any) -> tuple[int, float]:
        return BreimanKDE(method.kernel, k, **_common(data))._choose(data.sample, data.bounds)

    return Basis(choose(method.n_neighbors)[1], k=choose(None)[0])


def _filtered_basis(method: Method, data: Data) -> Basis:
    if method.split:
        return Basis()
    sample, text = data.sample, method.mixture
    if text is None:
        mixture = fit_mixture(sample, method.n_components, SEED)
    else:
        text = text.strip() or filters.write_mixture(fit_mixture(sample, None, SEED))
        mixture = as_mixture(filters.read_mixture(text, sample.dimension), sample)
    scale = default_scale(sample, mixture, get_kernel(method.kernel))
    return Basis(scale, mixture=mixture, mixture_text=text or "")


def find_basis(method: Method, data: Data) -> Basis:
    if method.rule:
        bandwidth = _in_form(rule_bandwidth(method, data, method.rule), method, data)
        return Basis(mean_width(bandwidth), bandwidth, data.papers_k if method.takes("k") else None)
    if method.learning:
        return Basis(steps=best_steps(data.sample, method.learning, SEED))
    find = {"breiman": _breiman_basis, "filtered": _filtered_basis}.get(method.estimator)
    key = "basis", replace(method, bandwidth_factor=1.0)
    return data.sample.stage(key, lambda: find(method, data)) if find else Basis()


def warn_if_method_unsuited(method: Method, data: Data, basis: Basis) -> None:
    """Give the engine's warnings for the widths in use, which the estimator gets as numbers."""
    kernel, factor = get_kernel(method.kernel), method.bandwidth_factor
    if method.rule and basis.bandwidth:
        warn_if_unsuited(data.sample, method.rule, kernel, basis.bandwidth.scaled(factor))
    elif basis.mixture:
        warn_if_filters_unsuited(data.sample, basis.mixture, kernel, basis.size * factor)


def build_estimator(method: Method, data: Data, basis: Basis) -> BaseKDE:
    size, common = basis.size * method.bandwidth_factor, _common(data)
    if basis.bandwidth:
        return _ruled(method, data, basis.bandwidth.scaled(method.bandwidth_factor))
    if method.estimator == "breiman":
        k: Any = method.n_neighbors or basis.k
        return BreimanKDE(method.kernel, k, size, **common)
    if method.estimator == "filtered":
        own = filters.split_filters(method.split, data) if method.split else None
        return FilteredKDE(None, basis.mixture, own, size, kernel=method.kernel, **common)
    if method.learning:
        return LikelihoodKDE(
            method.learning, "cv" if method.steps is None else method.steps, SEED, **common
        )
    return (HybridKDE if method.estimator == "hybrid" else AutoKDE)(SEED, **common)
