"""How far an estimate is from a known density."""

from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, random_source
from kde_engine.density import Density
from kde_engine.density.grid import lattice
from kde_engine.diagnostics.protocols import Distribution, KnownDensity

MONTE_CARLO_NODES = 32_768
_CELLS_PER_AXIS = {1: 8192, 2: 256}


class _Quadrature(NamedTuple):
    nodes: Floats
    volumes: Floats
    truth: Floats


def mean_squared_error(estimate: Distribution, truth: KnownDensity, points: ArrayLike) -> float:
    """The mean of (f̂ − f)² over `points` (m, d)."""
    return float(np.mean((estimate.pdf(points) - truth.pdf(points)) ** 2))


def integrated_squared_error(estimate: Distribution, truth: KnownDensity) -> float:
    """∫(f̂ − f)², by the midpoint rule in 1D and 2D and by importance sampling above.

    The nodes depend on the truth alone, so that two estimates are compared on the same ones.
    """
    nodes, volumes, true_values = _quadrature(truth)
    return float(volumes @ (estimate.pdf(nodes) - true_values) ** 2)


@lru_cache(maxsize=8)
def _quadrature(truth: KnownDensity) -> _Quadrature:
    rule = _midpoint_rule if len(truth.extent) in _CELLS_PER_AXIS else _importance_rule
    nodes, volumes = rule(truth)
    return _Quadrature(nodes, volumes, truth.pdf(nodes))


def _midpoint_rule(truth: KnownDensity) -> tuple[Floats, Floats]:
    draws = truth.sample(50_000, random_state=0)
    cells = _CELLS_PER_AXIS[len(truth.extent)]
    edges = [_cell_edges(draws[:, a], *limits, cells) for a, limits in enumerate(truth.extent)]
    volumes = reduce(np.multiply.outer, map(np.diff, edges))
    return lattice([(e[1:] + e[:-1]) / 2 for e in edges]), volumes.ravel()


def _cell_edges(draws: Floats, low: float, high: float, cells: int) -> Floats:
    """Narrow where the mass is, with edges on the extent's faces, and ever wider outside it."""
    counts, coarse = np.histogram(draws, 64, (low, high))
    cumulative = np.append(0, np.cumsum(counts + counts.mean()))
    inner = np.interp(np.linspace(0, cumulative[-1], cells + 1), cumulative, coarse)
    tail = (high - low) * np.geomspace(0.5 / cells, 8, max(24, cells // 16))
    return np.concatenate([low - tail[::-1], inner, high + tail])


def _importance_rule(truth: KnownDensity) -> tuple[Floats, Floats]:
    """Half the nodes follow the truth; half follow blurred copies, where smoothing spills mass."""
    rng = random_source(2**31)  # an unlikely seed for data: the nodes must not be data points
    half = MONTE_CARLO_NODES // 2
    blurs = np.geomspace(0.005, 1, 512)
    blurred = Density(truth.sample(len(blurs), rng), np.ptp(truth.extent, axis=1), scales=blurs)
    nodes = np.vstack([truth.sample(half, rng), blurred.sample(half, rng)])
    return nodes, 1 / (half * (truth.pdf(nodes) + blurred.pdf(nodes)))
