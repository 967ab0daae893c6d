"""The engine's error and its warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class DataError(ValueError):
    """The data cannot be estimated as asked. The message names the cause and a way out."""


class KDEWarning(UserWarning):
    """A method did not apply to the data, and a fallback took its place."""


_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str) -> None:
    """Report a fallback."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, KDEWarning, stacklevel=3)
    else:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's fallbacks in a list; `warnings.catch_warnings` is not thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
