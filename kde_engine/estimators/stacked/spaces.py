"""The spaces that mixtures are fitted in: a map for each axis, and perhaps a shear after them."""

import math
from dataclasses import dataclass, field
from functools import cache
from itertools import permutations

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.density.maps import Space
from kde_engine.density.shapes import is_singular
from kde_engine.density.shear import Regression, Shear
from kde_engine.estimators.stacked.map_search import LINEAR, RankedMap
from kde_engine.estimators.stacked.regression import Predictor, fit_regression
from kde_engine.estimators.stacked.rows import Rows

_MOST_AXES_TO_ORDER, _MOST_AXES_TO_SHEAR = 3, 8
_MOST_REGRESSED_ROWS = 20_000
_FLAT = 1e-8  # the least eigenvalue of the correlation matrix
_THIN_RIDGE = 0.1  # the spread about a trend, as a share of the axis's


@dataclass(frozen=True, eq=False)
class ChosenMaps:
    axes: tuple[RankedMap, ...]
    shear: Shear = field(default_factory=Shear)

    @property
    def space(self) -> Space:
        return Space(tuple(ranked.map for ranked in self.axes))

    @property
    def parameters(self) -> int:
        return sum(a.parameters for a in self.axes) + sum(
            r.parameters for r in self.shear.regressions
        )

    @property
    def least_stds(self) -> Floats:
        """The least standard deviation (d,) of a kernel, which hides the data's rounding."""
        return np.array([ranked.least_std for ranked in self.axes])

    @property
    def is_raw(self) -> bool:
        return not self.shear and all(r.family == LINEAR and not r.parameters for r in self.axes)

    def forward(self, points: Floats) -> Floats:
        """Map points. One beyond a map's edge is put in the middle of that axis."""
        return self.shear.forward(np.nan_to_num(self.space.forward(points)[0], posinf=0, neginf=0))[
            0
        ]


def _linear(ranking: list[RankedMap]) -> RankedMap:
    return next(ranked for ranked in ranking if ranked.family == LINEAR)


def _sheared(rows: Rows, rankings: list[list[RankedMap]]) -> ChosenMaps | None:
    """Find the order of the axes, and their maps, under which regressions fit best by BIC."""
    points, counts = rows.points[:_MOST_REGRESSED_ROWS], rows.counts[:_MOST_REGRESSED_ROWS]
    d, size = len(rankings), float(counts.sum())

    @cache
    def mapped(axis: int, ranked: RankedMap) -> tuple[Floats, Floats]:
        return Space((ranked.map,)).forward_axis(0, points[:, axis])

    @cache
    def predictor(axis: int, ranked: RankedMap) -> Predictor:
        return Predictor.of(axis, mapped(axis, ranked)[0], size)

    @cache
    def regressed(
        axis: int, ranked: RankedMap, earlier: tuple[tuple[int, RankedMap], ...]
    ) -> tuple[float, RankedMap, Regression]:
        z, log_slopes = mapped(axis, ranked)
        regression, bic = fit_regression(axis, z, counts, [predictor(*pair) for pair in earlier])
        bic += ranked.parameters * math.log(size) - 2 * float(log_slopes @ counts)
        return bic, ranked, regression

    def in_order(order: tuple[int, ...]) -> tuple[float, ChosenMaps]:
        maps, regressions = {order[0]: rankings[order[0]][0]}, []
        total = maps[order[0]].bic * size / rows.size
        for axis in order[1:]:
            earlier, choices = (
                tuple(sorted(maps.items())),
                (_linear(rankings[axis]), rankings[axis][0]),
            )
            fits = [regressed(axis, ranked, earlier) for ranked in choices]
            bic, maps[axis], regression = min(fits, key=lambda fit: fit[0])
            regressions.append(regression)
            total += bic
        return total, ChosenMaps(tuple(maps[a] for a in range(d)), Shear(tuple(regressions)))

    orders = permutations(range(d)) if d <= _MOST_AXES_TO_ORDER else [tuple(range(d))]
    best = min(map(in_order, orders), key=lambda fit: fit[0])[1]
    regressions = best.shear.regressions
    # Where a spread is below the rounding step, a trend would only trace the rounded values.
    z = best.space.forward(points)[0]
    spreads = {one.axis: np.exp(one.at(z)[1]) for one in regressions}
    is_resolved = all(np.quantile(own, 0.1) > best.least_stds[a] for a, own in spreads.items())
    # Mixtures follow a straight trend by themselves, unless its ridge is very thin.
    is_thin = min(map(np.median, spreads.values())) < _THIN_RIDGE
    is_curved = not all(one.is_linear for one in regressions)
    return best if is_resolved and (is_curved or is_thin) else None


def spaces_to_try(rows: Rows, rankings: list[list[RankedMap]]) -> list[ChosenMaps]:
    """Return the raw axes, the best maps, the runners-up, the copula's space and a sheared one."""
    d, choices = len(rankings), [tuple(map(_linear, rankings))]
    for place in range(3 if d == 1 else 2):
        choices.append(tuple(ranking[min(place, len(ranking) - 1)] for ranking in rankings))
    if d > 1:
        choices.append(tuple(r.made_normal(rows.axis(a)) for a, r in enumerate(choices[1])))
    spaces = [ChosenMaps(choice) for choice in dict.fromkeys(choices)]
    can_shear = 1 < d <= _MOST_AXES_TO_SHEAR and rows.size >= 20 * d
    # On a line or a plane, a shear would make the estimate too thin to draw.
    can_shear = can_shear and not is_singular(np.cov(rows.points.T), _FLAT)
    if can_shear and (sheared := _sheared(rows, rankings)):
        spaces.append(sheared)
    return spaces
