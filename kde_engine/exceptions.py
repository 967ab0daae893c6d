"""The engine's error and its warning."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class DataError(ValueError):
    """The data cannot be estimated as asked.

    It is a `ValueError` whose message names the cause and a way out.

    Examples
    --------
    >>> from kde_engine import DataError, FixedKDE
    >>> try:
    ...     FixedKDE().fit([])
    ... except DataError as error:
    ...     print(error)
    The data have no rows. Pass at least one point.
    """


class KDEWarning(UserWarning):
    """A fallback took the place of a method, or a result may mislead.

    It is a `UserWarning` whose message names the cause.

    Examples
    --------
    Turn these warnings into errors:

    >>> import warnings
    >>> from kde_engine import KDEWarning, read_table
    >>> with warnings.catch_warnings(action="error", category=KDEWarning):
    ...     try:
    ...         read_table(b"day,rain\\n01/02/2024,3\\n03/04/2024,5\\n")
    ...     except KDEWarning as warning:
    ...         print(str(warning).split(". ")[0])
    In 'day', dates like '01/02/2024' may have the day or the month first
    """


class Method(NamedTuple):
    """A method that a warning recommends: a bandwidth rule, or with no rule `AutoKDE`."""

    rule: str | None = None

    def __str__(self) -> str:
        return f"the {self.rule} rule" if self.rule else "AutoKDE"


class Advice(str):
    """A warning that keeps the methods it recommends, so that each front end can name them."""

    _parts: tuple[str | Method, ...]

    @classmethod
    def of(cls, *parts: str | Method) -> "Advice":
        """Join texts, methods and other advice."""
        advice = cls("".join(map(str, parts)))
        advice._parts = parts
        return advice

    def worded(self, name: Callable[[Method], str]) -> str:
        """Return the text with other names for the methods."""

        def text(part: str | Method) -> str:
            if isinstance(part, Method):
                return name(part)
            return part.worded(name) if isinstance(part, Advice) else part

        return "".join(map(text, self._parts))


_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str) -> None:
    """Emit a `KDEWarning`, or add it to the list of an enclosing `collect_warnings`."""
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
