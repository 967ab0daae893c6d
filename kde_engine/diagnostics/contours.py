"""Contours that enclose a given probability."""

from __future__ import annotations

from collections.abc import Callable

import contourpy
import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Seed, random_source
from kde_engine.density import Grid, KernelSum
from kde_engine.diagnostics.interpolation import quick_pdf
from kde_engine.estimators.base import Estimate, fitted_kernels
from kde_engine.validation import as_probabilities

_DRAWS = 20_000
_MARGIN = 0.1  # widens the grid, since even one draw outside it costs an index of the kernels


def probability_levels(
    estimate: Estimate, probabilities: ArrayLike, random_state: Seed = 0
) -> Floats:
    """Find the density levels whose contours enclose given probabilities, in any dimension.

    A level is a quantile of the density at 20,000 draws from the estimate. The probability that it
    encloses has a standard error of at most 0.0036.

    Parameters
    ----------
    estimate : estimator or Density
        A fitted estimator, or a `Density`.
    probabilities : array-like
        The probabilities to enclose, each between 0 and 1.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the draws.

    Returns
    -------
    ndarray
        For each probability p, the level above which p of the estimate's mass lies. As in
        `regions`, point masses count first, and the level is infinite if they alone reach p.

    Raises
    ------
    DataError
        If the kernel is of higher order, since the density can then be negative.

    References
    ----------
    .. [1] Hyndman, R. J. (1996). Computing and graphing highest density regions. The American
       Statistician 50, 120-126.

    Examples
    --------
    >>> from kde_engine import Density, diagnostics
    >>> diagnostics.probability_levels(Density([[0, 0]], 1), [0.5, 0.95]).round(2)
    array([0.08, 0.01])
    """
    wanted, density = as_probabilities(probabilities), fitted_kernels(estimate)
    return levels_of_draws(density, density.heights, wanted, random_state)


def levels_of_draws(
    density: KernelSum,
    heights: Callable[[Floats, Floats], Floats],
    probabilities: Floats,
    random_state: Seed = 0,
) -> Floats:
    draws = density.continuous_sample(_DRAWS, random_source(random_state))
    tails = (1 - probabilities) / (1 - sum(density.point_masses.values()))
    levels = np.quantile(heights(draws, quick_pdf(density, draws, _MARGIN)), tails.clip(max=1))
    return np.where(tails < 1, levels, np.inf)


def contour_lines(grid: Grid, levels: Floats) -> list[list[Floats]]:
    """Trace each level of a 2D grid, and return its lines as (m, 2) arrays."""
    x, y = grid.axes
    tracer = contourpy.contour_generator(x, y, grid.values.T, line_type="Separate")
    return [[np.asarray(line) for line in tracer.lines(level)] for level in levels]
