"""A class on one server on loopback: response times, a heavy neighbour, and memory over visits."""

import asyncio
import random
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from tests.browser.driver import APP, free_port, serving

from .report import duration, heading, row
from .student import Student, attend, sliders

STUDENTS, VISITS = 30, 200
HEAVY = "?dimension=3&dataset=M3&rule=ferdosi&bandwidth_factor=4"


async def hold_class(url, title, lessons, heavy=False):
    seats = [lessons[seat % len(lessons)] for seat in range(STUDENTS)]
    start = time.perf_counter()
    students = await asyncio.gather(
        *(Student().open(f"{url}?page=lessons&lesson={s[0]}") for s in seats)
    )
    await asyncio.gather(*(student.drawn() for student in students))
    opened = time.perf_counter() - start
    others = [await Student().open(url + HEAVY)] if heavy else []
    rngs = (random.Random(f"{title} {seat}") for seat in range(STUDENTS))
    times = np.array(await asyncio.gather(*map(attend, students, seats, rngs)))
    for student in students + others:
        student.leave()
    errors = [error for student in students for error in student.errors]
    row(title, duration(opened), *map(duration, np.quantile(times, [0.5, 0.95])), str(len(errors)))
    for error in errors[:3]:
        print(error)


async def until_idle(process):
    start = time.perf_counter()
    process.cpu_percent()
    while await asyncio.sleep(0.5) or process.cpu_percent() > 20:
        pass
    return time.perf_counter() - start


async def run(url, process):
    lessons = list(sliders())
    for number, name, values in lessons:  # which compiles what they need
        student = await Student().open(f"{url}?page=lessons&lesson={number}")
        await student.move(name, values[0])
        student.leave()
    bandwidth = [lesson for lesson in lessons if lesson[0] == 4]
    heading(f"{STUDENTS} students", "All have opened", "Median", "95th percentile", "Errors")
    await hold_class(url, "All in the bandwidth lesson", bandwidth)
    await hold_class(url, f"Spread over the {len(lessons)} lessons with a slider", lessons)
    await hold_class(url, "The bandwidth lesson, beside saMBE on M3", bandwidth, heavy=True)

    await until_idle(process)
    visitor = await Student().open(url + HEAVY + "&seed=1")
    await asyncio.sleep(5)
    busy = process.cpu_percent()
    visitor.leave()
    seconds = await until_idle(process)
    print(f"\nA heavy visitor used {busy / 100:.1f} cores, until {seconds:.1f} s after leaving.\n")

    heading("Further visits", "Server's memory")
    for visit in range(VISITS):
        query = "" if visit % 4 == 0 else f"?page=lessons&lesson={lessons[visit % len(lessons)][0]}"
        student = await Student().open(url + query)
        await student.drawn()
        student.leave()
        if visit % 25 == 24:
            row(str(visit + 1), f"{process.memory_info().rss / 1e6:,.0f} MB")


def main():
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        try:
            with serving(APP, port, folder, log) as server:
                asyncio.run(run(f"http://localhost:{port}/", psutil.Process(server.pid)))
        finally:
            _, *tracebacks = log.read_text().split("Traceback")
            print(f"\nTracebacks in the server's log: {len(tracebacks)}", *tracebacks[:2], sep="\n")
