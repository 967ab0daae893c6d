import os
import time

import pytest
from playwright.sync_api import Error, sync_playwright

from .driver import PANEL_SERVE, ROOT, Visitor, free_port, launch, serving


@pytest.fixture(scope="package")
def browser():
    """Playwright holds the thread's event loop, so it must end before other tests start one."""
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            if os.environ.get("CI"):
                raise
            reason = error.message.splitlines()[0]
            pytest.skip(f"No Chromium ({reason}). Run `playwright install chromium`.")
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def held_tables(tmp_path_factory):
    """A function for the names of the uploads that are alive in the server."""
    request = tmp_path_factory.mktemp("census") / "request"
    os.environ["CENSUS"] = str(request)

    def ask():
        request.touch()
        while request.exists():
            time.sleep(0.1)
        return request.with_name("tables").read_text().splitlines()

    return ask


@pytest.fixture(scope="package")
def server(browser, held_tables, tmp_path_factory):
    """The address of `panel serve dashboard`, and its log."""
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log"
    command = [
        *PANEL_SERVE,
        "--setup",
        "tests/browser/census.py",
        "--check-unused-sessions",
        "2000",
    ]
    with serving(command, port, ROOT, log), log.open() as unread:
        yield f"http://localhost:{port}/dashboard", unread


@pytest.fixture(scope="class")
def tab(browser, server):
    """Loading the page is slow, so the tests of one class share it. Each also works alone."""
    visitor = Visitor(browser, server[0])
    yield visitor
    visitor.page.close()


@pytest.fixture
def visitor(tab, server):
    """A visitor who must meet no console error, outside request or server traceback."""
    yield tab
    complaints, tab.complaints[:] = list(tab.complaints), []
    logged = server[1].read()
    assert not complaints
    assert "Traceback" not in logged
