"""The stacked estimate, on which a visitor's own table opens."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import kde_engine
from dashboard.estimators.common import BANDWIDTH_FACTOR
from dashboard.estimators.fixed import Fixed
from dashboard.estimators.spec import BaseParameters, EstimatorSpec

if TYPE_CHECKING:
    from dashboard.analysis.fit import Analysis
    from dashboard.data.loading import Data


class _QuickPlugIn(Fixed):
    title = "Quick plug-in"
    usual = {"kernel": "gaussian", "rule": "plugin_untied"}


class Stacked(EstimatorSpec):
    name, title = "stacked", "Stacked"
    about = "Finds edges, skew and tails by itself."
    cited = "a stack of normal mixtures and kernel estimates (Smyth and Wolpert 1999)"
    options = (replace(BANDWIDTH_FACTOR, detail="smoothness ×{:.2g}"),)
    presets = {"Stacked": {}}
    width_name = "smoothness"
    has_band = has_full_run = False

    @property
    def has_shapes(self) -> bool:
        return True

    def size_limit(self, dimension: int, own_table: bool) -> int:
        return 60_000

    def build(self, data: Data, base: BaseParameters) -> kde_engine.StackedKDE:
        return kde_engine.StackedKDE(data.tuner.seed, bounds=data.limits, smoothness=self.factor)

    def stand_in(self) -> EstimatorSpec:
        return _QuickPlugIn()

    def width_words(self, size: str) -> tuple[str, str]:
        return (
            f"Smoothness: {size}",
            "At 1, it has the widths that the fit chose. Less shows more detail, and more noise.",
        )

    def findings(self, analysis: Analysis) -> list[str]:
        if not analysis.data.key.is_transformed:
            return analysis.estimator.description_
        return ["Shapes are described on the transformed axes.", *analysis.estimator.description_]

    def sentences(self, analysis: Analysis, tuned: bool) -> list[str]:
        widths = self.factor_clause(tuned, "the widths ")
        return [*self.findings(analysis), f"Five folds were used{widths}."]
