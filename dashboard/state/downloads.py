"""The CSV files that the page offers for an estimate."""

import numpy as np
import pandas as pd

from dashboard.state.analysis import Analysis
from dashboard.state.exports import Exporter, inert
from dashboard.state.scene import Scene

GRID_NODES = {1: 1024, 2: 256, 3: 64}
_MOST_SAMPLES = 100_000


def _exporter(analysis: Analysis) -> Exporter:
    data = analysis.data
    measures = tuple(axis.measure for axis in data.axes)
    return Exporter(analysis.density, data.scale, data.dataset.axis_names, measures)


def points_table(scene: Scene) -> list[pd.Series]:
    columns, dataset = _exporter(scene.analysis).at_points(), scene.data.dataset
    if len(dataset.label_names) > 1:
        names = np.array([inert(name) for name in dataset.label_names], dtype=object)
        columns.append(pd.Series(names[dataset.labels], name="group"))
    return columns


def grid_table(scene: Scene) -> list[pd.Series]:
    """Over the opening view."""
    grid = scene.analysis.density.grid(GRID_NODES[scene.dimension], scene.data.region)
    return _exporter(scene.analysis).on_grid(grid)


def samples_table(scene: Scene) -> list[pd.Series]:
    count = min(max(scene.data.sample.n, 1000), _MOST_SAMPLES)
    return _exporter(scene.analysis).places(
        scene.analysis.density.sample(count, scene.look.draw_seed)
    )


TABLES = {
    "points": ("Density at the points", points_table),
    "grid": ("Density on the grid", grid_table),
    "samples": ("New samples", samples_table),
}
