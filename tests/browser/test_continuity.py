"""A visit that outlasts reloads, Back and Forward, a failing network and a restart."""

from contextlib import ExitStack, closing

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import Error

from dashboard.digits import number
from kde_engine import FixedKDE

from .driver import APP, LAN_NAME, Visitor, eventually, free_port, serving
from .expect import expect_text
from .network import Network

FIXED = "estimator=fixed&kernel=gaussian&rule=scott"
RNG = np.random.default_rng(1)
FRAME = pd.DataFrame(RNG.gamma([2, 3, 4, 5], size=(70, 4)).round(3))
FRAME.columns = "salary", "age", "height", "share"

STORED = """async () => {
  const result = request => new Promise(done => (request.onsuccess = () => done(request.result)))
  const database = await result(indexedDB.open("kernelscope"))
  const pieces = await result(database.transaction("pieces").objectStore("pieces").getAll())
  database.close()
  return pieces.map(piece => new TextDecoder("latin1").decode(piece))
}"""
GREY = "grid => getComputedStyle(grid).filter.includes('grayscale')"


def csv(frame):
    return frame.to_csv(index=False).encode()


def expect_fit(visitor, *columns):
    kde = FixedKDE(bandwidth="scott").fit(FRAME[list(columns)].to_numpy())
    expect_text(visitor, ".card.metrics", number(kde.loo_score_samples().mean(), 4))


def expect_stored(visitor, pieces):
    def check():
        stored = visitor.page.evaluate(STORED)
        assert len(stored) == pieces
        return stored

    return eventually(check)


def open_table(visitor, name):
    visitor.press("page", "Your data")
    visitor.upload(name, csv(FRAME))
    expect_text(visitor, ".card.preview", name)
    visitor.choose("column-x", "height")
    visitor.press("explore", "Explore these data")
    visitor.choose("estimator", "Fixed")
    expect_fit(visitor, "height", "age")


def expect_lesson(visitor, number):
    visitor.page.locator("h1 small").get_by_text(str(number), exact=True).wait_for()


def expect_notice(visitor, words):
    notice = visitor.page.locator(".connection")
    notice.get_by_text(words).wait_for()
    box = notice.bounding_box()
    assert 0 <= box["x"] < box["x"] + box["width"] <= visitor.page.viewport_size["width"]
    assert visitor.text(".status") == "Not connected"
    assert visitor.page.locator(".card-grid:not(.hidden)").evaluate(GREY)


@pytest.fixture(scope="module")
def tab(browser, server):
    visitor = Visitor(browser, f"{server[0]}?page=data&{FIXED}")
    yield visitor
    visitor.page.close()


@pytest.mark.slow
def test_a_table_is_kept_for_its_tab_alone_until_it_is_forgotten(visitor, held_tables):
    page = visitor.page
    open_table(visitor, "kept.csv")
    visitor.press("page", "Your data")
    visitor.upload("refused.csv", b"only\nwords\nhere\n")
    expect_text(visitor, ".card-grid:not(.hidden) .notice", "refused.csv was not opened")
    visitor.press("page", "Explore")
    page.wait_for_url(lambda address: "page=explore" in address)
    [stored] = expect_stored(visitor, 1)
    assert "salary" not in stored
    entries = page.evaluate("history.length")
    page.reload()
    expect_fit(visitor, "height", "age")
    assert page.evaluate("history.length") == entries

    with page.expect_popup() as opened:  # which gets a copy of this tab's sessionStorage
        page.evaluate("void open(location.href)")
    opened.value.get_by_text("Links hold no data").wait_for()
    assert "kept.csv" not in opened.value.evaluate("JSON.stringify(sessionStorage)")
    opened.value.close()

    visitor.press("page", "Your data")
    assert "kept.csv" in held_tables()
    with page.expect_event("load"):
        page.get_by_role("button", name="Forget this file").click()
    expect_stored(visitor, 0)
    assert "kept.csv" not in page.evaluate("JSON.stringify(sessionStorage)")
    visitor.press("page", "Explore")
    expect_text(visitor, ".card.metrics", "squared error")
    assert "rule=scott" in page.url

    def freed():
        assert "kept.csv" not in held_tables()

    eventually(freed)


@pytest.mark.slow
def test_a_link_finds_moved_columns_or_says_that_it_cannot(visitor, browser):
    open_table(visitor, "first.csv")
    other = Visitor(browser, visitor.copied("Copy link"))
    other.page.evaluate("() => { IDBObjectStore.prototype.put = () => { throw Error('full') } }")
    other.upload("lacking.csv", csv(FRAME.drop(columns="height")))
    expect_text(other, ".announcement", "could not keep lacking.csv")
    expect_text(other, ".announcement", "column for x is not in this table")
    assert not other.page.locator(".card.plane").count()
    other.upload("moved.csv", csv(FRAME[["age", "share", "salary", "height"]]))
    expect_fit(other, "height", "age")
    assert not other.complaints
    other.page.close()


@pytest.mark.slow
def test_back_and_forward_move_between_pages_and_lessons(visitor):
    page = visitor.page
    visitor.press("page", "Your data")
    page.wait_for_url(lambda address: "page=data" in address)
    entries = page.evaluate("history.length")
    visitor.press("page", "Lessons")
    expect_lesson(visitor, 1)
    visitor.control("lessons").locator("button[value='4']").click()
    expect_lesson(visitor, 4)
    slider = page.locator(".knob-bandwidth_factor input")
    for _ in range(3):
        slider.press("ArrowRight")
        visitor.settle(calm_for=2)
    moved, address = slider.input_value(), visitor.copied("Copy link")
    page.wait_for_url(address)
    assert page.evaluate("history.length") == entries + 2

    page.go_back()
    expect_lesson(visitor, 1)
    page.go_back()
    page.get_by_role("button", name="Choose a file").wait_for()
    page.evaluate("history.go(2)")
    expect_lesson(visitor, 4)
    visitor.settle(calm_for=2)
    assert (slider.input_value(), page.url) == (moved, address)
    assert page.evaluate("history.length") == entries + 2


@pytest.mark.slow
def test_a_visit_outlasts_a_stall_a_restart_and_a_change_of_network(browser, tmp_path):
    port = free_port()
    with ExitStack() as stack:
        network = stack.enter_context(closing(Network(port)))
        home = f"{LAN_NAME}:{network.port}"

        def start():
            command = [*APP, "--allow-websocket-origin", home]
            return stack.enter_context(serving(command, port, tmp_path, tmp_path / "log"))

        server = start()
        visitor = Visitor(browser, f"http://{home}/?page=data&{FIXED}&theme=dark")
        page = stack.enter_context(visitor.page)
        assert not page.evaluate("isSecureContext")
        open_table(visitor, "lasting.csv")
        visitor.settle()

        page.evaluate("window.samePage = true")
        page.set_viewport_size({"width": 390, "height": 844})
        network.stall()
        expect_notice(visitor, "not answering")
        network.resume()
        page.locator(".connection").wait_for(state="hidden")
        assert visitor.text(".status") != "Not connected"
        assert not page.locator(".card-grid:not(.hidden)").evaluate(GREY)
        assert page.evaluate("window.samePage")
        page.set_viewport_size({"width": 1366, "height": 768})

        visitor.press("page", "Lessons")
        visitor.control("lessons").locator("button[value='3']").click()
        page.get_by_role("button", name="Present", exact=True).click()
        page.get_by_role("button", name="Gaussian", exact=True).click()
        expect_text(visitor, ".card.chart0", "Gaussian kernel")
        server.kill()
        expect_notice(visitor, "connection is lost")
        with page.expect_event("load"):
            start()
        expect_text(visitor, ".card.chart0", "Gaussian kernel")
        page.get_by_role("button", name="Exit", exact=True).click()
        visitor.press("page", "Explore")
        expect_fit(visitor, "height", "age")

        with page.expect_event("load"):
            network.strand()
        expect_fit(visitor, "height", "age")
        assert "theme=dark" in page.url

        network.stall()
        expect_notice(visitor, "not answering")
        page.route(page.url, lambda route: route.abort("connectionrefused"), times=1)
        with pytest.raises(Error, match="CONNECTION_REFUSED"):
            page.reload()  # an impatient visitor gets the browser's error page
        page.wait_for_url("chrome-error://**")
        network.resume()
        page.evaluate("location.reload()")
        expect_fit(visitor, "height", "age")
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["log"]
