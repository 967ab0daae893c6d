"""The one path from a `FitSpec` to a fitted estimator, for the pages and the command.

`plan_fit` and `Analysis` can take seconds, so call them off the event loop.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from dashboard.analysis.spec import FitSpec
from dashboard.caution import Caution
from dashboard.data.loading import Data, load_data
from dashboard.estimators.spec import BaseParameters
from kde_engine.internal import Advice, FitAnalysis, collect_warnings, percentage

T = TypeVar("T")

# About how many nodes a picture has across the opening view, by dimension.
_PICTURE_NODES = {1: 1500, 2: 600, 3: 300}
_UNSEEN_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class FitPlan:
    """All that is known before the fit. It is enough for the controls' labels and marks."""

    spec: FitSpec
    data: Data
    base: BaseParameters
    warnings: list[str]


def plan_fit(spec: FitSpec, data: Data | None = None) -> FitPlan:
    """Load the data, unless they are given, and estimate the base parameters."""
    loaded = data or load_data(spec.source, spec.max_points)
    key = "base parameters", spec.method.varied(bandwidth_factor=1.0)
    with collect_warnings() as warnings:
        base = loaded.sample.cached(key, lambda: spec.method.base_parameters(loaded))
    return FitPlan(spec, loaded, base, warnings)


class Analysis(FitAnalysis):
    """A fitted estimator. Its results are cached under its spec, and so outlive it."""

    data: Data

    def __init__(self, plan: FitPlan) -> None:
        self.spec, self.method, self.base = plan.spec, plan.spec.method, plan.base
        with collect_warnings() as warnings:
            fitted = self.method.build(plan.data, plan.base).fit(plan.data.sample)
        super().__init__(fitted, plan.data)
        self._warnings = plan.warnings + warnings

    def cached(self, name: Hashable, compute: Callable[[], T]) -> T:
        return self.spec.source.memo.get(self.spec.cache_key(name), compute)

    def warnings(self) -> list[str]:
        with collect_warnings() as unsuited:
            self.method.warn_if_unsuited(self.data, self.base)
        with collect_warnings() as contradictions:
            if self.spec.source.choice:  # built-in data are for experiments
                self.warn_of_own_rows(bool(unsuited or self._warnings))
        return list(dict.fromkeys(unsuited + self._warnings + contradictions))

    def notes(self) -> list[str]:
        """List the page's sentences on warnings, rows left out and subsamples."""
        cautions = [
            Caution(Advice.of(text).worded(lambda m: str(m) if m.rule else "“Tune for me”"))
            for text in self.warnings()
        ]
        notes = [
            *cautions,
            *self.data.notes(),
            *self.method.findings(self),
            self.base.bandwidth.note if self.base.bandwidth else "",
        ]
        view = self.data.foreground[0] if self.data.foreground else self.data.region
        cells = np.ptp(view, axis=1) / _PICTURE_NODES[self.data.sample.dimension]
        if (unseen := self.share_narrower_than(cells / 2)) > _UNSEEN_SHARE:
            notes.append(
                f"Kernels with {percentage(unseen)} of the mass are narrower than a pixel of the "
                "opening view, so the picture can miss them. Zoom in to see them."
            )
        if self.signed:
            notes.append(
                "The estimate can be negative, so it has no likelihood, samples or mass contours."
            )
        return [note for note in dict.fromkeys(notes) if note]


def analyse(spec: FitSpec) -> Analysis:
    return Analysis(plan_fit(spec))


def cached_error(spec: FitSpec) -> float | None:
    return spec.source.memo.peek(spec.cache_key("error"))


def error_of(spec: FitSpec) -> float:
    """Return a fit's error, and make that fit only if the error is not cached."""
    error = cached_error(spec)
    return analyse(spec).error() if error is None else error
