import os
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

from .driver import Visitor, free_port, serving

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def browser():
    on_path = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=on_path, args=["--disable-background-networking", "--disable-quic"]
            )
        except Error as error:
            if os.environ.get("CI"):
                raise
            reason = error.message.splitlines()[0]
            pytest.skip(f"No Chromium ({reason}). Run `playwright install chromium`.")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The address of `panel serve dashboard`, and its log."""
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log"
    command = [sys.executable, "-m", "panel", "serve", "dashboard", "--address", "127.0.0.1"]
    with serving(command, port, ROOT, log):
        yield f"http://localhost:{port}/dashboard", log


@pytest.fixture
def visitor(browser, server):
    """A new visitor, who must meet no console error, outside request or server traceback."""
    url, log = server
    logged_before = len(log.read_text())
    visitor = Visitor(browser, url)
    yield visitor
    complaints = list(visitor.complaints)
    visitor.page.close()
    assert not complaints
    assert "Traceback" not in log.read_text()[logged_before:]
