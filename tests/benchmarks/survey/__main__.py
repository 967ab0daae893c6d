"""Counts how often the stacked estimate breaks a law on raw columns. Needs the `bench` extra."""

import argparse
import warnings
from pathlib import Path

from joblib import Parallel, delayed

from dashboard.commands.terminal import write_utf8
from kde_engine import StackedKDE

from ...kde_engine import laws
from ..report import heading, row
from .columns import raw_columns
from .sheets import draw_sheets

COUNTS = {"columns": 300, "pairs": 100}


def surveyed(title, points):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kde = StackedKDE().fit(points)
    found = laws.breaches(kde, points)
    worst = max(found, key=found.get)
    found["far draws, also with heavy tails"] = laws.ranges_beyond(kde, points).max() / 20
    warned = " ".join(str(one.message) for one in caught)
    found["deciles, with no warning"] = found["deciles"] * (
        "own rows" not in warned and "tied" not in warned
    )
    caption = f"{title[:44]}\nn = {len(points):,}; {worst} {found[worst]:.2f}"
    return found[worst], found, (caption, kde, points)


def survey(kinds, folder, seed):
    counts = {}
    for kind in kinds:
        cases = raw_columns(COUNTS[kind], list(COUNTS).index(kind) + 1, seed)
        results = Parallel(-1)(delayed(surveyed)(*case) for case in cases)
        results.sort(key=lambda result: -result[0])
        for name in results[0][1]:
            counts.setdefault(name, []).append(sum(found[name] > 1 for _, found, _ in results))
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            draw_sheets([fit for *_, fit in results], folder, kind)
    heading("Breaches", *(f"Of {COUNTS[kind]} {kind}" for kind in kinds))
    for name, own in counts.items():
        row(name.replace("_", " ").capitalize(), *map(str, own))


if __name__ == "__main__":
    write_utf8()
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.survey", description=__doc__)
    parser.add_argument("--only", choices=COUNTS)
    parser.add_argument("--sheets", type=Path, metavar="FOLDER", help="draw the fits, worst first")
    parser.add_argument("--seed", type=int, default=0, help="chooses the tables and columns")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    survey([options.only] if options.only else list(COUNTS), options.sheets, options.seed)
