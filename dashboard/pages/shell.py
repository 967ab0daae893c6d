"""What all pages share: the header, the data's controls, and the switch between them."""

from collections.abc import Callable
from typing import Any, Protocol

import panel as pn
import param
from bokeh.document import Document

from dashboard.pages.compare.page import Compare
from dashboard.pages.data.page import DataPage
from dashboard.pages.data_controls import DataControls
from dashboard.pages.explore.page import Explore
from dashboard.pages.lessons.page import Lessons
from dashboard.pages.screen import Screen
from dashboard.pages.share.bar import ShareBar
from dashboard.pages.status import Status
from dashboard.pages.studies.page import Studies
from dashboard.pages.widgets import button, buttons, column, named
from dashboard.state.catalogue import OPENING_DATASET
from dashboard.state.lessons.course import Course
from dashboard.state.lineup import Lineup
from dashboard.state.links import Link, write_link
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from dashboard.state.studies.lab import Lab
from dashboard.state.upload import Reading, Upload
from dashboard.state.worker import Worker
from kde_engine.memo import cached_property
from kde_engine.studies.plan import Tables

_TICK_MILLISECONDS, _SENDING_MILLISECONDS = 200, 40

_TABS_SX = {
    "& .MuiToggleButton-root": {
        "textTransform": "none",
        "fontSize": 14,
        "whiteSpace": "nowrap",
        "padding": "3px 16px",
        "border": 0,
        "borderRadius": "6px",
        "color": "#c9d8e6",
        "@media (max-width: 1000px)": {"padding": "3px 7px", "fontSize": 13, "letterSpacing": 0},
    },
    "&&& .MuiToggleButton-root.Mui-selected:is(:hover, :not(:hover))": {
        "color": "#17324d !important",
        "backgroundColor": "white !important",
    },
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
    def __init__(self, document: Document, link: Link, upload: Upload | None) -> None:
        self.settings = settings = Settings(dark=link.values.get("theme") == "dark")
        self._document, self._ticker = document, None
        self._screen = screen = Screen(document)
        self._lineup, self._lab = Lineup(), Lab()
        self.on_presenting: Callable[[bool], object] = lambda presenting: None
        self._share = ShareBar(screen, self._exportable, align="center", margin=0, **named("share"))
        self._open_link(link, upload)
        self._builders: dict[str, Callable[[], Page]] = {
            "explore": lambda: Explore(screen, settings),
            "compare": lambda: Compare(screen, settings, self._lineup),
            "data": lambda: DataPage(screen, settings, self._reading, self._take),
            "lessons": lambda: Lessons(screen, settings, self._course),
            "studies": lambda: Studies(screen, settings, self._lab),
        }
        self._pages: dict[str, Page] = {}
        self._shown = ""
        self._data_controls: DataControls | None = None
        self._data = column()
        self._status = Status()
        self._pin = button(
            "Pin to Compare",
            self._pin_current,
            sx={"color": "white", "borderColor": "#ffffff66"},
            width=124,
            height=28,
            align="center",
            margin=(0, 8, 0, 0),
        )
        tabs = buttons(
            settings.param.page,
            sx=_TABS_SX,
            sizing_mode=None,
            align="center",
            margin=(0, 8),
            **named("page"),
        )
        self.header = [tabs, self._status.pane, self._pin, self._share]
        self.sidebar = column(self._data, margin=(10, 14, 0, 14))
        self.main = column(sizing_mode="stretch_both")

        self._watch(settings)
        self._watch(self._lineup)
        self._watch(self._lab)
        self._follow()

    def _watch(self, state: param.Parameterized) -> None:
        state.param.watch(lambda *_: self._post_follow(), list(state.param))

    def _post_follow(self) -> None:
        """Posted, so that settings which change together are seen together."""
        self._screen.post("settings", self._follow)

    @cached_property
    def _course(self) -> Course:
        course = Course()
        self._watch(course)
        course.param.watch(lambda event: self.on_presenting(event.new), "presenting")
        if course.problems:
            self._share.announce(course.problems)
        return course

    def open(self) -> None:
        """Call when the page has loaded."""
        if self._document.session_context.session is None:  # the trial run of --warm and --dev
            self.close()
            return
        self._screen.open()
        self._ticker = self._document.add_periodic_callback(self._tick, _TICK_MILLISECONDS)

    def close(self) -> None:
        """Stop all work, and let go of what was computed from the visitor's table."""
        self._screen.close()
        if self._ticker in self._document.session_callbacks:  # Panel can hold on to a document
            self._document.remove_periodic_callback(self._ticker)
        for worker in self._workers():
            worker.cancel()
        if upload := self.settings.upload:
            upload.memo.clear()

    def _tick(self) -> None:
        if self._document.session_context.session.connection_count:
            self._status.refresh(self._workers())
        else:  # the server would keep the abandoned session busy for half a minute more
            self.close()

    def _workers(self) -> list[Worker[Any]]:
        return [self._share.worker, *(w for page in self._pages.values() for w in page.workers)]

    def _exportable(self) -> Scene | Tables:
        page = self._pages[self._shown]
        return page.scene() if isinstance(page, Explore) else getattr(page, "tables", {})

    def _open_link(self, link: Link, upload: Upload | None) -> None:
        """A link to a table waits for one to be opened, unless the server was started on one."""
        self._waiting_link = link if link.needs_table and not upload else None
        if upload:
            self.settings.take(upload)
            if not link.needs_table and "v" in link.values:
                self.settings.param.update(dimension=Settings.dimension)
                self.settings.dataset = OPENING_DATASET[Settings.dimension]
        link.apply(self.settings, self._lineup)
        if link.own_page == "studies":
            self._lab.open(link)
        elif link.own_page:
            self._course.open(link)
            link.problems += self._course.problems
        if self._waiting_link:
            link.problems.append(
                "Links hold no data. Open the same file, and the link's settings will apply."
            )
        if self._waiting_link or (upload and "page" not in link.values):
            self.settings.page = "data"
        if link.problems:
            self._share.announce(link.problems)

    def _reading(self) -> Reading:
        return self._waiting_link.reading() if self._waiting_link else Reading()

    def _take(self, upload: Upload) -> None:
        self.settings.take(upload)
        if link := self._waiting_link:
            self._waiting_link, link.problems = None, []
            link.apply(self.settings, self._lineup)
            self._share.announce(link.problems)

    def _follow(self) -> None:
        name = self.settings.page
        if self._shown and name not in self._pages and not self._status.opening:
            # Nothing is sent while a page is being built, so the status goes out first.
            self._status.announce_page()
            self._document.add_timeout_callback(self._post_follow, _SENDING_MILLISECONDS)
            return
        self._status.opening = False
        if name != self._shown:
            self._switch_to(name)
        self._pages[name].follow()  # first, so that its work starts
        self._data.visible = name not in ("lessons", "studies")
        if self._data_controls:
            self._data_controls.refresh()
        elif self._data.visible:
            self._data_controls = DataControls(self.settings)
            self._data.append(self._data_controls)
        pinned = self.settings.method() in self._lineup.methods
        self._pin.param.update(
            visible=name == "explore", label="Pinned ✓" if pinned else "Pin to Compare"
        )
        if name == "lessons":
            self._share.query = self._course.link(self.settings.dark)
        elif name == "studies":
            self._share.query = self._lab.link(self.settings.dark)
        elif not self._waiting_link:
            self._share.query = write_link(self.settings, self._lineup)

    def _switch_to(self, name: str) -> None:
        if self._shown:
            self._pages[self._shown].pause()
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
        if not self._lineup.add(self.settings.method()):
            self.settings.page = "compare"  # where it says that there is no room
