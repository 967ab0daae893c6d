"""The child process, which reads one file after another from its standard input.

It is run by its path and not through `multiprocessing`, which would run the user's script again.
"""

import contextlib
import importlib.util
import math
import os
import signal
import sys
import time
from pathlib import Path
from typing import IO

_RESERVED = 10**9  # bytes that libraries map without using them


def _skip_package_imports() -> None:
    """Register the enclosing packages without running them, which would load the whole engine."""
    names = "kde_engine.tables", "kde_engine"
    for name, folder in zip(names, Path(__file__).parents[1:], strict=False):
        spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
        assert spec is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)


def _set_system_caps(memory: int, seconds: float) -> None:
    """Set resource limits where the system has them, in case the parent's watchdog is late."""
    if sys.platform == "win32":
        return
    import resource

    caps = {
        resource.RLIMIT_CORE: 0,  # a dump would write the file to disk
        resource.RLIMIT_CPU: math.ceil(time.process_time() + 2 * seconds + 1),
    }
    if sys.platform == "linux":
        caps[resource.RLIMIT_DATA] = 2 * memory + _RESERVED
    for kind, cap in caps.items():
        with contextlib.suppress(ValueError, OSError):  # a lower cap is in force
            resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))


def _answer(requests: IO[bytes], answers: IO[bytes]) -> None:
    from kde_engine.exceptions import DataError
    from kde_engine.tables import limits
    from kde_engine.tables.formats.containers import read_container
    from kde_engine.tables.isolation import wire
    from kde_engine.tables.table import Options

    def ask_for_more(size: int) -> None:
        wire.send_message(answers, unpacked_size=size)
        _set_system_caps(*wire.receive_message(requests)["budget"])

    request = wire.receive_message(requests)
    vars(limits).update(request["limits"])
    _set_system_caps(*request["budget"])
    content = wire.receive_bytes(requests)
    try:
        table = read_container(content, Options(*request["options"]), ask_for_more)
    except DataError as error:
        wire.send_message(answers, refusal=str(error))
    except MemoryError:
        wire.send_message(answers, out_of_memory=True)
    except Exception as error:
        wire.send_message(answers, failure=f"{type(error).__name__}: {str(error)[:200]}")
    else:
        del content
        wire.send_table(answers, table)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints gets among the answers
    _skip_package_imports()
    from kde_engine.tables.isolation import wire

    importlib.import_module("kde_engine.tables.formats.containers")  # before the clock starts
    answers.write(b"\n%b%d\n" % (wire.GREETING, os.getpid()))
    answers.flush()
    with contextlib.suppress(EOFError):
        while True:
            _answer(sys.stdin.buffer, answers)


if __name__ == "__main__":
    _serve()
