"""The orientations in which pandas writes JSON, other than plain lists."""

import re
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.formats.json_records import frame_of_list, frame_of_records
from kde_engine.tables.notes import Doubt

_ROW_LABEL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?|[0-9]{4}-[0-9]{2}-[0-9]{2}.*")
_SAMPLE = 200
_CLEARLY_LONGER = 3


def _are_row_labels(keys: Iterable[str]) -> bool:
    return all(map(_ROW_LABEL.fullmatch, keys))


def _count_from_zero(keys: Iterable[Any]) -> bool:
    return all(str(key) == str(place) for place, key in enumerate(keys))


def _with_index(frame: pd.DataFrame, index: Collection[Any]) -> pd.DataFrame:
    """Keep the index as the first column, unless it only counts the rows."""
    if not _count_from_zero(index):
        frame.insert(0, "index", pd.Series(list(index), dtype=object), allow_duplicates=True)
    return frame


def _is_one_kind(values: Iterable[Any]) -> bool:
    return len({isinstance(v, str) for v in islice(values, _SAMPLE) if v is not None}) < 2


def _outer_keys_are_rows(data: dict[str, dict[str, Any]], inner: list[str]) -> bool | None:
    """Tell orient="index" from "columns", which have the same form. Return None if unclear."""
    outer_mixes = not all(map(_is_one_kind, (c.values() for c in islice(data.values(), _SAMPLE))))
    inner_mixes = not all(_is_one_kind(c.get(k) for c in data.values()) for k in inner[:_SAMPLE])
    evidence = (  # for rows and for columns, with the strongest first
        (_are_row_labels(data), _are_row_labels(inner)),
        (outer_mixes, inner_mixes),  # a row may mix text and numbers, but a column does not
        (len(data) >= _CLEARLY_LONGER * len(inner), len(inner) >= _CLEARLY_LONGER * len(data)),
        (_count_from_zero(data), _count_from_zero(inner)),
    )
    return next((rows for rows, columns in evidence if rows != columns), None)


def _of_nested(data: dict[str, dict[str, Any]], notes: list[str]) -> pd.DataFrame | None:
    inner = list(dict.fromkeys(key for cells in data.values() for key in cells))
    is_labelled = _are_row_labels(data) or _are_row_labels(inner)
    is_flat = not any(isinstance(v, dict | list) for cells in data.values() for v in cells.values())
    shares_keys = 2 * sum(map(len, data.values())) > len(data) * len(inner)
    if not inner or not (is_labelled or (is_flat and shares_keys)):
        return None
    by_rows = _outer_keys_are_rows(data, inner)
    if by_rows:
        notes.append("The JSON's outer keys are read as rows.")
        return _with_index(frame_of_records(list(data.values())), data)
    if by_rows is None and len(data) > 1:
        notes.append(
            Doubt.of(
                "The JSON's outer keys may be columns or rows. They are read as columns; "
                'if they are rows, save the table with orient="records"'
            )
        )
    limits.check_shape(len(inner), len(data))
    columns = {name: [cells.get(key) for key in inner] for name, cells in data.items()}
    return _with_index(pd.DataFrame(columns, dtype=object), inner)


def _column_name(label: Any) -> str:
    match label:
        case {"name": name}:
            return str(name)
        case list(levels):
            return " ".join(map(str, levels))
    return str(label)


def _of_split(data: dict[str, Any], names: list[Any]) -> pd.DataFrame:
    frame = frame_of_list(data["data"])
    if frame.empty:
        return frame
    if frame.shape[1] != len(names):
        raise DataError(
            f"The JSON names {len(names):,} columns, and its rows have {frame.shape[1]:,}. "
            "Give each column one name."
        )
    frame.columns = list(map(_column_name, names))
    index = data.get("index")
    return _with_index(frame, index) if isinstance(index, list) else frame


def _of_schema(records: list[dict[str, Any]], fields: list[Any]) -> pd.DataFrame:
    frame = frame_of_list(records)
    for field in fields:
        match field:
            case {"name": str(name), "type": "duration"} if name in frame:
                frame[name] = pd.to_timedelta(frame[name], errors="coerce")
    return frame


def frame_of_pandas(data: dict[str, Any], notes: list[str]) -> pd.DataFrame | None:
    """Return None if the object is in none of pandas' orientations."""
    match data:
        case {"schema": {"fields": list(fields)}, "data": list(records)}:
            return _of_schema(records, fields)
        case {"columns": list(names), "data": [list(), *_] | []}:
            return _of_split(data, names)
        case {"name": str() | int() | None as name, "index": list(), "data": list()}:
            return _of_split(data, ["" if name is None else name])
    if all(isinstance(value, dict) for value in data.values()):
        return _of_nested(data, notes)
    if _are_row_labels(data) and not any(isinstance(v, dict | list) for v in data.values()):
        return _with_index(frame_of_list(list(data.values())), data)  # a Series
    return None
