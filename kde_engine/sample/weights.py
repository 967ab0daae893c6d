"""Weights that span many orders of magnitude, as those of importance and nested sampling do."""

import numpy as np

from kde_engine.arrays import Floats, Ints, Mask, unrepeated

# A negligible weight is below this share of 1 / effective size, and all such sum to less than it.
_NEGLIGIBLE = 1e-4

# Below this effective size, only the light points give the data a spread, so they are kept.
_FEW_EFFECTIVE, _NEGLIGIBLE_AMONG_FEW = 3, 1e-15

# Weights are uneven if they leave less than this share of the rows as the effective size.
_UNEVEN = 0.25


def effective_size(weights: Floats) -> float:
    """Return Kish's effective sample size. The weights must sum to one."""
    distinct = unrepeated(weights)
    return float(1 / (distinct @ distinct)) if len(distinct) > 1 else float(len(weights))


def has_influence(weights: Floats) -> Mask:
    """Mark the weights that are not negligible. They must sum to one.

    A negligible weight is tiny beside 1 / effective size, and the sum of all such is tiny too.
    """
    if len(unrepeated(weights)) == 1:
        return np.broadcast_to(True, len(weights))
    size = effective_size(weights)
    if size < _FEW_EFFECTIVE:
        return weights > _NEGLIGIBLE_AMONG_FEW
    light = np.sort(weights[weights < _NEGLIGIBLE / size])
    kept = light[np.cumsum(light) > _NEGLIGIBLE]
    return weights >= (kept[0] if len(kept) else _NEGLIGIBLE / size)


def weighted_quantile(values: Floats, weights: Floats | Ints, probability: float) -> Floats:
    """Return each column's least value with that share of the weight at or below it."""
    return np.quantile(values, probability, axis=0, weights=weights, method="inverted_cdf")


def are_uneven(weights: Floats) -> bool:
    return effective_size(weights) < _UNEVEN * len(weights)


def subsample(weights: Floats, size: int, seed: int) -> tuple[Ints, Floats]:
    """Draw at most `size` representative rows, and return them with their new weights.

    Rows of uneven weight are drawn by weight, since a plain draw would miss the few that matter.
    """
    rng = np.random.default_rng(seed)
    if are_uneven(weights):
        draws = rng.multinomial(size, weights)
        return np.flatnonzero(draws), draws[draws > 0].astype(float)
    rows = np.sort(rng.choice(len(weights), size, replace=False))
    return rows, weights[rows]
