"""Plots of a line: the 1D estimate with what it is made of, and its error."""

from typing import Any

import numpy as np
from bokeh.models import Range1d

from dashboard.plots.frame import Frame, Viewport, path_data
from dashboard.plots.style import ERROR_FADE, ESTIMATE, HIGHLIGHT, NEUTRAL, PROBE
from kde_engine.arrays import Floats

_RUG_SHARE = 0.06  # of the height, below the axis
NOTHING = np.empty(0)


def rug_marks(values: Floats, view: Viewport) -> dict[str, Floats]:
    """One mark per pixel column that holds points, darker for more."""
    counts, edges = np.histogram(values, view.width, view.x)
    held = np.flatnonzero(counts)
    alpha = 0.35 + 0.65 * np.log(counts[held]) / np.log(max(counts.max(), 2))
    return {"x": (edges[held] + edges[held + 1]) / 2, "alpha": alpha}


class LinePlot(Frame):
    def __init__(self) -> None:
        super().__init__("line", zoom="width", ticks=6)
        plot = self.figure
        plot.update(min_border_left=58)
        plot.xgrid.visible = False
        plot.extra_y_ranges = {"share": Range1d(0, 1)}  # of the height, where the rug stays put

        def curve(name: str, **style: Any) -> Any:
            return plot.line("x", "y", source=path_data([]), name=name, **style)

        def rug(name: str, **style: Any) -> Any:
            source = {"x": NOTHING, "alpha": NOTHING}
            placed = {"x0": "x", "x1": "x", "y0": 0.008, "y1": 0.045, "y_range_name": "share"}
            return plot.segment(**placed, source=source, alpha="alpha", name=name, **style)

        self._histogram = plot.quad(
            "left",
            "right",
            "top",
            0,
            source=dict.fromkeys(("left", "right", "top"), NOTHING),
            color=NEUTRAL,
            fill_alpha=0.2,
            line_alpha=0.35,
            name="line_histogram",
        )
        self._kernels = curve("line_kernels", line_color=HIGHLIGHT, line_alpha=0.6)
        self._truth = self.inked(
            curve("line_truth", line_width=1.5, line_dash=[5, 3]), "line_color"
        )
        self._estimate = curve("line_estimate", line_color=ESTIMATE, line_width=3)
        self._rug = self.inked(rug("line_rug"), "line_color")
        self._neighbours = rug("line_probe_neighbours", line_color=PROBE, line_width=2)
        self._contributors = curve("line_probe_kernels", line_color=PROBE, line_alpha=0.7)
        self._own = curve("line_probe_own", line_color=PROBE, line_width=3)
        self._stem = curve("line_probe_place", line_color=PROBE, line_width=1.5, line_dash=[2, 2])
        plot.scatter("x", "y", source=self._stem.data_source, color=PROBE, size=7)

    def show_curves(self, x: Floats, estimate: Floats | None, truth: Floats | None) -> None:
        for renderer, y in ((self._estimate, estimate), (self._truth, truth)):
            renderer.data_source.data = path_data([]) if y is None else {"x": x, "y": y}

    def show_histogram(self, edges: Floats, heights: Floats) -> None:
        self._histogram.data_source.data = {"left": edges[:-1], "right": edges[1:], "top": heights}

    def show_rug(self, marks: dict[str, Floats]) -> None:
        self._rug.data_source.data = marks

    def show_kernels(self, curves: Floats) -> None:
        self._kernels.data_source.data = path_data(curves)

    def show_probe(
        self, stem: Floats, contributors: Floats, own: Floats, neighbours: dict[str, Floats]
    ) -> None:
        self._stem.data_source.data = path_data(stem)
        self._contributors.data_source.data = path_data(contributors)
        self._own.data_source.data = path_data(own)
        self._neighbours.data_source.data = neighbours

    def set_height(self, top: float) -> None:
        self.figure.y_range.update(start=-_RUG_SHARE * top, end=1.05 * top)


class ErrorLinePlot(Frame):
    """The signed error as a filled curve or, where it is known only at the points, as dots."""

    def __init__(self) -> None:
        super().__init__("error_line", zoom="width")
        plot = self.figure
        source = dict.fromkeys(("x", "above", "below"), NOTHING)
        self._curve = plot.varea(
            "x", 0, "above", source=source, color=ERROR_FADE[-1], alpha=0.8, name="error_curve"
        ).data_source
        plot.varea("x", "below", 0, source=self._curve, color=ERROR_FADE[0], alpha=0.8)
        self._dots = plot.scatter(
            "x", "y", source=path_data([]), size=4, color=ERROR_FADE[-1], alpha=0.5
        ).data_source

    def show(self, x: Floats, error: Floats, as_curve: bool) -> None:
        x_curve, y_curve = (x, error) if as_curve else (NOTHING, NOTHING)
        self._curve.data = {"x": x_curve, "above": y_curve.clip(0), "below": y_curve.clip(None, 0)}
        self._dots.data = path_data([]) if as_curve else {"x": x, "y": error}
        limit = 1.1 * float(np.abs(error).max()) or 1.0
        self.figure.y_range.update(start=-limit, end=limit)
