"""The settings that decide the numbers, frozen for background work."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from dashboard.state.catalogue import ESTIMATORS


@dataclass(frozen=True)
class Source:
    """Which data, and on what axes."""

    dataset: str
    size: int | None = None
    seed: int = 0
    log_axes: tuple[int, ...] = ()
    bounds: tuple[tuple[str, str], ...] = ()  # as typed, in data units; empty for an open end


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


class Recipe(NamedTuple):
    source: Source
    method: Method

    def varied(self, **changes: object) -> "Recipe":
        """With another method."""
        return Recipe(self.source, replace(self.method, **changes))  # type: ignore[arg-type]
