"""From whatever a notebook holds to a pandas frame with names for its columns."""

from typing import Any

import numpy as np
import pandas as pd

from kde_engine import DataError


def as_frame(data: Any) -> pd.DataFrame:
    """Convert a frame, a series, a mapping of columns or an array. The original is left alone."""
    if hasattr(type(data), "collect"):
        raise DataError("The table is a lazy frame. Pass the result of its .collect().")
    if hasattr(data, "to_pandas"):
        data = data.to_pandas()
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "biuf":
        data = np.ma.filled(data.astype(float), np.nan)
    try:
        frame = pd.DataFrame(data).infer_objects().reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"Pass a frame, or an array with one row for each point ({error})."
        ) from None
    if frame.empty:
        raise DataError("The table has no rows. Pass one that holds data.")
    if list(frame) == list(range(count := frame.shape[1])):
        names = list("xyz"[:count]) if count <= 3 else [f"x{place}" for place in range(count)]
        return frame.set_axis(names, axis=1)
    return frame.set_axis(list(map(str, frame)), axis=1)
