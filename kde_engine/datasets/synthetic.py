"""Data sets drawn from a known density."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from kde_engine.datasets.components import Arc, Exponential, LogNormal, Normal, Ring, UniformCube
from kde_engine.datasets.dataset import Dataset
from kde_engine.datasets.truth import NamedComponent, Truth, labelled_sample, parts_of


@dataclass(frozen=True)
class Synthetic:
    title: str
    about: str
    truth: Truth
    size: int
    fixed_counts: bool = False

    def load(self, n: int | None, rng: np.random.RandomState) -> Dataset:
        points, labels = labelled_sample(self.truth, n or self.size, rng, self.fixed_counts)
        axis_names = tuple("xyz"[: points.shape[1]])
        names = tuple(part.name for part in parts_of(self.truth))
        return Dataset(points, labels, None, self.truth, names, axis_names)


def _normals(terms: Iterable[tuple[float, float, float]]) -> Truth:
    """Build a 1D mixture from (weight, mean, standard deviation) triples."""
    weights, means, stds = np.array(list(terms)).T
    parts = [
        (f"Normal {i + 1}", weights[i], Normal(means[i], stds[i] ** 2)) for i in range(len(means))
    ]
    return Truth(parts, [(means - 4 * stds).min(), (means + 4 * stds).max()])


# Marron and Wand (1992), Table 1.
_MARRON_WAND: dict[str, list[tuple[float, float, float]]] = {
    "Gaussian": [(1, 0, 1)],
    "Skewed unimodal": [(1 / 5, 0, 1), (1 / 5, 1 / 2, 2 / 3), (3 / 5, 13 / 12, 5 / 9)],
    "Strongly skewed": [(1 / 8, 3 * ((2 / 3) ** i - 1), (2 / 3) ** i) for i in range(8)],
    "Kurtotic unimodal": [(2 / 3, 0, 1), (1 / 3, 0, 1 / 10)],
    "Outlier": [(1 / 10, 0, 1), (9 / 10, 0, 1 / 10)],
    "Bimodal": [(1 / 2, -1, 2 / 3), (1 / 2, 1, 2 / 3)],
    "Separated bimodal": [(1 / 2, -3 / 2, 1 / 2), (1 / 2, 3 / 2, 1 / 2)],
    "Skewed bimodal": [(3 / 4, 0, 1), (1 / 4, 3 / 2, 1 / 3)],
    "Trimodal": [(9 / 20, -6 / 5, 3 / 5), (9 / 20, 6 / 5, 3 / 5), (1 / 10, 0, 1 / 4)],
    "Claw": [(1 / 2, 0, 1), *((1 / 10, i / 2 - 1, 1 / 10) for i in range(5))],
    "Double claw": [
        *((49 / 100, mean, 2 / 3) for mean in (-1, 1)),
        *((1 / 350, (i - 3) / 2, 1 / 100) for i in range(7)),
    ],
    "Asymmetric claw": [
        (1 / 2, 0, 1),
        *((2 ** (1 - i) / 31, i + 1 / 2, 2**-i / 10) for i in range(-2, 3)),
    ],
    "Asymmetric double claw": [
        *((46 / 100, mean, 2 / 3) for mean in (-1, 1)),
        *((1 / 300, -i / 2, 1 / 100) for i in (1, 2, 3)),
        *((7 / 300, i / 2, 7 / 100) for i in (1, 2, 3)),
    ],
    "Smooth comb": [(2 ** (5 - i) / 63, (65 - 96 / 2**i) / 21, 32 / 63 / 2**i) for i in range(6)],
    "Discrete comb": [
        *((2 / 7, (12 * i - 15) / 7, 2 / 7) for i in range(3)),
        *((1 / 21, 2 * i / 7, 1 / 21) for i in (8, 9, 10)),
    ],
}

_LINE = {
    f"marron-wand-{number}": Synthetic(
        f"Marron-Wand {number}: {title}",
        "A test mixture of Marron and Wand (1992).",
        _normals(terms),
        1000,
    )
    for number, (title, terms) in enumerate(_MARRON_WAND.items(), start=1)
} | {
    "two-scale": Synthetic(
        "Two-scale mixture",
        "Marchette's pair: no one width suits both.",
        _normals([(1 / 2, 0, 1), (1 / 2, 3, 1 / 4)]),
        200,
    ),
    "log-normal": Synthetic(
        "Log-normal",
        "A sharp mode and a long tail.",
        Truth([("Log-normal", 1, LogNormal())], [0, 25]),
        1000,
    ),
    "uniform": Synthetic(
        "Uniform",
        "Flat, with two hard edges.",
        Truth([("Uniform", 1, UniformCube(0, 1, 1))], [0, 1]),
        1000,
    ),
    "exponential": Synthetic(
        "Exponential",
        "Highest at its hard edge.",
        Truth([("Exponential", 1, Exponential())], [0, 9]),
        1000,
    ),
}


def _plane(
    title: str, about: str, parts: list[NamedComponent], extent: list[tuple[float, float]]
) -> Synthetic:
    return Synthetic(title, about, Truth(parts, extent), 2000)


_PLANE = {
    "filaments": _plane(
        "Crossing filaments",
        "Thin strands, each in its own direction.",
        [
            ("Filament 1", 1, Arc(3.2, 0.3, 0.12, 0.08, 35, (0.0, -0.3))),
            ("Filament 2", 1, Arc(3.2, 0.3, 0.12, -0.06, -50, (0.6, 0.6))),
            ("Filament 3", 1, Arc(3.0, 0.3, 0.12, 0.07, 95, (-1.0, 0.0))),
        ],
        [(-4.5, 4.5)] * 2,
    ),
    "ring": _plane(
        "Ring",
        "A ridge that turns through every direction.",
        [("Ring", 1, Ring(2.0, 0.15))],
        [(-2.8, 2.8)] * 2,
    ),
    "banana": _plane(
        "Banana",
        "A normal, bent into a parabola.",
        [("Banana", 1, Arc(0.0, 1.0, 0.3, 0.5))],
        [(-4, 4), (-1.5, 8)],
    ),
    "correlated-normal": _plane(
        "Correlated normal",
        "One tilted bump, with correlation 0.8.",
        [("Normal", 1, Normal([0, 0], [[1, 0.8], [0.8, 1]]))],
        [(-4.5, 4.5)] * 2,
    ),
    "clusters": _plane(
        "Clusters in noise",
        "Three clusters on a uniform background.",
        [
            ("Round cluster", 2, Normal([2.5, 7.5], [[0.16, 0], [0, 0.16]])),
            ("Long cluster", 3, Normal([6.5, 6], [[1.0, -0.85], [-0.85, 0.9]])),
            ("Flat cluster", 2, Normal([4, 2.2], [[0.9, 0.1], [0.1, 0.06]])),
            ("Background", 3, UniformCube(0, 10, 2)),
        ],
        [(0, 10)] * 2,
    ),
}


def _baakman(
    title: str,
    means: Sequence[tuple[int, int, int]],
    variances: Sequence[Sequence[float]],
    background: int = 20_000,
    limits: tuple[int, int] = (0, 100),
) -> Synthetic:
    each = 40_000 if len(means) == 1 else 20_000
    parts: list[NamedComponent] = [
        (f"Gaussian {i + 1}", each, Normal(mean, np.diag(variance)))
        for i, (mean, variance) in enumerate(zip(means, variances, strict=True))
    ]
    truth = Truth([*parts, ("Background", background, UniformCube(*limits, 3))], [limits] * 3)
    about = "Gaussians in uniform noise (Baakman 2017)."
    return Synthetic(title, about, truth, each * len(means) + background, fixed_counts=True)


# Baakman (2017), Tables 1 and 2 and Section 5.
_ONE = [(50, 50, 50)]
_TWO = [(25, 25, 25), (45, 45, 45)]
_FOUR = [(24, 10, 10), (33, 70, 40), (90, 20, 80), (60, 80, 23)]
_FOUR_ROUND = [[2] * 3, [10] * 3, [1] * 3, [5] * 3]
_R2, _R5, _R10, _R11 = np.sqrt([2, 5, 10, 11])

_SPACE = {
    "S1": _baakman("S1: a sphere", _ONE, [[11] * 3]),
    "S2": _baakman("S2: a cigar", _ONE, [[121, _R11, _R11]]),
    "S3": _baakman("S3: a flattened cigar", _ONE, [[121, 2 * _R11, _R11 / 2]]),
    "S4": _baakman("S4: a blade", _ONE, [[121, 11, 1]]),
    "M1": _baakman("M1: two spheres", _TWO, [[5] * 3, [11] * 3]),
    "M2": _baakman("M2: two cigars", _TWO, [[25, _R5, _R5], [_R11, _R11, 121]]),
    "M3": _baakman("M3: four spheres", _FOUR, _FOUR_ROUND, 40_000),
    "M4": _baakman(
        "M4: three cigars, one sphere",
        _FOUR,
        [[4, _R2, _R2], [_R10, _R10, 100], [1] * 3, [25, _R5, _R5]],
        40_000,
    ),
    "M3-wide": _baakman("M3-wide: M3 in a larger box", _FOUR, _FOUR_ROUND, 109_760, (-20, 120)),
    "A1": _baakman("A1: a small ellipsoid", _ONE, [[4, 3, 1]]),
    "A2": _baakman("A2: a larger ellipsoid", _ONE, [[12, 9, 3]]),
}

SYNTHETIC: dict[str, Synthetic] = _LINE | _PLANE | _SPACE
