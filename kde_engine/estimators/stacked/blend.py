"""`Blend`: the chosen candidates and a floor, and the search that leads to one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from kde_engine.arrays import Floats, Ints
from kde_engine.compute.threads import at_progress
from kde_engine.density.bounds import Bounds
from kde_engine.density.maps import Space
from kde_engine.density.parts import CauchyFloor
from kde_engine.estimators.stacked.candidates import (
    Candidate,
    FoldInSpace,
    Queries,
)
from kde_engine.estimators.stacked.contest import Contest
from kde_engine.estimators.stacked.map_search import RankedMap, ranked_maps
from kde_engine.estimators.stacked.rows import Rows
from kde_engine.estimators.stacked.spaces import ChosenMaps, spaces_to_try

_REACHES_TO_THE_LAST_ROW = 4  # so far out, the floor is still half as high as Cauchy's density
_LEAST_REACH = 0.71  # in scales; with less than 1/√2, the floor would have a bump on each side
_FLAT = 1e6  # a Cauchy density whose scale is this many periods is flat across one

# With many rows, a pilot fit to a few picks the spaces that are worth the time.
_MOST_ROWS_FOR_ALL_SPACES, _PILOT_ROWS, _SPACES_FOR_MANY_ROWS = 5000, 1500, 2


@dataclass(frozen=True, eq=False)
class Blend:
    """Candidates and a floor, whose shares sum to one."""

    rows: Rows
    bounds: Bounds | None
    rankings: list[list[RankedMap]]  # each axis's maps
    shares: dict[Candidate, float]
    floor: CauchyFloor
    mended: dict[ChosenMaps, Space] | None = None  # the spaces, with their ends mended

    def space_of(self, maps: ChosenMaps) -> Space:
        return self.mended[maps] if self.mended else maps.space

    def at_smoothness(self, smoothness: float) -> "Blend":
        """Multiply the widths. Beyond 1 a width widens whole components, so it grows slowly."""
        shares = {}
        for candidate, share in self.shares.items():
            width = candidate.width * smoothness
            shares[replace(candidate, width=min(width, width**0.25))] = share
        return replace(self, shares=shares)

    def held_out_logs(self, points: Floats, folds: Ints) -> Floats:
        """Return the log density at each point, from the fit that left out that point's fold."""
        logs = self.floor.log_density(points)
        for maps in dict.fromkeys(candidate.maps for candidate in self.shares):
            for fold in np.unique(folds):
                own, training = folds == fold, FoldInSpace(self.rows, fold, maps)
                queries = Queries(points[own], self.space_of(maps), maps.shear, self.bounds)
                for candidate, share in self.shares.items():
                    if candidate.maps is maps:
                        found = training.logs(candidate.mixtures[fold], candidate.width, queries)
                        found -= candidate.parameters_from_all_rows / self.rows.size
                        logs[own] = np.logaddexp(logs[own], found + math.log(share))
        return logs


def _floor(rows: Rows, bounds: Bounds | None) -> CauchyFloor:
    axes = map(rows.axis, range(rows.points.shape[1]))
    low, middle, high = np.column_stack([axis.quantiles(0.1, 0.5, 0.9) for axis in axes])
    scale = np.where(high > low, high - low, np.ptp(rows.points, axis=0)) / 3
    if bounds:
        scale = np.where(bounds.periodic, _FLAT * bounds.periods, scale)
    limits = bounds.limits if bounds else np.tile([-np.inf, np.inf], (len(middle), 1))
    assert rows.box is not None
    reach = np.maximum(np.abs(rows.box.T - middle) / _REACHES_TO_THE_LAST_ROW, _LEAST_REACH * scale)
    return CauchyFloor(1.0, middle, scale, limits, reach)


def blends(rows: Rows, bounds: Bounds | None, seed: int) -> Iterator[Blend]:
    """Yield the blend that scores best, and then plainer ones to fall back on."""
    d = rows.points.shape[1]
    with at_progress(0):
        rankings = [ranked_maps(rows, axis, bounds) for axis in range(d)]
    spaces, floor = spaces_to_try(rows, rankings), _floor(rows, bounds)
    if d > 1 and len(rows.points) > _MOST_ROWS_FOR_ALL_SPACES:
        with at_progress(0):
            trial = Contest(rows.first(_PILOT_ROWS), bounds, spaces, floor, seed)
        pilot = trial.kept(trial.best_shares())[0]
        spaces.sort(key=lambda space: -sum(s for c, s in pilot.items() if c.maps is space))
        spaces = spaces[:_SPACES_FOR_MANY_ROWS]
    contest = Contest(rows, bounds, spaces, floor, seed)
    for stacked in chain([contest.best_shares()], contest.fallback_shares()):
        shares, floor_share = contest.kept(stacked)
        yield Blend(rows, bounds, rankings, shares, replace(floor, mass=floor_share))
