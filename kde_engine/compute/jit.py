"""How the hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Enough freedom to vectorise sums, but infinities stay meaningful.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}


def compiled(function: F) -> F:
    """A serial loop that releases the GIL.

    Never `parallel=True`: on numba's `workqueue` layer two such calls at once abort the process.
    """
    jit = numba.njit(nogil=True, cache=True, fastmath=_FAST_MATH, error_model="numpy")
    return cast(F, jit(function))


def inlined(function: F) -> F:
    """A helper that is pasted into its compiled callers, so it costs no call."""
    return cast(F, numba.njit(inline="always", fastmath=_FAST_MATH, error_model="numpy")(function))
