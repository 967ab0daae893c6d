"""The settings that decide the numbers, frozen for background work."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from dashboard.state.catalogue import ESTIMATORS, axis_names
from dashboard.state.upload import Choice
from kde_engine.memo import Memo

# Shared by all visitors, so only built-in data and results drawn from it may go in.
SHARED_MEMO = Memo(max_bytes=512 * 2**20)


@dataclass(frozen=True)
class Source:
    """Which data, and on what axes."""

    dataset: str | Choice
    size: int | None = None
    seed: int = 0
    log_axes: tuple[int, ...] = ()
    bounds: tuple[tuple[str, str], ...] = ()  # as typed, in data units; empty for an open end
    standardise: bool | None = None  # None: if the spreads differ widely
    only_group: int | None = None
    points: tuple[float, ...] = ()  # in place of the data set's own
    max_points: int | None = None  # more are thinned at random

    @property
    def choice(self) -> Choice | None:
        """Of a visitor's own table, if the data are from one."""
        return self.dataset if isinstance(self.dataset, Choice) else None

    @property
    def memo(self) -> Memo:
        """Where results on these data are remembered."""
        return self.choice.upload.memo if self.choice else SHARED_MEMO


class Split(NamedTuple):
    """Two filters that hand over along an axis. Lengths are shares of the axis's span."""

    axis: int = 0
    position: float = 0.5
    softness: float = 0.03
    below: float = 1.0  # times Silverman's bandwidth
    above: float = 0.25


@dataclass(frozen=True)
class Method:
    """How to estimate. What the estimator does not take keeps its default."""

    estimator: str
    kernel: str = "gaussian"
    rule: str | None = None
    bandwidth_factor: float = 1.0
    form: str = "rule"
    stretches: tuple[float, ...] = (1.0, 1.0, 1.0)
    correlations: tuple[float | None, ...] = (None, None, None)  # xy, xz and yz
    sensitivity: float | None = None
    n_neighbors: int | Literal["adaptive"] | None = None
    shape_strength: float | Literal["auto"] | None = None
    n_components: int | None = None
    mixture: str | None = None  # as typed
    split: Split | None = None
    learning: str | None = None
    steps: int | None = None
    full_run: bool = False
    # In a sweep: the method that a cross-validating rule tunes for, so that the bandwidth holds.
    tuned_for: "Method | None" = None

    def takes(self, control: str) -> bool:
        return control in ESTIMATORS[self.estimator].controls

    def usual_limit(self, source: Source) -> int:
        """The most points that it is given, short of a full run."""
        data = source.dataset
        columns = axis_names(data) if isinstance(data, str) else data.columns
        return ESTIMATORS[self.estimator].limit(len(columns), own=bool(source.choice))

    def max_points(self, source: Source) -> int | None:
        return None if self.full_run else self.usual_limit(source)


class Recipe(NamedTuple):
    source: Source
    method: Method

    def varied(self, **changes: object) -> "Recipe":
        """With another method."""
        return Recipe(self.source, replace(self.method, **changes))  # type: ignore[arg-type]
