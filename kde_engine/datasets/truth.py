"""`Truth`: a known density, as a mixture of components."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Ints, Seed, random_source
from kde_engine.validation import as_queries, whole_number


class Component(Protocol):
    def pdf(self, points: Floats) -> Floats: ...

    def draw(self, n: int, rng: np.random.RandomState) -> Floats: ...


Part = tuple[str, float, Component]


class Truth:
    """A density with an exact `pdf`.

    `extent` (d, 2) is a box around nearly all its mass. Where the density jumps, it does so on a
    face of that box.
    """

    def __init__(self, parts: Sequence[Part], extent: ArrayLike) -> None:
        self._names, sizes, self._components = zip(*parts, strict=True)
        self._shares = np.array(sizes) / sum(sizes)
        self.extent = np.array(extent, dtype=float).reshape(-1, 2)
        self.extent.flags.writeable = False

    def pdf(self, queries: ArrayLike) -> Floats:
        """The density (m,) at `queries` (m, d)."""
        points = as_queries(queries, len(self.extent))
        return self._shares @ [component.pdf(points) for component in self._components]

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Independent draws (n_samples, d)."""
        n = whole_number(n_samples, "n_samples", 0)
        return self._labelled_sample(n, random_source(random_state), fixed_counts=False)[0]

    def _labelled_sample(
        self, n: int, rng: np.random.RandomState, fixed_counts: bool
    ) -> tuple[Floats, Ints]:
        """With `fixed_counts` each component gets exactly its share, and they come in order."""
        kinds = np.arange(len(self._shares))
        if fixed_counts:
            counts = np.diff(np.round(np.cumsum(self._shares) * n), prepend=0).astype(int)
            labels = np.repeat(kinds, counts)
        else:
            labels = rng.choice(kinds, n, p=self._shares)
        points = np.empty((n, len(self.extent)))
        for kind, component in enumerate(self._components):
            members = labels == kind
            points[members] = component.draw(int(members.sum()), rng)
        return points, labels
