"""Measures the tuned estimators against their rivals: `python -m tests.benchmarks.accuracy`."""

import time

import numpy as np

from kde_engine import AdaptiveKDE, AutoKDE, FixedKDE, ShapeAdaptiveKDE, datasets
from kde_engine.diagnostics import integrated_squared_error, mean_squared_error

SPACE = ["S1", "S2", "S3", "S4", "M1", "M2", "M3", "M4", "A1", "A2"]
SMALL = ["ring", "banana", "filaments", "log-normal", *(f"marron-wand-{i + 1}" for i in range(15))]


def fresh_points():
    print("| Set | saMBE | Remedied | MBE | `AutoKDE` | Gain | Its choice | Seconds |")
    print("|---" * 8 + "|")
    gains = []
    for name in SPACE:
        data = datasets.load(name)
        fresh = data.truth.sample(6000, random_state=1)
        remedied = ShapeAdaptiveKDE(n_neighbors="adaptive", shape_strength="auto")
        rivals = [kde.fit(data.points) for kde in (ShapeAdaptiveKDE(), remedied, AdaptiveKDE())]
        start = time.perf_counter()
        auto = AutoKDE(random_state=0).fit(data.points)
        seconds = time.perf_counter() - start
        errors = [mean_squared_error(kde, data.truth, fresh) for kde in (*rivals, auto)]
        gains.append(errors[0] / errors[-1])
        cells = [name, *(f"{e:.3e}" for e in errors), f"{gains[-1]:.1f}", auto.ranking_[0].name]
        print(f"| {' | '.join(cells)} | {seconds:.0f} |", flush=True)
    print(f"\nThe gain's geometric mean is {np.exp(np.log(gains).mean()):.0f}.\n")


def against_plugin():
    print("| Set | `AutoKDE` over plug-in |\n|---|---|")
    ratios = []
    for name in SMALL:
        errors = np.zeros(2)
        for seed in range(10):
            data = datasets.load(name, 2000, seed)
            pair = AutoKDE(random_state=0), FixedKDE(bandwidth="plugin")
            errors += [integrated_squared_error(kde.fit(data.points), data.truth) for kde in pair]
        ratios.append(errors[0] / errors[1])
        print(f"| {name} | {ratios[-1]:.2f} |", flush=True)
    print(f"\nThe mean is {np.mean(ratios):.2f}.")


if __name__ == "__main__":
    fresh_points()
    against_plugin()
