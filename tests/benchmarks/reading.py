"""Reading a large, clean CSV, beside pandas. Each reading has a process of its own."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from kde_engine import read_table
from kde_engine.tables.text import body

from .report import duration, heading, row
from .scale import time_and_memory

ROWS = 5_000_000


def write(path, labelled):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(ROWS, 3)).round(7), columns=list("xyz"))
    if labelled:
        frame["z"] = pd.Categorical.from_codes(rng.integers(3, size=ROWS), ["ash", "elm", "oak"])
    frame.to_csv(path, index=False)


def ours(path):
    return read_table(path).frame


def careful(path):
    body.read_quickly = lambda *arguments: None
    return read_table(path).frame


def measure(read, path):
    small = path.with_name("small.csv")
    small.write_text("a,b\n1.5,x\n")
    read(small)
    seconds, before, peak, frame = time_and_memory(lambda: read(path))
    return seconds, peak - before, pd.util.hash_pandas_object(frame).sum()


def in_a_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    heading(
        "Five million rows",
        "File",
        "pandas",
        "Ours",
        "Ratio (goal 2×)",
        "Memory added (goal 4×)",
        "The careful way",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for title, labelled in ("Three numbers", False), ("Two numbers and a label", True):
            in_a_process(write, path, labelled)
            size = path.stat().st_size
            theirs = min(in_a_process(measure, pd.read_csv, path)[0] for _ in range(2))
            seconds, added, digest = min(in_a_process(measure, ours, path) for _ in range(2))
            slowly, _, expected = in_a_process(measure, careful, path)
            verdict = "the same table" if digest == expected else "ANOTHER TABLE"
            row(
                title,
                f"{size / 1e6:.0f} MB",
                duration(theirs),
                duration(seconds),
                f"{seconds / theirs:.2g}×",
                f"{added / 1e6:.0f} MB, {added / size:.1f}×",
                f"{duration(slowly)}, {verdict}",
            )
