"""A group of the side bar's controls that only some estimators have."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from dashboard.pages.widgets import column
from dashboard.state.builders import Basis
from dashboard.state.data import Data
from dashboard.state.settings import Settings


class Facts(NamedTuple):
    """What the controls' labels and marks need to know of the last fit."""

    estimator: str
    data: Data
    basis: Basis


class Section(ABC):
    """Its widgets are built when it first applies, since each one slows the first screen."""

    control: str  # its name in the catalogue

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.layout = column()
        self.facts: Facts | None = None

    def applies(self) -> bool:
        return self.settings.takes(self.control)

    @abstractmethod
    def build(self) -> list[Any]: ...

    def show(self) -> None:  # noqa: B027  (optional)
        """Bring the widgets in line with the settings, and with the facts if there are any yet."""

    def refresh(self, facts: Facts | None) -> None:
        self.facts = facts if facts and facts.estimator == self.settings.estimator else None
        self.layout.visible = self.applies()
        if self.layout.visible:
            objects = self.layout.objects or self.build()
            self.show()
            if not self.layout.objects:
                self.layout.objects = objects
