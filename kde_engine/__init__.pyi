# `__init__.py` reads its names from here.
from . import datasets, diagnostics
from .bandwidth import Bandwidth, select_bandwidth
from .density import Density, Grid
from .density.bounds import Periodic
from .estimators.adaptive import AdaptiveKDE
from .estimators.auto import AutoKDE
from .estimators.breiman import BreimanKDE
from .estimators.filtered import FilteredKDE
from .estimators.fixed import FixedKDE
from .estimators.hybrid import HybridKDE
from .estimators.likelihood import LikelihoodKDE
from .estimators.shape_adaptive import ShapeAdaptiveKDE
from .estimators.stacked.estimator import StackedKDE
from .estimators.transformed import TransformedKDE
from .exceptions import DataError, KDEWarning
from .tables import Table, read_table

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
    "Periodic",
    "ShapeAdaptiveKDE",
    "StackedKDE",
    "Table",
    "TransformedKDE",
    "datasets",
    "diagnostics",
    "read_table",
    "select_bandwidth",
]
