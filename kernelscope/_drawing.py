"""An estimator's plot and a frame's corner plot, as HoloViews objects."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import holoviews as hv
import pandas as pd

from dashboard.analysis.display import CONTOUR_PROBABILITIES
from dashboard.axes import Axis
from dashboard.data.corner_spec import (
    MOST_COLUMNS,
    USUAL_PROBABILITIES,
    CornerColumn,
    CornerSpec,
    likely_columns,
)
from dashboard.data.selection import position_of
from dashboard.data.upload import ColumnChoice, Upload
from dashboard.figures.content import DrawnFit, Panel, Subject, panels_of
from dashboard.figures.corner import Corner
from kde_engine import DataError, KDEWarning, Periodic
from kde_engine.internal import (
    BaseKDE,
    FitAnalysis,
    FittedCoordinates,
    ScaledData,
    listed,
    table_of_frame,
    unused_name,
)
from kernelscope._frames import as_frame

_PLOT_PIXELS, _SLICE_PIXELS, _CORNER_PIXELS, _MOST_CELL_PIXELS = (480, 380), 240, 760, 200


class _Blank(hv.Empty):
    """A cell above the diagonal. It stays empty when an element is laid over all the cells."""

    def __mul__(self, other: Any) -> "_Blank":
        return self

    __rmul__ = __mul__


def _overlay(panel: Panel, bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> Any:
    """Draw a panel. If no back end is loaded yet, load Bokeh's in a way that needs no internet."""
    if not hv.Store.loaded_backends():
        hv.extension("bokeh", inline=True, logo=False)
    backend = hv.Store.current_backend
    from dashboard.figures import elements  # which registers both back ends

    return elements.overlay(panel, backend, bokeh=bokeh, matplotlib=matplotlib)


def _checked(probabilities: Sequence[float]) -> tuple[float, ...]:
    if not all(0 < probability < 1 for probability in probabilities):
        raise ValueError("Each probability must lie between 0 and 1.")
    return tuple(map(float, probabilities))


def estimate_plot(
    kde: Any, probabilities: Sequence[float] | None, points: bool, ellipses: bool | int
) -> Any:
    if not isinstance(kde, BaseKDE):
        raise ValueError(f"Pass a fitted estimator of kde_engine, and not a {type(kde).__name__}.")
    data = ScaledData.of_estimator(kde)
    if (d := data.sample.dimension) > 3:
        raise DataError(f"A plot takes up to three columns, and not {d}. Use kernelscope.corner.")
    if probabilities is None:
        probabilities = CONTOUR_PROBABILITIES if d > 1 else ()
    periods = [
        (b.low, b.high) if isinstance(b, Periodic) else None for b in data.limits or [None] * d
    ]
    names, fit = data.dataset.axis_names, FitAnalysis(kde, data)
    layers = {"density": True, "points": points, "rug": points, "ellipses": ellipses}
    subject = Subject(
        DrawnFit(fit, FittedCoordinates(fit)),
        data,
        tuple(Axis(name, period=period) for name, period in zip(names, periods, strict=True)),
        _checked(probabilities),
        layers=frozenset(layer for layer, is_wanted in layers.items() if is_wanted),
        kernel_count=Subject.kernel_count if ellipses is True else int(ellipses),
    )
    *others, last = panels_of(subject)
    plots = [_sized(panel, d, panel is last) for panel in (*others, last)]
    return _layout(plots, 3) if others else plots[0]


def _sized(panel: Panel, dimension: int, has_legend: bool) -> Any:
    width, height = (_SLICE_PIXELS, _SLICE_PIXELS) if dimension == 3 else _PLOT_PIXELS
    if panel.same_scale:
        wide, high = panel.region[:, 1] - panel.region[:, 0]
        width, height = (round(min(width / wide, height / high) * side) for side in (wide, high))
    legend = {"show_legend": has_legend}
    return _overlay(
        panel,
        {"frame_width": width, "frame_height": height} | legend,
        {"aspect": width / height} | legend,
    )


def _layout(plots: list[Any], columns: int) -> Any:
    return hv.Layout(plots).cols(columns).opts(sublabel_format="", backend="matplotlib")


def _as_column(frame: pd.DataFrame, role: str, given: Any) -> int | None:
    """Return the position of a column that is named, or add one of the given values."""
    if given is None:
        return None
    if isinstance(given, str | int):
        if str(given) not in frame:
            raise DataError(f"The {role} {given!r} is not among {listed(list(map(repr, frame)))}.")
        return list(frame).index(str(given))
    values = as_frame(given)
    if values.shape != (len(frame), 1):
        raise DataError(f"Give the {role} as a name, or one value for each of {len(frame):,} rows.")
    frame[unused_name(role, list(frame))] = values.iloc[:, 0]
    return int(frame.shape[1]) - 1


def _corner_column(place: int, kind: str | None, bounds: Any) -> CornerColumn:
    if kind not in (None, "log", "asinh", "logit"):
        raise ValueError(f'An axis is "log", "asinh" or "logit", not {kind!r}.')
    if isinstance(bounds, Periodic):
        if kind:
            raise DataError(f"A periodic axis cannot also be a {kind} axis.")
        kind, bounds = "periodic", (bounds.low, bounds.high)
    ends = ["" if end is None or end in (-math.inf, math.inf) else str(end) for end in bounds]
    if len(ends) != 2:
        raise DataError("A column's bounds are (low, high), or Periodic(low, high).")
    return CornerColumn(place, kind or "linear", *ends)


def corner_grid(
    data: Any,
    names: Sequence[Any] | None,
    weights: Any,
    group: Any,
    probabilities: Sequence[float],
    bounds: Mapping[Any, Any],
    axes: Mapping[Any, str],
) -> Any:
    frame, notes = as_frame(data), []
    roles = _as_column(frame, "weights", weights), _as_column(frame, "group", group)
    upload = Upload.of_table("The frame", table_of_frame(frame)).checked()
    if roles[0] is not None:
        position_of(upload.table, upload.names[roles[0]])  # which must hold numbers
    if names is None:
        places = likely_columns(upload, roles)
        if len(upload.roles.likely) > MOST_COLUMNS + sum(role is not None for role in roles):
            notes.append(f"Only {MOST_COLUMNS} of the columns are drawn. Choose with `columns`.")
    else:
        places = [position_of(upload.table, str(name)) for name in names]
    chosen = [upload.names[place] for place in places]
    if unknown := [name for name in (*bounds, *axes) if name not in chosen]:
        raise DataError(
            f"{unknown[0]!r} is not drawn. Those drawn: {', '.join(map(repr, chosen))}."
        )
    columns = tuple(
        _corner_column(place, axes.get(name), bounds.get(name) or (None, None))
        for place, name in zip(places, chosen, strict=True)
    )
    choice = ColumnChoice(upload, (), *roles)
    corner = Corner(
        CornerSpec(choice, columns, _checked(probabilities) or USUAL_PROBABILITIES)
    ).filled()
    for note in notes + corner.notes:
        warnings.warn(str(note), KDEWarning, stacklevel=3)
    return _grid_of(corner)


def _grid_of(corner: Corner) -> Any:
    names, count = corner.spec.names, len(corner.spec.columns)
    side, plots = min(_MOST_CELL_PIXELS, _CORNER_PIXELS // count), []
    for row, column in product(range(count), repeat=2):
        if (panel := corner.panels.get((row, column))) is None:
            plots.append(_Blank())
            continue
        if row == column:  # axes of one name would share their range
            panel = replace(panel, axes=(panel.axes[0], Axis(f"Density of {names[row]}")))
        shared = {
            "xaxis": "bottom" if row == count - 1 else "bare",
            "yaxis": "left" if column == 0 else "bare",
            "xrotation": 45,
            "show_legend": row == column == count - 1,
        }
        size = {"frame_width": side, "frame_height": side, "fontsize": {"title": "8pt"}}
        plots.append(_overlay(panel, shared | size, shared | {"aspect": 1}))
    return _layout(plots, count)
