"""A lesson as its controls stand: Explore's state for those settings, and the exhibits' own."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.data import Data, load_data
from dashboard.state.lineup import Lineup
from dashboard.state.links import SETTINGS_FIELDS, Link
from dashboard.state.look import Probe
from dashboard.state.recipe import SHARED_MEMO
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine import DataError
from kde_engine.arrays import Floats
from kde_engine.memo import cached_property

T = TypeVar("T")

# The fields that a link to Explore does not have, and their defaults.
KNOBS = {
    "plots": "",
    "arrange": "stacked",
    "h": "",  # the bandwidth in data units, in place of a factor
    "point": "",  # a point to pick, counted from the left
    "x": "0",
    "bins": "10",
    "origin": "0",
    "stretch": "1",  # multiplies h
    "span": "",
    "dimensions": "1",
    "likelihood": "expected",
}


def settings_of(fields: dict[str, str]) -> Settings:
    link = Link({n: v for n, v in fields.items() if n in SETTINGS_FIELDS and n != "page"}, [])
    link.apply(settings := Settings(), Lineup())
    if link.problems or link.needs_table:
        raise DataError([*link.problems, "A lesson needs built-in data."][0].removesuffix("."))
    return settings


@dataclass(frozen=True, eq=False)
class Moment:
    """Its properties may take a while, so read them off the event loop."""

    fields: dict[str, str]
    dark: bool = False

    def word(self, name: str) -> str:
        return self.fields.get(name, KNOBS[name])

    def knob(self, name: str) -> float:
        return float(self.word(name) or 0)

    @property
    def plots(self) -> list[str]:
        return self.word("plots").split(",")

    @cached_property
    def _given(self) -> Settings:
        return settings_of(self.fields)

    @cached_property
    def data(self) -> Data:
        return load_data(self._shared("source", lambda: self._given.source()))

    @property
    def values(self) -> Floats:
        """Of 1D data."""
        if self.data.sample.dimension > 1:
            raise DataError("This plot needs 1D data.")
        return self.data.sample.points[:, 0]

    def nodes(self, count: int = 500) -> Floats:
        """Across the opening view of 1D data."""
        _ = self.values
        low, high = self.data.region[0]
        return np.linspace(low, high, count)

    @property
    def rows_from_left(self) -> np.ndarray:
        sample = self.data.sample
        return sample.stage("from the left", lambda: np.argsort(sample.points[:, 0], kind="stable"))

    @property
    def row(self) -> int:
        """Of the picked point."""
        return int(self.rows_from_left[int(np.clip(self.knob("point"), 1, self.data.sample.n)) - 1])

    @property
    def _own_bandwidth(self) -> float:
        return self.knob("h") * self.knob("stretch")

    @cached_property
    def settings(self) -> Settings:
        """What Explore needs to show the same."""
        settings = self._given
        settings.dark = self.dark
        if h := self._own_bandwidth:
            factor = h / Analysis(settings.recipe()).basis.size
            settings.bandwidth_factor = float(
                np.clip(factor, *settings.param.bandwidth_factor.bounds)
            )
        if self.word("point") and settings.dimension > 1:
            settings.probe = Probe(tuple(self.data.sample.points[self.row].tolist()), self.row)
        return settings

    @cached_property
    def scene(self) -> Scene:
        recipe, look = self._shared("scene", lambda: (self.settings.recipe(), self.settings.look()))
        return Scene(Analysis(recipe), look)

    def _shared(self, name: str, compute: Callable[[], T]) -> T:
        """Reading the fields takes as long as a small fit, and a class repeats them."""
        return SHARED_MEMO.get((name, *self.fields.items(), self.dark), compute)

    @property
    def analysis(self) -> Analysis:
        return self.scene.analysis

    @property
    def bandwidth(self) -> float:
        return (
            self._own_bandwidth or self.analysis.basis.size * self.analysis.method.bandwidth_factor
        )

    def remembered(self, name: Hashable, compute: Callable[[], T]) -> T:
        """For what depends on the data alone."""
        return self.data.sample.stage(name, compute)
