"""Marks that the plane and the box share: kernel outlines, and the probe."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.plots.frame import Frame, path_data, point_data
from dashboard.plots.style import HIGHLIGHT, PROBE
from kde_engine.arrays import Floats


def _no_points() -> Floats:
    return np.empty((0, 2))


def _no_paths() -> Floats:
    return np.empty((0, 0, 2))


@dataclass(frozen=True, eq=False)
class ProbeMarks:
    """In the plot's own coordinates."""

    place: Floats = field(default_factory=_no_points)
    contributors: Floats = field(default_factory=_no_points)
    contributing_outlines: Floats = field(default_factory=_no_paths)
    neighbours: Floats = field(default_factory=_no_points)
    own_outline: Floats = field(default_factory=_no_paths)


class OutlineLayer:
    def __init__(self, frame: Frame, name: str, width: float) -> None:
        def line(name: str, **style: Any) -> Any:
            return frame.figure.line(source=path_data([]), x="x", y="y", name=name, **style)

        self._plain = frame.inked(line(name, line_width=width, line_alpha=0.8), "line_color")
        self._marked = line(f"{name}_highlighted", line_width=width + 0.5, line_color=HIGHLIGHT)

    def show(self, plain: Floats, highlighted: Floats) -> None:
        self._plain.data_source.data = path_data(plain)
        self._marked.data_source.data = path_data(highlighted)


class ProbeLayer:
    def __init__(self, frame: Frame, name: str) -> None:
        plot = frame.figure

        def dots(part: str, **style: Any) -> Any:
            source = point_data(_no_points())
            return plot.scatter("x", "y", source=source, name=f"{name}_{part}", **style)

        def line(part: str, **style: Any) -> Any:
            return plot.line("x", "y", source=path_data([]), name=f"{name}_{part}", **style)

        self._contributors = dots("contributors", size=5, color=PROBE, line_color=None)
        self._outlines = line("outlines", line_color=PROBE, line_alpha=0.7)
        self._neighbours = frame.inked(dots("neighbours", size=4, line_color=None), "fill_color")
        self._own = line("own", line_color=PROBE, line_width=3)
        self._place = frame.inked(
            dots("place", marker="cross", size=18, line_width=2), "line_color"
        )

    def show(self, marks: ProbeMarks) -> None:
        self._place.data_source.data = point_data(marks.place)
        self._contributors.data_source.data = point_data(marks.contributors)
        self._neighbours.data_source.data = point_data(marks.neighbours)
        self._outlines.data_source.data = path_data(marks.contributing_outlines)
        self._own.data_source.data = path_data(marks.own_outline)
