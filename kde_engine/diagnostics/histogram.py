"""The histograms that an estimate is compared with."""

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats
from kde_engine.exceptions import DataError
from kde_engine.sample import Sample

_MAX_BINS = 400
_MAX_CELLS = 2000  # the search for blocks is quadratic in them


def histogram(sample: Sample) -> tuple[Floats, Floats]:
    """Edges and densities of 1D data, with the bin width of Freedman and Diaconis (1981).

    Wild points get no bin, but keep their share of the area. On counts and rounded values, every
    bin holds the same number of steps.
    """
    values, near = sample.points[:, 0], sample.bulk.points[:, 0]
    width = 2 * sample.quantile_range(0.25, 0.75)[0] * sample.effective_size ** (-1 / 3)
    bins = int(np.clip(np.ptp(near) / width if width else 0, 12, _MAX_BINS))
    low, high = near.min(), near.max()
    if sample.tied_gaps[0] and high > low:
        step = np.diff(np.unique(near)).min()
        width = step * np.ceil((high - low) / bins / step)
        bins, low = int((high - low + step / 2) / width) + 1, low - step / 2
        high = low + bins * width
    shares, edges = np.histogram(values, bins, (low, high), weights=sample.weights)
    return edges, shares / np.diff(edges)


def bayesian_blocks(
    X: ArrayLike | Sample, *, sample_weight: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """Edges and densities of a histogram whose bins follow the 1D data (Scargle and others 2013).

    A new bin begins only where a change of density is significant at 5%. Weights count as shares
    of the effective sample size. Over 2,000 distinct values are first pooled into 2,000 cells, so
    a sharp step can get a sliver of a block to itself.
    """
    from astropy import stats  # slow to import

    sample = X if isinstance(X, Sample) else Sample(X, sample_weight)
    if sample.dimension != 1:
        raise DataError(f"Bayesian blocks need 1D data, not {sample.dimension}D. Pass one column.")
    unit, (points, weights) = sample.std[0], sample.distinct
    order = np.argsort(points[:, 0])
    values, weights = points[order, 0], weights[order]
    # Some of the values stand for those nearest to them, so that there are not too many cells.
    kept = np.unique(np.linspace(0, len(values) - 1, _MAX_CELLS).round().astype(int))
    scaled = (values - values[0]) / unit
    ends = np.append(
        np.searchsorted(scaled, (scaled[kept[1:]] + scaled[kept[:-1]]) / 2), len(values)
    )
    counts = np.diff(np.round(np.cumsum(weights)[ends - 1] * sample.effective_size), prepend=0)
    cells, counts = scaled[kept][counts > 0], counts[counts > 0]
    inner = stats.bayesian_blocks(cells, counts) if len(cells) > 1 else cells
    edges = np.concatenate([values[:1], values[0] + unit * inner[1:-1], values[-1:]])
    return edges, np.histogram(values, edges, weights=weights, density=True)[0]
