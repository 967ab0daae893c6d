"""Times the engine, warm: `python -m tests.benchmarks.engine`."""

import timeit

import numpy as np

from kde_engine import AdaptiveKDE, FixedKDE, ShapeAdaptiveKDE, datasets, select_bandwidth
from kde_engine.bandwidth.plug_in import MAX_DIMENSION
from kde_engine.sample import Sample


def sambe(name):
    points = datasets.load(name).points
    title = f"saMBE on {name}, fit and evaluation at its {len(points):,} points"
    return title, lambda: ShapeAdaptiveKDE().fit(points).pdf(points)


def grid(d, nodes):
    points = np.random.default_rng(0).normal(size=(1_000_000, d))
    title = f"Fixed Gaussian, fit and grid, a million points, {d}D, {nodes:,} nodes per axis"
    return title, lambda: FixedKDE().fit(points).grid(nodes)


def rule(name, d):
    points = np.random.default_rng(0).normal(size=(1_000_000, d))
    return f"`{name}`, a million points, {d}D", lambda: select_bandwidth(points, name)


def cases():
    yield from map(sambe, ("S1", "S4", "M1", "M3"))
    yield from map(grid, (1, 2, 3), (1024, 256, 64))
    for name in ("sheather_jones", "isj", "plugin", "lscv", "mlcv"):
        yield rule(name, MAX_DIMENSION.get(name, 3))
    points = np.random.default_rng(0).normal(size=(1_000_000, 3))
    for name in ("lscv", "mlcv"):
        kde, title = AdaptiveKDE(bandwidth=name), f"`{name}` for MBE, a million points, 3D"
        yield title, lambda kde=kde: kde._resolve_bandwidth(Sample(points))


if __name__ == "__main__":
    print("| Work | Seconds |\n|---|---|")
    for title, work in cases():
        work()
        print(f"| {title} | {min(timeit.repeat(work, number=1, repeat=3)):.2g} |", flush=True)
