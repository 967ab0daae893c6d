"""Error against one setting, with the current value marked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import FixedTicker, LinearScale, LogScale, Range1d, Span

from dashboard.plots.style import ESTIMATE, HIGHLIGHT, NEUTRAL, new_figure, tick_format
from dashboard.plots.ticks import log_ticks, round_ticks
from kde_engine.arrays import Floats


def error_range(errors: Floats, current: float, log: bool) -> tuple[float, float]:
    """A range for the minimum and the current value, which a blow-up must not flatten."""
    low, high = min(errors.min(), current), max(errors.max(), current)
    if log:
        margin = max((high / low) ** 0.08, 1.25 / (high / low) ** 0.5)
        return low / margin, high * margin
    high = min(high, max(current, low + abs(low)))
    margin = 0.08 * max(high - low, 0.1 * abs(low))
    return low - margin, high + margin


class SweepPlot:
    """Errors are on a log scale. Cross-validation scores can be negative, and are not."""

    def __init__(self, name: str) -> None:
        plot = self.figure = new_figure(
            name=name, x_axis_type="log", x_range=Range1d(1, 10), y_range=Range1d(1, 10)
        )
        plot.update(min_border_left=52, styles={**plot.styles, "cursor": "pointer"})
        self._tickers = FixedTicker(ticks=[]), FixedTicker(ticks=[])
        for axis, grid, ticker in zip(plot.axis, plot.grid, self._tickers, strict=True):
            axis.update(ticker=ticker, formatter=tick_format(log=True))
            grid.ticker = ticker

        def line(part: str, **style: Any) -> Any:
            return plot.line("x", "y", source={"x": [], "y": []}, name=f"{name}_{part}", **style)

        self._rule = Span(dimension="height", line_color=HIGHLIGHT, line_alpha=0.5)
        plot.add_layout(self._rule)
        self._previous = line("previous", color=ESTIMATE, line_width=2, alpha=0.2).data_source
        self._reference = line("mbe", color=NEUTRAL, line_width=2, line_dash=[5, 3]).data_source
        self._curve = line("curve", color=ESTIMATE, line_width=2).data_source
        plot.scatter("x", "y", source=self._curve, color=ESTIMATE, size=4)
        self._current = plot.scatter(
            "x", "y", source={"x": [], "y": []}, color=HIGHLIGHT, size=10, name=f"{name}_current"
        ).data_source
        self._finished: tuple[Floats, Floats] = (np.empty(0), np.empty(0))

    def on_click(self, callback: Callable[[float], None]) -> None:
        self.figure.on_event(Tap, lambda event: callback(event.x))

    def label_axes(self, x: str, y: str) -> None:
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = x, y

    def forget(self) -> None:
        self._finished = (np.empty(0), np.empty(0))

    def show(
        self, x: Floats, errors: Floats, reference: Floats, current: tuple[float, float], log: bool
    ) -> None:
        """NaN is an error still to come. Until none is, the last full curve stays, faded."""
        known, compared = np.isfinite(errors), np.isfinite(reference)
        if known.all():
            self._finished = (x, errors)
        previous = [values[:0] if known.all() else values for values in self._finished]
        self._previous.data = {"x": previous[0], "y": previous[1]}
        self._curve.data = {"x": x[known], "y": errors[known]}
        self._reference.data = {"x": x[compared], "y": reference[compared]}
        self._current.data = {"x": [current[0]], "y": [current[1]]}
        self._rule.location = current[0]

        if isinstance(self.figure.y_scale, LogScale) != log:
            self.figure.y_scale = LogScale() if log else LinearScale()
        left, right = min(x[0], current[0]) / 1.2, max(x[-1], current[0]) * 1.2
        shown = np.concatenate([errors[known], reference[compared], previous[1], current[1:]])
        low, high = error_range(shown, current[1], log)
        self.figure.x_range.update(start=left, end=right)
        self.figure.y_range.update(start=low, end=high)
        self._tickers[0].ticks = log_ticks(left, right)
        self._tickers[1].ticks = log_ticks(low, high) if log else list(round_ticks(low, high))
