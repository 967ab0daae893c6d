"""`StackedKDE`: the estimator with nothing to set."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kde_engine.arrays import Ints, Mask, Seed, fixed_seed
from kde_engine.bandwidth.rules_of_thumb import normal_factor, robust_spread
from kde_engine.bandwidth.suitability import (
    smoothing_steps,
    warn_of_concentrated_mass,
    warn_of_heavy_weights,
)
from kde_engine.density import Density, KernelSum, density_of
from kde_engine.density.bounds import Bounds, Limits
from kde_engine.density.group import Group
from kde_engine.density.maps import Linear, Space
from kde_engine.density.parts import MappedKernels
from kde_engine.density.shapes import Shapes
from kde_engine.estimators.base import BaseKDE, fitted_kernels
from kde_engine.estimators.calibration import Calibration, Miss
from kde_engine.estimators.stacked.blend import Blend, blends
from kde_engine.estimators.stacked.dependence import warn_of_dependent_columns
from kde_engine.estimators.stacked.description import describe
from kde_engine.estimators.stacked.kernels import with_mended_ends
from kde_engine.estimators.stacked.rows import Rows, expanded, learning_rows
from kde_engine.estimators.stacked.stacked_sum import StackedSum, Tied
from kde_engine.exceptions import DataError, warn
from kde_engine.kernels import GAUSSIAN
from kde_engine.sample import Sample
from kde_engine.validation import positive

_FALLS_BACK = 0.8  # of the disagreement with the rows that gets a warning
_LEAST_ROWS_PER_AXIS = 8
_FEWEST_VALUES, _FEW_ROWS = 4, 20  # more rows than that with fewer values are categories


def _tied(sample: Sample, rows: Mask, bounds: Bounds | None) -> Tied:
    points, weights, d = sample.points[rows], sample.weights[rows], sample.dimension
    mass = float(weights.sum())
    if d == 1 or not rows.any():
        values, which = np.unique(points[:, 0], return_inverse=True)
        shares = np.bincount(which, weights)
        return Tied(rows, mass, dict(zip(values.tolist(), shares.tolist(), strict=True)), None)
    rest = sample.subset("not tied", ~rows)
    spreads = np.minimum(robust_spread(rest), robust_spread(sample))
    stds = spreads * normal_factor(sample.effective_size, d) / 2
    stds = np.maximum(stds, smoothing_steps(GAUSSIAN) * sample.steps)
    shapes = Shapes(np.diag(stds**2), np.broadcast_to(1.0, (len(points), 1)))
    kernels = KernelSum(points, [Group(GAUSSIAN, points, weights, shapes)], bounds)
    return Tied(rows, mass, {}, MappedKernels(Space((Linear(0.0, 1.0),) * d), kernels))


def _checked_blend(
    source: Sample, bounds: Bounds | None, rows: Rows, folds: Ints, tied: Tied, seed: int
) -> tuple[Blend, bool]:
    """Return the first blend that its rows bear out, or else the nearest, and if it fell back."""
    tried: list[tuple[float, int, Blend, Miss]] = []
    for blend in map(with_mended_ends, blends(rows, bounds, seed)):
        kernels = StackedSum(source.points, source.weights, bounds, blend, folds, tied)
        miss = Calibration(kernels, source).worst_miss()
        tried.append((miss.severity, len(tried), blend, miss))
        if miss.severity < _FALLS_BACK:
            break
    _, number, blend, miss = min(tried)
    if miss.severity > 1:
        warn(f"{miss.message} Treat it as rough there.")
    return blend, number > 0


def _search(sample: Sample, bounds: Bounds | None, seed: int) -> tuple[Blend, Ints, Tied, bool]:
    """Return the blend, the fold of each row, the tied rows, and whether it is a fallback."""
    source = expanded(sample)
    tied = _tied(source, source.is_tied, bounds)
    rows, folds = learning_rows(source, bounds, seed)
    if not np.ptp(rows.points, axis=0).all():
        raise DataError("The rows that carry weight have no spread. Check the weights.")
    blend, fell_back = _checked_blend(source, bounds, rows, folds, tied, seed)
    if source is not sample:  # a node of a table of frequencies has rows in every fold
        folds = np.arange(sample.n) % rows.folds
        tied = replace(tied, rows=np.zeros(sample.n, dtype=bool))
    return blend, folds, tied, fell_back


class StackedKDE(BaseKDE):
    """A blend of normal mixtures and kernel estimates that finds edges, skew and tails by itself.

    Each axis is mapped so that its values look normal, and regressions straighten curved trends.
    Mixtures of several sizes are fitted on the raw and the mapped axes, and each shapes kernel
    estimates of several widths. Five-fold cross-validation gives each of these candidates its
    weight. A faint floor keeps the log density finite. The blend is then compared with its rows,
    and gives way to a plainer one if they disagree. Of more than 60,000 rows, a random 60,000 are
    used.

    Parameters
    ----------
    random_state : int, RandomState, Generator or None, default=0
        Seeds the folds and the mixtures.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. No mass lies beyond a bound. None leaves an end, or an axis, open.
        `Periodic(low, high)` makes an axis wrap round.
    smoothness : float, default=1.0
        Multiplies the widths that cross-validation chose. Less shows more detail, and more noise.

    Attributes
    ----------
    description_ : list of str
        Sentences that say what was found in the data, and what was done.
    density_ : Density
        The estimate. Its `covariances` give the local shape at each point, to first order. Its
        leave-one-out values come from the fits that left out each point's fold.

    References
    ----------
    .. [1] Smyth, P. and Wolpert, D. (1999). Linearly combining density estimators via stacking.
       Machine Learning 36, 59-83.
    .. [2] Wand, M. P., Marron, J. S. and Ruppert, D. (1991). Transformations in density estimation.
       Journal of the American Statistical Association 86, 343-353.
    .. [3] Jones, M. C. (1991). On correcting for variance inflation in kernel density estimation.
       Computational Statistics & Data Analysis 11, 3-15.

    Examples
    --------
    >>> import numpy as np
    >>> from kde_engine import StackedKDE
    >>> waits = np.random.default_rng(0).exponential(size=500)
    >>> kde = StackedKDE().fit(waits)
    >>> kde.description_[0]
    'The column is skewed to the right, and has a sharp lower edge.'
    >>> kde.pdf([-0.1, 1]).round(1)
    array([0. , 0.4])
    """

    _leave_one_out_is_fair = True  # it has its own folds

    def __init__(
        self, random_state: Seed = 0, *, bounds: Limits = None, smoothness: float = 1.0
    ) -> None:
        self.random_state = random_state
        self.bounds = bounds
        self.smoothness = smoothness

    @property
    def point_masses_(self) -> dict[float, float]:
        """In 1D, each value that holds at least 1% of the weight, and far more than its neighbours.

        `pdf` is the continuous rest. In more dimensions such rows get plain kernels, and a
        `KDEWarning` names the value.

        Returns
        -------
        dict of float to float
            Each value's probability.

        Examples
        --------
        >>> import numpy as np
        >>> from kde_engine import StackedKDE
        >>> spending = np.append(np.zeros(100), np.random.default_rng(0).lognormal(size=300))
        >>> masses = StackedKDE().fit(spending).point_masses_
        >>> list(masses), round(masses[0], 2)
        ([0.0], 0.25)
        """
        return dict(fitted_kernels(self).point_masses)

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        smoothness, seed = positive(self.smoothness, "smoothness"), fixed_seed(self.random_state)
        _require_spread(sample)
        blend, folds, tied, fell_back = sample.cached(
            ("stacked", seed, bounds), lambda: _search(sample, bounds, seed)
        )
        _warn_of_few_values(sample)
        _warn_of_few_rows(blend.rows)
        if sample.dimension > 1:
            warn_of_concentrated_mass(sample)
            warn_of_dependent_columns(sample, blend)
        else:
            warn_of_heavy_weights(sample)
        self.description_ = describe(blend, sample, tied.point_masses, fell_back)
        if smoothness != 1:
            blend = with_mended_ends(blend.at_smoothness(smoothness))
        return density_of(StackedSum(sample.points, sample.weights, bounds, blend, folds, tied))


def _require_spread(sample: Sample) -> None:
    points = sample.counted[0]
    if len(points) == 1:
        cause = "there is only 1 sample" if sample.n == 1 else "one point has all the weight"
        raise DataError(f"A stacked estimate needs two points, and {cause}. Add points.")
    if len(constant := np.flatnonzero(np.ptp(points, axis=0) == 0)):
        raise DataError(
            f"All values in {sample.labels[constant[0]].title} are equal, so they have no density. "
            "Leave that column out."
        )


def _warn_of_few_rows(rows: Rows) -> None:
    count, d = rows.points.shape
    if count < _LEAST_ROWS_PER_AXIS * d:
        warn(
            f"The stacked estimate has only {count} independent rows to learn its shape from, so "
            "its peaks and regions can be far off. Treat them as rough, or add rows."
        )


def _warn_of_few_values(sample: Sample) -> None:
    points = sample.glance.counted[0]
    for label, column in zip(sample.labels, points.T, strict=True):
        if len(points) > _FEW_ROWS and (count := len(np.unique(column))) < _FEWEST_VALUES:
            warn(
                f"There are only {count} distinct values in {label.title}, so a density says "
                "little about it. Report each value's share, or use it to form groups."
            )
