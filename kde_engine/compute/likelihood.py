"""Sums over all pairs of points for Gaussian kernels with diagonal covariances, in logarithms.

Each row of pairs is scaled by its own largest term, so nothing underflows in any dimension, and
only one row is held at a time. A kernel is exp(-Σ rate · gap²), times exp(offset).
"""

from typing import NamedTuple

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.compute.jit import compiled, inlined
from kde_engine.compute.profiles import GAUSSIAN, apply_profile
from kde_engine.compute.threads import map_chunks

_TERMS_PER_CHUNK = 500_000


class Moments(NamedTuple):
    """Of the other points under each kernel."""

    log_mass: Floats  # (n,)
    gap: Floats  # (n, d): their mean offset from the kernel's centre
    square: Floats  # (n, d): their mean squared offset


@inlined
def _to_shares(depths: Floats) -> tuple[float, float]:
    """Replace depths by exp(least - depth). Return the least, and the new sum."""
    least, total = np.inf, 0.0
    for j in range(len(depths)):
        least = min(least, depths[j])
    for j in range(len(depths)):
        depths[j] -= least
    apply_profile(np.int64(GAUSSIAN), depths)  # type: ignore[arg-type]
    for j in range(len(depths)):
        total += depths[j]
    return least, total


@compiled
def _log_sums(
    columns: Floats, rates: Floats, offsets: Floats, queries: Floats, own: int, out: Floats
) -> None:
    d, n = columns.shape
    depths = np.empty(n)
    for i in range(len(queries)):
        for j in range(n):
            depths[j] = -offsets[j]
        for a in range(d):
            place = queries[i, a]
            for j in range(n):
                depths[j] += rates[a, j] * (columns[a, j] - place) ** 2
        if own >= 0:
            depths[own + i] = np.inf
        least, total = _to_shares(depths)
        out[i] = np.log(total) - least


@compiled
def _moments(
    columns: Floats, rates: Floats, offsets: Floats, start: int, stop: int, out: Moments
) -> None:
    d, n = columns.shape
    shares = np.empty(n)
    for k in range(start, stop):
        for j in range(n):
            shares[j] = -offsets[j]
        for a in range(d):
            centre, rate = columns[a, k], rates[k, a]
            for j in range(n):
                shares[j] += rate * (columns[a, j] - centre) ** 2
        shares[k] = np.inf
        least, total = _to_shares(shares)
        out.log_mass[k] = np.log(total) - least
        for a in range(d):
            centre, first, second = columns[a, k], 0.0, 0.0
            for j in range(n):
                gap = columns[a, j] - centre
                first += shares[j] * gap
                second += shares[j] * gap * gap
            out.gap[k, a], out.square[k, a] = first / total, second / total


def log_sums(centres: Floats, rates: Floats, offsets: Floats, queries: Floats | None) -> Floats:
    """The log of the kernels' sum at `queries` or, if None, at each centre without its own."""
    columns, rates = centres.T.copy(), rates.T.copy()
    places = np.ascontiguousarray(centres if queries is None else queries)
    out = np.empty(len(places))
    map_chunks(
        lambda a, b: _log_sums(
            columns, rates, offsets, places[a:b], a if queries is None else -1, out[a:b]
        ),
        len(places),
        smallest=1 + _TERMS_PER_CHUNK // centres.size,
    )
    return out


def moments(centres: Floats, rates: Floats, offsets: Floats) -> Moments:
    """For each kernel, over the other centres. Here `offsets` are those centres' log weights."""
    columns, rates = centres.T.copy(), rates.copy()
    out = Moments(np.empty(len(centres)), np.empty(centres.shape), np.empty(centres.shape))
    map_chunks(
        lambda a, b: _moments(columns, rates, offsets, a, b, out),
        len(centres),
        smallest=1 + _TERMS_PER_CHUNK // centres.size,
    )
    return out
