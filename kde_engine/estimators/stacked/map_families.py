"""The families of maps that are tried on an axis: for tails, for one edge and for two.

A scale or a gap is searched for as the logarithm of its ratio to a length of the data, so that it
stays positive and has no unit.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import exp

from kde_engine.arrays import Floats
from kde_engine.density import maps, probits
from kde_engine.density.maps import AxisMap, Composed, Linear, Mirrored
from kde_engine.estimators.stacked.axis import AxisValues
from kde_engine.estimators.stacked.rows import FEW_ROWS

_COARSE_STEP = 0.02  # of the range of the bulk


class FittedMap(NamedTuple):
    family: str
    map: AxisMap
    parameters: int  # all that were fitted
    redundant: int  # of those, how many only shift or scale the mapped values, as a mixture does


def _for_tails(axis: AxisValues) -> Iterator[FittedMap]:
    low, middle, high = axis.quantiles(0.25, 0.5, 0.75)
    unit = high - low

    def student(centre: Floats, scale: Floats, freedom: Floats) -> AxisMap:
        freedoms = exp(freedom).clip(0.3, 60)
        return probits.StudentProbit(middle + unit * centre, unit * exp(scale), freedoms)

    def asinh(centre: Floats, scale: Floats, mean: Floats, std: Floats) -> AxisMap:
        curve = maps.Asinh(middle + unit * centre, unit * exp(scale))
        return Composed(curve, Linear(mean, exp(std)))

    def peak(centre: Floats, scale: Floats, power: Floats, skew: Floats | int = 0) -> AxisMap:
        left, right = unit * exp(scale - skew), unit * exp(scale + skew)
        return probits.PeakProbit(middle + unit * centre, left, right, exp(power).clip(0.6, 6))

    if axis.size > FEW_ROWS:  # fewer cannot tell a cusp from a round peak
        yield FittedMap("peak", axis.fit(peak, 0, 0, 0.4), 3, 2)
        yield FittedMap("skewed peak", axis.fit(peak, 0, 0, 0.4, 0), 4, 2)
    yield FittedMap("Student", axis.fit(student, 0, -0.5, 1), 3, 2)
    yield FittedMap("asinh", axis.fit(asinh, 0, -0.3, 0, 0), 4, 2)


def _for_a_lower_edge(axis: AxisValues) -> Iterator[FittedMap]:
    least = axis.least
    unit = axis.quantiles(0.5)[0] - least
    if not unit > 0:
        return
    first, free = math.log(axis.outer_gap / unit), 0 if axis.is_edge_given else 1

    def edge(gap: Floats) -> Floats:
        return axis.edge(unit * exp(gap))

    def median_above_edge(gap: Floats) -> Floats:
        return unit * (1 + exp(gap))

    def log(gap: Floats, mean: Floats, std: Floats) -> AxisMap:
        line = Linear(np.log(median_above_edge(gap)) + mean, exp(std) / (1 + exp(gap)))
        return Composed(maps.Log(edge(gap)), line)

    def gamma(
        gap: Floats, mean: Floats, shape: Floats | int = 0, power: Floats | int = 0
    ) -> AxisMap:
        shapes, powers = exp(shape).clip(0.05, 300), exp(power).clip(0.2, 8)
        scale = median_above_edge(gap) * exp(mean) / shapes ** (1 / powers)
        return probits.GammaProbit(edge(gap), scale, shapes, powers)

    def half_peak(gap: Floats, scale: Floats, power: Floats) -> AxisMap:
        powers = exp(power).clip(0.3, 8)
        return probits.GammaProbit(
            edge(gap), median_above_edge(gap) * exp(scale), 1 / powers, powers
        )

    def burr(gap: Floats, median: Floats, shape: Floats, power: Floats | int = 0) -> AxisMap:
        shapes, powers = exp(shape).clip(0.1, 50), exp(power).clip(0.2, 30)
        scale = median_above_edge(gap) * exp(median) / (2 ** (1 / shapes) - 1) ** (1 / powers)
        return probits.BurrProbit(edge(gap), scale, shapes, powers)

    yield FittedMap("log", axis.fit(log, first, 0, 0), free + 2, 2)
    yield FittedMap("exponential", axis.fit(gamma, first, 0.3), free + 1, 1)
    yield FittedMap("half peak", axis.fit(half_peak, first, 0.7, 0.6), free + 2, 1)
    yield FittedMap("gamma", axis.fit(gamma, first, 0.2, 0.5), free + 2, 1)
    yield FittedMap("generalised gamma", axis.fit(gamma, first, 0.2, 0.2, 0.2), free + 3, 1)
    yield FittedMap("Pareto", axis.fit(burr, first, 0, 1), free + 2, 1)
    yield FittedMap("Burr", axis.fit(burr, first, 0, 0.5, 0.5), free + 3, 1)


def _for_two_edges(axis: AxisValues) -> Iterator[FittedMap]:
    mirrored = axis.mirrored()
    width = -mirrored.least - axis.least
    gaps = np.log([axis.outer_gap / width, mirrored.outer_gap / width])
    free = [axis.is_edge_given, mirrored.is_edge_given].count(False)

    def edges(low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return axis.edge(width * exp(low)), -mirrored.edge(width * exp(high))

    def beta(low: Floats, high: Floats, a: Floats | int = 0, b: Floats | int = 0) -> AxisMap:
        return probits.BetaProbit(*edges(low, high), exp(a).clip(0.05, 100), exp(b).clip(0.05, 100))

    def logit(low: Floats, high: Floats, mean: Floats, std: Floats) -> AxisMap:
        return Composed(maps.Logit(*edges(low, high)), Linear(mean, exp(std)))

    yield FittedMap("uniform", axis.fit(beta, *gaps), free, 0)
    yield FittedMap("beta", axis.fit(beta, *gaps, 0.3, 0.3), free + 2, 0)
    yield FittedMap("logit", axis.fit(logit, *gaps, 0, 0.3), free + 2, 2)


def fitted_maps(axis: AxisValues, step: float) -> Iterator[FittedMap]:
    """Fit each family that could suit the axis.

    One edge is sought beside the shorter tail, and wherever the rows start sharply.
    """
    yield from _for_tails(axis)
    low, middle, high = axis.quantiles(0.03, 0.5, 0.97)
    if high - middle > 0.8 * (middle - low) or axis.starts_sharply:
        yield from _for_a_lower_edge(axis)
    if middle - low > 0.8 * (high - middle) or axis.mirrored().starts_sharply:
        for fitted in _for_a_lower_edge(axis.mirrored()):
            yield fitted._replace(map=Mirrored(fitted.map))
    # In a thin tail of counts, the last count's step would pass for an edge, and show as a bump.
    is_coarse = step > _COARSE_STEP * (high - low)
    if not is_coarse or (axis.starts_sharply and axis.mirrored().starts_sharply):
        yield from _for_two_edges(axis)
