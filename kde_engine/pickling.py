"""The stored form of fitted objects: it has a version, and holds nothing that can be recomputed."""

from dataclasses import fields
from typing import Any

import numpy as np

from kde_engine.exceptions import DataError

# A pickle without a version is of version 0.
VERSION = 2
_VERSION_KEY = "_pickle_version"


def with_version(state: dict[str, Any]) -> dict[str, Any]:
    return {**state, _VERSION_KEY: VERSION}


def without_version(state: dict[str, Any]) -> dict[str, Any]:
    """Return the stored attributes. Refuse those that a later release wrote."""
    if (version := state.get(_VERSION_KEY, 0)) > VERSION:
        raise DataError(
            f"This pickle has format version {version}, and this Kernelscope reads up to "
            f"version {VERSION}. Upgrade Kernelscope to open it."
        )
    return {name: value for name, value in state.items() if name != _VERSION_KEY}


class _Broadcast:
    """Pickles a broadcast array as its one row. NumPy would store every row."""

    def __init__(self, array: np.ndarray) -> None:
        self._array = array

    def __reduce__(self) -> tuple[Any, ...]:
        return np.broadcast_to, (self._array[:1].copy(), self._array.shape)


class PickledByFields:
    """A dataclass mixin that pickles the fields, and none of the cached properties."""

    def __getstate__(self) -> dict[str, Any]:
        state = self._only_fields(vars(self))
        for name, value in state.items():
            if isinstance(value, np.ndarray) and value.strides[0] == 0:
                state[name] = _Broadcast(value)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(self._only_fields(state))  # version 0 stored the caches too

    def _only_fields(self, state: dict[str, Any]) -> dict[str, Any]:
        return {field.name: state[field.name] for field in fields(self)}  # type: ignore[arg-type]
