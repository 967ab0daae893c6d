"""The regions of a fit, or of each of its groups, and the overlap of each pair."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dashboard.analysis.fit import Analysis, analyse
from dashboard.analysis.spec import FitSpec
from dashboard.data.loading import Data
from kde_engine import DataError
from kde_engine.diagnostics import Region
from kde_engine.internal import Advice, FitAnswers, collect_warnings


def fit_groups(whole: Analysis) -> tuple[dict[int, Analysis], list[str]]:
    """Fit each group by itself. The sentences say why any has no fit."""
    (source, method), fits, failures = whole.spec, {}, []
    for group in whole.data.group_shares:
        try:
            fits[group] = analyse(FitSpec(replace(source, only_group=group), method))
        except DataError as error:
            name = whole.data.dataset.label_names[group]
            failures.append(f"The group {name!r} has no estimate. {error}")
    return fits, failures


class GroupRegions(NamedTuple):
    group: int | None  # None for all the rows
    name: str
    answers: FitAnswers
    regions: list[Region]


@dataclass(frozen=True, eq=False)
class RegionTable:
    """Levels and sizes are in data units, and the regions' parts are on the fitted axes."""

    data: Data
    probabilities: tuple[float, ...]
    entries: list[GroupRegions]
    overlaps: dict[tuple[int, int], list[float]]  # by two entries' indices, for each probability
    notes: list[str]

    @property
    def is_grouped(self) -> bool:
        return self.entries[0].group is not None

    def overlap(self, first: int, second: int, rank: int) -> float:
        """Return the size that two entries share at the probability of this rank."""
        if first == second:
            return self.entries[first].regions[rank].size
        return self.overlaps[min(first, second), max(first, second)][rank]

    def intervals(self, region: Region) -> list[list[float]]:
        """Return a 1D region's intervals, with both ends inside a period."""
        ends = np.reshape(region.parts, (-1, 1))
        is_beyond = self.data.periodic[0] and ends > self.data.region[0, 1]
        return np.where(is_beyond, self.data.wrapped(ends), ends).reshape(-1, 2).tolist()


def _overlaps(
    first: GroupRegions, second: GroupRegions, probabilities: tuple[float, ...]
) -> list[float]:
    """Measure the overlaps. They use another grid, so each is capped at the smaller region."""
    return [
        min(first.answers.overlap(second.answers, p), one.size, other.size)
        for p, one, other in zip(probabilities, first.regions, second.regions, strict=True)
    ]


def region_table(
    whole: Analysis, probabilities: tuple[float, ...], by_group: bool = False
) -> RegionTable:
    fits: dict[int, Analysis] | dict[None, Analysis] = {None: whole}
    notes: list[str] = []
    if by_group:
        fits, notes = fit_groups(whole)
        if not fits:
            raise DataError(f"No group has an estimate. {notes[0].partition('. ')[2]}")
    entries = []
    for group, fit in fits.items():
        name, answers = (
            "" if group is None else whole.data.dataset.label_names[group],
            FitAnswers(fit),
        )
        with collect_warnings() as doubts:
            entries.append(GroupRegions(group, name, answers, answers.regions(probabilities)))
        if group is not None:
            doubts = [Advice.of(f"{name}: ", doubt) for doubt in (*fit.warnings(), *doubts)]
        notes += dict.fromkeys(doubts)
    pairs = combinations(enumerate(entries), 2) if whole.data.sample.dimension <= 3 else ()
    overlaps = {
        (i, j): _overlaps(first, second, probabilities) for (i, first), (j, second) in pairs
    }
    if whole.data.transforms:
        notes.append("The regions are those of the density in data units.")
    return RegionTable(whole.data, probabilities, entries, overlaps, notes)
