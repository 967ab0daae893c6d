"""Weighting the candidates by their held-out densities (Smyth and Wolpert 1999)."""

import math
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from scipy.special import logsumexp

from kde_engine.arrays import Floats, Mask
from kde_engine.compute.threads import map_chunks
from kde_engine.density.bounds import Bounds
from kde_engine.density.parts import CauchyFloor
from kde_engine.estimators.stacked.candidates import (
    Candidate,
    scored_candidates,
    scored_rows,
)
from kde_engine.estimators.stacked.rows import Rows
from kde_engine.estimators.stacked.spaces import ChosenMaps

_EM_STEPS = 1000
_LEAST_SHARE = 0.01  # of a candidate that is kept
_FLOOR_ROWS = 0.2  # the floor holds at least the weight of this many rows
_FLOOR_CHARGE = 5.0  # for each axis that is not periodic

# Flexible candidates must earn more on a line, where their chance bumps show most.
_CHARGE_RATE, _CHARGE_RATE_ON_A_LINE = 1.5, 2.0
_LEAST_GAIN, _LEAST_GAIN_ON_A_LINE = 2.0, 4.0  # in log-likelihood, over the plain candidates
_LEAST_GAIN_OF_MAPS = 3.0  # over the raw axes
_LEAST_GAIN_OF_CLIFFS = 1.0  # over the maps that have none

# Among few rows, stacked shares are mostly noise, and the candidates are averaged instead.
_MAP_RATE, _ROUGHNESS_RATE, _TEMPERATURE = 2.0, 1.5, 1.5
_LEAST_WEIGHT = 0.15  # beside the best candidate's


def _charge(candidate: Candidate) -> float:
    """Return what is taken off a candidate's total held-out log-likelihood.

    The more flexible a candidate is, the more it can gain on a fold by chance.
    """
    d = len(candidate.maps.axes)
    flexibility = candidate.components * (d + 1) * (d + 2) / 2 / candidate.width ** min(d, 3)
    rate = _CHARGE_RATE_ON_A_LINE if d == 1 else _CHARGE_RATE
    if candidate.has_own_margins:
        flexibility -= 2 * sum(1 for ranked in candidate.maps.axes if ranked.own_normal)
    return candidate.head_start + rate * math.sqrt(flexibility)


def _charge_among_few_rows(candidate: Candidate) -> float:
    """Return the charge for averaging. A few rows can look like any shape, so it is steeper."""
    d, k, maps = len(candidate.maps.axes), candidate.components, candidate.maps
    roughness = math.sqrt(candidate.width ** -min(d, 3) - 1)
    for_maps = 0 if maps.is_raw else 1 + _MAP_RATE * maps.parameters
    for_shape = (k - 1) * (d + 1) * (d + 2) / 2 + _ROUGHNESS_RATE * k * roughness
    return candidate.head_start + for_maps + for_shape


def _is_smooth(candidate: Candidate) -> bool:
    return not any(ranked.has_cliff for ranked in candidate.maps.axes)


def _stacking_shares(logs: Floats, weights: Floats) -> Floats:
    """Return the shares (c,) that maximise the weighted likelihood of log densities (c, n)."""
    densities = np.exp(np.maximum(logs - logs.max(axis=0), -600))
    shares, active = np.full(len(logs), 1 / len(logs)), np.arange(len(logs))
    for step in range(_EM_STEPS):
        # A power above one takes longer steps than EM does, toward the same optimum.
        shares *= (densities @ (weights / (shares @ densities))) ** 1.7
        shares /= shares.sum()
        if step % 50 == 49:
            kept = shares > 1e-6
            shares, active, densities = shares[kept], active[kept], densities[kept]
    return np.bincount(active, shares, len(logs)).astype(float)


class Contest:
    """The candidates of some spaces, with their held-out log densities less their charges."""

    def __init__(
        self,
        rows: Rows,
        bounds: Bounds | None,
        spaces: list[ChosenMaps],
        floor: CauchyFloor,
        seed: int,
    ) -> None:
        scored = np.concatenate(scored_rows(rows))
        floor_logs = floor.log_density(rows.points[scored])
        least_logs = floor_logs + math.log(_FLOOR_ROWS / rows.size)

        def in_spaces(start: int, stop: int) -> list[tuple[Candidate, Floats]]:
            own = spaces[start:stop]
            return list(chain(*(scored_candidates(rows, s, bounds, least_logs, seed) for s in own)))

        candidates, held_out = zip(*chain(*map_chunks(in_spaces, len(spaces))), strict=True)
        charges = np.array(list(map(_charge, candidates))) / rows.size
        # The floor is there for the tails, and should not win the bulk by chance. A flat one may.
        fitted_axes = bounds.periodic.count(False) if bounds else rows.points.shape[1]
        charges = np.append(charges, charges.min() + _FLOOR_CHARGE * fitted_axes / rows.size)
        self._logs = np.logaddexp(np.array([*held_out, floor_logs]) - charges[:, None], least_logs)
        self._is_floor_flat = not fitted_axes
        self._candidates, self._rows, self._counts = candidates, rows, rows.counts[scored]

    def _marked(self, kind: Callable[[Candidate], bool]) -> Mask:
        return np.array([*map(kind, self._candidates), True])  # the floor is of every kind

    def _stacked(self, among: Mask) -> Floats:
        shares = np.zeros(len(among))
        shares[among] = _stacking_shares(self._logs[among], self._counts / self._counts.sum())
        return shares

    def _gain(self, shares: Floats, over: Floats) -> float:
        logs = [logsumexp(self._logs, 0, own[:, None]) for own in (shares, over)]
        return float((logs[0] - logs[1]) @ self._counts)

    def _averaged(self) -> Floats:
        """Weight each candidate by its own held-out likelihood, as Bayes's rule would."""
        charges = [_charge_among_few_rows(c) - _charge(c) for c in self._candidates]
        scores = self._logs[:-1] @ self._counts - charges
        # Even a small share of a cliff shows, so it must win outright.
        cliffs = ~self._marked(_is_smooth)[:-1]
        if scores.max() < scores[~cliffs].max(initial=-np.inf) + _LEAST_GAIN:
            scores[cliffs] = -np.inf
        weights = np.exp((scores - scores.max()) / _TEMPERATURE)
        weights[weights < _LEAST_WEIGHT] = 0
        return np.append(weights / weights.sum(), 0)

    def best_shares(self) -> Floats:
        """Stack the plainest candidates alone, unless more flexible ones clearly add to them.

        Among many candidates, one will often gain a little by chance, and show as a bump or a cusp.
        """
        if self._rows.are_few and not self._is_floor_flat:  # a flat floor needs a share of its own
            return self._averaged()
        is_plain = self._marked(lambda c: c.components == 1 and c.width > 0.5)
        is_raw = self._marked(lambda c: c.maps.is_raw)
        every, plain = self._stacked(self._marked(lambda _: True)), self._stacked(is_plain)
        least_gain = _LEAST_GAIN_ON_A_LINE if self._rows.points.shape[1] == 1 else _LEAST_GAIN
        if self._gain(every, plain) > least_gain:
            return every
        raw, smooth = (self._stacked(is_plain & own) for own in (is_raw, self._marked(_is_smooth)))
        if self._gain(smooth, raw) > _LEAST_GAIN_OF_MAPS:
            return plain if self._gain(plain, smooth) > _LEAST_GAIN_OF_CLIFFS else smooth
        return (
            plain if self._gain(plain, raw) > _LEAST_GAIN_OF_MAPS + _LEAST_GAIN_OF_CLIFFS else raw
        )

    def fallback_shares(self) -> Iterator[Floats]:
        """Yield stacks that assume ever less: without shears, and then of ever narrower kernels."""
        widths = np.array([candidate.width for candidate in self._candidates])
        for most in np.unique(widths)[::-1]:
            among = self._marked(lambda c: not c.maps.shear) & np.append(widths <= most, True)
            if among[:-1].any():
                yield self._stacked(among)

    def kept(self, stacked: Floats) -> tuple[dict[Candidate, float], float]:
        """Return the shares of the candidates that count, and the floor's."""
        *shares, floor_share = stacked
        floor_share = min(floor_share + _FLOOR_ROWS / self._rows.size, 0.5)
        least, pairs = min(_LEAST_SHARE, max(shares)), zip(self._candidates, shares, strict=True)
        kept = {c: share for c, share in pairs if share >= least and share > 0}
        kept = kept or {self._candidates[0]: 1.0}
        rest = (1 - floor_share) / sum(kept.values())
        return {c: float(share * rest) for c, share in kept.items()}, float(floor_share)
