"""What `panel serve dashboard` runs once in each of its processes.

Without these imports, a process that has had no visitor yet cannot serve the widgets' scripts.
"""

from typing import Any

import dashboard.app  # noqa: F401
from dashboard.process import prepare_process


def on_server_loaded(server_context: Any) -> None:
    prepare_process()
