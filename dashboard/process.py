"""What a server's process sets up once, for all its visitors."""

import base64
import gc
import json
import logging
import sys
import threading
from functools import cache

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import CustomJS
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import get_dist_path
from threadpoolctl import threadpool_limits
from tornado.process import task_id
from tornado.websocket import WebSocketClosedError

from dashboard import patches
from dashboard.pages.component import script
from dashboard.pages.widgets import page_file
from dashboard.plots.raster import warm_up

_WARMING_DELAY = 12.0  # seconds, in which the first screen is drawn


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Panel lets a visitor who leaves in the middle of an update end in a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


@cache
def prepare_process() -> None:
    patches.install()
    bokeh_settings.perform_error_diagnostics = False  # it runs a spelling search at each `hasattr`
    bokeh_settings.perform_document_validation = False
    pn.config.browser_info = False  # nothing reads it, and it starts WebGL
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    # The matrices here are tiny, and idle BLAS threads spin on the cores that the sums need.
    threadpool_limits(1, "blas")
    # After each compiled loop, a worker waits this long for the event loop to let it go on.
    sys.setswitchinterval(0.001)
    # A full collection stops every visitor, so it skips the libraries and comes less often.
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
    gc.enable()


@cache
def warm_up_later() -> None:
    warming = threading.Timer(_WARMING_DELAY, warm_up)
    warming.daemon = True
    warming.start()


def _inline(code: str, **constants: object) -> str:
    """Return an address that holds a script itself, with these constants defined."""
    whole = f"(({', '.join(constants)}) => {{{code}}})(...{json.dumps([*constants.values()])})"
    return f"data:text/javascript;base64,{base64.b64encode(whole.encode()).decode()}"


def prepare_page(document: Document) -> None:
    # A page that another process has served would otherwise take its styles from the internet.
    document._template_variables["dist_url"] = get_dist_path(cdn=False)
    pn.config.js_files = {
        "tuning": _inline(script("tuning.js"), WIDGETS=mui.Page._render_esm(server=True)),
        "tab": _inline(
            script("tab/memory.js", "tab/ownership.js", "tab/connection.js"),
            STYLES=page_file("tab/connection.css"),
            SEVERAL_PROCESSES=task_id() is not None,
        ),
    }
    document.js_on_event(DocumentReady, CustomJS(code=page_file("in_step.js")))
