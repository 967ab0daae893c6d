"""netCDF, classic or version 4, and plain HDF5. A posterior of ArviZ is netCDF too."""

import io
import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.formats import hdf5
from kde_engine.tables.formats.arrays import (
    WIDEST_VECTOR,
    Field,
    note_left_out,
    plain_fields,
    table_of_fields,
)
from kde_engine.tables.formats.extras import library
from kde_engine.tables.formats.refusals import refusal
from kde_engine.tables.formats.workspaces import table_among
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.values.value_labels import with_value_labels

_UNWRITTEN = np.float32(9.96921e36)  # the fill value of a variable that declares none
# Before 1583 the standard calendar is the Julian one, which pandas lacks.
_SINCE = re.compile(
    r"(?i)((?:nano|micro|milli)?second|minute|hour|day)s? since ((?:1[6-9]|2[0-9])[0-9]{2}-.*)"
)
_DRAWS = "chain", "draw"


class _Variables(NamedTuple):
    """The variables of one group that have a value for each combination of `dimensions`."""

    dataset: xarray.Dataset
    dimensions: tuple[Hashable, ...]
    names: list[Hashable]

    @property
    def size(self) -> int:
        numeric = (self.dataset[name] for name in self.names)
        return sum(variable.size for variable in numeric if variable.dtype.kind in "iuf")


def _open(content: bytes, **options: Any) -> xarray.Dataset:
    # xarray decodes times late, and then fails on any that need the library cftime.
    return xarray.open_dataset(
        io.BytesIO(content), decode_times=False, decode_timedelta=False, **options
    )


def _as_dates(values: np.ndarray, about: Mapping[Hashable, Any]) -> np.ndarray | None:
    """Read numbers in units like "days since 2000-01-01". Return None for another calendar."""
    match = _SINCE.fullmatch(str(about.get("units", "")).strip())
    calendar = str(about.get("calendar", "standard")).lower()
    if (
        not match
        or values.dtype.kind not in "iuf"
        or not calendar.endswith(("standard", "gregorian"))
    ):
        return None
    try:
        origin = pd.to_datetime(match[2], utc=True).tz_localize(None)
        spans = pd.to_timedelta(values.ravel(), unit=match[1].lower())
        return np.asarray(origin + spans).reshape(values.shape)
    except (ValueError, OverflowError):
        return None


def _parts(dataset: xarray.Dataset, group: str) -> dict[str, _Variables]:
    """Divide a group's variables by their dimensions. All that are drawn by chains are one part."""
    by_dimensions: dict[frozenset[Hashable], _Variables] = {}
    for name, variable in (dataset.data_vars or dataset.coords).items():
        drawn = tuple(d for d in _DRAWS if d in variable.dims)
        if dimensions := drawn if "draw" in drawn else variable.dims:
            part = _Variables(dataset, dimensions, [])
            by_dimensions.setdefault(frozenset(dimensions), part).names.append(name)
    if group and len(by_dimensions) == 1:
        return {group: next(iter(by_dimensions.values()))}
    prefix = f"{group}: " if group else ""
    return {prefix + ", ".join(map(str, part.names[:6])): part for part in by_dimensions.values()}


def _outside_valid_range(variable: xarray.Variable, values: np.ndarray) -> np.ndarray:
    about, packing = variable.attrs, variable.encoding
    given = about.get(
        "valid_range", (about.get("valid_min", -np.inf), about.get("valid_max", np.inf))
    )
    ends = np.asarray(given)
    if ends.shape != (2,) or ends.dtype.kind not in "iuf":
        return np.array(False)
    # Whole numbers are those of the packed values.
    if any(np.asarray(end).dtype.kind in "iu" for end in given):
        values = np.round(
            (values - packing.get("add_offset", 0)) / packing.get("scale_factor", 1), 3
        )
    return np.asarray((values < ends[0]) | (values > ends[1]))


def _fields(part: _Variables, name: Hashable) -> list[Field]:
    """Return a variable's column, or one for each element of its further dimensions."""
    dataset, variable = part.dataset, part.dataset[name].variable
    further = [dimension for dimension in variable.dims if dimension not in part.dimensions]
    sizes = {dimension: dataset.sizes[dimension] for dimension in (*part.dimensions, *further)}
    rows = math.prod(sizes[dimension] for dimension in part.dimensions)
    values, unit = (
        variable.set_dims(sizes).to_numpy().reshape(rows, -1),
        variable.attrs.get("units", ""),
    )
    if values.dtype.kind == "f":
        values = np.where(values.astype(np.float32) == _UNWRITTEN, np.nan, values)
    if values.dtype.kind in "iuf" and (is_invalid := _outside_valid_range(variable, values)).any():
        values = np.where(is_invalid, np.nan, values)
    if (dates := _as_dates(values, variable.attrs)) is not None:
        values, unit = dates, ""
    places = product(*(dataset[dimension].to_numpy().astype(str) for dimension in further))
    return [
        Field(f"{name}[{', '.join(place)}]" if place else str(name), column, str(unit))
        for place, column in zip(places, values.T, strict=True)
    ]


def _flags(variable: xarray.DataArray) -> dict[Any, str]:
    """Return the value labels of the CF conventions."""
    meanings = str(variable.attrs.get("flag_meanings", "")).split()
    codes = np.atleast_1d(variable.attrs.get("flag_values", ())).tolist()
    return dict(zip(codes, meanings, strict=True)) if len(codes) == len(meanings) else {}


def _table(part: _Variables, notes: list[str]) -> RawTable:
    dataset, dimensions = part.dataset, part.dimensions
    rows = math.prod(dataset.sizes[dimension] for dimension in dimensions)
    limits.check_shape(rows, len(part.names))
    index = [d for d in dimensions if d in dataset.coords or len(dimensions) > 1]
    beside = [n for n, c in dataset.coords.items() if c.dims and {*c.dims} <= {*dimensions}]
    wide = [name for name in part.names if dataset[name].size > rows * WIDEST_VECTOR]
    if len(wide) == len(part.names):
        wide = wide[1:]
    note_left_out(list(map(str, wide)), notes, f"they have over {WIDEST_VECTOR} values in a row")
    names = [name for name in dict.fromkeys([*index, *beside, *part.names]) if name not in wide]
    limits.check_shape(rows, sum(max(dataset[name].size // max(rows, 1), 1) for name in names))
    fields = [field for name in names for field in _fields(part, name)] if rows else []
    raw = replace(table_of_fields(plain_fields(fields, notes)), index=range(len(index)))
    labels = {p: _flags(dataset[n]) for p, n in enumerate(raw.names) if n in dataset.variables}
    return with_value_labels(raw, {place: own for place, own in labels.items() if own})


def _read(groups: dict[str, xarray.Dataset], options: Options, notes: list[str]) -> RawTable:
    parts = {n: part for group, own in groups.items() for n, part in _parts(own, group).items()}
    if not parts:
        raise DataError("The netCDF file has no variable with a dimension. Choose one with data.")

    def rank(name: str) -> tuple[bool, int]:
        # The other groups of ArviZ, such as the log-likelihood of each observation, can be larger.
        return name.partition(":")[0] == "posterior", parts[name].size

    sheet = next((name for name in parts if options.sheet in parts[name].names), options.sheet)
    chosen = choose(
        list(parts), options.sheet if options.sheet in parts else sheet, notes, max(parts, key=rank)
    )
    return replace(_table(parts[chosen], notes), sheets=tuple(parts) if len(parts) > 1 else ())


def read_classic(content: bytes, options: Options, notes: list[str]) -> RawTable:
    return _read({"": _open(content, engine="scipy")}, options, notes)


def read_hdf5(content: bytes, options: Options, notes: list[str]) -> RawTable:
    name = "netCDF-4 or other HDF5"
    file = hdf5.opened(content, name)
    arrays = hdf5.datasets(file)
    if "PYTABLES_FORMAT_VERSION" in file.attrs and any(
        "pandas_type" in a.parent.attrs for a in arrays.values()
    ):
        raise refusal("an HDF5 store of pandas", "Load it with read_hdf, and save it as Parquet")
    if not any("DIMENSION_LIST" in array.attrs for array in arrays.values()):
        return table_among(arrays, options, notes)
    library("h5netcdf", name)
    paths = dict.fromkeys(path.rpartition("/")[0] for path in arrays)
    opening = {"engine": "h5netcdf", "phony_dims": "sort"}
    return _read(
        {path: _open(content, group=path or None, **opening) for path in paths}, options, notes
    )
