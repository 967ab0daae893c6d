"""MATLAB's MAT files. Those of version 7.3 are HDF5."""

import io
from typing import Any

import numpy as np
import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.formats import hdf5
from kde_engine.tables.formats.refusals import refusal
from kde_engine.tables.formats.workspaces import table_among
from kde_engine.tables.lines.sheet import table_of_rows
from kde_engine.tables.notes import Doubt
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_OBJECTS = "MATLAB's table, datetime or string objects"
_ADVICE = "In MATLAB, save them with writetable, or as plain arrays"


def _simplified(value: Any) -> Any:
    """Make a table of an array of structures or of cells."""
    if isinstance(value, dict):
        return {name: _simplified(item) for name, item in value.items()}
    if hasattr(value, "toarray"):  # a sparse matrix
        limits.check_shape(*sorted(value.shape, reverse=True))
        return value.toarray()
    if isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 2:  # of cells
        rows = ([cell if np.isscalar(cell) else "" for cell in row] for row in value)
        return table_of_rows(dict(enumerate(rows, start=1)), Options(), [])
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        records = [{name: v for name, v in item.items() if np.isscalar(v)} for item in value]
        return RawTable.of_frame(pd.DataFrame(records)).declared()
    return value


def _variables(content: bytes) -> tuple[dict[str, Any], bool]:
    """Return the variables, and whether there are others in MATLAB's undocumented form."""
    from scipy.io import loadmat, matlab

    found = loadmat(io.BytesIO(content), simplify_cells=True)
    named = {name: value for name, value in found.items() if not name.startswith("__")}
    plain = {n: v for n, v in named.items() if not isinstance(v, matlab.MatlabOpaque)}
    return _simplified(plain), len(plain) < len(named)


def _variables_of_hdf5(group: Any) -> tuple[dict[str, Any], bool]:
    found, has_objects = dict[str, Any](), False
    for name, item in group.items():
        if "MATLAB_object_decode" in item.attrs:
            has_objects = True
        elif not hasattr(item, "dtype") and not name.startswith("#"):
            found[name] = _variables_of_hdf5(item)[0]
        elif hasattr(item, "dtype") and item.attrs.get("MATLAB_class") != b"char":
            found[name] = hdf5.load(item).T.squeeze()
    return found, has_objects


def read_matlab(content: bytes, options: Options, notes: list[str]) -> RawTable:
    if content[512:520].startswith(b"\x89HDF"):
        variables, has_objects = _variables_of_hdf5(
            hdf5.opened(content, "a MAT file of version 7.3")
        )
    else:
        variables, has_objects = _variables(content)
    try:
        raw = table_among(variables, options, notes)
    except DataError:
        if has_objects and options.sheet is None:
            raise refusal(f"a MAT file of {_OBJECTS}", _ADVICE) from None
        raise
    if has_objects:
        notes.append(Doubt.of(f"The file also holds {_OBJECTS}, which are not read. {_ADVICE}"))
    return raw
