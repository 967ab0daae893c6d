"""Type names used throughout the engine."""

from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None

Array = TypeVar("Array", bound=NDArray[Any])


def fixed_seed(random_state: Seed) -> int:
    """One number that stands for `random_state`, so that results can be remembered under it."""
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    return int(random_source(random_state).randint(2**31 - 1))


def random_source(random_state: Seed) -> np.random.RandomState:
    """The stream behind a `random_state` argument.

    It is NumPy's legacy generator, whose draws never change between versions and which gives
    Baakman's (2017) very samples.
    """
    if isinstance(random_state, np.random.RandomState):
        return random_state
    if isinstance(random_state, np.random.Generator):
        return np.random.RandomState(random_state.bit_generator)
    return np.random.RandomState(random_state)


def unrepeated(values: Array) -> Array:
    """Equal weights and scales are one row, broadcast. This is that row, or else all the rows."""
    return values if values.strides[0] else cast(Array, values[:1].copy())
