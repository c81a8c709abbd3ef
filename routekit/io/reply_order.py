"""A reply has no ids, so only its locations can show that its order is not that of the cities."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from routekit.core.metrics import haversine
from routekit.io.cells import Labels
from routekit.io.reading import warn
from routekit.schema.instance import City
from routekit.wording import listed

# Services move a point to the nearest road, which is rarely this far.
_FAR_KM = 5
# A point this near to its city is in its place, whichever other city is nearer.
_NEAR_KM = 0.05
# A point belongs to another city if it is this many times nearer to it than to its own.
_CLEARLY = 3
Point = tuple[float, float]


def in_order_of_cities(
    rows: list[Any], reply: dict[str, Any], cities: list[City], path: Path
) -> list[Any]:
    ids = [city.id for city in cities]
    given = list(range(len(ids)))
    if "origin_addresses" in reply:
        origins, targets = _by_address(reply, ids, path)
    else:
        origins, targets = _by_location(reply, cities, path)
    if origins == targets == given:
        return rows
    moved = [ids[at] for at in given if origins[at] != at or targets[at] != at]
    warn(f"the reply has {listed(moved)} in another order; they are matched by location", path)
    for origin, row in enumerate(rows):
        rows[origin] = [row[at] for at in targets]
    return [rows[at] for at in origins]


def _by_address(reply: dict[str, Any], ids: list[str], path: Path) -> tuple[list[int], list[int]]:
    """Each city's row and column."""
    given = list(range(len(ids)))
    sides = [reply.get(key) for key in ("origin_addresses", "destination_addresses")]
    lists = [list(map(str, side)) for side in sides if isinstance(side, list)]
    if [len(side) for side in lists] != [len(ids)] * 2:
        return given, given
    sources, targets = lists
    # An address begins with the place's name, which may be the city's id.
    labels = Labels(ids)
    names = [text if labels.city(text) else text.split(",")[0] for text in sources]
    origins, problems = labels.index([(name, "") for name in names], "row")
    if problems:
        origins = given
        pairs = zip(map(labels.city, names), ids, strict=True)
        if strays := [city for city, own in pairs if city not in (None, own)]:
            warn(f"origin_addresses: {listed(strays)} may be out of the cities' order", path)
    if sources == targets:
        return origins, origins
    if sorted(sources) == sorted(targets) and len(set(sources)) == len(ids):
        return origins, [targets.index(sources[at]) for at in origins]
    differing = [name for name, at in zip(ids, origins, strict=True) if sources[at] != targets[at]]
    warn(_differ(differing), path)
    return origins, origins


def _by_location(
    reply: dict[str, Any], cities: list[City], path: Path
) -> tuple[list[int], list[int]]:
    ids = [city.id for city in cities]
    entries = _entries(reply.get("sources"), len(ids))
    sources = list(map(_point, entries))
    targets = list(map(_point, _entries(reply.get("destinations", reply.get("targets")), len(ids))))
    homes = [_point(dict(city)) for city in cities]
    origins, strays = _match(sources, homes, list(map(_snapped_km, entries)))
    sources = [sources[at] for at in origins]
    remedy = (
        "check that the request had the cities in their order, "
        "and latitude and longitude the right way round"
    )
    if far := [ids[at] for at in _far(sources, homes)]:
        warn(f"sources: over {_FAR_KM} km from the coordinates of {listed(far)}; {remedy}", path)
    elif strays:
        names = listed([ids[at] for at in strays])
        warn(f"sources: those of {names} lie nearer to other cities; {remedy}", path)
    if not any(targets) or [targets[at] for at in origins] == sources:
        return origins, origins
    columns, strays = _match(targets, sources, [0.0] * len(ids))
    if differing := sorted({*strays, *_far(sources, [targets[at] for at in columns])}):
        warn(_differ([ids[at] for at in differing]), path)
    return origins, columns


def _differ(ids: list[str]) -> str:
    return f"sources and destinations differ for {listed(ids)}; ask with the same list for both"


def _match(
    points: list[Point | None], homes: list[Point | None], snapped_km: list[float]
) -> tuple[list[int], list[int]]:
    """The index of each home's point. If that is in doubt, the order given and the strays."""
    order = list(range(len(points)))
    known = [at for at in order if homes[at]]
    directions = _directions([home for home in homes if home])
    nearest: dict[int, list[int]] = {}
    for at, (point, home) in enumerate(zip(points, homes, strict=True)):
        if not point or not home or _km(point, home) <= snapped_km[at] + _NEAR_KM:
            continue
        chords = np.linalg.norm(directions - _directions([point]), axis=1)
        if chords[known.index(at)] > _CLEARLY * chords.min():
            nearest[at] = [known[tie] for tie in np.flatnonzero(chords == chords.min())]
    free = set(nearest)
    for at, candidates in nearest.items():
        owner = next((city for city in candidates if city in free), None)
        if owner is None:
            return list(range(len(points))), list(nearest)
        free.remove(owner)
        order[owner] = at
    return order, []


def _directions(points: list[Point]) -> np.ndarray:
    lat, lon = np.radians(np.array(points, dtype=float).reshape(-1, 2)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _km(one: Point, other: Point) -> float:
    return float(haversine(*np.array([*one, *other], dtype=float)))


def _far(first: list[Point | None], second: list[Point | None]) -> Iterator[int]:
    for at, (one, other) in enumerate(zip(first, second, strict=True)):
        if one and other and _km(one, other) > _FAR_KM:
            yield at


def _entries(entries: Any, size: int) -> list[Any]:
    if not isinstance(entries, list):
        return [None] * size
    # Older Valhalla wraps the list in another.
    flat = entries[0] if entries and isinstance(entries[0], list) else entries
    return [*flat, *[None] * size][:size]


def _snapped_km(entry: Any) -> float:
    """How far the service says that it moved the point."""
    match entry:
        case {"distance": int() | float() as metres} | {
            "snapped_distance": int() | float() as metres
        }:
            return metres / 1000 if 0 <= metres <= 1000 * _FAR_KM else 0.0
    return 0.0


def _point(entry: Any) -> Point | None:
    match entry:
        case {"location": [lon, lat]} | {"lat": lat, "lon": lon}:
            # Times may be text, and their order needs checking no less.
            with suppress(TypeError, ValueError, OverflowError):
                point = float(lat), float(lon)
                if all(abs(part) <= 180 for part in point):
                    return point
    return None
