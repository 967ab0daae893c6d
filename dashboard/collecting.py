"""When the server collects garbage. A page is full of cycles, and a collection stops everyone."""

import gc
import threading
import time
import weakref
from collections.abc import Iterable

_QUIET = 0.1  # of a core
_LONGEST_WAIT = 60  # seconds
_RETRIES = 2, 4, 8, 16, 32, 64, 128  # seconds apart
_waiting = threading.Lock()


def collect_when_quiet() -> None:
    def wait_and_collect() -> None:
        for _ in range(_LONGEST_WAIT):
            before = time.process_time()
            time.sleep(1)
            if time.process_time() - before < _QUIET:
                break
        _waiting.release()
        gc.collect()

    if _waiting.acquire(blocking=False):
        threading.Thread(target=wait_and_collect, daemon=True).start()


def collect_until_freed(value: object, pauses: Iterable[float] = _RETRIES) -> None:
    """One collection is not enough, since a job that is slow to stop can outlast it."""
    alive = weakref.ref(value)

    def collect() -> None:
        for pause in pauses:
            time.sleep(pause)
            if alive() is None:
                return
            gc.collect()

    threading.Thread(target=collect, daemon=True).start()
