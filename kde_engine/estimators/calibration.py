"""Comparing an estimate with its own rows: their deciles, its regions, and any empty island."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from kde_engine.arrays import Floats, Ints, Mask, random_source
from kde_engine.density import KernelSum
from kde_engine.labels import Label, percentage
from kde_engine.sample import Sample
from kde_engine.sample.weights import effective_size, weighted_quantile

DECILES = np.arange(1, 10) / 10
PROBABILITIES = np.array([*DECILES, 0.95])  # of the regions

_DRAWS, _SCORED_DRAWS, _SCORED_ROWS = 10_000, 2000, 600
_KOLMOGOROV, _DRAWS_ERROR = 1.36, 0.015  # the 5% limit of √n times a gap between two CDFs
_REGION_ERROR = 0.06
_FLAT = 0.25  # log densities this close cannot tell a region's inside from its outside

_MOST_AXES_FOR_ISLANDS = 3
_FARTHEST_DRAWS, _NEAREST_ROWS, _FEWEST_ON_AN_ISLAND = 60, 5, 3
_PATH = np.linspace(0, 1, 14)[:, None, None, None]


class Miss(NamedTuple):
    """The worst disagreement of one kind. Above a `severity` of 1, chance does not explain it."""

    severity: float
    where: str

    @property
    def message(self) -> str:
        return f"The estimate does not match its own rows: {self.where}."


@dataclass(frozen=True, eq=False)
class Shares:
    """Shares of the estimate, and the shares of the rows that lie in the same places."""

    estimated: Floats
    observed: Floats
    miss: Miss


def _in_column(label: Label, places: Floats, estimated: Floats, observed: Floats) -> str:
    """Name the interval between two deciles in which the shares differ most."""
    gaps = np.pad(estimated - observed, 1)
    start, stop = sorted([int(gaps.argmin()), int(gaps.argmax())])
    low, high = (label.value_text(float(f"{np.pad(places, 1)[i]:.6g}")) for i in (start, stop))
    interval = f"between {low} and {high}"
    if start == 0 or stop == len(gaps) - 1:
        interval = f"below {high}" if start == 0 else f"above {low}"
    rows, mass = (
        np.diff(np.array([0, *below, 1])[[start, stop]])[0] for below in (observed, estimated)
    )
    return (
        f"{interval} in {label.title} lie {percentage(rows)} of the rows, and {percentage(mass)} "
        "of the estimate"
    )


class Calibration:
    """An estimate beside its rows. The rows of point masses are left out of both."""

    def __init__(self, kernels: KernelSum, sample: Sample) -> None:
        self._kernels, self._sample, checked = kernels, sample, sample.glance
        self._continuous = kernels
        if checked.is_tied.any():
            self._continuous = kernels.without_point_masses(~sample.is_tied)
        kept = checked.is_counted & ~checked.is_tied
        self._points = kernels.bounds.wrap(checked.points) if kernels.bounds else checked.points
        self._points, self._weights = self._points[kept], checked.weights[kept]
        self._weights = self._weights / self._weights.sum()
        self.size = min(effective_size(self._weights), checked.merged.effective_size)

    @property
    def chance_gap(self) -> float:
        """How far a share of the rows can be from the true one by chance."""
        return _DRAWS_ERROR + _KOLMOGOROV / math.sqrt(self.size)

    def _draws(self, count: int) -> Floats:
        # Evenly spaced draws could fall in step with the rows, and pick one kernel of each.
        return self._continuous.continuous_sample(count, random_source(0))

    def deciles(self, least_gap: float = 0.0) -> list[Shares]:
        """Compare the shares below each column's deciles. A gap under `least_gap` is no miss."""
        found, steps, limit = [], self._sample.glance.steps, max(self.chance_gap, least_gap)
        columns = zip(self._points.T, np.sort(self._draws(_DRAWS).T), steps, strict=True)
        for label, (column, drawn, step) in zip(self._sample.labels, columns, strict=True):
            values, which = np.unique(column, return_inverse=True)
            totals = np.append(0, np.cumsum(np.bincount(which, self._weights)))
            at = np.searchsorted(totals[1:], DECILES - 1e-9)
            # A value stands for the interval up to its neighbours, in which its rows lie anywhere.
            gaps = np.maximum(np.diff(values, prepend=values[0], append=values[-1]), step) / 2
            least, most = np.searchsorted(drawn, values[at] + [-gaps[at], gaps[at + 1]]) / _DRAWS
            observed = ((least + most) / 2).clip(totals[at], totals[at + 1])
            estimated = observed.clip(least, most)
            where = _in_column(label, values[at], estimated, observed)
            severity = float(np.abs(estimated - observed).max()) / limit
            found.append(Shares(estimated, observed, Miss(severity, where)))
        return found

    def _scored_rows(self) -> Ints:
        sample = self._sample
        rows = np.flatnonzero(sample.is_counted & ~sample.is_tied)
        rows = rows[np.argsort(sample.points[rows, 0], kind="stable")]
        return rows[:: math.ceil(len(rows) / _SCORED_ROWS)]

    def regions(self) -> tuple[Shares, Miss]:
        """Count the held-out rows in each highest-density region, and look for an empty island."""
        kernels, sample, rows = self._kernels, self._sample, self._scored_rows()
        draws = self._draws(_SCORED_DRAWS)
        heights = kernels.logpdf(draws)
        logs = kernels.left_out(rows, sample.ties.observations, kernels.scored_places(sample), True)
        weights = sample.weights[rows] / sample.weights[rows].sum()
        levels = np.quantile(heights, 1 - PROBABILITIES)[:, None]
        least, held, most = ((logs >= levels + shift) @ weights for shift in (_FLAT, 0, -_FLAT))
        gaps = np.abs(PROBABILITIES.clip(least, most) - PROBABILITIES)
        limit = _REGION_ERROR + _KOLMOGOROV / math.sqrt(min(self.size, effective_size(weights)))
        worst = int(gaps.argmax())
        where = (
            f"its {percentage(PROBABILITIES[worst])} region holds {percentage(held[worst])} of "
            "the rows, when each is held out"
        )
        shares = Shares(PROBABILITIES, held, Miss(float(gaps[worst]) / limit, where))
        return shares, self._island(draws[heights > np.quantile(heights, 0.005)])

    def _are_parted(self, starts: Floats, ends: Floats) -> Mask:
        """Mark the starts (m, d) that a deep valley parts from each of their ends (m, k, d)."""
        bounds, starts = self._kernels.bounds, starts[:, None]
        paths = starts + _PATH * (bounds.offsets(ends, starts) if bounds else ends - starts)
        heights = self._kernels.pdf(paths.reshape(-1, paths.shape[-1])).reshape(paths.shape[:-1])
        # An end may lie lower than its start, so a valley needs a rise on its far side too.
        beyond = np.maximum.accumulate(heights[::-1])[::-1]
        return np.asarray((heights < np.minimum(heights[0], beyond) / 2).any(axis=0).all(axis=1))

    def _island(self, draws: Floats) -> Miss:
        """Find the draws that a deep valley parts from each of their nearest rows."""
        points, d = self._points, self._sample.dimension
        if d > _MOST_AXES_FOR_ISLANDS or len(points) < _NEAREST_ROWS:
            return Miss(0.0, "")
        low, high = (weighted_quantile(points, self._weights, p) for p in (0.1, 0.9))
        units = np.where(high > low, high - low, 1)
        distances, near = KDTree((points - low) / units).query((draws - low) / units, _NEAREST_ROWS)
        farthest = np.argsort(-distances[:, 0])[: 3 * _FARTHEST_DRAWS]
        is_parted = self._are_parted(draws[farthest], points[near[farthest]])
        # A straight path leaves a thin, curved ridge. Then draws nearer to rows are parted too.
        if is_parted[-_FARTHEST_DRAWS:].sum() > 1:
            return Miss(0.0, "")
        parted = farthest[is_parted]
        if len(parted):  # a thin ridge leads to its rows by way of other draws
            others = np.delete(draws, parted, axis=0)
            near = KDTree((others - low) / units).query((draws[parted] - low) / units, 20)[1]
            parted = parted[self._are_parted(draws[parted], others[near])]
        if not len(parted):
            return Miss(0.0, "")
        cells = zip(self._sample.labels, draws[parted[0]], strict=True)
        place = ", ".join(label.value_text(float(f"{value:.3g}")) for label, value in cells)
        where = f"it has a peak near {f'({place})' if d > 1 else place}, where there is no row"
        return Miss(len(parted) / (_FEWEST_ON_AN_ISLAND - 0.5), where)

    def worst_miss(self) -> Miss:
        regions, island = self.regions()
        return max(*(shares.miss for shares in self.deciles()), regions.miss, island)
