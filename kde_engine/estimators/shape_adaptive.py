"""The shape-adaptive modified Breiman estimator, saMBE (Baakman 2017, Eqs. 7-9)."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from kde_engine.arrays import Floats, Ints
from kde_engine.bandwidth import Bandwidth
from kde_engine.compute.matrices import eigen
from kde_engine.density.bounds import Bounds, Limits
from kde_engine.estimators.adaptive import AdaptiveKDE
from kde_engine.estimators.cross_validator import CrossValidator
from kde_engine.estimators.neighbours import Neighbours, checked_k
from kde_engine.exceptions import DataError, warn
from kde_engine.sample import Sample
from kde_engine.validation import fraction

# The least eigenvalue, as a share of the largest. A flat neighbourhood would leave no volume.
EIGENVALUE_FLOOR = 1e-4

# The significance level of the test that a neighbourhood is anisotropic.
_SIGNIFICANCE = 0.001
_ADAPTIVE_MULTIPLES = (2, 4, 8)  # of the paper's k
_AUTO_STRENGTH = 0.5

Strength: TypeAlias = float | Literal["auto"]


def papers_k(sample: Sample) -> int:
    """Return max(⌊√n⌋, d) + 1 for n distinct points (Eq. 9)."""
    return max(math.isqrt(len(sample.distinct[0])), sample.dimension) + 1


class _Axes(NamedTuple):
    """The principal axes of each point's neighbourhood."""

    values: Floats  # (n, d) eigenvalues, ascending, relative to the largest
    vectors: Floats  # (n, d, d)
    sizes: Floats  # (n,) effective numbers of neighbours
    k: Ints  # (n,)

    def log_shape(self) -> Floats:
        logs = np.log(np.maximum(self.values, EIGENVALUE_FLOOR))
        return logs - logs.mean(axis=1, keepdims=True)

    def beyond_chance(self) -> Floats:
        """Return the share (n,) of each anisotropy that chance does not explain.

        For m points spread evenly in a ball, m·(d+4)/(2(d+2)) times the sum of the squared centred
        log eigenvalues is χ², with one degree of freedom for each free entry of the shape.
        """
        d = self.values.shape[1]
        statistic = self.sizes * (d + 4) / (2 * (d + 2)) * np.square(self.log_shape()).sum(axis=1)
        critical = chdtri(d * (d + 1) // 2 - 1, _SIGNIFICANCE)
        return 1 - critical / np.maximum(statistic, critical)


def _axes(neighbours: Neighbours, k: int, rows: Ints | None = None) -> _Axes:
    _, sizes, covariances = neighbours.find(k, rows)
    values, vectors = eigen(covariances)
    largest = values[:, -1:]
    relative = np.divide(values, largest, out=np.ones_like(values), where=largest > 0)
    return _Axes(relative, vectors, sizes, np.full(len(sizes), k))


def _adaptive_axes(neighbours: Neighbours, k: int) -> _Axes:
    """Double each neighbourhood until it shows a shape that is more than chance."""
    axes, available = _axes(neighbours, k), len(neighbours.sample.distinct[0])
    for larger in (k * multiple for multiple in _ADAPTIVE_MULTIPLES):
        undecided = np.flatnonzero(axes.beyond_chance() == 0)
        if larger > available or not len(undecided):
            break
        for whole, part in zip(axes, _axes(neighbours, larger, undecided), strict=True):
            whole[undecided] = part
    return axes


def _power(shape_strength: Strength) -> float:
    if shape_strength == "auto":
        return _AUTO_STRENGTH
    return fraction(shape_strength, "shape_strength")


def _stretched(axes: _Axes, factors: Floats, shape_strength: Strength) -> Floats:
    shares = axes.beyond_chance()[:, None] if shape_strength == "auto" else 1
    lengths = factors[:, None] * np.exp(_power(shape_strength) * shares * axes.log_shape())
    return (axes.vectors * lengths[:, None, :]) @ axes.vectors.transpose(0, 2, 1).copy()


def shaped_scales(
    neighbours: Neighbours,
    factors: Floats,
    k: int | None = None,
    shape_strength: Strength = 1.0,
    rows: Ints | None = None,
) -> Floats:
    """Return saMBE's scale matrices at the given local factors, for all rows or for some."""
    sample = neighbours.sample
    k = papers_k(sample) if k is None else checked_k(sample, k, smallest=sample.dimension + 1)
    return _stretched(_axes(neighbours, k, rows), factors, shape_strength)


def _all_axes(neighbours: Neighbours, k: int, adaptive: bool) -> _Axes:
    return neighbours.sample.cached(
        ("neighbourhoods", k, adaptive, neighbours.key),
        lambda: (_adaptive_axes if adaptive else _axes)(neighbours, k),
    )


def unit_scales(
    neighbours: Neighbours, n_neighbors: int | str | None, strength: Strength
) -> Floats:
    """Return every kernel's scale matrix at a local factor of 1."""
    sample = neighbours.sample
    k, adaptive = (
        n_neighbors if isinstance(n_neighbors, int) else papers_k(sample),
        n_neighbors == "adaptive",
    )
    return sample.cached(
        ("unit scales", k, adaptive, strength, neighbours.key),
        lambda: _stretched(_all_axes(neighbours, k, adaptive), np.ones(sample.n), strength),
    )


class ShapeAdaptiveKDE(AdaptiveKDE):
    """Shape-adaptive MBE (saMBE): each kernel is stretched along its point's neighbourhood.

    A kernel keeps the volume that `AdaptiveKDE` gives it. Neighbours and shapes are found in
    coordinates where the bandwidth is round. In 1D the two estimators are the same.

    Parameters
    ----------
    kernel : str, default="epanechnikov"
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative.
    bandwidth : str, float, array-like or Bandwidth, default="ferdosi"
        The kernel's standard deviation in data units, one for each axis (d,), or its covariance (d,
        d). Or a rule of `select_bandwidth`: "scott", "silverman", "normal", "ferdosi",
        "sheather_jones", "isj", "plugin", "plugin_untied", "lscv" or "mlcv".
        It is used as in `AdaptiveKDE`.
    sensitivity : float, default=0.5
        The exponent β of the pilot density, from 0 (kernels of equal volume) to 1.
    n_neighbors : int or "adaptive", default=None
        How many nearest points, k, set each kernel's shape: at least d + 1, counting the point
        itself. Repeated rows count as one neighbour with their total weight, and all points tied at
        the k-th distance are included. None is the paper's max(⌊√n⌋, d) + 1. "adaptive" doubles
        that for each point, up to eightfold, until its neighbourhood is more anisotropic than
        chance.
    shape_strength : float or "auto", default=1.0
        The power of the neighbourhood's covariance in the kernel's scale matrix: 1 is the paper's,
        0.5 copies the neighbourhood's own axis ratio, and 0 is MBE. "auto" is 0.5 times the share
        of each neighbourhood's anisotropy that chance does not explain.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. Mass beyond a bound is reflected back inside. None leaves an end,
        or an axis, open. `Periodic(low, high)` makes an axis wrap round.

    Attributes
    ----------
    bandwidth_ : Bandwidth
        The bandwidth that was given, or that the rule chose.
    local_factors_ : ndarray of shape (n,)
        The width of a round kernel of each kernel's volume, as a multiple of the bandwidth.
    n_neighbors_ : int or ndarray of shape (n,)
        The k that was used; one for each point if it is adaptive.
    density_ : Density
        The fitted sum of kernels.

    References
    ----------
    .. [1] Baakman, L. E. N. (2017). Shape-adaptive kernel density estimation. Manuscript, dated 11
       October 2017.

    Examples
    --------
    On a ring, the typical kernel is several times as long as it is wide.

    >>> import numpy as np
    >>> from kde_engine import ShapeAdaptiveKDE, datasets
    >>> kde = ShapeAdaptiveKDE().fit(datasets.load("ring", n=400).points)
    >>> kde.n_neighbors_, round(np.median(kde.anisotropy_))
    (21, 3)
    """

    def __init__(
        self,
        kernel: str = "epanechnikov",
        bandwidth: str | Bandwidth | ArrayLike = "ferdosi",
        sensitivity: float = 0.5,
        n_neighbors: int | Literal["adaptive"] | None = None,
        shape_strength: float | Literal["auto"] = 1.0,
        *,
        bounds: Limits = None,
    ) -> None:
        super().__init__(kernel, bandwidth, sensitivity, bounds=bounds)
        self.n_neighbors = n_neighbors
        self.shape_strength = shape_strength

    def _scales(
        self, sample: Sample, bandwidth: Bandwidth, factors: Floats, bounds: Bounds | None
    ) -> Floats:
        strength, adaptive = _power(self.shape_strength), self.n_neighbors == "adaptive"
        k = self._smallest_k(sample)
        self.n_neighbors_: int | Ints = np.full(sample.n, k) if adaptive else k
        if strength == 0 or sample.dimension == 1:
            return factors
        axes = _all_axes(Neighbours(sample, bandwidth.covariance, bounds), k, adaptive)
        if adaptive:
            self.n_neighbors_ = axes.k.copy()
        if flat := np.count_nonzero(axes.values[sample.is_counted, 0] < EIGENVALUE_FLOOR):
            warn(
                f"The neighbourhood is nearly flat at {flat:,} of {sample.n:,} points, so the "
                f"kernel's axis ratio there was capped at {EIGENVALUE_FLOOR**-strength:,.0f}; a "
                "larger k gives fuller ones."
            )
        return _stretched(axes, factors, self.shape_strength)

    def _smallest_k(self, sample: Sample) -> int:
        d, available = sample.dimension, len(sample.distinct[0])
        if available <= d:
            raise DataError(
                f"A shape in {d}D needs {d + 1} distinct points, and there are only {available} "
                f"sample(s). Add points, or use an estimator without shapes."
            )
        if self.n_neighbors in (None, "adaptive"):
            return papers_k(sample)
        return checked_k(sample, self.n_neighbors, smallest=d + 1)

    def _clone_for_fold(self, part: Sample) -> AdaptiveKDE:
        estimator = super()._clone_for_fold(part)
        if self.n_neighbors == "adaptive":
            return estimator
        return estimator.set_params(n_neighbors=min(int(self.n_neighbors_), len(part.distinct[0])))

    def _clone_for_subsample(self, validator: CrossValidator) -> AdaptiveKDE:
        estimator = super()._clone_for_subsample(validator)
        if isinstance(self.n_neighbors, int | np.integer) and validator.share < 1:
            k = max(round(self.n_neighbors * validator.share**0.5), validator.sample.dimension + 1)
            estimator.set_params(n_neighbors=min(k, len(validator.sample.distinct[0])))
        return estimator
