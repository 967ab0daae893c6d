"""Measures of an estimate. Each takes a fitted estimator or a `Density`."""

from kde_engine.diagnostics.contours import probability_levels
from kde_engine.diagnostics.errors import integrated_squared_error, mean_squared_error

__all__ = ["integrated_squared_error", "mean_squared_error", "probability_levels"]
