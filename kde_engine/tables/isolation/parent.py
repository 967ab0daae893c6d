"""Reading a file in a child process, which is ended when it takes too much memory or time.

The parent watches it with psutil, since only Linux would enforce a cap on memory by itself.
"""

import atexit
import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

import psutil

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.isolation import wire
from kde_engine.tables.limits import Budget
from kde_engine.tables.table import Options, Table

_MOST_CHILDREN = 4
_POLL_SECONDS = 0.01
_PATIENCE = 10  # wall-clock seconds allowed per second of CPU budget, in case a child hangs
_IDLE_SECONDS = 20
_MOST_IDLE_MEMORY = 250 * 10**6
# Thread pools and Arrow's own allocator reserve gigabytes, which a cap on addresses would count.
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "2",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "PYTHONWARNINGS": "ignore",
}


def _budget(size: int) -> Budget:
    return Budget.for_size(size, psutil.virtual_memory().available)


class _Child:
    def __init__(self) -> None:
        paths = os.pathsep.join(path for path in sys.path if path and isinstance(path, str))
        self._popen = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("child.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": paths},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._requests = cast(IO[bytes], self._popen.stdin)
        self._answers = cast(IO[bytes], self._popen.stdout)
        self._process = psutil.Process(self._popen.pid)
        self._budget = _budget(0)
        self._excess: DataError | None = None
        self._is_ready = False  # whether it waits for a request

    def _await_greeting(self) -> None:
        for line in self._answers:
            if line.startswith(wire.GREETING):
                # On Windows, a virtual environment's Python starts the real one as its child.
                self._process = psutil.Process(int(line.removeprefix(wire.GREETING)))
                return
        raise OSError(f"{sys.executable} ended with status {self._popen.wait()}")

    def is_reusable(self) -> bool:
        with contextlib.suppress(psutil.Error):
            is_sound = self._is_ready and not self._excess and self._popen.poll() is None
            return is_sound and self._process.memory_info().rss < _MOST_IDLE_MEMORY
        return False

    def _kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            self._process.kill()
        self._popen.kill()

    def end(self) -> None:
        self._kill()
        with contextlib.suppress(OSError), self._popen:  # closes the pipes
            pass
        self._popen.wait()

    def _processor_time(self) -> float:
        return float(sum(self._process.cpu_times()[:2]))

    def _watch(self, done: threading.Event) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            began, spent_before = time.monotonic(), self._processor_time()
            while not done.wait(_POLL_SECONDS):
                waited = (time.monotonic() - began) / _PATIENCE
                if self._process.memory_info().rss > self._budget.memory:
                    self._excess = self._budget.out_of_memory()
                elif max(self._processor_time() - spent_before, waited) > self._budget.seconds:
                    self._excess = self._budget.out_of_time()
                if self._excess:
                    self._kill()
                    return

    @contextlib.contextmanager
    def _watched(self) -> Iterator[None]:
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[done], daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    def _cause_of_death(self) -> DataError:
        status = self._popen.wait()
        if self._excess:
            return self._excess
        # Rust and C++ abort when they are denied memory, and Linux kills when it has none left.
        if sys.platform != "win32" and -status in (signal.SIGABRT, signal.SIGKILL):
            return self._budget.out_of_memory()
        if sys.platform != "win32" and -status == signal.SIGXCPU:
            return self._budget.out_of_time()
        return DataError(f"The file crashed its reader (status {status}). Save the table as CSV.")

    def _exchange(self, content: bytes, options: Options) -> Table:
        shared = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}
        wire.send_message(self._requests, options=options, limits=shared, budget=self._budget)
        wire.send_bytes(self._requests, content)
        answer = wire.receive_message(self._answers)
        if "unpacked_size" in answer:  # a packed file gets the budget of its unpacked size
            self._budget = max(self._budget, _budget(answer["unpacked_size"]))
            wire.send_message(self._requests, budget=self._budget)
            answer = wire.receive_message(self._answers)
        if "out_of_memory" in answer:
            raise self._budget.out_of_memory()
        if "failure" in answer:
            raise DataError(f"The table cannot be read ({answer['failure']}). Save it as CSV.")
        if "refusal" in answer:
            self._is_ready = True
            raise DataError(answer["refusal"])
        table = wire.receive_table(self._answers, answer)
        self._is_ready = True
        return table

    def read(self, content: bytes, options: Options, size: int) -> Table:
        if not self._is_ready:
            self._await_greeting()
        self._is_ready, self._budget = False, _budget(size)
        with self._watched():
            try:
                return self._exchange(content, options)
            except (EOFError, OSError):
                raise self._cause_of_death() from None


class _Children:
    """A pool that limits the child processes, and keeps one idle, as a start takes a second."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._places = threading.BoundedSemaphore(_MOST_CHILDREN)
        self._lock = threading.Lock()
        self._idle: tuple[_Child, threading.Timer] | None = None

    def _swap_idle(self, child: _Child | None) -> _Child | None:
        with self._lock:
            former, self._idle = self._idle, None
            if child:
                timer = threading.Timer(_IDLE_SECONDS, self.end_idle)
                timer.daemon = True
                self._idle = child, timer
                timer.start()
        if former is None:
            return None
        former[1].cancel()
        return former[0]

    def end_idle(self) -> None:
        if child := self._swap_idle(None):
            child.end()

    @contextlib.contextmanager
    def borrow(self) -> Iterator[_Child]:
        with self._places:
            child = self._swap_idle(None)
            if child and not child.is_reusable():
                child.end()
                child = None
            child = child or _Child()
            try:
                yield child
            finally:
                if surplus := self._swap_idle(child) if child.is_reusable() else child:
                    surplus.end()


_children = _Children()
atexit.register(_children.end_idle)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_children.reset)  # two parents cannot share the pipes


def read_in_child(content: bytes, options: Options, size: int) -> Table:
    """Read within the budget of a file that has about `size` bytes once unpacked."""
    try:
        with _children.borrow() as child:
            return child.read(content, options, size)
    except (OSError, psutil.Error) as error:
        raise DataError(
            f"The process that reads this format could not start ({error}). "
            "Try again, or save the table as plain CSV."
        ) from error
