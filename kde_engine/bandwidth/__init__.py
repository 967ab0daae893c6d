"""Rules that choose a bandwidth from the data."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from kde_engine.bandwidth.cross_validation import lscv, mlcv
from kde_engine.bandwidth.plug_in import isj, plugin, sheather_jones
from kde_engine.bandwidth.result import Bandwidth
from kde_engine.bandwidth.rules_of_thumb import ferdosi, normal, scott, silverman
from kde_engine.density.shapes import as_covariance
from kde_engine.kernels import Kernel, get_kernel
from kde_engine.sample import Sample
from kde_engine.validation import one_of

RULES: dict[str, Callable[[Sample, Kernel], Bandwidth]] = {
    rule.__name__: rule
    for rule in (scott, silverman, normal, ferdosi, sheather_jones, isj, plugin, lscv, mlcv)
}


def select_bandwidth(
    X: ArrayLike,
    rule: str = "silverman",
    *,
    kernel: str = "gaussian",
    sample_weight: ArrayLike | None = None,
) -> Bandwidth:
    """The bandwidth that `rule` chooses for the points `X` (n, d) or (n,).

    >>> select_bandwidth([1, 2, 5, 6, 12, 15, 16, 16, 22, 22, 22, 23], "scott").std.round(3)
    array([4.993])
    """
    one_of(RULES, rule, "bandwidth rule")
    return resolve_bandwidth(Sample(X, sample_weight), rule, get_kernel(kernel))


def resolve_bandwidth(
    sample: Sample, bandwidth: str | Bandwidth | ArrayLike, kernel: Kernel
) -> Bandwidth:
    """What an estimator's `bandwidth` parameter stands for on this sample."""
    if isinstance(bandwidth, Bandwidth):
        return Bandwidth(as_covariance(bandwidth.covariance, sample.dimension), bandwidth.note)
    if not isinstance(bandwidth, str):
        return Bandwidth(as_covariance(bandwidth, sample.dimension))
    rule = one_of(RULES, bandwidth, "bandwidth rule")
    return sample.stage(("rule", bandwidth, kernel.name), lambda: rule(sample, kernel))
