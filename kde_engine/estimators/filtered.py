"""The filtered kernel estimator (Marchette and others 1996), in any dimension."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtri
from scipy.stats import qmc

from kde_engine.arrays import Floats, Seed, fixed_seed
from kde_engine.bandwidth.rules_of_thumb import from_gaussian
from kde_engine.bandwidth.suitability import (
    smoothing_steps,
    warn_if_below_step,
    warn_of_concentrated_mass,
)
from kde_engine.density import Density, density_of_groups
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.density.group import Group
from kde_engine.density.shapes import Shapes, as_covariance, as_scales, root_and_inverse
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.mixture import Mixture, as_mixture, fit_mixture
from kde_engine.exceptions import DataError
from kde_engine.kernels import Kernel, get_kernel
from kde_engine.sample import Sample, shortest_offsets
from kde_engine.sample.weights import weighted_quantile
from kde_engine.validation import as_floats, positive, whole_number

_NEGLIGIBLE_SHARE = 1e-12
_QUADRATURE_NODES = 4096


def optimal_scale(mixture: Mixture, n: float) -> float:
    """Return the Gaussian kernel's h of least asymptotic error, if the mixture were the truth.

    In 1D this is Marchette's Eq. 5. In d dimensions h^(d+4) = d·V / (n·A), where
    V = Σⱼₖ E[ρⱼρₖ] · N(0; Σⱼ + Σₖ) and A = ∫(Σⱼ πⱼ tr(Σⱼ ∇²gⱼ))².
    """
    (m, d), shares = mixture.means.shape, mixture.weights
    normals = ndtri(qmc.Sobol(d, rng=0).random(_QUADRATURE_NODES).clip(1e-12, 1 - 1e-12))
    overlaps = shares[:, None] * [
        mixture.posteriors(mean + normals @ root.T).mean(axis=0)
        for mean, (root, _) in zip(mixture.means, mixture.roots, strict=True)
    ]
    log_peaks, squares, curvatures = np.empty((3, m, m))
    for j, k in itertools.product(range(m), repeat=2):
        # Work in coordinates where Σⱼ + Σₖ is the identity.
        whitening = root_and_inverse(mixture.covariances[j] + mixture.covariances[k])[1]
        a, b = whitening @ mixture.covariances[[j, k]] @ whitening.T
        z = whitening @ shortest_offsets(mixture.means[j] - mixture.means[k], mixture.periods)
        log_peaks[j, k], squares[j, k] = np.linalg.slogdet(whitening)[1], z @ z
        own = (z @ a @ z - np.trace(a)) * (z @ b @ z - np.trace(b))
        curvatures[j, k] = own - 4 * z @ a @ b @ z + 2 * np.trace(a @ b)
    log_variance = logsumexp(log_peaks, b=overlaps)
    log_bias = logsumexp(log_peaks - squares / 2, b=np.outer(shares, shares) * curvatures)
    return math.exp((math.log(d / n) + log_variance - log_bias) / (d + 4))


def default_scale(sample: Sample, mixture: Mixture, kernel: Kernel) -> float:
    """Return the optimal h for this kernel, with copies of a row counted as one observation."""
    n = sample.merged.effective_size
    return optimal_scale(mixture, n) * from_gaussian(kernel, n, sample.dimension)


def warn_if_filters_unsuited(
    sample: Sample, mixture: Mixture, kernel: Kernel, scale: float
) -> None:
    warn_of_concentrated_mass(sample)
    if (glance := sample.glance).steps.any():
        shares = (glance.weights * glance.ties.smooth) @ mixture.posteriors(glance.points)
        stds = scale * np.sqrt(np.diagonal(mixture.covariances, axis1=1, axis2=2))
        narrow = weighted_quantile(stds, shares, 0.25)
        warn_if_below_step(sample, narrow, "The mixture", smoothing_steps(kernel))


def _apply_filters(filters: Any, sample: Sample, bounds: Bounds | None) -> tuple[Floats, Floats]:
    """Return the filters' values (n, m) at the points, and their covariances (m, d, d)."""
    try:
        functions, bandwidths = zip(*filters, strict=True)
    except (TypeError, ValueError):
        functions = ()
    if not functions or not all(map(callable, functions)):
        raise ValueError("filters must be a list of (function, bandwidth) pairs.")
    points = bounds.wrap(sample.points) if bounds else sample.points
    values = [as_floats(f(points.copy()), "filters' values").ravel() for f in functions]
    if any(len(column) != sample.n for column in values):
        raise DataError("A filter must return one value for each point.")
    shares = np.column_stack(values)
    if wrong := np.count_nonzero((shares < 0).any(axis=1) | (abs(shares.sum(axis=1) - 1) > 1e-6)):
        raise DataError(
            f"The filters must be non-negative and sum to 1, and do not at {wrong:,} of "
            f"{sample.n:,} points. Divide each by their sum."
        )
    covariances = np.array([as_covariance(h, sample.dimension) for h in bandwidths])
    return shares / shares.sum(axis=1, keepdims=True), covariances


class FilteredKDE(BaseKDE):
    """Filtered estimate: filter functions share each point among kernels of different sizes.

    By default the filters are the posteriors of a normal mixture, and kernel j has h² times the
    covariance of component j (Marchette's Eq. 4). Give at most one of `n_components`, `mixture` and
    `filters`.

    Parameters
    ----------
    n_components : int, default=None
        The number of components of the mixture that EM fits. None chooses it by BIC.
    mixture : GaussianMixture or (weights, means, covariances), default=None
        A mixture of your own. In 1D the covariances are variances. An unfitted `GaussianMixture` is
        fitted to the data.
    filters : list of (function, bandwidth), default=None
        Filters of your own (Eq. 2). Each function maps the points (n, d) to non-negative shares
        (n,), and each point's shares must sum to 1.
    scale : float, default=None
        The factor h on all bandwidths. None is the optimum of Eq. 5, or 1 with `filters`.
    random_state : int, RandomState, Generator or None, default=None
        Seeds EM.
    kernel : str, default="gaussian"
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. Mass beyond a bound is reflected back inside. None leaves an end,
        or an axis, open. `Periodic(low, high)` makes an axis wrap round.

    Attributes
    ----------
    scale_ : float
        The h that was given or chosen.
    mixture_ : object or None
        The mixture, with `weights`, `means` and `covariances`. It is None with `filters`.
    density_ : Density
        The fitted sum. It has a kernel for each point and filter, less those of negligible share.

    References
    ----------
    .. [1] Marchette, D. J., Priebe, C. E., Rogers, G. W. and Solka, J. L. (1996). Filtered kernel
       density estimation. Computational Statistics 11, 95-112.
    .. [2] Marchette, D. J. (undated copy). Filtered kernel density estimation. Focus article.

    Examples
    --------
    >>> from kde_engine import FilteredKDE, datasets
    >>> eruptions = datasets.load("old-faithful:eruptions").points
    >>> FilteredKDE(n_components=2, random_state=0).fit(eruptions).mixture_.means.round(1)
    array([[2. ],
           [4.3]])

    Give short eruptions a narrow kernel, and long ones a wider one:

    >>> short, long = (lambda x: x < 3, 0.1), (lambda x: x >= 3, 0.25)
    >>> FilteredKDE(filters=[short, long]).fit(eruptions).pdf([2, 4]).round(2)
    array([0.5, 0.4])
    """

    _leave_one_out_is_fair = True

    def __init__(
        self,
        n_components: int | None = None,
        mixture: Any = None,
        filters: Sequence[tuple[Callable[[Floats], ArrayLike], ArrayLike]] | None = None,
        scale: float | None = None,
        random_state: Seed = None,
        *,
        kernel: str = "gaussian",
        bounds: Limits = None,
    ) -> None:
        self.n_components = n_components
        self.mixture = mixture
        self.filters = filters
        self.scale = scale
        self.random_state = random_state
        self.kernel = kernel
        self.bounds = bounds

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        if sum(given is not None for given in (self.n_components, self.mixture, self.filters)) > 1:
            raise ValueError("Give only one of n_components, mixture and filters.")
        kernel, d = get_kernel(self.kernel), sample.dimension
        scale = None if self.scale is None else positive(self.scale, "scale")
        mixture = self._mixture(sample)
        given = as_bounds(self.bounds, sample)  # filters and means are in the user's periods
        if mixture is None:
            shares, covariances = _apply_filters(self.filters, sample, given)
        else:
            shares, covariances = mixture.posteriors(sample.points), mixture.covariances
            if scale is None:
                scale = default_scale(sample, mixture, kernel)
                warn_if_filters_unsuited(sample, mixture, kernel, scale)
        self.mixture_, self.scale_ = mixture and mixture.wrapped_into(given), scale or 1.0
        groups = []
        for share, covariance in zip(shares.T, covariances, strict=True):
            if len(rows := np.flatnonzero(share > _NEGLIGIBLE_SHARE)):
                shapes = Shapes(self.scale_**2 * covariance, as_scales(None, len(rows), d))
                weights = sample.weights[rows] * share[rows]
                groups.append(Group(kernel, sample.points[rows], weights, shapes, rows))
        return density_of_groups(sample.points, groups, bounds)

    def _mixture(self, sample: Sample) -> Mixture | None:
        if self.filters is not None:
            return None
        if self.mixture is not None:
            return as_mixture(self.mixture, sample)
        size = self.n_components
        size = None if size is None else whole_number(size, "n_components", 1)
        return fit_mixture(sample, size, fixed_seed(self.random_state))
