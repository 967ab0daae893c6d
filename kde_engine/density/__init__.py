"""The weighted sum of kernels that every estimator ends in."""

from kde_engine.density.density import Density
from kde_engine.density.grid import Grid

__all__ = ["Density", "Grid"]
