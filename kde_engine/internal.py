"""What the dashboard may use beyond the public names. None of it is promised to anyone else."""

from kde_engine.analysis.answers import FitAnswers, RowScores
from kde_engine.analysis.catalogue import describe_dataset
from kde_engine.analysis.comparison import PairedFits, paired_test
from kde_engine.analysis.components import principal_components
from kde_engine.analysis.coordinates import DataCoordinates, FittedCoordinates
from kde_engine.analysis.curves import CurveErrors
from kde_engine.analysis.data import ScaledData
from kde_engine.analysis.findings import Finding, column_findings, mass_below_zero
from kde_engine.analysis.fit import FitAnalysis
from kde_engine.analysis.probe import ProbeResult
from kde_engine.analysis.scales import inside_logit_bounds, scale_for
from kde_engine.analysis.surfaces import estimate_surfaces, true_surfaces
from kde_engine.analysis.terms import Terms
from kde_engine.analysis.tuner import Tuner
from kde_engine.analysis.unscaled import in_data_units
from kde_engine.arrays import Floats, Ints, Mask
from kde_engine.compute.jit import COMPILATIONS
from kde_engine.compute.runs import run_all
from kde_engine.compute.threads import give_way, map_chunks, observed
from kde_engine.datasets.projection import EARTH_RADIUS
from kde_engine.datasets.scale import axis_maps
from kde_engine.density.grid import lattice
from kde_engine.density.maps import Asinh, Logit
from kde_engine.diagnostics.contours import contour_lines
from kde_engine.diagnostics.outlines import KernelOutlines
from kde_engine.estimators.auto import Candidate
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.mixture import Mixture
from kde_engine.exceptions import Advice, collect_warnings
from kde_engine.kernels import get_kernel
from kde_engine.labels import listed, percentage, plain_number, unused_name
from kde_engine.memo import Memo, cached_method, cached_property
from kde_engine.studies import baakman, entropies, lectures, marchette, orders
from kde_engine.studies.plan import Plan
from kde_engine.tables import limits, read_content, read_written, table_of_frame
from kde_engine.tables.choice import sheet_of
from kde_engine.tables.columns.roles import ColumnRoles, column_roles
from kde_engine.tables.notes import Doubt, Note
from kde_engine.tables.table import SEPARATORS
from kde_engine.tables.text.encoding import decode

# fmt: off
__all__ = [  # noqa: RUF022
    # Data, the choice of parameters, and the statistics of a fit.
    "ScaledData", "describe_dataset", "principal_components", "Tuner", "FitAnalysis",
    "KernelOutlines", "ProbeResult", "PairedFits", "paired_test",
    # Regions, scores and their differences.
    "FitAnswers", "RowScores", "Terms", "CurveErrors",
    # Kinds of axis.
    "scale_for", "inside_logit_bounds", "axis_maps", "Asinh", "Logit", "EARTH_RADIUS",
    "in_data_units", "FittedCoordinates", "DataCoordinates",
    # What a table's columns are for, and what would suit them.
    "ColumnRoles", "column_roles", "Finding", "column_findings", "mass_below_zero",
    # Drawing.
    "contour_lines", "get_kernel", "lattice", "estimate_surfaces", "true_surfaces",
    # The papers' experiments, and the lectures' examples.
    "Plan", "baakman", "entropies", "marchette", "orders", "lectures",
    # Reading a table.
    "Doubt", "Note", "SEPARATORS", "decode", "limits", "read_content", "read_written",
    "sheet_of", "table_of_frame",
    # Caches, warnings and background work.
    "Memo", "cached_method", "cached_property", "collect_warnings", "Advice",
    "run_all", "map_chunks", "observed", "give_way", "COMPILATIONS",
    # Numbers and names in sentences.
    "listed", "percentage", "plain_number", "unused_name",
    # Types.
    "BaseKDE", "Candidate", "Mixture", "Floats", "Ints", "Mask",
]
# fmt: on
