"""Stops in JSON, as a list of objects or as GeoJSON points, turned into a sheet's rows."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.io.cells import MAX_CELLS, MAX_SHEET_BYTES, BadCell, Cell, Row
from routekit.io.headings import header_score
from routekit.io.reading import TeamOutline, warn
from routekit.io.source import Source
from routekit.schema.fields import MAX_CITIES
from routekit.schema.instance import Instance
from routekit.wording import counted, listed, quoted

Record = dict[str, Any]
_LIST_KEYS = ("stops", "locations", "points", "customers", "nodes", "data")
_SETTINGS = {"name", "salesmen", "depot", "rule", "metric", "open_routes", "speed_kmh"}
_SETTINGS |= {"team", "clock", "now"}
_COORDINATES = ("x", "y", "lat", "lon", "lng", "long", "latitude", "longitude")
# WGS 84, and the datums of Europe and North America that lie within metres of it.
_DEGREES = re.compile(r"(CRS:?84|\b(4326|4258|4269|4979))$", re.IGNORECASE)


def is_stop_list(source: Source) -> bool:
    return isinstance(source.json, list) or _list_key(source.json) is not None


def stop_list(source: Source) -> tuple[list[Row], Record]:
    """The rows, and the instance's settings that stand beside the list."""
    settings, items = {}, source.json
    if key := _list_key(items):
        settings = {name: value for name, value in items.items() if name in _SETTINGS}
        if not isinstance(settings.get("team", []), list):
            del settings["team"]
        if unused := [name for name in items if name != key and name not in settings]:
            warn(f"unused keys beside {key}: {listed(unused)}", source.path)
        items = items[key]
    _check_size(items, source)
    # Two lists of two may as well be a matrix.
    if len(items) > 2 and all(isinstance(item, list) and len(item) == 2 for item in items):
        warn("read as pairs of x, y, numbered from 1, the first being the depot", source.path)
        items = [{"id": place, "x": x, "y": y} for place, (x, y) in enumerate(items, start=1)]
        settings.setdefault("depot", "1")
    for place, item in enumerate(items, start=1):
        if not isinstance(item, dict):
            remedy = 'write each stop like {"id": "A", "x": 3, "y": 4} (times go with --matrix)'
            raise InputError(f"item {place}: found {quoted(item)}; {remedy}", source.path)
    return item_rows(dict(enumerate(items, start=1)), source.path), settings


def outline(team: list[Any]) -> TeamOutline:
    """Of the team that stands beside a list. Validation names whatever is wrong with it."""
    members = [man for man in team if isinstance(man, dict)]

    def texts(key: str) -> list[str]:
        return ["" if man.get(key) is None else str(man[key]) for man in members]

    return TeamOutline(
        keys=frozenset(key for man in members for key in man),
        bases=list(zip(texts("start"), texts("end"), strict=True)),
        names=texts("id"),
        has_times_of_day=any(":" in time for time in texts("earliest") + texts("latest")),
    )


def is_geojson(source: Source) -> bool:
    document = source.json
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def geojson_rows(source: Source) -> list[Row]:
    """A row for each point, numbered as its feature."""
    path, features = source.path, source.json.get("features")
    if not isinstance(features, list):
        raise InputError("features: a list is needed; save a FeatureCollection of points", path)
    _check_size(features, source)
    axes = _axes(source)
    records, feature_ids, shapes = {}, {}, []
    for place, feature in enumerate(features, start=1):
        geometry = _member(feature, "geometry")
        kind, point = geometry.get("type"), geometry.get("coordinates")
        if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:
            point = point[0]
        elif kind in ("LineString", "MultiLineString", "Polygon", "MultiPolygon"):
            shapes.append(place)
            continue
        if not isinstance(feature, dict) or (geometry and not _is_position(point)):
            raise InputError(f"feature {place}: is not one point; give each stop a Point", path)
        records[place] = _located(_member(feature, "properties"), axes, point)
        feature_ids[place] = feature.get("id")
    if shapes:
        lost = counted(len(shapes), "line or area", "lines or areas")
        warn(f"left out {lost}, since only points are stops: feature {listed(shapes)}", path)
    if None not in feature_ids.values() and not _names_stops(records):
        records = {place: {"id": feature_ids[place], **own} for place, own in records.items()}
    return item_rows(records, path)


def _list_key(document: Any) -> str | None:
    """A document with a key that only instance JSON has is held to that format."""
    if not isinstance(document, dict) or document.keys() & (
        Instance.model_fields.keys() - _SETTINGS
    ):
        return None
    keys = [key for key in _LIST_KEYS if isinstance(document.get(key), list)]
    return keys[0] if len(keys) == 1 else None


def _check_size(items: list[Any], source: Source) -> None:
    source.text_within(MAX_SHEET_BYTES)
    if len(items) > MAX_CITIES:
        problem = f"is past the limit of {MAX_CITIES:,} cities"
        raise InputError(f"{problem}; use fewer stops", source.path)


def _member(parent: Any, key: str) -> Record:
    member = parent.get(key) if isinstance(parent, dict) else None
    return member if isinstance(member, dict) else {}


def _axes(source: Source) -> tuple[str, str]:
    """GIS programs still write projected layers, and name the projection in `crs`."""
    crs = _member(_member(source.json, "crs"), "properties")
    name = crs.get("name", crs.get("code"))
    if name is None or _DEGREES.search(str(name)):
        return "lon", "lat"
    warn(f"read as x, y in the units of {quoted(name)}; for minutes, save as WGS 84", source.path)
    return "x", "y"


def _is_position(point: Any) -> bool:
    return isinstance(point, list) and len(point) >= 2 and not isinstance(point[0], list)


def _located(properties: Record, axes: tuple[str, str], point: Any) -> Record:
    """A point moved on the map leaves its old coordinates among the properties."""
    if not _is_position(point):
        return properties
    others = {key: value for key, value in properties.items() if key.lower() not in _COORDINATES}
    return {**others, **dict(zip(axes, point, strict=False))}


def _names_stops(records: dict[int, Record]) -> bool:
    headings: list[Cell] = list({key: None for record in records.values() for key in record})
    return header_score([(0, [*headings, "id"])]) == header_score([(0, headings)])


def item_rows(records: dict[int, Record], path: Path) -> list[Row]:
    """The keys are the headings, in row 0, so that row k is the k-th item."""
    flat = {place: dict(_flattened(record)) for place, record in records.items()}
    keys = list({key: None for record in flat.values() for key in record})
    if not keys:
        raise InputError("holds no stops; add one for each city", path)
    if len(keys) * len(flat) > MAX_CELLS:
        raise InputError(f"is past the limit of {MAX_CELLS:,} cells; use fewer keys", path)
    body = [(place, [_cell(record.get(key)) for key in keys]) for place, record in flat.items()]
    return [(0, [*keys]), *body]


def _flattened(record: Record) -> Iterator[tuple[str, Any]]:
    """Coordinates are often an object of their own, as in "location": {"lat": 50, "lng": 20}."""
    for key, value in record.items():
        if (
            isinstance(value, dict)
            and value
            and all(axis.lower() in _COORDINATES and axis not in record for axis in value)
        ):
            yield from value.items()
        else:
            yield key, value


def _cell(value: Any) -> Cell:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, list) and all(isinstance(item, str | int | float) for item in value):
        return "|".join(map(str, value))
    if isinstance(value, list | dict):
        return BadCell(f"found {quoted(value)}; give text or a number")
    return value if isinstance(value, float) and math.isfinite(value) else str(value)
