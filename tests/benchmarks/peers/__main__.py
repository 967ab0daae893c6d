"""Prints the stacked estimate's tables in docs/accuracy.md. Needs the `bench` extra."""

import argparse
import time
import warnings

import numpy as np
from scipy import stats

from dashboard.commands.terminal import write_utf8
from kde_engine import AutoKDE, StackedKDE, datasets

from ..report import duration, heading, row
from . import densities, tables
from .others import PEERS

SEEDS, SPLITS, FRESH = 3, 2, 3000
SMALL_SIZES, SMALL_SEEDS = (25, 50, 80), 12
OWN_SETS = {
    "Baakman's ten": ["S1", "S2", "S3", "S4", "M1", "M2", "M3", "M4", "A1", "A2"],
    "Marron and Wand's fifteen": [f"marron-wand-{number}" for number in range(1, 16)],
}


def stacked(points, queries):
    return StackedKDE().fit(points).pdf(queries)


def distance(estimated, true):
    """The total variation distance, from densities at fresh draws of the true one."""
    return np.mean(np.maximum(0, 1 - estimated / true))


def log_likelihood(estimated, points, queries):
    """Every method is mixed with 0.1% of a wide Cauchy density, so one zero decides nothing."""
    wide = stats.cauchy(np.median(points, axis=0), stats.iqr(points, axis=0, rng=(10, 90)))
    return np.mean(np.log(0.999 * estimated + 0.001 * wide.pdf(queries).prod(axis=1)))


def mean_scores(cases, score):
    """Return our mean score over the cases, and that of each peer that could fit them all."""
    means = {}
    for name, method in {"": stacked, **PEERS}.items():
        found = [method(points, queries) for points, queries in cases]
        if all(values is not None for values in found):
            means[name] = np.mean([score(v, *case) for v, case in zip(found, cases, strict=True)])
    return means.pop(""), means


def geometric_mean(ratios):
    return f"{stats.gmean(ratios):.2f}"


def known_densities(half):
    heading("Density", "Points", "Ours", "Best peer", "Its distance", "Ratio")
    ratios = []
    for name, (truth, n) in getattr(densities, half).items():
        cases = [(truth.sample(n, seed), truth.sample(FRESH, 1000 + seed)) for seed in range(SEEDS)]
        ours, peers = mean_scores(cases, lambda v, _, at, t=truth: distance(v, t.pdf(at)))
        best = min(peers, key=peers.get)
        ratios.append(ours / peers[best])
        row(name, f"{n:,}", f"{ours:.4f}", best, f"{peers[best]:.4f}", f"{ratios[-1]:.2f}")
    print(f"\nThe geometric mean is {geometric_mean(ratios)}, and the worst {max(ratios):.2f}.")


def small_samples(_):
    heading("Density", *(f"{n} points" for n in SMALL_SIZES))
    ratios = []
    for name, truth in densities.SMALL.items():
        for n in SMALL_SIZES:
            seeds = range(n * SMALL_SEEDS, (n + 1) * SMALL_SEEDS)
            cases = [(truth.sample(n, seed), truth.sample(FRESH, 10_000 + seed)) for seed in seeds]
            ours, peers = mean_scores(cases, lambda v, _, at, t=truth: distance(v, t.pdf(at)))
            ratios.append(ours / min(peers.values()))
        row(name, *(f"{ratio:.2f}" for ratio in ratios[-len(SMALL_SIZES) :]))
    print(f"\nThe geometric mean is {geometric_mean(ratios)}, and the worst {max(ratios):.2f}.")


def real_tables(half):
    heading("Table", "Columns", "Rows fitted", "Best peer", "Our gain")
    gains = []
    for package, table, columns in getattr(tables, half):
        cases = [tables.split(package, table, columns, seed) for seed in range(SPLITS)]
        ours, peers = mean_scores(cases, log_likelihood)
        best = max(peers, key=peers.get)
        gains.append(ours - peers[best])
        row(f"{package}::{table}", columns, f"{len(cases[0][0]):,}", best, f"{gains[-1]:+.3f}")
    print(f"\nThe mean gain is {np.mean(gains):+.3f}, and the least {min(gains):+.3f}.")


def own_sets(_):
    heading("Sets, at 2,000 points", "Distance over `AutoKDE`'s", "At worst")
    for title, names in OWN_SETS.items():
        ratios = {}
        for name in names:
            data = datasets.load(name, 2000)
            fresh = data.truth.sample(FRESH, 1000)
            ours, auto = (
                distance(kind(0).fit(data.points).pdf(fresh), data.truth.pdf(fresh))
                for kind in (StackedKDE, AutoKDE)
            )
            ratios[name] = ours / auto
        worst = max(ratios, key=ratios.get)
        row(title, geometric_mean(list(ratios.values())), f"{ratios[worst]:.2f}, on {worst}")


def times(_):
    heading("Set", "Points", "Time to fit")
    StackedKDE().fit(datasets.load("ring", 200).points)  # compiles
    small = [(name, 2000) for name in ("log-normal", "banana", "ring", "S4")]
    for name, n in [*small, ("S4", 60_000), ("log-normal", 1_000_000)]:
        points, start = datasets.load(name, n).points, time.perf_counter()
        StackedKDE().fit(points)
        row(f"{name}, {points.shape[1]}D", f"{n:,}", duration(time.perf_counter() - start))


PARTS = {
    "densities": known_densities,
    "small": small_samples,
    "tables": real_tables,
    "own": own_sets,
    "times": times,
}

if __name__ == "__main__":
    write_utf8()
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.peers", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--tuning", action="store_true", help="use the half that is for tuning")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    warnings.simplefilter("ignore")
    for part in options.parts or PARTS:
        PARTS[part]("TUNING" if options.tuning else "REPORTING")
        print()
