"""Saying in plain sentences what a stacked estimate found in the data, and what it did."""

from collections.abc import Iterator

import numpy as np

from kde_engine.estimators.stacked.axis import AxisValues
from kde_engine.estimators.stacked.blend import Blend
from kde_engine.estimators.stacked.map_search import LINEAR, RankedMap
from kde_engine.labels import UNNAMED, Label, counted, listed, percentage
from kde_engine.sample import Sample

# Where no map matters the best one wins by chance, so a feature needs this lead in BIC.
_STRONG_EVIDENCE = 10
_SKEWED = 1.5  # one tail's length over the other's
_HEAVY_TAILS = 5.0  # the central 99% over the central 50%, which is 3.8 for a normal density
_THIN = 2.0  # standard errors by which the rows thin out toward an end that is no edge
_MOST_AXES_DESCRIBED = 4


def _features(ranking: list[RankedMap], axis: AxisValues) -> Iterator[str]:
    if next(r.bic for r in ranking if r.family == LINEAR) < ranking[0].bic + _STRONG_EVIDENCE:
        return
    if axis.has_clusters:  # quantiles would then measure the clusters' sizes and their distance
        yield "has separate clusters"
        return
    probabilities = 0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995
    least, low, lower, middle, upper, high, most = axis.quantiles(*probabilities)
    sides = {"lower": axis, "upper": axis.mirrored()}
    edges = [name for name, side in sides.items() if side.starts_sharply and side.thinning < _THIN]
    if high - middle > _SKEWED * (middle - low):
        yield "is skewed to the right"
    elif middle - low > _SKEWED * (high - middle):
        yield "is skewed to the left"
    elif most - least > _HEAVY_TAILS * (upper - lower):
        yield "has heavy tails"
    if edges:
        yield f"has a sharp {edges[0]} edge" if len(edges) == 1 else "has sharp edges at both ends"


def _subject(label: Label) -> str:
    if label.title == UNNAMED:
        return "The column"
    return (
        label.title.capitalize()
        if label.title.startswith("column")
        else f"The column {label.title}"
    )


def _of_axes(blend: Blend, labels: tuple[Label, ...]) -> Iterator[str]:
    for number, (label, ranking) in enumerate(zip(labels, blend.rankings, strict=True)):
        if features := list(_features(ranking, blend.rows.axis(number))):
            yield f"{_subject(label)} {', and '.join(features)}."


def _of_ties(sample: Sample, point_masses: dict[float, float]) -> Iterator[str]:
    for value, share in point_masses.items():
        is_all = np.isclose(share, sample.weights[sample.points[:, 0] == value].sum(), 0.01)
        amount = "of the data" if is_all else "more of the data than its neighbours"
        yield (
            f"The value {sample.labels[0].value_text(value)} holds {percentage(share)} {amount}. "
            "It is a point mass, apart from the density."
        )
    if sample.ties.all_offsets is not None:
        rounded = np.flatnonzero(sample.ties.all_offsets.any(axis=0))
        titles = listed([sample.labels[axis].title for axis in rounded])
        yield f"Rounded values of {titles} were spread evenly over their steps."
    if sample.merged.n < 0.95 * sample.n:
        yield "Repeated rows were held out together."


def _of_blend(blend: Blend) -> Iterator[str]:
    total = sum(blend.shares.values())
    kernels = sum(share for c, share in blend.shares.items() if c.width < 1) / total
    mapped = sum(share for c, share in blend.shares.items() if not c.maps.is_raw) / total
    sizes = sorted({candidate.components for candidate in blend.shares})
    components = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else str(sizes[0])
    fits = "one-component fits" if sizes == [1] else f"mixtures of {components} components"
    if kernels > 0.995:
        yield f"Cross-validation gave all the weight to kernels shaped by {fits}."
    elif kernels:
        yield (
            f"Cross-validation gave {1 - kernels:.0%} of the weight to {fits}, and "
            f"{kernels:.0%} to kernels shaped by them."
        )
    else:
        yield f"Cross-validation gave all the weight to {fits}."
    if sheared := sum(share for c, share in blend.shares.items() if c.maps.shear) / total:
        yield (
            f"Fits on transformed axes hold {mapped:.0%} of the weight, and those that follow a "
            f"trend or a changing spread {sheared:.0%}."
        )
    elif mapped:
        yield f"Fits on transformed axes hold {mapped:.0%} of the weight."
    if strays := blend.rows.strays:
        yield f"The fit left out {counted(strays, 'stray point')} far from the rest."
    if (rows := blend.rows).available > len(rows.points):
        yield f"A random {len(rows.points):,} of the {rows.available:,} rows were used."


def describe(
    blend: Blend, sample: Sample, point_masses: dict[float, float], fell_back: bool
) -> list[str]:
    axes = list(_of_axes(blend, sample.labels))
    if (more := len(axes) - _MOST_AXES_DESCRIBED) > 1:
        axes[_MOST_AXES_DESCRIBED:] = [
            f"{more} more columns have clusters, skew, edges or heavy tails."
        ]
    checks = ["The best-scoring blend did not match the rows, so a plainer one was used."]
    return [
        *_of_ties(sample, point_masses),
        *axes,
        *(checks if fell_back else []),
        *_of_blend(blend),
    ]
