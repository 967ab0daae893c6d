"""Kernel density estimation with fixed, adaptive and shape-adaptive kernels.

Only the names in `__all__`, here and in `datasets`, `diagnostics` and `studies`, are public.
"""

from kde_engine import datasets, diagnostics
from kde_engine.bandwidth import Bandwidth, select_bandwidth
from kde_engine.datasets.tables import Table, read_table
from kde_engine.density import Density, Grid
from kde_engine.estimators.adaptive import AdaptiveKDE
from kde_engine.estimators.auto import AutoKDE
from kde_engine.estimators.breiman import BreimanKDE
from kde_engine.estimators.filtered import FilteredKDE
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.estimators.hybrid import HybridKDE
from kde_engine.estimators.likelihood import LikelihoodKDE
from kde_engine.estimators.shape_adaptive import ShapeAdaptiveKDE
from kde_engine.exceptions import DataError, KDEWarning

__all__ = [
    "AdaptiveKDE",
    "AutoKDE",
    "Bandwidth",
    "BreimanKDE",
    "DataError",
    "Density",
    "FilteredKDE",
    "FixedKDE",
    "Grid",
    "HybridKDE",
    "KDEWarning",
    "LikelihoodKDE",
    "ShapeAdaptiveKDE",
    "Table",
    "datasets",
    "diagnostics",
    "read_table",
    "select_bandwidth",
]
