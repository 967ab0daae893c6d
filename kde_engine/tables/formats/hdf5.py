"""Opening HDF5, which netCDF-4 and newer MAT files are built on."""

import io
import math
from typing import Any

import numpy as np

from kde_engine.tables import limits
from kde_engine.tables.formats.extras import library
from kde_engine.tables.formats.refusals import refusal


def opened(content: bytes, format_name: str) -> Any:
    """Open a file, unless it refers to others: the library would read those from this computer."""
    h5py = library("h5py", format_name)
    file = h5py.File(io.BytesIO(content))

    def outside(name: str, link: Any) -> str | None:
        if not isinstance(link, h5py.HardLink):
            return None if isinstance(link, h5py.SoftLink) else name
        item = file[name]
        return (
            name if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None
        )

    if name := file.visititems_links(outside):
        raise refusal(f"HDF5 whose {name!r} is kept in another file", "Save a copy that holds it")
    return file


def datasets(file: Any) -> dict[str, Any]:
    """Return the arrays by their paths, without loading them."""
    found: dict[str, Any] = {}
    file.visititems(lambda name, item: found.update({name: item} if hasattr(item, "shape") else {}))
    return found


def load(dataset: Any) -> np.ndarray:
    limits.check_bytes(math.prod(dataset.shape) * dataset.dtype.itemsize, limits.UNPACKED)
    return np.asarray(dataset)
