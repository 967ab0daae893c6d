"""R's `.rds` and `.rda`. rdata parses them, and runs none of the code that they hold."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray

from kde_engine.tables.formats.arrays import Field, plain_fields, table_of_fields
from kde_engine.tables.formats.extras import library
from kde_engine.tables.formats.workspaces import table_among
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.values.value_labels import with_value_labels

Attributes = Mapping[str, Any]

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


class _Coded(NamedTuple):
    codes: np.ndarray
    labels: dict[Any, str]


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _factor(values: Any, attributes: Attributes) -> _Coded:
    return _Coded(_floats(values), dict(enumerate(attributes["levels"], start=1)))


def _labelled(values: Any, attributes: Attributes) -> _Coded:
    """Read a column of the package haven, which keeps the labels of Stata and SPSS."""
    codes = np.asarray(values) if np.asarray(values).dtype.kind in "OU" else _floats(values)
    if codes.dtype.kind == "f":
        low, high = attributes.get("na_range", (np.inf, np.inf))
        codes[
            np.isin(codes, attributes.get("na_values", ())) | ((low <= codes) & (codes <= high))
        ] = np.nan
    labels = attributes.get("labels")
    if not isinstance(labels, xarray.DataArray):
        return _Coded(codes, {})
    return _Coded(
        codes, dict(zip(labels.to_numpy(), labels[labels.dims[0]].to_numpy(), strict=True))
    )


def _durations(seconds: np.ndarray) -> np.ndarray:
    finite = np.isfinite(seconds)
    values = np.round(np.where(finite, seconds, 0) * 1e6).astype(np.int64).astype("m8[us]")
    return np.where(finite, values, np.timedelta64("NaT", "us"))


def _dates(seconds: np.ndarray) -> np.ndarray:
    return np.datetime64(0, "us") + _durations(seconds)


def _integers(values: Any, attributes: Attributes) -> np.ndarray:
    """Read bit64's integers, which are stored as the bits of floats."""
    whole = np.ascontiguousarray(values, dtype=np.float64).view(np.int64)
    return np.ma.masked_equal(whole, np.iinfo(np.int64).min)


def _has_column_names(value: Any) -> bool:
    return isinstance(value, xarray.DataArray) and value.ndim == 2 and value.dims[1] in value.coords


def _columns(name: str, value: Any) -> list[tuple[str, Any]]:
    """Split a matrix with named columns, or a table within a table, into its columns."""
    if isinstance(value, RawTable):
        names = (f"{name}.{own}".lstrip(".") for own in value.names)
        return list(
            zip(names, (column.to_numpy() for _, column in value.frame.items()), strict=True)
        )
    if _has_column_names(value):
        names = (f"{name}.{own}".lstrip(".") for own in value[value.dims[1]].to_numpy())
        return list(zip(names, value.to_numpy().T, strict=True))
    return [(name, value.to_numpy() if isinstance(value, xarray.DataArray) else value)]


def _table(columns: list[tuple[str, Any]], notes: list[str]) -> RawTable:
    arrays = ((name, v.codes if isinstance(v, _Coded) else v) for name, v in columns)
    # A column of lists is left out, as any array of objects is.
    fields = [Field(name, a if isinstance(a, np.ndarray) else np.array([{}])) for name, a in arrays]
    raw = table_of_fields(plain_fields(fields, notes))
    coded = {name: value.labels for name, value in columns if isinstance(value, _Coded)}
    return with_value_labels(raw, {p: coded[n] for p, n in enumerate(raw.names) if n in coded})


def _simplified(value: Any, notes: list[str]) -> Any:
    """Turn R's objects into the tables, arrays and mappings that `table_among` knows."""
    if isinstance(value, _Coded):
        return (
            pd.Series(value.codes).map(value.labels).to_numpy(object)
            if value.labels
            else value.codes
        )
    if isinstance(value, list):
        value = dict(enumerate(value[:1000], start=1))
    if type(value) is dict:
        return {key: _simplified(item, notes) for key, item in value.items()}
    if not isinstance(value, xarray.DataArray):
        return value
    return _table(_columns("", value), notes) if _has_column_names(value) else value.to_numpy()


def _drop_code(root: Any, types: Any) -> None:
    """Make NULL of the functions, formulas and environments, on some of which rdata fails."""
    code = {types.CLO, types.ENV, types.LANG, types.BCODE, types.EXPR, types.EXTPTR}
    waiting = [root]
    while waiting:
        if (node := waiting.pop()).info.type in code:
            node.info.type, node.info.object, node.attributes = types.NILVALUE, False, None
        elif node.info.type in (types.LIST, types.VEC):
            waiting += node.value
        waiting += filter(None, [node.attributes])


def read_r(content: bytes, options: Options, notes: list[str]) -> RawTable:
    rdata = library("rdata", "a file of R")

    def data_frame(columns: Any, attributes: Attributes) -> RawTable:
        pairs = columns.items() if isinstance(columns, Mapping) else (("", c) for c in columns)
        named = [column for name, value in pairs for column in _columns(str(name), value)]
        labels = np.asarray(attributes.get("row.names", ()))
        if labels.dtype.kind != "U" or np.char.isdigit(labels).all():
            return _table(named, notes)
        return replace(_table([("row", labels), *named], notes), index=[0])

    constructors = {
        "data.frame": data_frame,
        "factor": _factor,
        "haven_labelled": _labelled,
        "Date": lambda days, _: _dates(_floats(days) * _SECONDS["days"]),
        "POSIXct": lambda seconds, _: _dates(_floats(seconds)),
        "difftime": lambda spans, about: _durations(_floats(spans) * _SECONDS[about["units"][0]]),
        "integer64": _integers,
    }
    parsed = rdata.parser.parse_data(content)
    _drop_code(parsed.object, rdata.parser.RObjectType)
    value = rdata.conversion.convert(
        parsed, constructors, default_encoding=options.encoding or parsed.extra.encoding or "utf-8"
    )
    objects = value if content.startswith(b"RD") else {"": value}
    return table_among(_simplified(objects, notes), options, notes)
