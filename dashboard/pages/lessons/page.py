"""The Lessons page. One worker fits, one draws, and one fills in Explore's error curves."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from dashboard.pages.exhibit import ChartCard, SheetCard
from dashboard.pages.explore.board import areas_for
from dashboard.pages.explore.sweep_views import BandwidthSweepView, SweepView
from dashboard.pages.explore.views import build_view, fill_sweeps
from dashboard.pages.lessons.parts import LessonControls, LessonList, LessonText
from dashboard.pages.notice import Notice
from dashboard.pages.screen import Screen, page_worker
from dashboard.pages.view import View
from dashboard.pages.widgets import Control, board, named
from dashboard.plots.chart import EditablePlot
from dashboard.plots.style import magnify
from dashboard.state.lessons.course import Course
from dashboard.state.lessons.exhibits import EDITABLE, EXHIBITS, SHEETS
from dashboard.state.lessons.facts import FACTS
from dashboard.state.lessons.files import Lesson
from dashboard.state.lessons.moment import Moment
from dashboard.state.links import copy_settings
from dashboard.state.settings import Settings
from dashboard.state.worker import URGENT, Worker
from kde_engine import DataError

_PATIENCE = 0.6  # seconds that a job may run on after a newer request
_PRESENTING = {"--zoom": "1.35", "--prose-zoom": "1.3"}
_MAGNIFICATION = 1.45

Shown = View | ChartCard | SheetCard
Job = tuple[Lesson, Moment, int]  # with the number of the move that it answers


def _areas(moment: Moment) -> list[str]:
    """The cards that show the moment's plots. Charts share two, since each takes time to build."""

    def area(place: int, name: str) -> str:
        if name not in EXHIBITS or name == EDITABLE:
            return name
        return f"sheet{place}" if name in SHEETS else f"chart{place}"

    return [area(*pair) for pair in enumerate(moment.plots)]


def _grid(moment: Moment, presenting: bool) -> dict[str, str]:
    areas, text = _areas(moment), "text " * 4 + "text " * presenting
    width = 8 if presenting else 7
    if moment.word("arrange") == "beside" and len(areas) > 1:
        lines, heights = [[areas[0]] * (width - 3) + [areas[1]] * 3], ["minmax(200px, 1fr)"]
    else:
        lines = [[area] * width for area in areas]
        sizes = zip(areas, ("minmax(170px, 1.2fr)", "minmax(170px, 1fr)"), strict=False)
        heights = ["max-content" if area.startswith("sheet") else size for area, size in sizes]
    rows = [["knobs"] * width, *lines, ["notice"] * width]
    return {
        "--columns": str(len(text.split()) + width),
        "--areas": " ".join(f'"{text}{" ".join(row)}"' for row in rows),
        "--rows": f"max-content {' '.join(heights)} max-content",
        "padding-bottom": "8px",
    } | (_PRESENTING if presenting else dict.fromkeys(_PRESENTING, "1"))


class Lessons:
    def __init__(self, screen: Screen, settings: Settings, course: Course) -> None:
        self._screen, self._settings, self._course = screen, settings, course
        self._requested: object = None
        self._job: Job | None = None
        self._swept: object = None
        self._serial = 0
        self._cards: dict[str, Shown] = {}
        self._unplaced: list[Shown] = []
        self._clicks = Settings()  # where Explore's plots report a click
        self._clicks.param.watch(self._pick_point, "probe")

        entries = [[number, lesson.title] for number, lesson in course.lessons.items()]
        self._list = LessonList(self._go_to, entries=entries, **named("lessons"))
        self.controls = Control(self._list)
        self._text = LessonText(
            self._act,
            sizing_mode="stretch_both",
            styles={"grid-area": "text"},
            css_classes=["lesson"],
        )
        self._knobs = LessonControls(self._move, styles={"grid-area": "knobs"})
        self.board = board(self._text, self._knobs)
        self._notice = Notice(self.board)
        self._show_lesson()
        self._arrange(self._moment())

        self._fitter = page_worker(screen, self._fit, self._complain, _PATIENCE, URGENT)
        self._painter = page_worker(screen, self._paint, self._complain, _PATIENCE, URGENT)
        self._sweeper = page_worker(screen, self._sweep, self._complain)
        self.workers: list[Worker[Any]] = [self._fitter, self._painter, self._sweeper]

    # On the event loop.

    def follow(self) -> None:
        self._show_lesson()
        moment = self._moment()
        self._arrange(moment)
        if (
            request := (self._course.number, moment.fields, moment.dark, self._serial)
        ) != self._requested:
            self._requested, self._swept = request, None
            self._sweeper.cancel()
            self._fitter.request((self._course.lesson, moment, self._serial))

    def pause(self) -> None:
        self._requested = self._job = None
        self._course.presenting = False
        for worker in self.workers:
            worker.cancel()

    def _moment(self) -> Moment:
        return Moment(self._course.fields(), self._settings.dark)

    def _show_lesson(self) -> None:
        course, fields = self._course, self._course.fields()
        controls = course.lesson.controls
        if self._list.number != course.number:
            self._list.number = course.number
            self._text.write(course.lesson)
            self._show_facts({}, self._serial)
            self._knobs.descriptions = [control.description() for control in controls]
            self._job = None
            for shown in self._cards.values():
                shown.card.fade(True)
        self._text.presenting = course.presenting
        self._knobs.state = {
            "serial": self._serial,
            "values": {c.name: course.values.get(c.name, fields.get(c.name)) for c in controls},
            "shown": [control.name for control in controls if control.applies(fields)],
        }

    def _build(self, area: str) -> Shown:
        if area == EDITABLE:
            return ChartCard(area, EditablePlot(area, self._edit_points))
        if area.startswith(("chart", "sheet")):
            return (ChartCard if area.startswith("chart") else SheetCard)(area)
        view = build_view(area, self._screen, self._clicks, self._set_if_offered, self._post_redraw)
        if isinstance(view, BandwidthSweepView):
            view.marks_rules = False  # a student has not met them yet
        return view

    def _arrange(self, moment: Moment) -> None:
        areas, presenting = _areas(moment), self._course.presenting
        new = {area: self._build(area) for area in areas if area not in self._cards}
        self._cards |= new
        for area, shown in self._cards.items():
            layout = shown.card.layout
            layout.visible = area in areas
            if layout.visible:
                layout.styles = {**layout.styles, "order": str(1 + areas.index(area))}
                for pane in layout.select(pn.pane.Bokeh):
                    magnify(pane.object, _MAGNIFICATION if presenting else 1.0)
        self._unplaced += new.values()
        self.board.styles = {**self.board.styles, **_grid(moment, presenting)}

    def _go_to(self, number: Any) -> None:
        if number in list(self._course.lessons):
            self._course.number = number

    def _act(self, action: Any) -> None:
        course = self._course
        if action in ("next", "previous"):
            course.move(1 if action == "next" else -1)
        elif action in ("present", "leave"):
            course.presenting = action == "present" and not course.presenting
        elif action == "reset":
            self._knobs.stop_playing()
            course.reset()
        elif action == "explore":
            try:
                copy_settings(self._moment().settings, self._settings)
                self._settings.page = "explore"
            except DataError as error:
                self._notice.complain(str(error), fade=False)

    def _move(self, message: Any) -> None:
        self._serial = int(message["serial"])
        if (
            not self._set_if_offered(str(message["name"]), message["value"])
            and message["name"] == "points"
        ):
            self._notice.complain("Type from 1 to 40 numbers between −1000 and 1000.", fade=False)
        else:
            self._screen.post("lesson", self.follow)  # also if the value is the one it had

    def _set_if_offered(self, name: str, value: Any) -> bool:
        """A move can also arrive just after its lesson has been left."""
        with suppress(ValueError):
            self._course.set(name, str(value))
            return True
        return False

    def _edit_points(self, points: list[float]) -> None:
        self._set_if_offered("points", " ".join(f"{x:.1f}" for x in points))
        self._post_redraw()  # which puts the handles back on the axis

    def _pick_point(self, event: Any) -> None:
        if self._job and event.new:
            moment = self._job[1]
            offsets = (moment.data.sample.points - event.new.place) / np.ptp(
                moment.data.region, axis=1
            )
            distances = np.linalg.norm(offsets[moment.rows_from_left], axis=1)
            self._set_if_offered("point", int(np.argmin(distances)) + 1)

    def _complain(self, sentence: str) -> None:
        self._knobs.stop_playing()
        self._notice.complain(sentence)

    def _adopt(self, job: Job) -> None:
        if self._requested and job[0] is self._course.lesson:
            self._job = job
            self._notice.tell([])
            self._redraw()

    def _post_redraw(self) -> None:
        self._screen.post("lesson's redraw", self._redraw)

    def _redraw(self) -> None:
        if self._job is None:
            return
        moment = self._job[1]
        cards = [self._cards[area] for area in _areas(moment)]
        for view in cards:
            if isinstance(view, View):
                view.prepare(moment.scene)
        self._painter.request((self._job, cards))

    def _show_facts(self, facts: dict[str, str], serial: int) -> None:
        self._text.facts = facts
        self._knobs.param.update(facts=facts, drawn=serial)

    def _finish(self, job: Job, cards: list[Shown], facts: dict[str, str]) -> None:
        lesson, moment, serial = job
        if lesson is not self._course.lesson:
            return
        self._show_facts(facts, serial)
        for shown in cards:
            if shown.card.faded:
                shown.card.fade(False)
        # Only now, since a plot can miss a change that arrives as it joins the page.
        if joining := [shown for shown in self._unplaced if shown in cards]:
            self._unplaced = [shown for shown in self._unplaced if shown not in joining]
            self.board.extend([shown.card for shown in joining])
        views: list[View] = [view for view in cards if isinstance(view, SweepView)]
        if views and job is self._job and job is not self._swept:
            self._swept = job
            self._sweeper.request((moment, views))

    # In the workers' threads.

    def _fit(self, job: Job) -> None:
        moment = job[1]
        self._fitter.announce("Fitting")
        if borrowed := [name for name in moment.plots if name not in EXHIBITS]:
            analysis = moment.analysis
            shown = [
                areas_for(analysis.method, moment.scene.dimension, flag) for flag in (True, False)
            ]
            if unfit := [name for name in borrowed if name not in shown[0] + shown[1]]:
                raise DataError(f"The plot {unfit[0]!r} does not go with this estimator and data.")
            _ = analysis.density
        self._screen.post("lesson's fit", partial(self._adopt, job))

    def _paint(self, work: tuple[Job, list[Shown]]) -> None:
        job, cards = work
        lesson, moment, _ = job
        for name, shown in zip(moment.plots, cards, strict=True):
            self._painter.announce("Drawing")
            if isinstance(shown, View):
                shown.render(moment.scene)
            else:
                self._screen.post(shown, partial(shown.show, EXHIBITS[name](moment), moment.dark))  # type: ignore[arg-type]
        facts = {name: FACTS[name](moment) for name in lesson.facts}
        self._screen.post("lesson's facts", partial(self._finish, job, cards, facts))

    def _sweep(self, work: tuple[Moment, list[View]]) -> None:
        fill_sweeps(self._sweeper, work[0].scene, work[1], self._post_redraw)
