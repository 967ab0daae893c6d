"""Estimating on transformed axes (Wand, Marron and Ruppert 1991)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from sklearn.base import clone

from kde_engine.density import Density, density_of, kernels_of
from kde_engine.density.bounds import Bounds, Limits, as_bounds
from kde_engine.density.mapped import TransformedSum
from kde_engine.density.maps import Asinh, AxisMap, Linear, Log, Logit, Space
from kde_engine.density.parts import mapped_bounds
from kde_engine.estimators.base import (
    BaseKDE,
    clone_for_fold,
    fitted_kernels,
    leave_one_out_is_fair,
)
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.exceptions import DataError
from kde_engine.labels import Label, counted, plain_number
from kde_engine.sample import Sample

_OPEN = -np.inf, np.inf


def _log(sample: Sample, axis: int, limits: tuple[float, float]) -> AxisMap:
    if outside := int(np.count_nonzero(sample.points[:, axis] <= 0)):
        raise DataError(
            f"A log axis needs positive values, and {sample.labels[axis].title} has "
            f"{counted(outside, 'value')} at or below zero. Use asinh, or leave those rows out."
        )
    return Log(0.0)


def asinh_centre_and_width(sample: Sample, axis: int) -> tuple[float, float]:
    spread = sample.quantile_range(0.25, 0.75)[axis] or sample.std[axis]
    return float(sample.middle[axis]), float(spread) / 1.5


def _asinh(sample: Sample, axis: int, limits: tuple[float, float]) -> AxisMap:
    return Asinh(*asinh_centre_and_width(sample, axis))


def _logit(sample: Sample, axis: int, limits: tuple[float, float]) -> AxisMap:
    (low, high), title = (0.0, 1.0) if limits == _OPEN else limits, sample.labels[axis].title
    if np.isinf(high - low):
        raise DataError(f"A logit axis lies between two bounds. Give both for {title}.")
    column = sample.points[:, axis]
    if outside := int(np.count_nonzero((column <= low) | (column >= high))):
        raise DataError(
            f"A logit axis needs values strictly between its bounds, {plain_number(low)} and "
            f"{plain_number(high)}, and {title} has {counted(outside, 'value')} on or beyond them. "
            "Give wider bounds, or leave those rows out."
        )
    return Logit(low, high)


_MAPS: dict[str | None, Callable[[Sample, int, tuple[float, float]], AxisMap]] = {
    None: lambda *_: Linear(0.0, 1.0),
    "log": _log,
    "asinh": _asinh,
    "logit": _logit,
}


def _label_of_mapped(label: Label, axis_map: AxisMap) -> Label:
    def value_text(z: float) -> str:
        return label.value_text(float(f"{axis_map.inverse(np.array(z)):.12g}"))

    return Label(label.title, value_text)


class TransformedKDE(BaseKDE):
    """Any estimator, fitted on log, asinh or logit axes. All results are in the data's units.

    One width suits a skewed or bounded column far better after such a map. The estimate on the
    mapped axes is multiplied by the Jacobian, so its mass stays one.

    Parameters
    ----------
    estimator : estimator, default=None
        What to fit on the mapped axes. None is `FixedKDE()`. A bandwidth that it gives as a number
        is in mapped units, and bounds that it gives are in the data's.
    axes : str or sequence of {"log", "asinh", "logit", None}, default="asinh"
        The map of each axis, or one map for all that are not periodic. "log" is the natural
        logarithm. "asinh" is asinh(1.5 (x − median) / IQR), which takes values of any sign. "logit"
        is log((x − low) / (high − x)) between the axis's bounds, which are 0 and 1 unless given.
        None leaves an axis as it is.
    bounds : sequence of (low, high) or Periodic, default=None
        One entry for each axis, in the data's units. None leaves an end, or an axis, open.
        `Periodic(low, high)` makes an axis without a map wrap round.

    Attributes
    ----------
    estimator_ : estimator
        The fit on the mapped axes.
    density_ : Density
        The estimate in the data's units. Its kernels' covariances are right to first order.

    References
    ----------
    .. [1] Wand, M. P., Marron, J. S. and Ruppert, D. (1991). Transformations in density estimation.
       Journal of the American Statistical Association 86, 343-353.

    Examples
    --------
    One kernel on a log axis is a log-normal density:

    >>> from kde_engine import FixedKDE, TransformedKDE
    >>> kde = TransformedKDE(FixedKDE(bandwidth=1), axes=["log"]).fit([1])
    >>> kde.pdf([-1, 1, 2]).round(4)
    array([0.    , 0.3989, 0.1569])
    """

    def __init__(
        self,
        estimator: BaseKDE | None = None,
        axes: str | Sequence[str | None] = "asinh",
        *,
        bounds: Limits = None,
    ) -> None:
        self.estimator = estimator
        self.axes = axes
        self.bounds = bounds

    @property
    def point_masses_(self) -> dict[float, float]:
        """The point masses that a `StackedKDE` on the mapped axes has set apart.

        Returns
        -------
        dict of float to float
            The probability of each value, in the data's units. Other estimators have none.

        Examples
        --------
        >>> import numpy as np
        >>> from kde_engine import StackedKDE, TransformedKDE
        >>> spending = np.append(np.zeros(100), np.random.default_rng(0).lognormal(size=300))
        >>> masses = TransformedKDE(StackedKDE()).fit(spending).point_masses_
        >>> list(masses), round(masses[0], 2)
        ([0.0], 0.25)
        """
        return dict(fitted_kernels(self).point_masses)

    @property
    def _leave_one_out_is_fair(self) -> bool:  # type: ignore[override]
        return leave_one_out_is_fair(self._inner())

    def _inner(self) -> BaseKDE:
        if self.estimator is None:
            return FixedKDE()
        if not isinstance(self.estimator, BaseKDE):
            raise ValueError(f"estimator must be one of Kernelscope's, not {self.estimator!r}.")
        return clone(self.estimator)

    def _limits(self) -> Limits:
        return self._inner().bounds if self.bounds is None else self.bounds

    def _kinds(self, sample: Sample, periodic: Sequence[bool]) -> list[str | None]:
        if isinstance(self.axes, str | None):
            kinds = [None if wraps else self.axes for wraps in periodic]
        else:
            kinds = list(self.axes)
        if unknown := [kind for kind in kinds if kind not in _MAPS]:
            raise ValueError(f'An axis is "log", "asinh", "logit" or None, not {unknown[0]!r}.')
        if len(kinds) != (d := sample.dimension):
            raise DataError(f"axes has {len(kinds)} entries, and the data have {d} column(s).")
        for label, kind, wraps in zip(sample.labels, kinds, periodic, strict=True):
            if kind and wraps:
                raise DataError(f"A periodic axis takes no map. Give None for {label.title}.")
        return kinds

    def _space(self, sample: Sample, bounds: Bounds | None) -> Space:
        kinds = self._kinds(sample, bounds.periodic if bounds else [False] * sample.dimension)
        pairs = bounds.pairs if bounds else [_OPEN] * sample.dimension
        return Space(tuple(_MAPS[kind](sample, a, pairs[a]) for a, kind in enumerate(kinds)))

    def _estimate(self, sample: Sample, bounds: Bounds | None) -> Density:
        inner = self._inner()
        if bounds and inner.bounds is not None:
            raise ValueError("Give the bounds to TransformedKDE or to its estimator, not to both.")
        bounds = as_bounds(self._limits(), sample)  # with the periods as given
        space = self._space(sample, bounds)
        inner_bounds = mapped_bounds(bounds, space)
        inner.set_params(bounds=inner_bounds.argument if inner_bounds else None)
        self.estimator_ = inner.fit(_mapped_sample(sample, space))
        points = bounds.wrap(sample.points) if bounds else sample.points
        kernels = kernels_of(self.estimator_.density_)
        return density_of(TransformedSum(points, bounds, space, kernels))

    def _clone_for_fold(self, part: Sample) -> BaseKDE:
        bounds = self._limits()
        mapped = _mapped_sample(part, self._space(part, as_bounds(bounds, part)))
        inner = clone_for_fold(self.estimator_, mapped).set_params(bounds=None)
        return TransformedKDE(inner, self.axes, bounds=bounds)


def _mapped_sample(sample: Sample, space: Space) -> Sample:
    def compute() -> Sample:
        labels = tuple(map(_label_of_mapped, sample.labels, space.maps))
        return sample.moved(space.forward(sample.points)[0], labels, sample.periods)

    return sample.cached(("mapped", space), compute)
