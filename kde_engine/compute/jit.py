"""How the hot loops are compiled."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

# Enough freedom to vectorise sums, but infinities stay meaningful.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}


def _digest_of_sources() -> str:
    """Hash this package, which holds all the compiled code and the constants that it uses."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


def _find_cache_folder() -> bool:
    """Tell whether numba can cache. If it can write nowhere, give it a temporary folder.

    That also serves Datashader, whose import fails without one.
    """
    try:
        numba.njit(cache=True)(_digest_of_sources)  # looks for a folder, and compiles nothing
    except RuntimeError:
        try:
            folder = tempfile.mkdtemp(prefix="kernelscope-")
        except OSError:
            return False
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = folder
    return True


_SOURCES, _CAN_CACHE = _digest_of_sources(), _find_cache_folder()


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("kde_engine")


class _Compilations(event.Listener):
    """Counts the engine's loops that numba is compiling right now."""

    running = 0

    def on_start(self, started: Any) -> None:
        self.running += _is_ours(started)

    def on_end(self, ended: Any) -> None:
        self.running -= _is_ours(ended)


COMPILATIONS = _Compilations()
event.register("numba:compile", COMPILATIONS)


def compiled(function: F) -> F:
    """Compile a serial loop that releases the GIL, and cache it on disk.

    Never `parallel=True`: on numba's `workqueue` layer two such calls at once abort the process.
    """
    # numba notices a change to the function's own file only, and not to the code that it calls.
    # It names its cache files after the function, so a new name makes it compile anew.
    function.__qualname__ += f"_{_SOURCES}"
    dispatcher = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    if _CAN_CACHE:
        dispatcher.enable_caching()
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compile a helper that is inlined into its compiled callers, so that it costs no call."""
    return cast(F, numba.njit(inline="always", fastmath=_FAST_MATH, error_model="numpy")(function))
