"""The fixed estimator (Rosenblatt 1956; Parzen 1962)."""

from __future__ import annotations

from numpy.typing import ArrayLike

from kde_engine.bandwidth import Bandwidth, resolve_bandwidth, warn_if_unsuited
from kde_engine.density import Density, density_of_sample
from kde_engine.density.bounds import Bounds, Limits
from kde_engine.estimators.base import BaseKDE
from kde_engine.kernels import get_kernel
from kde_engine.sample import Sample


class FixedKDE(BaseKDE):
    """Kernel density estimate with the same kernel on every point.

    Parameters
    ----------
    kernel : str, default="gaussian"
        One of "gaussian", "epanechnikov", "box", "triangular", "biweight", "triweight", "tricube",
        "cosine" and "exponential", or the higher-order "gaussian4", "gaussian6" and
        "epanechnikov4", whose estimates can be negative.
    bandwidth : str, float, array-like or Bandwidth, default="silverman"
        The kernel's standard deviation in data units, one for each axis (d,), or its covariance (d,
        d). Or a rule of `select_bandwidth`: "scott", "silverman", "normal", "ferdosi",
        "sheather_jones", "isj", "plugin", "plugin_untied", "lscv" or "mlcv".
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis. Mass beyond a bound is reflected back inside. None leaves an end,
        or an axis, open. `Periodic(low, high)` makes an axis wrap round.

    Attributes
    ----------
    bandwidth_ : Bandwidth
        The bandwidth that was given, or that the rule chose.
    density_ : Density
        The fitted sum of kernels.

    References
    ----------
    .. [1] Rosenblatt, M. (1956). Remarks on some nonparametric estimates of a density function. The
       Annals of Mathematical Statistics 27, 832-837.
    .. [2] Parzen, E. (1962). On estimation of a probability density function and mode. The Annals
       of Mathematical Statistics 33, 1065-1076.

    Examples
    --------
    >>> from kde_engine import FixedKDE
    >>> points = [1, 2, 5, 6, 12, 15, 16, 16, 22, 22, 22, 23]
    >>> FixedKDE(bandwidth=3).fit(points).pdf([6]).round(4)
    array([0.0306])
    """

    _leave_one_out_is_fair = True

    def __init__(
        self,
        kernel: str = "gaussian",
        bandwidth: str | Bandwidth | ArrayLike = "silverman",
        *,
        bounds: Limits = None,
    ) -> None:
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.bounds = bounds

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        kernel = get_kernel(self.kernel)
        self.bandwidth_ = resolve_bandwidth(sample, self.bandwidth, kernel)
        if isinstance(self.bandwidth, str):
            warn_if_unsuited(sample, self.bandwidth, kernel, self.bandwidth_)
        return density_of_sample(sample, self.bandwidth_.covariance, self.kernel, bounds)
