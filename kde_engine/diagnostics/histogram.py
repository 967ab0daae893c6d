"""The histogram that an estimate is compared with."""

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.sample import Sample

_MAX_BINS = 400


def histogram(sample: Sample) -> tuple[Floats, Floats]:
    """Edges and densities of 1D data, with the bin width of Freedman and Diaconis (1981)."""
    values = sample.points[:, 0]
    width = 2 * sample.quantile_range(0.25, 0.75)[0] * sample.effective_size ** (-1 / 3)
    bins = int(np.clip(np.ptp(values) / width if width else 0, 12, _MAX_BINS))
    densities, edges = np.histogram(values, bins, weights=sample.weights, density=True)
    return edges, densities
