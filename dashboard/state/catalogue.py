"""What the page offers, and one line on each."""

from dataclasses import dataclass

from kde_engine import AdaptiveKDE, FixedKDE, ShapeAdaptiveKDE
from kde_engine.datasets import find_source
from kde_engine.datasets.synthetic import SYNTHETIC
from kde_engine.estimators.base import BaseKDE


@dataclass(frozen=True)
class Estimator:
    title: str
    about: str
    build: type[BaseKDE]
    parameters: tuple[str, ...] = ()  # the settings it takes besides kernel and bandwidth


ESTIMATORS = {
    "fixed": Estimator("Fixed", "The same kernel on every point.", FixedKDE),
    "mbe": Estimator(
        "MBE", "Kernels widen where the data are sparse.", AdaptiveKDE, ("sensitivity",)
    ),
    "sambe": Estimator(
        "saMBE",
        "Kernels also stretch along their neighbours.",
        ShapeAdaptiveKDE,
        ("sensitivity", "n_neighbors", "shape_strength"),
    ),
}

KERNELS = {
    "epanechnikov": "A parabola: the most efficient kernel.",
    "gaussian": "The bell curve: smooth, and never quite zero.",
    "box": "Counts the points in a cube; it jumps.",
    "triangular": "Falls in a straight line from its centre.",
    "biweight": "The parabola squared, with a softer edge.",
    "triweight": "The parabola cubed, close to a bell.",
    "tricube": "A flat top and a soft edge.",
    "cosine": "Half a cosine wave, close to the parabola.",
    "exponential": "A sharp peak and long tails.",
}

# Title, and explanation.
RULES = {
    "ferdosi": ("Ferdosi", "The narrowest 20–80% range, over ln n."),
    "scott": ("Scott", "Each axis's spread, shrinking with n."),
    "silverman": ("Silverman", "The classic rule of thumb, for each axis."),
    "normal": ("Normal reference", "Best if the data were normal; it can tilt."),
    "lscv": ("Cross-validation", "Least squares, for a fixed kernel, per axis."),
}

OPENING_DATASET = {1: "marron-wand-10", 2: "filaments", 3: "S4"}

_REAL = {
    1: {
        "Old Faithful: eruptions": "old-faithful:eruptions",
        "Old Faithful: waiting": "old-faithful:waiting",
        "Galaxies": "galaxies",
        "Fiji earthquakes: depth": "fiji-quakes:depth",
        "Penguins: flipper length": "penguins:flipper_length_mm",
    },
    2: {
        "Old Faithful": "old-faithful",
        "Cholera deaths": "cholera-deaths",
        "US cities": "us-cities",
        "Fiji earthquakes: map": "fiji-quakes:long,lat",
        "Penguins: bills": "penguins:bill_length_mm,bill_depth_mm",
    },
    3: {"Fiji earthquakes": "fiji-quakes", "Penguins": "penguins"},
}

# By dimension: each data set's name under its title.
DATASETS = {
    d: {s.title: name for name, s in SYNTHETIC.items() if len(s.truth.extent) == d} | real
    for d, real in _REAL.items()
}

_SIZES = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000)


def about_dataset(name: str) -> str:
    return find_source(name).about


def usual_size(name: str) -> int | None:
    """None for real data, which has neither size nor seed to choose."""
    return SYNTHETIC[name].size if name in SYNTHETIC else None


def sizes(usual: int) -> list[int]:
    return sorted({*_SIZES, usual})
