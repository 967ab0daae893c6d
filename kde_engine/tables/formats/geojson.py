"""GeoJSON's points, as longitude, latitude and properties."""

import re
from typing import Any

import pandas as pd

from kde_engine.tables.formats.json_records import frame_of_list, frame_of_records
from kde_engine.tables.formats.refusals import refusal

_SIMPLE_SHAPES = "Point", "LineString", "Polygon"
_SHAPES = *_SIMPLE_SHAPES, *(f"Multi{shape}" for shape in _SIMPLE_SHAPES), "GeometryCollection"
_IN_DEGREES = re.compile(r"CRS:?84|\b(?:4326|4269|4258|4283|4979)\b")


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and item.get("type") == "Feature" and "geometry" in item


def find_features(data: Any) -> list[dict[str, Any]]:
    """Return no features if the data are not GeoJSON."""
    if isinstance(data, dict):
        if data.get("type") in _SHAPES and data.keys() & {"coordinates", "geometries"}:
            return [{"geometry": data}]
        data = data.get("features", [data])
    return data if isinstance(data, list) and all(map(_is_feature, data)) else []


def _points(geometry: dict[str, Any] | None) -> list[list[Any]]:
    match geometry:
        case {"type": "Point", "coordinates": [_, _, *_] as point}:
            return [list(point)]
        case {"type": "MultiPoint", "coordinates": list(points)}:
            return points
        case {"type": "GeometryCollection", "geometries": list(parts)}:
            return [point for part in parts for point in _points(part)]
    return []


def frame_of_features(data: Any, features: list[dict[str, Any]], notes: list[str]) -> pd.DataFrame:
    """Give each point a row. Any other feature has one too, without a position."""
    points = [_points(feature["geometry"]) for feature in features]
    if not any(points):
        if not any(feature.get("properties") for feature in features):
            raise refusal("GeoJSON without points", "Export the shapes' centroids or vertices")
        notes.append("The features are not points, so their positions are not read.")
        return frame_of_records(features)
    if others := points.count([]):
        notes.append(f"Features that are not points, and have no position here: {others:,}.")
    positions, records = [], []
    for feature, own in zip(features, points, strict=True):
        record = feature.get("properties") or {}
        if "id" in feature and "id" not in record:
            record = record | {"id": feature["id"]}
        for point in own or [[]]:
            positions.append(point[:3])
            records.append(record)
    # Files from before the standard may be in a map's projection.
    system = data.get("crs") if isinstance(data, dict) else None
    is_projected = system and not _IN_DEGREES.search(str(system))
    axes = ["x", "y", "z"] if is_projected else ["longitude", "latitude", "elevation"]
    frame = frame_of_list(positions)
    frame.columns = axes[: frame.shape[1]]
    return pd.concat([frame, frame_of_records(records)], axis=1)
