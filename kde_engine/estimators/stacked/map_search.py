"""Ranking one axis's maps by how well a few normals fit the mapped values."""

import math
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from kde_engine.density.bounds import Bounds
from kde_engine.density.maps import AxisMap, Composed, Linear, Mirrored, Space
from kde_engine.density.probits import MixtureProbit
from kde_engine.estimators.mixture import Mixture
from kde_engine.estimators.stacked.axis import AxisValues, has_valley
from kde_engine.estimators.stacked.map_families import FittedMap, fitted_maps
from kde_engine.estimators.stacked.mixtures import GrowingMixture
from kde_engine.estimators.stacked.rows import Rows

LINEAR = "linear"

_GROUPS = 200  # of neighbouring values, whose means stand for them while maps are ranked
_MOST_COMPONENTS = 5
_FEWEST_VALUES = 20  # for any map but the linear one
_SPIKE = 4  # times the density of the outermost rows
_VALLEY = 2  # times less dense than either side
_CLIFF = 0.05  # of the density at the median
_UNLEVEL_CHARGE = 5.0  # in log-likelihood
_NORMAL_RANGE = 2.563  # from the 10% to the 90% quantile

# No kernel is narrower than this many rounding steps, so that none shows a step.
_LEAST_STEPS = 0.6


@dataclass(frozen=True, eq=False)
class RankedMap:
    family: str
    map: AxisMap  # standardised, so that the mapped values have a spread near one
    parameters: int  # beside a location and a scale
    least_std: float  # of a kernel on the mapped axis
    bic: float  # in the data's units, of `mixture`
    mixture: Mixture  # of the mapped values
    wraps: bool = False
    # The mean and SD at which the mapped values have just the family's own distribution, and how
    # many more parameters that takes.
    own_normal: tuple[float, float] | None = None
    own_parameters: int = 0
    doubt: float = 0.0  # is taken off its log-likelihood, where it does not suit a given bound
    has_cliff: bool = False

    def made_normal(self, axis: AxisValues) -> "RankedMap":
        """Follow the map with its mixture's probit, so that the mapped values are normal.

        An axis with a valley stays as it is. Closing it would let kernels leak into empty corners.
        """
        if self.wraps or len(self.mixture.weights) == 1:
            return self
        weights, means = self.mixture.weights, self.mixture.means[:, 0]
        probit = MixtureProbit(weights, means, np.sqrt(self.mixture.covariances[:, 0, 0]))
        z, log_slopes = Space((self.map,)).forward_axis(0, np.linspace(*axis.quantiles(0.05, 0.95)))
        if axis.has_clusters or has_valley(np.exp(probit.log_density(z) + log_slopes), _VALLEY):
            return self
        parameters = self.parameters + 3 * (len(weights) - 1)
        return replace(self, map=Composed(self.map, probit), parameters=parameters, own_normal=None)


def _ends(axis: AxisValues, axis_map: AxisMap) -> list[tuple[AxisValues, Space]]:
    """Return the axis and its map, as they are seen from each end."""
    return [(axis, Space((axis_map,))), (axis.mirrored(), Space((Mirrored(axis_map),)))]


def _invents_a_spike(end: AxisValues, space: Space) -> bool:
    """Tell whether a map's own density beside its lower edge is far above that of thinning rows.

    The likelihood would reward that, since the map has seen the outermost row.
    """
    z, log_slopes = space.forward_axis(0, end.values[0] - np.array([0, end.outer_gap]))
    density = np.exp(log_slopes[0] - z[0] ** 2 / 2) / math.sqrt(2 * math.pi)
    is_too_high = density * end.outer_gap * end.size > _SPIKE * end.counts[:3].sum()
    return bool(np.isinf(z[1]) and is_too_high and end.thinning > end.SURE)


def _has_cliff(end: AxisValues, space: Space) -> bool:
    """Tell whether a map's own density drops from a height to zero, where no bound is given."""
    z = np.array([-4.0, 0.0])  # just inside any edge, and at the median
    outer, middle = space.forward_axis(0, space.inverse(z[:, None])[:, 0])[1] - z**2 / 2
    is_pole = np.isinf(outer)  # so much mass lies at the edge that the place is rounded onto it
    return bool((is_pole or outer > middle + math.log(_CLIFF)) and not end.is_edge_given)


def _is_unlevel(end: AxisValues, space: Space) -> bool:
    """Tell whether the rows are level at a given lower bound, but the map is not made for that.

    It then has a pole or a zero there, or ignores the bound, which reflection only partly mends.
    """
    if not end.is_edge_given or abs(end.thinning) >= end.SURE:
        return False
    near = end.low + (end.values[3] - end.low) * np.array([0, 1e-4, 1e-2])
    z, log_slopes = space.forward_axis(0, near)
    return not (np.isinf(z[0]) and np.ptp((log_slopes - z**2 / 2)[1:]) < 0.01)


def _ranked(axis: AxisValues, fitted: FittedMap, origin: float, step: float) -> RankedMap | None:
    """Score a map by the BIC of a small normal mixture. Return None if it does not suit."""
    z, log_slopes = Space((fitted.map,)).forward_axis(0, axis.values)
    if not np.isfinite(z + log_slopes).all():
        return None
    ends = _ends(axis, fitted.map) if len(axis.values) >= _FEWEST_VALUES else []
    if any(starmap(_invents_a_spike, ends)):
        return None
    low, middle, high = AxisValues(z, axis.counts).quantiles(0.1, 0.5, 0.9)
    if not (spread := (high - low) / _NORMAL_RANGE or float(np.ptp(z))) > 0:
        return None
    size, log_slopes = axis.size, log_slopes - math.log(spread)
    log_jacobian = float(log_slopes @ axis.counts)
    least_std = min(_LEAST_STEPS * step * math.exp(log_jacobian / size), 1.0)

    starts = np.unique(np.append(0, axis.ranks(_GROUPS)[:-1] + 1))
    counts = np.add.reduceat(axis.counts, starts)
    groups = (np.add.reduceat(z * axis.counts, starts) / counts - middle) / spread
    growing = GrowingMixture(groups[None], counts, np.array([max(least_std, 0.03)]), seed=0)
    parameters, bics, mixtures = fitted.parameters - fitted.redundant, [], []
    doubt = _UNLEVEL_CHARGE * sum(starmap(_is_unlevel, ends))
    for k in range(1, _MOST_COMPONENTS + 1):
        mixtures.append(growing.grow_to(k))
        charge = (3 * k - 1 + parameters) * math.log(size)
        bics.append(charge - 2 * (growing.log_likelihood + log_jacobian - doubt))
        if np.argmin(bics) < len(bics) - 2:
            break
    whole = Composed(Composed(Linear(origin, 1.0), fitted.map), Linear(middle, spread))
    best = int(np.argmin(bics))
    ranked = RankedMap(
        fitted.family, whole, parameters, least_std, bics[best], mixtures[best], doubt=doubt
    )
    if fitted.family == LINEAR:
        return ranked
    ranked = replace(ranked, has_cliff=any(starmap(_has_cliff, ends)))
    return replace(
        ranked, own_normal=(-middle / spread, 1 / spread), own_parameters=fitted.redundant
    )


def ranked_maps(rows: Rows, number: int, bounds: Bounds | None) -> list[RankedMap]:
    """Fit every family of maps to one axis, and return them by BIC with the best first."""
    values = rows.points[:, number]
    # Values far from zero are moved to it, so that the search keeps its digits.
    origin = float(values[np.argmin(np.abs(values))])
    origin = origin if abs(origin) > np.ptp(values) else 0.0
    limits = np.subtract(bounds.pairs[number], origin).tolist() if bounds else ()
    wraps = bool(bounds and bounds.periodic[number])
    axis = AxisValues.of(values - origin, rows.counts, *(() if wraps else limits))
    fitted = [FittedMap(LINEAR, Linear(axis.quantiles(0.5)[0], np.ptp(values)), 0, 0)]
    with np.errstate(all="ignore"):
        if min(len(axis.values), rows.size) >= _FEWEST_VALUES and not wraps:
            fitted += fitted_maps(axis, rows.steps[number])
        ranked = [_ranked(axis, one, origin, rows.steps[number]) for one in fitted]
    return sorted((replace(r, wraps=wraps) for r in ranked if r), key=lambda entry: entry.bic)
