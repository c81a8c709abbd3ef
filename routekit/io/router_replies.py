"""Saved replies of OSRM, Valhalla and openrouteservice. Their seconds become minutes."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from routekit.core.metrics import haversine
from routekit.errors import InputError
from routekit.io.reading import Matrix, NumberCache, warn
from routekit.schema.fields import MAX_NUMBER
from routekit.schema.instance import City
from routekit.schema.messages import MAX_FAULTS
from routekit.wording import counted, listed, quoted

_VALHALLA = "sources_to_targets"
_ALL_TO_ALL = "ask for all cities as both sources and destinations, in their order"
# Services move a point to the nearest road, which is rarely this far.
_FAR_KM = 5
Point = tuple[float, float]


def parse_reply(reply: dict[str, Any], cities: list[City], path: Path) -> Matrix:
    key, rows = _durations(reply, path)
    ids = [city.id for city in cities]
    if key == _VALHALLA and rows and all(isinstance(row, dict) for row in rows):
        # Some clients flatten the rows.
        rows = [rows[at : at + len(ids)] for at in range(0, len(rows), len(ids))]
    _check_shape(key, rows, len(ids), path)
    if key == _VALHALLA:
        rows = _by_index(rows, path)
    if problems := list(islice(_to_minutes(key, rows, ids), MAX_FAULTS)):
        raise InputError(problems, path)
    if isinstance(estimated := reply.get("fallback_speed_cells"), list) and estimated:
        warn(f"fallback_speed_cells: {counted(len(estimated), 'time')} not along roads", path)
    for message in _location_warnings(reply, cities):
        warn(message, path)
    return rows


def _durations(reply: dict[str, Any], path: Path) -> tuple[str, list[Any]]:
    if reply.get("code", "Ok") != "Ok" or reply.get("error"):
        error = reply.get("error") or reply["code"]
        detail = error.get("message") if isinstance(error, dict) else reply.get("message")
        said = ": ".join(quoted(part) for part in (error, detail) if isinstance(part, str | int))
        raise InputError(f"the service reported an error ({said}); save a successful reply", path)
    key = _VALHALLA if _VALHALLA in reply else "durations"
    rows = reply.get(key)
    if key == _VALHALLA and isinstance(rows, dict):
        key, rows = f"{key}.durations", rows.get("durations")
    if not isinstance(rows, list):
        remedy = "save an OSRM, Valhalla or openrouteservice matrix with durations, not distances"
        raise InputError(f"{key}: no rows of travel times; {remedy}", path)
    return key, rows


def _check_shape(key: str, rows: list[Any], size: int, path: Path) -> None:
    cities = counted(size, "city", "cities")
    if len(rows) != size:
        raise InputError(f"{key}: {counted(len(rows), 'row')} for {cities}; {_ALL_TO_ALL}", path)
    for origin, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != size:
            found = counted(len(row), "cell") if isinstance(row, list) else quoted(row)
            raise InputError(f"{key}[{origin}]: {found} for {cities}; {_ALL_TO_ALL}", path)


def _by_index(rows: list[Any], path: Path) -> list[Any]:
    """Valhalla's verbose cells say where they belong."""
    size = len(rows)
    times: list[list[Any]] = [[...] * size for _ in rows]
    for origin, row in enumerate(rows):
        for target, cell in enumerate(row):
            place = f"{_VALHALLA}[{origin}][{target}]"
            if not isinstance(cell, dict) or "time" not in cell:
                raise InputError(f"{place}: {quoted(cell)} has no time; save the reply whole", path)
            start, end = cell.get("from_index", origin), cell.get("to_index", target)
            known = all(type(index) is int and 0 <= index < size for index in (start, end))
            if not known or times[start][end] is not ...:
                road = f"from_index {quoted(start)} and to_index {quoted(end)}"
                raise InputError(f"{place}: {road} are repeated or unknown; {_ALL_TO_ALL}", path)
            times[start][end] = cell["time"]
    return times


def _minutes(seconds: Any) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, int | float | str):
        raise ValueError
    if not 0 <= (value := float(seconds) if isinstance(seconds, str) else seconds) <= MAX_NUMBER:
        raise ValueError
    return value / 60


def _to_minutes(key: str, rows: list[Any], ids: list[str]) -> Iterator[str]:
    """Convert in place, which spares a second matrix, and give the faults."""
    known = NumberCache(_minutes)
    for origin, row in enumerate(rows):
        row[origin] = 0
        try:
            # The cache would take true for 1.
            rows[origin] = list(map(_minutes if bool in map(type, row) else known.__getitem__, row))
        except (ValueError, TypeError):
            for target, cell in enumerate(row):
                try:
                    _minutes(cell)
                except ValueError:
                    yield (
                        f"{key}[{origin}][{target}]: the time from {quoted(ids[origin])} to "
                        f"{quoted(ids[target])} is {quoted(cell)}; give seconds from 0 to "
                        f"{MAX_NUMBER:g}, or null for a closed road"
                    )


def _location_warnings(reply: dict[str, Any], cities: list[City]) -> Iterator[str]:
    """A reply has no ids, so only its locations can show that it is for other cities."""
    sources = _points(reply.get("sources"))
    targets = _points(reply.get("destinations", reply.get("targets")))
    if far := _far(sources, [_point(dict(city)) for city in cities], cities):
        yield (
            f"sources: over {_FAR_KM} km from the coordinates of {listed(far)}; check that the "
            "request had the cities in their order, and latitude and longitude the right way round"
        )
    if far := _far(sources, targets, cities):
        yield f"sources and destinations differ for {listed(far)}; ask with the same list for both"


def _points(entries: Any) -> list[Point | None]:
    if not isinstance(entries, list):
        return []
    # Older Valhalla wraps the list in another.
    return list(map(_point, entries[0] if entries and isinstance(entries[0], list) else entries))


def _point(entry: Any) -> Point | None:
    match entry:
        case {"location": [lon, lat]} | {"lat": lat, "lon": lon}:
            if all(isinstance(part, int | float) and abs(part) <= 180 for part in (lat, lon)):
                return lat, lon
    return None


def _far(first: list[Point | None], second: list[Point | None], cities: list[City]) -> list[str]:
    return [
        city.id
        for one, other, city in zip(first, second, cities, strict=False)
        if one and other and haversine(*np.array([*one, *other])) > _FAR_KM
    ]
