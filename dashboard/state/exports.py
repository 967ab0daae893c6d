"""Results as CSV, in the units of the table that they came from."""

from typing import TextIO

import pandas as pd

from dashboard.state.selection import Selection
from kde_engine import Density
from kde_engine.arrays import Floats
from kde_engine.density.grid import lattice


def _inert(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def write_csv(columns: list[pd.Series], stream: TextIO) -> None:
    names = [_inert(str(column.name)) for column in columns]
    pd.concat(columns, axis=1).to_csv(stream, header=names, index=False, lineterminator="\n")


def at_points(density: Density, selection: Selection, units: Floats) -> list[pd.Series]:
    """For a density of the points over `units`. A point with several kernels gives its heaviest."""
    kernels = density._heaviest
    widths = zip(selection.names, (kernels._axis_stds * units).T, strict=True)
    return [
        *selection.as_columns(selection.points),
        pd.Series(density.pdf(selection.points / units) / units.prod(), name="density"),
        *(pd.Series(width, name=f"bandwidth {name}") for name, width in widths),
        pd.Series(kernels.anisotropy, name="anisotropy"),
    ]


def on_grid(density: Density, selection: Selection, units: Floats, size: int) -> list[pd.Series]:
    grid = density.grid(size)
    values = pd.Series(grid.values.ravel() / units.prod(), name="density")
    return [*selection.as_columns(lattice(grid.axes) * units), values]
