"""The panels of a corner plot: each column's density, and each pair's regions over its points."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from dashboard.analysis.fit import Analysis, analyse
from dashboard.analysis.regions import fit_groups
from dashboard.analysis.spec import FitSpec
from dashboard.axes import Axis
from dashboard.caution import Caution
from dashboard.data.corner_spec import CornerSpec
from dashboard.data.loading import Data, load_data
from dashboard.digits import with_errors
from dashboard.estimators.fixed import Fixed
from dashboard.export.csv_files import place_columns
from dashboard.figures.content import (
    Curve,
    DrawnFit,
    Outline,
    Panel,
    Subject,
    joined,
    line_panel,
    plane_panel,
)
from dashboard.plots.cells import GAP, Cells
from dashboard.plots.style import category_colours
from dashboard.probabilities import percent
from kde_engine import Bandwidth, DataError
from kde_engine.internal import FittedCoordinates, Floats, ScaledData, collect_warnings

_PIXELS = 200
_MOST_THREADS = 4
_ROWS_FOR_RULE = 20_000
_SHOWN_SHARE, _MARGIN = 0.998, 0.1


class _PlugIn(Fixed):
    """In 2D, the rule sees a subsample, and its result shrinks to suit all the rows."""

    def rule_bandwidth(self, data: Data, rule: str) -> Bandwidth:
        if data.sample.dimension == 1 or data.sample.n <= _ROWS_FOR_RULE:
            return super().rule_bandwidth(data, rule)
        some = data.subsampled(_ROWS_FOR_RULE)
        share = min(some.sample.effective_size / data.sample.effective_size, 1)
        return super().rule_bandwidth(some, rule).scaled(share ** (1 / 6))


_METHOD = _PlugIn(rule="plugin_untied")


def _span(data: ScaledData) -> Floats:
    """Return a column's range. It is tighter than a main plot's, since a panel is small."""
    low, _, high = data.central_interval(_SHOWN_SHARE)
    if data.periodic[0] or low == high:
        return data.region[0]
    return np.clip([low - _MARGIN * (high - low), high + _MARGIN * (high - low)], *data.region[0])


@dataclass
class Corner:
    """A corner plot, which fills as `fill` runs. A panel's key is its (row, column)."""

    spec: CornerSpec
    panels: dict[tuple[int, int], Panel] = field(default_factory=dict)
    summaries: dict[int, dict[str, str]] = field(default_factory=dict)  # by column, then by group
    group_colours: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def interval_probability(self) -> float:
        return min(self.spec.probabilities)

    @property
    def caption(self) -> str:
        return f"Median and central {percent(self.interval_probability)} interval"

    def fill(self) -> Iterator[tuple[int, int]]:
        """Compute the diagonal and then the pairs, and yield each panel's key once it is there."""
        count, choice = len(self.spec.columns), self.spec.choice
        unused = choice.upload.roles.weights if choice.weights is None else None
        if unused and unused not in self.spec.names:
            self._note(
                [f"{unused!r} looks like weights, but is not used. Choose it as the weights."]
            )
        for number in range(count):
            self._add_column(number)
            yield number, number
        cells = [(row, column) for column, row in combinations(range(count), 2)]
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
        try:
            for cell, (panel, cautions) in zip(cells, pool.map(self._pair, cells), strict=True):
                self._note(cautions)
                if panel:
                    self.panels[cell] = panel
                    yield cell
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def filled(self) -> "Corner":
        for _ in self.fill():
            pass
        return self

    def ranges(self) -> list[tuple[Axis, Floats]]:
        """Return the axis and the range of each column that has its panel."""
        diagonal = [panel for (row, column), panel in self.panels.items() if row == column]
        return [(panel.axes[0], panel.region[0]) for panel in diagonal]

    def mosaic(self) -> Panel:
        """Join the panels into one, on the axes of `Cells`."""
        count = len(self.spec.columns)
        cells, curves, outlines = Cells(count), dict[Any, list[Floats]](), dict[Any, list[Floats]]()
        margin = round(_PIXELS * GAP / (1 - 2 * GAP))
        side = _PIXELS + 2 * margin
        cloud = np.zeros((count * side, count * side, 4), dtype=np.uint8)
        for (row, column), panel in self.panels.items():
            place = partial(cells.placed, cell=(row, column), region=panel.region)
            for curve in panel.curves:
                points = place(np.column_stack([curve.x, curve.y]))
                curves.setdefault(curve[2:], []).append(points)
            for outline in panel.outlines:
                outlines.setdefault(outline[1:], []).extend(map(place, outline.paths))
            if panel.cloud is not None:
                left, bottom = column * side + margin, (count - 1 - row) * side + margin
                cloud[bottom : bottom + _PIXELS, left : left + _PIXELS] = panel.cloud
        return Panel(
            (Axis("x"), Axis("y")),
            np.array([[0.0, count]] * 2),
            curves=[Curve(*joined(paths).T, *style) for style, paths in curves.items()],
            outlines=[Outline(paths, *style) for style, paths in outlines.items()],
            cloud=cloud,
            frames=cells.frames(),
        )

    def medians(self) -> pd.DataFrame:
        """Tabulate each column's median and interval, as the table would hold them."""
        rows = []
        for number, name in enumerate(self.spec.names):
            whole = load_data(self.spec.source(number))
            groups = list(whole.group_shares) if len(whole.group_shares) > 1 else []
            for group in None, *groups:
                with suppress(DataError):  # a group of one row
                    data = whole if group is None else whole.of_group(group)
                    ends = data.wrapped(data.central_interval(self.interval_probability)[:, None])
                    label = "" if group is None else whole.dataset.label_names[group]
                    rows.append(
                        (name, label, self.interval_probability, *place_columns(data, ends)[0])
                    )
        return pd.DataFrame(
            rows, columns=["column", "group", "probability", "low", "median", "high"]
        )

    def _note(self, cautions: list[str]) -> None:
        self.notes += [Caution(text) for text in dict.fromkeys(cautions) if text not in self.notes]

    def _subject(self, fit: Analysis, layers: set[str]) -> tuple[Subject, list[str]]:
        """Return what to draw of a fit, and why any group is missing."""
        data, groups, failures = fit.data, [], list[str]()
        if len(data.group_shares) > 1:
            colours = category_colours(names := data.dataset.label_names)
            fits, failures = fit_groups(fit)
            groups = [
                DrawnFit(own, FittedCoordinates(own), colours[g], names[g], data.group_shares[g])
                for g, own in fits.items()
            ]
        subject = Subject(
            DrawnFit(fit, FittedCoordinates(fit)),
            data,
            data.axes,
            self.spec.probabilities,
            groups=groups,
            layers=frozenset(layers),
            pixels=_PIXELS,
            rough=True,
        )
        return subject, failures

    def _add_column(self, number: int) -> None:
        fit = analyse(FitSpec(self.spec.source(number), _METHOD))
        (subject, failures), axis = self._subject(fit, set()), fit.data.axes[0]
        self.group_colours |= {part.name: part.colour for part in subject.groups}
        with collect_warnings() as doubts:
            panel = line_panel(subject, _span(fit.data))
        self._note([*fit.warnings(), *failures, *doubts])
        self.notes += [note for note in fit.data.dataset.notes if note not in self.notes]
        parts = {"": fit.data} | {part.name: part.fit.data for part in subject.groups}
        self.summaries[number] = {name: self._summary(data, axis) for name, data in parts.items()}
        self.panels[number, number] = replace(panel, title=self.summaries[number][""], ticks=3)

    def _pair(self, cell: tuple[int, int]) -> tuple[Panel | None, list[str]]:
        """Compute a pair's panel and its cautions. Several threads run this at once."""
        row, column = cell
        pair = f"{self.spec.names[row]!r} against {self.spec.names[column]!r}"
        region = np.array([self.panels[number, number].region[0] for number in (column, row)])
        try:
            fit = analyse(FitSpec(self.spec.source(column, row), _METHOD))
            with collect_warnings() as doubts:
                subject, failures = self._subject(fit, {"points"})
                panel = replace(plane_panel(subject, region), ticks=3)
        except DataError as error:
            return None, [f"{pair} is left empty. {error}"]
        return panel, [*failures, *(f"{pair}: {doubt}" for doubt in doubts[:1])]

    def _summary(self, data: ScaledData, axis: Axis) -> str:
        """Write the weighted rows' median and interval, which no smoothing has widened."""
        ends = data.central_interval(self.interval_probability)
        low, median, high = map(axis.value, ends)
        wrapped = data.wrapped(ends[:, None])[:, 0]
        if axis.measure.in_days:
            texts = [axis.text(end, 30 * float(np.ptp(ends)) or 1) for end in wrapped]
            return f"{texts[1]} ({texts[0]} to {texts[2]})"
        return with_errors(axis.value(wrapped[1]), median - low, high - median)
