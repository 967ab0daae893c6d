"""Run inside the tests' server: on request, it writes the names of the tables it holds."""

import gc
import os
import threading
import time
from pathlib import Path


def answer(request):
    while True:
        time.sleep(0.2)
        if request.exists():
            names = [held.name for held in gc.get_objects() if type(held).__name__ == "Upload"]
            request.with_name("tables").write_text("\n".join(names))
            request.unlink()


if request := os.environ.get("CENSUS"):
    threading.Thread(target=answer, args=[Path(request)], daemon=True).start()
