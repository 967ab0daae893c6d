import asyncio
import random
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from bokeh.model import util
from panel.io import document

from dashboard import patches
from dashboard.pages.explore.page import Explore
from dashboard.pages.screen import Screen
from dashboard.state.settings import Settings

from ..benchmarks.student import Student, attend, sliders
from ..browser.driver import APP, free_port, serving


def test_the_quick_walk_finds_the_models_that_bokehs_does(monkeypatch):
    page = Explore(Screen(Document()), Settings())
    roots = [part.get_root(Document()) for part in (page.board, page.controls.layout)]
    roots[0].select_one({"name": "plane"}).tags.append(roots[1])  # a default, changed in place
    expected = set(util.collect_models(roots[0]))
    assert util.visit_immediate_value_references is not patches.visit_children
    monkeypatch.setattr(util, "visit_immediate_value_references", patches.visit_children)
    assert set(util.collect_models(roots[0])) == expected
    assert len(expected) > 300


@pytest.mark.parametrize(("send", "sent"), [(patches.send_queued, 1), (patches._send_queued, 0)])
def test_an_update_that_is_queued_during_a_send_goes_out(send, sent):
    """The second case is Panel's own. When that fails, the mend can go."""

    class Connection:
        _socket = SimpleNamespace()

    page, connection = Document(), Connection()
    document._WRITE_MSGS[page] = {connection: []}
    asyncio.run(send(page))
    assert (page not in document._WRITE_MSGS) == sent


def test_each_student_of_a_class_gets_every_answer_and_only_their_own(tmp_path):
    async def hold_class(url):
        seats = [lesson for lesson in sliders() if lesson[0] in (1, 4)] * 4
        opening = (Student().open(f"{url}?page=lessons&lesson={seat[0]}") for seat in seats)
        students = await asyncio.gather(*opening)
        await asyncio.gather(
            *(
                attend(student, seats[i], random.Random(i), moves=6, period=0.05)
                for i, student in enumerate(students)
            )
        )
        for student in students:
            student.leave()
        return students

    port, log = free_port(), tmp_path / "log"
    with serving(APP, port, tmp_path, log):
        students = asyncio.run(hold_class(f"http://localhost:{port}/"))
    assert [student.errors for student in students] == [[]] * 8
    assert len({student.latest["query"] for student in students}) > 2
    assert "Traceback" not in log.read_text()
