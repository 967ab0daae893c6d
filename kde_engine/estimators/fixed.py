"""The fixed estimator (Rosenblatt 1956; Parzen 1962)."""

from numpy.typing import ArrayLike

from kde_engine.bandwidth import Bandwidth, resolve_bandwidth
from kde_engine.density import Density
from kde_engine.estimators.base import BaseKDE
from kde_engine.kernels import get_kernel
from kde_engine.sample import Sample


class FixedKDE(BaseKDE):
    """The same kernel on every point.

    Parameters
    ----------
    kernel : str
    bandwidth : str, number, (d,), (d, d) or Bandwidth
        A rule's name, or the kernel's standard deviation, deviations or covariance in data units.

    Attributes
    ----------
    bandwidth_ : Bandwidth
    density_ : Density

    Examples
    --------
    >>> FixedKDE(bandwidth=3).fit([1, 2, 5, 6, 12, 15, 16, 16, 22, 22, 22, 23]).pdf(6).round(4)
    array([0.0306])
    """

    def __init__(
        self, kernel: str = "gaussian", bandwidth: str | Bandwidth | ArrayLike = "silverman"
    ) -> None:
        self.kernel = kernel
        self.bandwidth = bandwidth

    def _estimate(self, sample: Sample) -> Density:
        self.bandwidth_ = resolve_bandwidth(sample, self.bandwidth, get_kernel(self.kernel))
        return Density(
            sample.points, self.bandwidth_.covariance, kernel=self.kernel, weights=sample.weights
        )
