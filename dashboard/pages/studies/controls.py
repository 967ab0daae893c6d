"""The side bar of Studies: which study, its options, and the buttons that run it."""

from collections.abc import Callable

import panel as pn

from dashboard.pages.widgets import (
    Control,
    OptionalPicker,
    button,
    buttons,
    column,
    html,
    named,
    row,
)
from dashboard.state.studies.lab import Lab
from dashboard.state.upload import Upload

_FULL_RUNS = {
    "shape-adaptive": "the paper's 60,000 points a set and more.",
    "entropy": "every training row.",
    "filtered": "ten times the samples.",
    "higher-order": "more samples, and larger ones.",
}


class StudyControls(pn.viewable.Viewer):
    def __init__(self, lab: Lab, run: Callable[[bool], None], cancel: Callable[[], None]) -> None:
        super().__init__()
        self._lab, p = lab, lab.param
        study = Control(buttons(p.study, orientation="vertical"), **named("study"))
        self._baakman = column(
            Control(buttons(p.mode), **named("mode")), Control(buttons(p.table), **named("table"))
        )
        self._data = Control(buttons(p.data), **named("entropy-data"))
        self._columns = [
            OptionalPicker(label, blank, lambda place, name=name: setattr(lab, name, place), name)  # type: ignore[misc]
            for name, label, blank in (
                ("class_column", "Classes", "Choose…"),
                ("split_column", "Train or test", "At random"),
            )
        ]
        size = {"height": 31, "sizing_mode": "stretch_width", "margin": (0, 2, 3, 2)}
        self._quick = button("Quick run", lambda: run(True), **size)
        self._full = button("Full run", lambda: run(False), variant="contained", **size)
        self._cancel = button("Cancel", cancel, **size)
        self._running = Control(
            row(self._quick, self._full, self._cancel), margin=(4, 0, 12, 0), **named("run")
        )
        self.about = html(kind="reading about")
        self.layout = column(
            study, self._baakman, self._data, *self._columns, self._running, self.about
        )

    def __panel__(self) -> pn.Column:
        return self.layout

    def refresh(self, upload: Upload | None, running: bool) -> None:
        lab = self._lab
        self._baakman.visible = lab.study == "shape-adaptive"
        self._data.layout.visible = lab.study == "entropy"
        own = upload if lab.study == "entropy" and lab.data == "own" else None
        for side, picker in enumerate(self._columns):
            picker.layout.visible = own is not None
            if own:
                picker.offer(
                    {place: own.names[place] for place in own.groupings}, lab.columns(own)[side]
                )
        self._cancel.disabled = not running
        self._running.explain(f"Full: {_FULL_RUNS[lab.study]}")
