"""Where a file is chosen, dropped or pasted.

The ready-made file inputs do not take pasted cells, and check a file's size only in the browser.
"""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from dashboard.pages.component import script, sheets
from kde_engine import DataError
from kde_engine.datasets.tables import limits

_ABOUT = (
    "CSV, TSV or other text (gzipped too), Excel, ODS, Parquet, JSON or .npy. "
    f"Up to {limits.MAX_BYTES // 10**6} MB, {limits.MAX_ROWS // 10**6} million rows and "
    f"{limits.MAX_COLUMNS:,} columns. Only you see it, and it is dropped when you leave."
)


class Intake(JSComponent):
    about = param.String(_ABOUT)
    max_bytes = param.Integer(limits.MAX_BYTES)

    _esm = script("data/intake.js")
    _stylesheets = sheets("data/intake.css")

    def __init__(
        self,
        on_file: Callable[[str, bytes], None],
        on_problem: Callable[[str, str], None],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._on_file, self._on_problem, self._arrived = on_file, on_problem, bytearray()

    def _handle_msg(self, data: Any) -> None:
        name = str(data["name"])[:200]
        try:
            self._add_chunk(name, data)
        except DataError as error:
            self._arrived = bytearray()
            self._on_problem(name, str(error))
        self._send_msg("received")

    def _add_chunk(self, name: str, chunk: dict[str, Any]) -> None:
        if chunk.get("unreadable"):
            raise DataError("The browser cannot read it. Choose a file, and not a folder.")
        if chunk["start"] == 0:
            self._arrived = bytearray()
        self._arrived += bytes(chunk["data"])
        limits.check_bytes(max(chunk["size"], len(self._arrived)))
        if len(self._arrived) >= chunk["size"]:
            content, self._arrived = bytes(self._arrived), bytearray()
            self._on_file(name, content)
