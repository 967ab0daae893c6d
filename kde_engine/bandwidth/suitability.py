"""Warnings for data that a bandwidth rule or an estimator does not suit. Each names a way out."""

from collections.abc import Callable, Hashable

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.bandwidth.rules_of_thumb import robust_spread
from kde_engine.exceptions import Advice, DataError, Method, collect_warnings, warn
from kde_engine.kernels import Kernel
from kde_engine.labels import counted, listed, percentage
from kde_engine.sample import Sample
from kde_engine.sample.ties import SMALLEST_POINT_MASS

# Axes whose spreads differ by more than this are probably in different units.
WIDELY_DIFFERENT = 10.0

_FEWEST_EFFECTIVE = 5
_HEAVY_ROW = 0.15
_NARROWED = 1.5

# A far point lies this many 10-90% ranges from the median: 7.7 standard deviations of a normal.
_FAR = 3


def warn_of_heavy_weights(sample: Sample) -> None:
    if sample.effective_size >= sample.n:
        return
    size, rows = sample.effective_size, np.count_nonzero(sample.weights)
    heaviest = int(np.argmax(sample.weights))
    share = float(sample.weights[heaviest])
    few = size < min(_FEWEST_EFFECTIVE, max(rows / 2, 1.5))
    if rows > 1 and (few or (share >= _HEAVY_ROW and size < rows / 20)):
        cells = zip(sample.labels, sample.points[heaviest], strict=True)
        place = listed([label.value_text(value) for label, value in cells])
        warn(
            f"The weights leave an effective size of {size:.{5 if size < 1.1 else 2}g} of the "
            f"{rows:,} rows: the row at {place} holds {percentage(share)} of the weight. That is "
            "too little to choose a bandwidth from. Check the weights, or give the bandwidth as a "
            "number."
        )


def _warn_of_point_masses(sample: Sample) -> None:
    for axis, label in enumerate(sample.labels):
        column = sample.points[:, axis]
        values = np.unique(column[sample.ties.point_masses[:, axis]])
        rows = np.isin(column, values)
        shares = np.bincount(np.searchsorted(values, column[rows]), sample.weights[rows])
        named = [
            f"{label.value_text(values[i])} ({percentage(shares[i])})"
            for i in np.argsort(-shares, kind="stable")
            if shares[i] >= SMALLEST_POINT_MASS
        ]
        if named:
            warn(
                f"Many rows of {label.title} are tied at exactly {listed(named)}. A density cannot "
                "hold such a point mass, so it shows as a spike or a bump. Leave those rows out, "
                "and report their share beside the density of the rest."
            )


def warn_of_concentrated_mass(sample: Sample) -> None:
    """Warn if a few rows hold most of the weight, or one value holds many rows."""
    warn_of_heavy_weights(sample)
    sample.cached("point masses", lambda: _warn_of_point_masses(sample.glance))


def warn_if_copies_count(sample: Sample, chooser: str) -> None:
    """Warn if many rows are copies, which a rule of thumb counts as independent observations."""
    checked = sample.glance
    if (worth := checked.merged.effective_size / checked.effective_size) < 0.5:
        warn(
            Advice.of(
                f"Many rows are repeated, as in a Markov chain, so the data tell only as much as "
                f"{percentage(worth)} as many independent rows. {chooser} counts every row, and is "
                "too narrow. Use ",
                Method("plugin_untied"),
                " or ",
                Method(),
                ", which count copies as one.",
            )
        )


def warn_if_narrowed_by_ties(
    sample: Sample, choose: Callable[[Sample], Floats], chooser: str
) -> None:
    """Warn if `choose` gives a far wider bandwidth (d,) once the ties are taken out."""
    checked = sample.glance
    if checked.untied is checked:
        return
    try:
        with collect_warnings():
            ratio = float((choose(checked.untied) / choose(checked)).max())
    except DataError:  # the untied rows alone give no bandwidth to compare with
        return
    if ratio > _NARROWED:
        warn(
            Advice.of(
                f"{chooser} takes tied rows for sharp peaks. With copies, heaps and point masses "
                f"taken out, its bandwidth would be {ratio:,.{int(ratio < 10)}f} times as wide. "
                "Use ",
                Method("plugin_untied"),
                ", or ",
                Method(),
                ".",
            )
        )


def smoothing_steps(kernel: Kernel) -> float:
    """Return the least bandwidth, in rounding steps, that leaves no bump at each rounded value."""
    return 0.55 if kernel.base.name == "gaussian" else 0.75


def warn_if_below_step(sample: Sample, std: Floats, chooser: str, least: float = 1.0) -> None:
    """Warn where a bandwidth (d,) is narrower than `least` rounding steps."""
    checked = sample.glance
    for axis in np.flatnonzero(std < least * checked.steps * (1 - 1e-6)):
        label, column = sample.labels[axis], checked.points[checked.ties.smooth, axis]
        values, counts = np.unique(column, return_counts=True)
        commonest = np.sort(values[np.argsort(-counts, kind="stable")[:3]])
        warn(
            Advice.of(
                f"The rows of {label.title} are tied at rounded values, such as "
                f"{listed([label.value_text(value) for value in commonest])}. {chooser} gives a "
                f"bandwidth of {std[axis] / checked.steps[axis]:.2g} times the step between them, "
                "so the estimate can show a bump at each. Widen the bandwidth to one step, or use ",
                Method(),
                ".",
            )
        )


def warn_if_axes_differ(sample: Sample, std: Floats | None = None) -> None:
    """Warn if the kernels are round, as they are without `std`, and the axes' spreads are not."""
    if sample.dimension == 1 or (std is not None and np.ptp(std) > 1e-9 * std[0]):
        return
    try:
        spreads = sample.cached("spreads", lambda: robust_spread(sample))
    except DataError:  # an axis without spread has no unit to compare
        return
    if (ratio := spreads.max() / spreads.min()) > WIDELY_DIFFERENT:
        wide, narrow = sample.labels[spreads.argmax()], sample.labels[spreads.argmin()]
        warn(
            f"The kernels are round, but the spread of {wide.title} is {ratio:,.0f} times that of "
            f"{narrow.title}, so they cannot suit both axes. Standardise the axes first, or use a "
            "bandwidth for each axis, as the silverman rule gives."
        )


def warn_if_set_by_far_points(
    sample: Sample, key: Hashable, choose: Callable[[Sample], Floats], chooser: str
) -> None:
    """Warn if `choose` gives a far narrower bandwidth (d,) without the few far points."""

    def check() -> None:
        checked = sample.glance
        middle, ranges = checked.middle, checked.quantile_range(0.1, 0.9)
        typical = checked.subset("not far", checked.is_within(_FAR * ranges, middle))
        if not ranges.all() or (sample.std < 1.5 * typical.std).all():
            return
        near = sample.is_within(_FAR * ranges, middle)
        with collect_warnings():
            inflation = float((choose(sample) / choose(sample.subset("near", near))).max())
        # A tail of some weight may widen a rule more than a stray point may.
        if inflation > (2 if sample.weights[~near].sum() <= 0.02 else 3):
            far = int(np.count_nonzero(~near & sample.is_counted))
            warn(
                Advice.of(
                    f"{chooser} is set by {counted(far, 'point')} far from the rest: the bandwidth "
                    f"is {inflation:,.{int(inflation < 10)}f} times what the other points give. "
                    "Leave out such outliers, or use ",
                    Method("plugin"),
                    " or ",
                    Method(),
                    ", which are robust to them.",
                )
            )

    try:
        sample.cached(("far points", key), check)
    except DataError:  # the others alone give no bandwidth to compare with
        return
