"""A few of saMBE's kernels at a new setting, to draw while all of them are being fitted.

Their shapes are exact. Their sizes follow the bandwidth, but keep the last fit's local factors.
"""

from typing import Any

from dashboard.state.analysis import Analysis
from dashboard.state.builders import build_estimator
from dashboard.state.recipe import Recipe
from kde_engine import Density
from kde_engine.arrays import Ints
from kde_engine.estimators.adaptive import TUNING_RULES

NOTE = "Preview: the kernels' outlines follow the new setting, and the rest is on its way."


def can_preview(shown: Analysis, recipe: Recipe) -> bool:
    method = shown.method
    unchanged = recipe.varied(
        bandwidth_factor=method.bandwidth_factor,
        n_neighbors=method.n_neighbors,
        shape_strength=method.shape_strength,
    )
    return (
        method.estimator == "sambe"
        and unchanged == shown.recipe != recipe
        and recipe.method.n_neighbors != "adaptive"
        and method.rule not in TUNING_RULES
        and shown.data.is_large
        and shown.data.sample.dimension > 1
    )


def preview_kernels(shown: Analysis, recipe: Recipe, rows: Ints) -> Density:
    data = shown.data
    estimator: Any = build_estimator(recipe.method, data, shown.basis)
    bandwidth = estimator.bandwidth
    factors = shown.estimator.local_factors_[rows]
    scales = estimator._scales_of_rows(data.sample, bandwidth, factors, data.bounds, rows)
    return Density(data.sample.points[rows], bandwidth.covariance, scales=scales)
