"""Everything a visitor can set, and frozen copies of it for background work."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import param

from dashboard.state import catalogue

LINE_LAYERS = ("estimate", "truth", "rug", "histogram", "kernels")
SCATTER_LAYERS = ("points", "density", "contours", "highlights", "ellipses")


@dataclass(frozen=True)
class Probe:
    """A place in the data, and the row of the point there if one was picked."""

    place: tuple[float, ...]
    row: int | None = None


@dataclass(frozen=True)
class Recipe:
    """The settings that decide the numbers. Parameters that the estimator lacks are None."""

    dataset: str
    size: int | None
    seed: int
    estimator: str
    kernel: str
    rule: str
    bandwidth_factor: float
    sensitivity: float | None = None
    n_neighbors: int | None = None
    shape_strength: float | None = None


@dataclass(frozen=True)
class Look:
    """The settings that only decide how the numbers are shown."""

    layers: frozenset[str]
    colour_by: str
    percentile: float
    kernel_choice: str
    kernel_count: int
    slice_axis: int
    slice_position: float | None
    azimuth: float
    elevation: float
    probe: Probe | None
    dark: bool


class Settings(param.Parameterized):
    dimension: param.Selector[int] = param.Selector(default=2, objects={"1D": 1, "2D": 2, "3D": 3})
    dataset: param.Selector[str] = param.Selector(
        default=catalogue.OPENING_DATASET[2], objects=catalogue.DATASETS[2]
    )
    size = param.Integer(None, bounds=(1, None), doc="None for the data set's usual size.")
    seed = param.Integer(0, bounds=(0, 99))

    estimator: param.Selector[str] = param.Selector(
        default="sambe", objects={e.title: name for name, e in catalogue.ESTIMATORS.items()}
    )
    kernel: param.Selector[str] = param.Selector(
        objects={name.title(): name for name in catalogue.KERNELS}
    )
    rule: param.Selector[str] = param.Selector(
        objects={title: name for name, (title, _) in catalogue.RULES.items()}
    )
    bandwidth_factor = param.Number(1.0, bounds=(1 / 32, 8), doc="Times the rule's bandwidth.")
    sensitivity = param.Number(0.5, bounds=(0, 1), step=0.05)
    n_neighbors = param.Integer(None, bounds=(2, None), doc="None for the paper's k.")
    shape_strength = param.Number(1.0, bounds=(0, 1), step=0.05)

    layers = param.ClassSelector(
        default=frozenset({*LINE_LAYERS, *SCATTER_LAYERS}), class_=frozenset
    )
    colour_by: param.Selector[str] = param.Selector(
        objects=["component", "density", "anisotropy", "error"]
    )
    percentile = param.Integer(90, bounds=(50, 99))
    kernel_choice: param.Selector[str] = param.Selector(
        objects={"An even spread": "even", "Most anisotropic": "anisotropic"}
    )
    kernel_count = param.Integer(40, bounds=(5, 300), step=5)
    slice_axis: param.Selector[int] = param.Selector(default=2, objects=[0, 1, 2])
    slice_position = param.Number(None, doc="In data units; None for the fullest slice.")
    azimuth = param.Number(-60.0)
    elevation = param.Number(20.0, bounds=(-89, 89))
    probe = param.ClassSelector(class_=Probe)
    dark = param.Boolean(False)

    def setter(self, name: str) -> Callable[[Any], None]:
        return lambda value: setattr(self, name, value)

    def takes(self, parameter: str) -> bool:
        return parameter in catalogue.ESTIMATORS[self.estimator].parameters

    @property
    def has_shapes(self) -> bool:
        """Whether kernels can differ in anisotropy."""
        return self.dimension > 1 and self.takes("shape_strength")

    def recipe(self) -> Recipe:
        own = {
            name: getattr(self, name) for name in catalogue.ESTIMATORS[self.estimator].parameters
        }
        return Recipe(
            self.dataset,
            self.size,
            self.seed,
            self.estimator,
            self.kernel,
            self.rule,
            self.bandwidth_factor,
            **own,
        )

    def look(self) -> Look:
        values: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(Look)}
        if not self.has_shapes:
            values.update(layers=self.layers - {"highlights"}, kernel_choice="even")
            if self.colour_by == "anisotropy":
                values["colour_by"] = "component"
        return Look(**values)

    @param.depends("dimension", watch=True)
    def _offer_datasets(self) -> None:
        with param.parameterized.batch_call_watchers(self):
            self.param.dataset.objects = catalogue.DATASETS[self.dimension]
            self.dataset = catalogue.OPENING_DATASET[self.dimension]

    @param.depends("dataset", watch=True)
    def _start_afresh(self) -> None:
        self.param.update(
            size=None, bandwidth_factor=1.0, n_neighbors=None, slice_position=None, probe=None
        )

    @param.depends("size", "seed", watch=True)
    def _drop_picked_point(self) -> None:
        if self.probe:
            self.probe = Probe(self.probe.place)

    @param.depends("rule", watch=True)
    def _follow_rule(self) -> None:
        self.bandwidth_factor = 1.0

    @param.depends("slice_axis", watch=True)
    def _recentre_slice(self) -> None:
        self.slice_position = None
