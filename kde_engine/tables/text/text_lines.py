"""`TextLines`: a text's lines by their numbers, without a copy of the text."""

import re
from bisect import bisect_right
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from pyarrow import compute

from kde_engine.tables.text.encoding import with_newlines

_CHUNK = 2**22  # bytes that are searched at once
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_BYTE_ORDER_MARK = "\ufeff".encode()


class TextLines:
    """The lines of UTF-8 text, counted from 1. A range of lines includes its last."""

    def __init__(self, content: bytes) -> None:
        if _LONE_RETURN.search(content, 0, _CHUNK):
            content = with_newlines(content.decode()).encode()
        self.content = content
        codes = np.frombuffer(content, np.uint8)
        ends = [
            np.flatnonzero(codes[start : start + _CHUNK] == ord("\n")) + (start + 1)
            for start in range(0, len(codes), _CHUNK)
        ]
        first = len(_BYTE_ORDER_MARK) if content.startswith(_BYTE_ORDER_MARK) else 0
        unended = [] if content.endswith(b"\n") else [[len(content)]]
        self._starts = np.concatenate([[first], *ends, *unended], dtype=np.int64)
        self.count = len(self._starts) - 1
        self._quoted: list[tuple[int, int]] = []

    def offsets(self, first: int, last: int) -> tuple[int, int]:
        return int(self._starts[first - 1]), int(self._starts[last])

    def text(self, line: int) -> str:
        start, stop = self._starts[line - 1 : line + 1].tolist()
        return self.content[start:stop].decode(errors="ignore").rstrip("\r\n")

    def without(self, skipped: Iterable[int], first: int, last: int) -> tuple[bytes, int, int]:
        """Return a text and the offsets of these lines in it, with the `skipped` ones emptied."""
        holes = sorted(line for line in skipped if first <= line <= last)
        if not holes:
            return self.content, *self.offsets(first, last)
        pieces = zip([first - 1, *holes], [*holes, last + 1], strict=True)
        text = b"\n".join(self.content[slice(*self.offsets(a + 1, b - 1))] for a, b in pieces)
        return text, 0, len(text)

    def _array(self, first: int, last: int) -> pa.Array:
        starts = pa.py_buffer(self._starts[first - 1 : last + 1])
        buffers = [None, starts, pa.py_buffer(self.content)]
        return pa.Array.from_buffers(pa.large_binary(), last + 1 - first, buffers)

    def unlike(self, pattern: str, first: int, last: int) -> np.ndarray:
        """Return the lines in which a pattern is not found. It is matched against their bytes."""
        found = compute.match_substring_regex(self._array(first, last), pattern)
        return first + np.flatnonzero(~found.to_numpy(zero_copy_only=False))

    def with_open_quotes(self, first: int, last: int) -> np.ndarray:
        if self.content.find(b'"', *self.offsets(first, last)) < 0:
            return np.array([], int)
        quotes = compute.count_substring(self._array(first, last), '"').to_numpy()
        return first + np.flatnonzero(quotes % 2)

    def pair_quotes(self, separator: str, first: int, last: int) -> None:
        """Find the rows among these lines that span several, so that `span` knows them."""
        opening = re.compile(rf'(?:^|{re.escape(separator)}) *"(?:[^"]|"")*+$')
        self._quoted, opened = [], 0
        for line in self.with_open_quotes(first, last).tolist():
            if opened:
                self._quoted.append((opened, line))
            opened = line if not opened and opening.search(self.text(line)) else 0

    def span(self, line: int) -> tuple[int, int]:
        """Return the first and the last line of the row that covers a line."""
        place = bisect_right(self._quoted, (line, self.count))
        if place and line <= self._quoted[place - 1][1]:
            return self._quoted[place - 1]
        return line, line
