"""`Truth`: a known density, as a mixture of components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Seed, random_source
from kde_engine.density.bounds import Bounds
from kde_engine.diagnostics.known import WrappedDensity
from kde_engine.validation import as_queries, whole_number


class Component(Protocol):
    def pdf(self, points: Floats) -> Floats: ...

    def draw(self, n: int, rng: np.random.RandomState) -> Floats: ...


NamedComponent = tuple[str, float, Component]  # a name, a relative size and a component


class NamedPart(NamedTuple):
    name: str
    share: float
    component: Component


class Truth:
    """A known density, as the synthetic data sets hold in `truth`.

    Parameters
    ----------
    parts : sequence of (str, float, component)
        The name, relative size and distribution of each part of the mixture. A component has the
        methods `pdf(points)` and `draw(n, rng)`, where points are (n, d) arrays.
    extent : array-like of shape (d, 2)
        A box around nearly all the mass. Where the density jumps, it must do so on a face of it.

    Attributes
    ----------
    extent : ndarray of shape (d, 2)
        That box, read-only.

    Examples
    --------
    >>> from kde_engine import datasets
    >>> datasets.load("uniform").truth.extent
    array([[0., 1.]])
    """

    def __init__(self, parts: Sequence[NamedComponent], extent: ArrayLike) -> None:
        self._names, sizes, self._components = zip(*parts, strict=True)
        self._shares = np.array(sizes) / sum(sizes)
        self.extent = np.array(extent, dtype=float).reshape(-1, 2)
        self.extent.flags.writeable = False

    def pdf(self, queries: ArrayLike) -> Floats:
        """Evaluate the true density.

        Parameters
        ----------
        queries : array-like of shape (m, d)
            The query points. In 1D a number or a 1-D array will do.

        Returns
        -------
        ndarray of shape (m,)
            The density at each query point.

        Examples
        --------
        >>> from kde_engine import datasets
        >>> datasets.load("uniform").truth.pdf([0.5, 2])
        array([1., 0.])
        """
        points = as_queries(queries, len(self.extent))
        return self._shares @ [component.pdf(points) for component in self._components]

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Draw independent points from the true density.

        Parameters
        ----------
        n_samples : int, default=1
            The number of points.
        random_state : int, RandomState, Generator or None, default=None
            Seeds the draws.

        Returns
        -------
        ndarray of shape (n_samples, d)
            One row for each point.

        Examples
        --------
        >>> from kde_engine import datasets
        >>> datasets.load("ring").truth.sample(100, random_state=1).shape
        (100, 2)
        """
        n = whole_number(n_samples, "n_samples", 0)
        return labelled_sample(self, n, random_source(random_state), fixed_counts=False)[0]


def parts_of(truth: Truth) -> list[NamedPart]:
    return list(map(NamedPart, truth._names, truth._shares, truth._components))  # noqa: SLF001


class _WrappedComponent(WrappedDensity):
    def draw(self, n: int, rng: np.random.RandomState) -> Floats:
        return self.sample(n, rng)


def wrapped_truth(truth: Truth, bounds: Bounds) -> Truth:
    """Wrap each part of a known density round the periodic axes of `bounds`."""
    parts = [
        (part.name, part.share, _WrappedComponent(Truth([part], truth.extent), bounds))
        for part in parts_of(truth)
    ]
    return Truth(parts, bounds.with_whole_periods(truth.extent))


def labelled_sample(
    truth: Truth, n: int, rng: np.random.RandomState, fixed_counts: bool
) -> tuple[Floats, Ints]:
    """Draw n points, and return them with their components' numbers.

    With `fixed_counts` each component gets exactly its share, and they come in order.
    """
    parts = parts_of(truth)
    kinds, shares = np.arange(len(parts)), [part.share for part in parts]
    if fixed_counts:
        counts = np.diff(np.round(np.cumsum(shares) * n), prepend=0).astype(int)
        labels = np.repeat(kinds, counts)
    else:
        labels = rng.choice(kinds, n, p=shares)
    points = np.empty((n, len(truth.extent)))
    for kind, part in enumerate(parts):
        members = labels == kind
        points[members] = part.component.draw(int(members.sum()), rng)
    return points, labels
