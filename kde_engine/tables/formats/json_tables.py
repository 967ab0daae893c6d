"""Finding the table in a JSON file."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kde_engine.exceptions import DataError
from kde_engine.tables.choice import choose
from kde_engine.tables.formats import geojson
from kde_engine.tables.formats.json_pandas import frame_of_pandas
from kde_engine.tables.formats.json_records import frame_of_columns, frame_of_list
from kde_engine.tables.formats.refusals import refusal
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options
from kde_engine.tables.text.encoding import decode

Cells = list[Any] | dict[str, list[Any]]  # rows, or columns by name


def _load(text: str) -> Any:
    """Parse one value, or one on each line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        try:
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        except json.JSONDecodeError:
            raise DataError(f"The JSON is broken: {error}. Save it again.") from None


def _tables(data: dict[str, Any], path: str) -> Iterator[tuple[str, Cells]]:
    """Yield, by their paths, each list of rows, and each object's lists of values as one table."""
    lists = {key: value for key, value in data.items() if isinstance(value, list) and value}
    columns = {key: value for key, value in lists.items() if not isinstance(value[0], dict | list)}
    if len(lists) == len(data) > 1 and columns and len(set(map(len, lists.values()))) == 1:
        columns = lists
    if columns:
        yield path.rstrip(".") or ", ".join(columns), columns
    for key, value in data.items():
        if key in lists and key not in columns:
            yield path + key, value
        elif isinstance(value, dict):
            yield from _tables(value, f"{path}{key}.")


def _length(cells: Cells) -> int:
    return len(cells) if isinstance(cells, list) else max(map(len, cells.values()))


def _likeliest(tables: dict[str, Cells], data: dict[str, Any]) -> str:
    """Prefer the outermost object's only list, if it holds records, and else the longest table."""
    lists = [key for key, value in data.items() if isinstance(value, list)]
    if len(lists) == 1 and data[lists[0]] and isinstance(data[lists[0]][0], dict):
        return lists[0]
    return max(tables, key=lambda path: _length(tables[path]))


def _of_object(data: dict[str, Any], options: Options, notes: list[str]) -> RawTable:
    if "nbformat" in data and "cells" in data:
        raise refusal("a Jupyter notebook", "Save the table from it with to_csv")
    if data.get("type") == "Topology" and "arcs" in data:
        raise refusal("TopoJSON", "Export its points as GeoJSON or CSV, in QGIS or with ogr2ogr")
    if data.get("features") == []:
        raise DataError("The GeoJSON has no features. Choose a file that holds points.")
    frame = frame_of_pandas(data, notes)
    if frame is not None:
        return RawTable.of_frame(frame)
    tables = dict(_tables(data, ""))
    if not tables:  # one record, unless an empty list stands where the rows would
        is_empty = [] in data.values() and not any(
            isinstance(v, int | float) for v in data.values()
        )
        return RawTable.of_frame(frame_of_list([] if is_empty else [data]))
    sheets = tuple(tables) if len(tables) > 1 else ()
    sheet = options.sheet if sheets else None
    cells = tables[choose(sheets, sheet, notes, _likeliest(tables, data))]
    frame = frame_of_list(cells) if isinstance(cells, list) else frame_of_columns(cells, notes)
    return replace(RawTable.of_frame(frame), sheets=sheets)


def read_json(content: bytes, options: Options, notes: list[str]) -> RawTable:
    data = _load(decode(content, options.encoding, []))
    if features := geojson.find_features(data):
        return RawTable.of_frame(geojson.frame_of_features(data, features, notes))
    if isinstance(data, dict) and data:
        return _of_object(data, options, notes)
    return RawTable.of_frame(frame_of_list(data or []))
