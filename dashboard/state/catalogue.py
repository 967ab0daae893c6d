"""What the page offers, and one line on each."""

from dataclasses import dataclass

from kde_engine.bandwidth.plug_in import MAX_DIMENSION
from kde_engine.datasets import find_source
from kde_engine.datasets.synthetic import SYNTHETIC, Synthetic

LARGEST_USUAL = 200_000  # points; no set's usual size is above it


@dataclass(frozen=True)
class Estimator:
    title: str
    about: str
    controls: tuple[str, ...] = ()  # the groups of settings that it takes
    has_shapes: bool = False  # whether its kernels can differ in anisotropy
    max_points: int | None = None  # above this it is too slow for sliders, and gets a subsample
    bins: bool = False  # whether its pictures and scores come from binned points, in 1D and 2D

    def limit(self, dimension: int, own: bool) -> int:
        """A visitor's own table has no known density, so its scores take ten refits."""
        if self.max_points:
            return self.max_points
        return 2_000_000 if self.bins and dimension < 3 else 50_000 if own else LARGEST_USUAL


_RULED = "kernel", "rule", "bandwidth"

ESTIMATORS = {
    "fixed": Estimator("Fixed", "The same kernel on every point.", _RULED, bins=True),
    "breiman": Estimator(
        "Breiman", "Widths follow the k-th neighbour's distance.", ("kernel", "bandwidth", "k")
    ),
    "mbe": Estimator("MBE", "Kernels widen where the data are sparse.", (*_RULED, "sensitivity")),
    "sambe": Estimator(
        "saMBE",
        "Kernels also stretch along their neighbours.",
        (*_RULED, "sensitivity", "k", "strength"),
        has_shapes=True,
    ),
    "filtered": Estimator(
        "Filtered",
        "Filters share each point among a few kernels.",
        ("kernel", "bandwidth", "filters"),
        has_shapes=True,
    ),
    "likelihood": Estimator(
        "Likelihood",
        "Gaussians that climb the leave-one-out likelihood.",
        ("steps",),
        has_shapes=True,
        max_points=2000,
    ),
    "hybrid": Estimator(
        "Hybrid",
        "A learnt matrix per cluster, and widths per outlier.",
        has_shapes=True,
        max_points=2000,
    ),
    "auto": Estimator("Auto", "The best of four tuned estimators."),  # on Compare only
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
    "gaussian4": "Order 4: less bias, but it dips below zero.",
    "gaussian6": "Order 6: still less bias, and more ripples.",
    "epanechnikov4": "Order 4 and compact; it dips below zero.",
}


@dataclass(frozen=True)
class Option:
    title: str
    about: str
    mark: str = ""  # where there is no room for the title
    cited: str = ""  # as a paper would name it


RULES = {
    "ferdosi": Option(
        "Ferdosi",
        "The narrowest 20–80% range, over ln n.",
        "F",
        "the percentile rule of Ferdosi et al. (2011)",
    ),
    "scott": Option("Scott", "Each axis's spread, shrinking with n.", "Sc", "Scott's (1992) rule"),
    "silverman": Option(
        "Silverman",
        "The classic rule of thumb, for each axis.",
        "Si",
        "Silverman's (1986) rule of thumb",
    ),
    "normal": Option(
        "Normal reference",
        "Best if the data were normal; it can tilt.",
        "N",
        "the normal reference rule",
    ),
    "sheather_jones": Option(
        "Sheather-Jones",
        "Estimates the curvature; 1D only.",
        "SJ",
        "the method of Sheather and Jones (1991)",
    ),
    "isj": Option(
        "Improved Sheather-Jones",
        "Assumes nothing normal; 1D and 2D.",
        "ISJ",
        "the improved Sheather-Jones method (Botev et al. 2010)",
    ),
    "plugin": Option(
        "Plug-in", "Estimates the curvature; it can tilt.", "PI", "a two-stage direct plug-in rule"
    ),
    "lscv": Option(
        "Least-squares CV",
        "Least cross-validated squared error.",
        "LS",
        "least-squares cross-validation",
    ),
    "mlcv": Option(
        "Likelihood CV", "Greatest cross-validated likelihood.", "ML", "likelihood cross-validation"
    ),
}

FORMS = {
    "rule": Option("Rule's", "The shape that the rule gives."),
    "round": Option("Round", "One width for all axes, at the rule's volume."),
    "axes": Option("Per axis", "A width for each axis, and no tilt."),
    "full": Option("Full", "A full matrix: widths, and a tilt for each pair."),
}

FILTERS = {
    "fitted": Option("Mixture fitted by EM", "Its posteriors filter; its shapes are the kernels'."),
    "given": Option("Mixture that I give", "Even a crude one tells where the scale changes."),
    "own": Option("My own two filters", "A soft split, with a bandwidth on either side."),
}

METHODS = {
    "global": Option("Global", "One width per axis, for all points."),
    "spherical": Option("Spherical", "One width, for all points and axes."),
    "full": Option("Full", "One full matrix, for all points."),
    "mle": Option("MLE, per point", "Widths per point, from the points it explains."),
    "mll": Option("MLL, per point", "Widths per point, from the points it covers."),
}


def titled(options: dict[str, Option]) -> dict[str, str]:
    """Each name under its title."""
    return {option.title: name for name, option in options.items()}


def kernel_title(name: str) -> str:
    return f"{name[:-1].title()}, order {name[-1]}" if name[-1].isdigit() else name.title()


def rules_in(dimension: int) -> list[str]:
    return [rule for rule in RULES if dimension <= MAX_DIMENSION.get(rule, dimension)]


EDITABLE = "twelve"  # the data set whose points a lesson lets one move
OWN = "own"  # in place of a data set's name, for a visitor's table

OPENING_DATASET = {1: "marron-wand-10", 2: "filaments", 3: "S4"}

_REAL = {
    1: {
        "Old Faithful: eruptions": "old-faithful:eruptions",
        "Old Faithful: waiting": "old-faithful:waiting",
        "Galaxies": "galaxies",
        "Fiji earthquakes: depth": "fiji-quakes:depth",
        "Penguins: flipper length": "penguins:flipper_length_mm",
        "Twelve numbers": "twelve",
    },
    2: {
        "Old Faithful": "old-faithful",
        "Cholera deaths": "cholera-deaths",
        "US cities": "us-cities",
        "Fiji earthquakes: map": "fiji-quakes:long,lat",
        "Penguins: bills": "penguins:bill_length_mm,bill_depth_mm",
        "Fitted experiments": "pseudo-experiments",
    },
    3: {"Fiji earthquakes": "fiji-quakes", "Penguins": "penguins"},
}

# By dimension: each data set's name under its title.
DATASETS = {
    d: {s.title: name for name, s in SYNTHETIC.items() if len(s.truth.extent) == d} | real
    for d, real in _REAL.items()
}

_SIZES = (
    20,
    50,
    100,
    200,
    500,
    1000,
    2000,
    5000,
    10_000,
    20_000,
    50_000,
    100_000,
    200_000,
    500_000,
    1_000_000,
)


def about_dataset(name: str) -> str:
    return find_source(name).about


def axis_names(name: str) -> tuple[str, ...]:
    source = find_source(name)
    if isinstance(source, Synthetic):
        return tuple("xyz"[: len(source.truth.extent)])
    return tuple(source.axis_names.values())


def has_groups(name: str) -> bool:
    return bool(getattr(find_source(name), "group", None))


def usual_size(name: str) -> int | None:
    """None for real data, which has neither size nor seed to choose."""
    return SYNTHETIC[name].size if name in SYNTHETIC else None


def sizes(usual: int) -> list[int]:
    return sorted({*_SIZES, usual})
