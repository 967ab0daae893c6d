"""Time and memory at the usual size and at ten times that. Each case has a process of its own."""

import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import psutil

from kde_engine import FixedKDE, ShapeAdaptiveKDE, datasets, select_bandwidth
from kde_engine.bandwidth.plug_in import MAX_DIMENSION

from .report import duration, heading, row

NODES = {1: 1024, 2: 256, 3: 64}


def sambe(name, n):
    return datasets.load(name, n).points, lambda points: ShapeAdaptiveKDE().fit(points).pdf(points)


def grid(d, n):
    points = np.random.default_rng(0).normal(size=(n, d))
    return points, lambda points: FixedKDE().fit(points).grid(NODES[d])


def rule(name, n):
    points = np.random.default_rng(0).normal(size=(n, MAX_DIMENSION.get(name, 3)))
    return points, lambda points: select_bandwidth(points, name)


def time_and_memory(work):
    """Return the seconds, the process's bytes before the work and at its peak, and the result."""
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not done.wait(0.002):
            sizes.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    done.set()
    watcher.join()
    return seconds, sizes[0], max(sizes), result


def measure(case, *arguments):
    """Seconds, and the bytes of the data, of the process before the work, and at its peak."""
    points, work = case(*arguments)
    work(points[:6000])
    seconds, before, peak, _ = time_and_memory(lambda: work(points))
    return seconds, points.nbytes, before, peak


def cases():
    for name, n in ("S1", 60_000), ("S1", 600_000), ("S4", 60_000), ("M1", 60_000), ("M3", 120_000):
        yield f"saMBE on {name}, fit and evaluation", sambe, name, n
    for d in NODES:
        for n in 10**6, 10**7:
            yield f"Silverman's rule, fit and grid, {d}D", grid, d, n
    for name in "sheather_jones", "isj", "plugin", "lscv", "mlcv":
        yield f"The `{name}` rule, {MAX_DIMENSION.get(name, 3)}D", rule, name, 10**6


def main():
    heading("Work", "Points", "Time", "Data", "Memory added", "Whole process")
    for title, case, which, n in cases():
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, data, before, peak = pool.submit(measure, case, which, n).result()
        sizes = (f"{size / 1e6:,.0f} MB" for size in (data, peak - before, peak))
        row(title, f"{n:,}", duration(seconds), *sizes)
