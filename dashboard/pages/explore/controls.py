"""The side bar's lower part: the estimator, and the sections that it needs."""

from collections.abc import Callable

import panel as pn

from dashboard.pages.explore import bandwidth_controls as widths
from dashboard.pages.explore import estimator_controls as own
from dashboard.pages.explore.section import Facts
from dashboard.pages.widgets import Control, button, column, named, row, select
from dashboard.state import catalogue
from dashboard.state.settings import Settings


class Controls(pn.viewable.Viewer):
    def __init__(self, settings: Settings, tune: Callable[[], None]) -> None:
        super().__init__()
        self._settings = settings
        self._facts: Facts | None = None
        self.tune_button = button(
            "Tune for me", tune, variant="contained", width=104, height=31, margin=(0, 0, 0, 8)
        )
        choice = select(settings.param.estimator, label="Estimator")
        self._estimator = Control(
            row(choice, self.tune_button), margin=(8, 0, 14, 0), **named("estimator")
        )
        self.neighbours, self.steps = own.NeighbourSection(settings), own.StepsSection(settings)
        self._sections = [
            widths.KernelSection(settings),
            widths.RuleSection(settings),
            own.FilterSection(settings),
            own.SplitSection(settings),
            widths.BandwidthSection(settings),
            widths.ShapeSection(settings),
            own.SensitivitySection(settings),
            self.neighbours,
            own.StrengthSection(settings),
            self.steps,
            own.SubsampleSection(settings),
            own.HighlightSection(settings),
        ]
        self.layout = column(self._estimator, *(section.layout for section in self._sections))
        self.refresh()

    def __panel__(self) -> pn.Column:
        return self.layout

    def show_facts(self, facts: Facts | None) -> None:
        self._facts = facts
        self.refresh()

    def refresh(self) -> None:
        self._estimator.explain(catalogue.ESTIMATORS[self._settings.estimator].about)
        for section in self._sections:
            section.refresh(self._facts)
