"""The shape-adaptive modified Breiman estimator, saMBE (Baakman 2017, Eqs. 7-9)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats
from kde_engine.bandwidth import Bandwidth
from kde_engine.compute.neighbours import TIE, neighbourhood_covariances
from kde_engine.compute.threads import map_chunks
from kde_engine.density.shapes import root_and_inverse
from kde_engine.estimators.adaptive import AdaptiveKDE
from kde_engine.exceptions import DataError, warn
from kde_engine.sample import Sample
from kde_engine.validation import fraction, whole_number

# Of a neighbourhood's largest eigenvalue. A flat neighbourhood would give a kernel no volume.
EIGENVALUE_FLOOR = 1e-4


def papers_k(sample: Sample) -> int:
    """Eq. 9, max(⌊√n⌋, d) + 1, for n distinct points."""
    return max(math.isqrt(len(sample.distinct[0])), sample.dimension) + 1


def _whitened(points: Floats, sample: Sample, bandwidth: Bandwidth) -> Floats:
    """Coordinates in which the bandwidth is round. For a single number they are the data's own."""
    shape = bandwidth.covariance / bandwidth.covariance[0, 0]
    return (points - np.median(sample.counted[0], axis=0)) @ root_and_inverse(shape)[1].T


def neighbours_of(sample: Sample, bandwidth: Bandwidth, k: int, row: int) -> Floats:
    """The places (about k, d) that shape the kernel of point `row`."""
    places = sample.distinct[0]
    offsets = _whitened(places, sample, bandwidth) - _whitened(
        sample.points[row], sample, bandwidth
    )
    squares = np.square(offsets).sum(axis=1)
    return places[squares <= np.partition(squares, k - 1)[k - 1] * TIE]


def _neighbourhood_axes(sample: Sample, bandwidth: Bandwidth, k: int) -> tuple[Floats, Floats]:
    """Each neighbourhood's eigenvalues (n, d), relative to its largest, and eigenvectors."""
    places, weights = sample.distinct
    whitened = _whitened(places, sample, bandwidth)
    queries = whitened if places is sample.points else _whitened(sample.points, sample, bandwidth)
    covariances = neighbourhood_covariances(whitened, weights, queries, k)
    parts = map_chunks(lambda a, b: np.linalg.eigh(covariances[a:b]), sample.n, smallest=4096)
    values, vectors = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    largest = values[:, -1:]
    return np.divide(values, largest, out=np.ones_like(values), where=largest > 0), vectors


class ShapeAdaptiveKDE(AdaptiveKDE):
    """MBE's kernels, each stretched along its point's neighbourhood at unchanged volume.

    Parameters
    ----------
    kernel, bandwidth, sensitivity
        As for `AdaptiveKDE`. Neighbours and shapes are found where the bandwidth is round.
    n_neighbors : int, optional
        k, at least d + 1, counting the point itself. Repeated rows count as one neighbour with
        their total weight, and all points tied at the k-th distance are included. By default the
        paper's max(⌊√n⌋, d) + 1.
    shape_strength : float
        The power of the neighbourhood's covariance in the kernel's scale matrix: 1 is the paper's,
        0.5 copies the neighbourhood's own axis ratio, and 0 is MBE.

    Attributes
    ----------
    bandwidth_, local_factors_, density_
        As for `AdaptiveKDE`.
    n_neighbors_ : int
    """

    def __init__(
        self,
        kernel: str = "epanechnikov",
        bandwidth: str | Bandwidth | ArrayLike = "ferdosi",
        sensitivity: float = 0.5,
        n_neighbors: int | None = None,
        shape_strength: float = 1.0,
    ) -> None:
        super().__init__(kernel, bandwidth, sensitivity)
        self.n_neighbors = n_neighbors
        self.shape_strength = shape_strength

    def _scales(self, sample: Sample, bandwidth: Bandwidth, factors: Floats) -> Floats:
        strength = fraction(self.shape_strength, "shape_strength")
        k = self.n_neighbors_ = self._checked_k(sample)
        if strength == 0 or sample.dimension == 1:
            return factors
        # Neighbourhoods depend on the bandwidth's shape and not on its size.
        shape = (bandwidth.covariance / bandwidth.covariance[0, 0]).astype(np.float32).tobytes()
        values, vectors = sample.stage(
            ("neighbourhoods", k, shape), lambda: _neighbourhood_axes(sample, bandwidth, k)
        )
        if flat := np.count_nonzero(values[:, 0] < EIGENVALUE_FLOOR):
            warn(
                f"{flat:,} of {sample.n:,} neighbourhoods are nearly flat, so their kernels' axis "
                f"ratio was capped at {EIGENVALUE_FLOOR**-strength:,.0f}; a larger k gives fuller "
                "ones."
            )
        logs = strength * np.log(np.maximum(values, EIGENVALUE_FLOOR))
        axes = factors[:, None] * np.exp(logs - logs.mean(axis=1, keepdims=True))
        return (vectors * axes[:, None, :]) @ vectors.transpose(0, 2, 1)

    def _checked_k(self, sample: Sample) -> int:
        d, available = sample.dimension, len(sample.distinct[0])
        if available <= d:
            raise DataError(
                f"A shape in {d}D needs {d + 1} distinct points, and there are only {available} "
                f"sample(s). Add points, or use an estimator without shapes."
            )
        if self.n_neighbors is None:
            return papers_k(sample)
        k = whole_number(self.n_neighbors, "n_neighbors", 1)
        if not d < k <= available:
            raise DataError(
                f"k = {k:,} neighbours cannot work on {available:,} distinct points in {d}D. "
                f"Choose k from {d + 1} to {available:,}."
            )
        return k
