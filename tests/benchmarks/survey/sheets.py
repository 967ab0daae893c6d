"""Drawing fits over their rows, many to a sheet."""

import numpy as np
from matplotlib.figure import Figure

from kde_engine import diagnostics

_ROWS, _COLUMNS = 5, 6


def _edges(values):
    """Return a histogram's edges. On a coarse lattice, each value gets a bar of its own."""
    step, bars = np.median(np.diff(np.unique(values))), np.clip(2 * np.sqrt(len(values)), 12, 80)
    width = step * max(round(np.ptp(values) / bars / step), 1)
    return np.arange(values.min() - step / 2, values.max() + width + step / 2, width)


def _line(axes, kde, values):
    rest = values[~np.isin(values, list(kde.point_masses_))]
    edges = _edges(rest)
    heights = np.histogram(rest, edges)[0] / len(values) / np.diff(edges)
    axes.stairs(heights, edges, fill=True, color="0.8")
    margin = 0.15 * np.ptp(values)
    x = np.union1d(np.linspace(values.min() - margin, values.max() + margin, 1500), rest)
    axes.plot(x, densities := kde.pdf(x), linewidth=1)
    axes.vlines(list(kde.point_masses_), 0, heights.max(), color="C3")
    axes.set(ylim=(0, 1.05 * np.clip(densities.max(), heights.max(), 3 * heights.max())), yticks=[])


def _plane(axes, kde, points):
    margin = 0.15 * np.ptp(points, axis=0)
    grid = kde.grid(150, np.column_stack([points.min(0) - margin, points.max(0) + margin]))
    levels = np.unique(diagnostics.probability_levels(kde, [0.5, 0.9, 0.99]))
    axes.scatter(*points.T, s=3, color="0.4", linewidths=0)
    axes.contour(*grid.axes, grid.values.T, levels, colors=["C1", "C0", "C2"], linewidths=0.8)


def draw_sheets(fits, folder, stem):
    """Save the fits, each a title, an estimator and its points, as numbered PNG files."""
    for number, start in enumerate(range(0, len(fits), _ROWS * _COLUMNS), 1):
        figure = Figure((18, 11), layout="constrained")
        panels = figure.subplots(_ROWS, _COLUMNS).ravel()
        for axes, (title, kde, points) in zip(panels, fits[start:], strict=False):
            axes.set_title(title, fontsize=8, parse_math=False)
            axes.tick_params(labelsize=7)
            if points.shape[1] == 1:
                _line(axes, kde, points[:, 0])
            else:
                _plane(axes, kde, points)
        figure.savefig(folder / f"{stem}-{number:02}.png", dpi=100)
