"""A reply has no ids, so only its locations can show that it is for other cities."""

import math
from collections.abc import Iterator
from typing import Any

from routekit.wording import listed

# Services move a point to the nearest road, which is rarely this far.
_FAR_KM = 5
_KM_PER_DEGREE = 111.2
Point = tuple[float, float]


def waypoint_doubts(reply: dict[str, Any], cities: list[dict[str, Any]]) -> Iterator[str]:
    sources = _points(reply.get("sources"))
    targets = _points(reply.get("destinations", reply.get("targets")))
    if far := _far(sources, [_point(city) for city in cities], cities):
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


def _far(
    first: list[Point | None], second: list[Point | None], cities: list[dict[str, Any]]
) -> list[str]:
    return [
        city["id"]
        for one, other, city in zip(first, second, cities, strict=False)
        if one and other and _kilometres(one, other) > _FAR_KM
    ]


def _kilometres(one: Point, other: Point) -> float:
    east = math.remainder(one[1] - other[1], 360) * math.cos(math.radians(one[0]))
    return math.hypot(one[0] - other[0], east) * _KM_PER_DEGREE
