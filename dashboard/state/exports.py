"""Results as CSV, in the units of the table that they came from."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.axes import MS_PER_DAY
from dashboard.measures import SECONDS_PER_DAY, Measure, clock_text
from kde_engine import Density, Grid
from kde_engine.arrays import Floats
from kde_engine.datasets import Scale
from kde_engine.density.grid import lattice

_ROWS_PER_PIECE = 50_000
_FORMULA_START = re.compile(r'(?:^|;)[ "]*(?=[=+@-])')


def inert(text: str) -> str:
    """On one line, and guarded: a spreadsheet would run a cell that starts like a formula.

    It may also part cells at a semicolon, and take what follows for a cell's start.
    """
    line = " ".join(text.split())
    return _FORMULA_START.sub(r"\g<0>'", line)


def csv_pieces(columns: Sequence[pd.Series]) -> Iterator[str]:
    """Columns of text must be inert already."""
    table, names = pd.concat(columns, axis=1), [inert(str(column.name)) for column in columns]
    for start in range(0, len(table), _ROWS_PER_PIECE):
        yield table[start : start + _ROWS_PER_PIECE].to_csv(
            header=False if start else names, index=False, lineterminator="\n"
        )


def clock_texts(seconds: pd.Series) -> pd.Series:
    """Write times as on a clock, all to the second or all to the millisecond."""
    rounded = seconds.round(3)
    distinct = rounded.dropna().unique()
    finest = "milliseconds" if (distinct % 1).any() else "seconds"
    return rounded.map({time: clock_text(time, finest) for time in distinct.tolist()})


def _without_noise(values: Floats) -> Floats:
    """The way back from other coordinates leaves noise in the last digit."""
    return np.char.mod("%.15g", values).astype(float)


@dataclass(frozen=True, eq=False)
class Exporter:
    """For a density that was fitted in the coordinates of `scale`."""

    density: Density
    scale: Scale
    names: tuple[str, ...]
    measures: tuple[Measure, ...]

    def places(self, places: Floats) -> list[pd.Series]:
        """Places (m, d) as the table would hold them."""
        columns = []
        for name, measure, values in zip(
            self.names, self.measures, self.scale.back(places).T, strict=True
        ):
            if measure.kind == "times of day":
                values = clock_texts(pd.Series(values * SECONDS_PER_DAY))
            elif measure.kind == "dates":
                values = np.round(values * MS_PER_DAY).astype(np.int64).astype("datetime64[ms]")
            elif self.scale:
                values = _without_noise(values)
            columns.append(pd.Series(values, name=name))
        return columns

    def at_points(self) -> list[pd.Series]:
        """A point with several kernels gives the bandwidth and anisotropy of its heaviest."""
        kernels = self.density._heaviest
        widths = kernels._axis_stds * (self.scale.units or 1)
        names = [f"log10 {n}" if a in self.scale.log_axes else n for a, n in enumerate(self.names)]
        return [
            *self._with_density(kernels.centres, self.density.pdf(kernels.centres)),
            *(pd.Series(w, name=f"bandwidth {n}") for n, w in zip(names, widths.T, strict=True)),
            pd.Series(kernels.anisotropy, name="anisotropy"),
        ]

    def on_grid(self, grid: Grid) -> list[pd.Series]:
        return self._with_density(lattice(grid.axes), grid.values.ravel())

    def _with_density(self, places: Floats, values: Floats) -> list[pd.Series]:
        return [
            *self.places(places),
            pd.Series(values * self.scale.jacobian(places), name="density"),
        ]


def table_pieces(table: pd.DataFrame) -> Iterator[str]:
    """The same for a table whose text may be a visitor's."""
    return csv_pieces(
        [c.map(inert) if pd.api.types.is_string_dtype(c) else c for _, c in table.items()]
    )
