"""What all pages share: the header, the data's controls, and the switch between them."""

from collections.abc import Callable
from typing import Any, Protocol

import panel as pn
from bokeh.document import Document

from dashboard.pages.compare.page import Compare
from dashboard.pages.data_controls import DataControls
from dashboard.pages.explore.page import Explore
from dashboard.pages.screen import Screen
from dashboard.pages.status import Status
from dashboard.pages.widgets import button, buttons, column, named
from dashboard.state.lineup import Lineup
from dashboard.state.settings import Settings
from dashboard.state.worker import Worker

_TABS_SX = {
    "& .MuiToggleButton-root": {
        "textTransform": "none",
        "fontSize": 14,
        "padding": "3px 16px",
        "border": 0,
        "borderRadius": "6px",
        "color": "#c9d8e6",
    },
    "& .MuiToggleButton-root.Mui-selected": {"color": "white", "background": "#ffffff2b"},
    "& .MuiToggleButton-root.Mui-selected:hover": {"background": "#ffffff40"},
}


class Page(Protocol):
    controls: Any
    board: pn.Column
    workers: list[Worker[Any]]

    def follow(self) -> None:
        """Bring the page in line with the settings."""

    def pause(self) -> None:
        """Stop all work."""


class Shell:
    def __init__(self, document: Document, settings: Settings) -> None:
        self._settings, screen = settings, Screen(document)
        self._screen, self._lineup = screen, Lineup()
        self._builders: dict[str, Callable[[], Page]] = {
            "explore": lambda: Explore(screen, settings),
            "compare": lambda: Compare(screen, settings, self._lineup),
        }
        self._pages: dict[str, Page] = {}
        self._shown = ""
        self._data_controls = DataControls(settings)
        self._status = Status(document, lambda: self._pages[self._shown].workers)
        self._pin = button(
            "Pin to Compare",
            self._pin_current,
            sx={"color": "white", "borderColor": "#ffffff66"},
            width=124,
            height=28,
            align="center",
            margin=(0, 10, 0, 0),
        )
        tabs = buttons(
            settings.param.page,
            sx=_TABS_SX,
            sizing_mode=None,
            align="center",
            margin=(0, 24),
            **named("page"),
        )
        self.header = [tabs, self._status.pane, self._pin]
        self.sidebar = column(self._data_controls, margin=(10, 14, 0, 14))
        self.main = column(sizing_mode="stretch_both")

        # Posted, so that settings which change together are seen together.
        for state in settings, self._lineup:
            state.param.watch(lambda *_: screen.post("settings", self._follow), list(state.param))
        self._follow()

    def open(self) -> None:
        """Call when the page has loaded."""
        self._screen.open()
        self._status.start()

    def close(self) -> None:
        self._screen.close()
        self._pages[self._shown].pause()

    def _follow(self) -> None:
        if (name := self._settings.page) != self._shown:
            self._switch_to(name)
        self._data_controls.refresh()
        pinned = self._settings.method() in self._lineup.methods
        self._pin.param.update(
            visible=name == "explore", label="Pinned ✓" if pinned else "Pin to Compare"
        )
        self._pages[name].follow()

    def _switch_to(self, name: str) -> None:
        if self._shown:
            self._pages[self._shown].pause()
            if pn.state.location:
                pn.state.location.update_query(page=name)  # type: ignore[arg-type]
        if name not in self._pages:
            page = self._pages[name] = self._builders[name]()
            self.sidebar.append(page.controls)
            self.main.append(page.board)
        self._shown = name
        for other, page in self._pages.items():
            page.controls.layout.visible = other == name
            # The grid's own `display` would override `visible`.
            page.board.css_classes = ["board"] if other == name else ["board", "hidden"]

    def _pin_current(self) -> None:
        if not self._lineup.add(self._settings.method()):
            self._settings.page = "compare"  # where it says that there is no room
