"""`plot` and `corner`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from kernelscope._drawing import corner_grid, estimate_plot


def plot(
    kde: Any,
    probabilities: Sequence[float] | None = None,
    *,
    points: bool = True,
    ellipses: bool | int = False,
) -> Any:
    """Plot a fitted estimator.

    In 1D it draws the curve over a rug. In 2D it draws the density, its regions and the points,
    which are datashaded if there are over 2,000. In 3D it draws a slice across each axis, where the
    data are fullest. The axes have the names of the frame that was fitted, or else x, y and z.

    Parameters
    ----------
    kde : estimator
        A fitted estimator of one to three columns.
    probabilities : sequence of float, default=None
        Those of the regions, each between 0 and 1. None draws no region in 1D, and otherwise those
        of 0.5, 0.8 and 0.95.
    points : bool, default=True
        Whether to draw the points, or in 1D the rug. A slice has none.
    ellipses : bool or int, default=False
        Whether to outline 40 kernels at one standard deviation, or how many. 1D has none.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        One plot, or in 3D a row of three. It is styled for both Bokeh and Matplotlib, and `*` lays
        other elements over it.

    Raises
    ------
    DataError
        If the estimate has more than three columns.

    Examples
    --------
    >>> import holoviews as hv
    >>> import pandas as pd
    >>> import kernelscope
    >>> from kde_engine import FixedKDE
    >>> kde = FixedKDE().fit(pd.DataFrame({"depth": [1.2, 2.5, 2.9, 4.0]}))
    >>> picture = kernelscope.plot(kde) * hv.VLine(3)
    >>> picture.Curve.I.kdims[0].name
    'depth'
    """
    return estimate_plot(kde, probabilities, points, ellipses)


def corner(
    frame: Any,
    columns: Sequence[Any] | None = None,
    *,
    weights: Any = None,
    group: Any = None,
    probabilities: Sequence[float] = (0.68, 0.95),
    bounds: Mapping[Any, Any] | None = None,
    axes: Mapping[Any, str] | None = None,
) -> Any:
    """Plot each column's density, and each pair's regions over its datashaded points.

    Each panel has fixed Gaussian kernels with the plug-in bandwidth, and uses the rows that are
    complete in its columns. A column's title gives the median and the central interval of the
    weighted rows, at the least of the probabilities.

    Parameters
    ----------
    frame : pandas.DataFrame, polars.DataFrame or array-like of shape (n, d)
        The table. An array's columns are named x, y and z, or above three x0, x1 and so on.
    columns : sequence of str, default=None
        Up to eight columns. None takes those that hold measurements, and so no IDs, time stamps,
        weights or log-likelihoods.
    weights : str or array-like of shape (n,), default=None
        A column of relative weights, or the weights themselves.
    group : str or array-like of shape (n,), default=None
        A column of groups, or each row's group. Each gets an estimate and a colour of its own.
    probabilities : sequence of float, default=(0.68, 0.95)
        Those of the regions, each between 0 and 1.
    bounds : mapping of str to (low, high) or Periodic, default=None
        Bounds by column. None leaves an end open.
    axes : mapping of str to {"log", "asinh", "logit"}, default=None
        The columns to fit and draw on such an axis. A plot's coordinate is then the mapped value,
        which on a log axis is log₁₀.

    Returns
    -------
    holoviews.Layout
        The panels row by row, with empty ones above the diagonal. It is styled for both Bokeh and
        Matplotlib, and `*` lays other elements over a panel, or over all.

    Raises
    ------
    DataError
        If a column is not in the table, or cannot be estimated.

    Warns
    -----
    KDEWarning
        If rows or columns are left out, or a bandwidth does not suit a column.

    Examples
    --------
    >>> import numpy as np
    >>> import kernelscope
    >>> grid = kernelscope.corner(np.random.default_rng(0).normal(size=(500, 2)))
    >>> grid.shape
    (2, 2)
    """
    return corner_grid(frame, columns, weights, group, probabilities, bounds or {}, axes or {})
