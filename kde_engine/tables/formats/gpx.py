"""GPX: the points of tracks, routes and waypoints."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd

from kde_engine.exceptions import DataError
from kde_engine.tables import limits
from kde_engine.tables.choice import choose
from kde_engine.tables.raw import RawTable
from kde_engine.tables.table import Options

_KINDS = {"trkpt": "tracks", "rtept": "routes", "wpt": "waypoints"}
_NAMES = {"ele": "elevation"}
_TEXTS = "track", "route", "name", "cmt", "desc", "sym", "type"

Point = dict[str, str | None]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _point(element: ElementTree.Element) -> Point:
    """Read a point's place and its details, with those of extensions, such as a heart rate."""
    details = (part for part in element.iter() if part.text and part.text.strip() and not len(part))
    place = {"longitude": element.get("lon"), "latitude": element.get("lat")}
    return place | {_NAMES.get(_tag(part), _tag(part)): part.text for part in details}


def _points(content: bytes) -> dict[str, list[Point]]:
    points: dict[str, list[Point]] = {kind: [] for kind in _KINDS.values()}
    unnamed: list[Point] = []  # those of the track or route that is being read
    number = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content.lstrip())):
        if (tag := _tag(element)) in _KINDS:
            points[_KINDS[tag]].append(point := _point(element))
            unnamed += [point] if tag != "wpt" else []
            element.clear()
        elif tag in ("trk", "rte"):
            column, number = "track" if tag == "trk" else "route", number + 1
            name = element.findtext("{*}name") or f"{column} {number}"
            for point in unnamed:
                point[column] = name
            unnamed = []
    return {kind: own for kind, own in points.items() if own}


def read_gpx(content: bytes, options: Options, notes: list[str]) -> RawTable:
    if not (points := _points(content)):
        raise DataError("The GPX file has no points. Choose one that holds a track.")
    chosen = choose(list(points), options.sheet, notes, max(points, key=lambda k: len(points[k])))
    limits.check_shape(len(points[chosen]), len({name for p in points[chosen] for name in p}))
    frame = pd.DataFrame(points[chosen], dtype=object)
    for name in frame.columns.intersection(["longitude", "latitude", "elevation"]):
        frame[name] = pd.to_numeric(frame[name], errors="coerce")
    raw = RawTable.of_frame(frame, ["m" if name == "elevation" else "" for name in frame])
    texts = [place for place, name in enumerate(frame) if name in _TEXTS]
    return replace(raw, texts=texts, sheets=tuple(points) if len(points) > 1 else ())
