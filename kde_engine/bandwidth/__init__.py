"""Rules that choose a bandwidth from the data."""

from __future__ import annotations

from collections.abc import Callable

from numpy.typing import ArrayLike

from kde_engine.bandwidth import suitability
from kde_engine.bandwidth.cross_validation import lscv, mlcv
from kde_engine.bandwidth.plug_in import MAX_DIMENSION, isj, plugin, plugin_untied, sheather_jones
from kde_engine.bandwidth.result import Bandwidth
from kde_engine.bandwidth.rules_of_thumb import ferdosi, normal, scott, silverman
from kde_engine.density.shapes import as_covariance
from kde_engine.kernels import Kernel, get_kernel
from kde_engine.sample import Sample
from kde_engine.validation import one_of

RULES: dict[str, Callable[[Sample, Kernel], Bandwidth]] = {
    rule.__name__: rule
    for rule in (
        *(scott, silverman, normal, ferdosi),
        *(sheather_jones, isj, plugin, plugin_untied, lscv, mlcv),
    )
}

_OF_THUMB = "scott", "silverman", "normal", "ferdosi"

# These give the textbook's value on any rows. They compare pairs, so ties draw them toward zero.
_TEXTBOOK_PLUG_INS = "sheather_jones", "plugin"

# The other rules measure a spread by quantiles.
_SENSITIVE_TO_OUTLIERS = "scott", "silverman", "normal", "mlcv"


def select_bandwidth(
    X: ArrayLike,
    rule: str = "silverman",
    *,
    kernel: str = "gaussian",
    sample_weight: ArrayLike | None = None,
) -> Bandwidth:
    """Choose a fixed kernel's bandwidth from the data.

    Parameters
    ----------
    X : array-like of shape (n, d) or (n,)
        The data, one row for each point. A 1-D array is n points on a line.
    rule : str, default="silverman"
        "scott", "silverman", "normal" and "ferdosi" are formulas in the data's spread.
        "sheather_jones" (1D), "isj" (up to 2D) and "plugin" (up to 3D) estimate the density's
        curvature. "lscv" and "mlcv" cross-validate the squared error and the likelihood.
        The first four, "sheather_jones" and "plugin" take tied rows as they are. The others, and
        "plugin_untied", count copies once and leave point masses out.
    kernel : str, default="gaussian"
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative. The rules of Scott, Silverman and Ferdosi
        do not depend on it.
    sample_weight : array-like of shape (n,), default=None
        Relative, non-negative weights. None weights the points equally.

    Returns
    -------
    Bandwidth
        The kernel's covariance. Only the normal and plugin rules give a tilted one.

    Raises
    ------
    DataError
        If an axis has no spread, or the rule is not defined in this dimension.

    Warns
    -----
    KDEWarning
        If the rule does not suit the data, or falls back on the normal reference.

    References
    ----------
    .. [1] Scott, D. W. (1992). Multivariate Density Estimation: Theory, Practice, and
       Visualization. Wiley.
    .. [2] Silverman, B. W. (1986). Density Estimation for Statistics and Data Analysis. Chapman and
       Hall.
    .. [3] Ferdosi, B. J. and others (2011). Comparison of density estimation methods for
       astronomical datasets. Astronomy & Astrophysics 531, A114.
    .. [4] Sheather, S. J. and Jones, M. C. (1991). A reliable data-based bandwidth selection method
       for kernel density estimation. Journal of the Royal Statistical Society, Series B 53,
       683-690.
    .. [5] Botev, Z. I., Grotowski, J. F. and Kroese, D. P. (2010). Kernel density estimation via
       diffusion. The Annals of Statistics 38, 2916-2957.
    .. [6] Duong, T. and Hazelton, M. L. (2003). Plug-in bandwidth matrices for bivariate kernel
       density estimation. Journal of Nonparametric Statistics 15, 17-30.
    .. [7] Rudemo, M. (1982). Empirical choice of histograms and kernel density estimators.
       Scandinavian Journal of Statistics 9, 65-78.
    .. [8] Bowman, A. W. (1984). An alternative method of cross-validation for the smoothing of
       density estimates. Biometrika 71, 353-360.
    .. [9] Duin, R. P. W. (1976). On the choice of smoothing parameters for Parzen estimators of
       probability density functions. IEEE Transactions on Computers C-25, 1175-1179.
    .. [10] Marron, J. S. and Nolan, D. (1988). Canonical kernels for density estimation. Statistics
       & Probability Letters 7, 195-199.

    Examples
    --------
    >>> from kde_engine import datasets, select_bandwidth
    >>> eruptions = datasets.load("old-faithful:eruptions").points
    >>> select_bandwidth(eruptions).std.round(4)
    array([0.3348])
    >>> select_bandwidth(eruptions, "sheather_jones").std.round(2)
    array([0.14])
    """
    one_of(RULES, rule, "bandwidth rule")
    sample = Sample(X, sample_weight)
    bandwidth = resolve_bandwidth(sample, rule, get_kernel(kernel))
    warn_if_unsuited(sample, rule, get_kernel(kernel), bandwidth)
    return bandwidth


def resolve_bandwidth(
    sample: Sample, bandwidth: str | Bandwidth | ArrayLike, kernel: Kernel
) -> Bandwidth:
    """Turn an estimator's `bandwidth` parameter into a `Bandwidth` for this sample."""
    if isinstance(bandwidth, Bandwidth):
        return Bandwidth(as_covariance(bandwidth.covariance, sample.dimension), bandwidth.note)
    if not isinstance(bandwidth, str):
        return Bandwidth(as_covariance(bandwidth, sample.dimension))
    rule = one_of(RULES, bandwidth, "bandwidth rule")
    key = "rule", bandwidth, kernel.name
    return sample.cached(key, lambda: rule(_sample_for_rule(bandwidth, sample), kernel))


def _sample_for_rule(rule: str, sample: Sample) -> Sample:
    """Return the version of the sample that a rule should use: with its ties, or without."""
    if rule in _OF_THUMB + _TEXTBOOK_PLUG_INS or sample.untied.n == 1:
        return sample
    # A stray duplicate hardly affects a plug-in rule, which then gives the textbook's value.
    hardly_tied = sample.untied.effective_size > 0.95 * sample.effective_size
    only_copies = sample.untied is sample.merged
    return sample if rule in MAX_DIMENSION and only_copies and hardly_tied else sample.untied


def warn_if_unsuited(sample: Sample, rule: str, kernel: Kernel, bandwidth: Bandwidth) -> None:
    """Warn of each way in which the rule, which led to `bandwidth`, does not suit the data."""
    chooser, is_formula = f"The {rule} rule", rule in _OF_THUMB
    suitability.warn_of_concentrated_mass(sample)
    suitability.warn_if_axes_differ(sample, bandwidth.std)
    least = 1.0 if is_formula else suitability.smoothing_steps(kernel)
    suitability.warn_if_below_step(sample, bandwidth.std, chooser, least)
    if is_formula:
        suitability.warn_if_copies_count(sample, chooser)
    if rule in _TEXTBOOK_PLUG_INS:
        suitability.warn_if_narrowed_by_ties(
            sample, lambda points: resolve_bandwidth(points, rule, kernel).std, chooser
        )
    if rule in _SENSITIVE_TO_OUTLIERS:
        suitability.warn_if_set_by_far_points(
            sample,
            (rule, kernel.name),
            lambda points: resolve_bandwidth(points, rule, kernel).std,
            chooser,
        )
