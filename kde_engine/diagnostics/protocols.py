"""What the diagnostics ask of their arguments."""

from typing import Protocol

from numpy.typing import ArrayLike

from kde_engine.arrays import Floats, Seed


class Distribution(Protocol):
    def pdf(self, queries: ArrayLike, /) -> Floats: ...

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats: ...


class KnownDensity(Distribution, Protocol):
    extent: Floats
