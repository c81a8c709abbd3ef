"""A plan as GeoJSON (RFC 7946): a line per route and a point per city."""

import json
from collections.abc import Iterator
from math import copysign
from typing import Any

from routekit.errors import InputError
from routekit.report.verdict import route_ids
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck
from routekit.wording import listed

Position = tuple[float, float]
Json = dict[str, Any]


def require_degrees(instance: Instance) -> None:
    """Refuse an instance that cannot be placed on the Earth."""
    lacking = [city.id for city in instance.cities if city.lat is None or city.lon is None]
    if lacking:
        which = "any city" if len(lacking) == len(instance.cities) else listed(lacking)
        raise InputError(
            f"GeoJSON needs lat and lon, which are not given for {which}; "
            "add them, or draw the plan with --html or --plot"
        )


def format_geojson(instance: Instance, check: PlanCheck) -> bytes:
    require_degrees(instance)
    where = {city.id: (city.lon or 0.0, city.lat or 0.0) for city in instance.cities}
    collection = {
        "type": "FeatureCollection",
        "name": instance.name,
        "makespan": check.makespan,
        "features": [*_routes(instance, check, where), *_points(instance, check, where)],
    }
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode(errors="backslashreplace")


def _routes(instance: Instance, check: PlanCheck, where: dict[str, Position]) -> Iterator[Json]:
    for tour in check.timetable:
        if not tour.stops:
            continue
        cities = route_ids(instance, tour)
        parts = _cut_at_antimeridian([where[city] for city in cities])
        shape, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        figures = tour.model_dump(exclude={"stops"})
        yield _feature(shape, line, {"kind": "route", **figures, "stops": len(tour.stops)})


def _points(instance: Instance, check: PlanCheck, where: dict[str, Position]) -> Iterator[Json]:
    roles: dict[str, Json] = {}
    for company in instance.companies:
        name = company.name or company.head_office
        roles |= {city: {"role": "branch", "company": name} for city in company.branches}
        roles[company.head_office] = {"role": "head office", "company": name}
    critical = set(check.critical_chain)
    yield _feature("Point", where[instance.depot], {"kind": "depot", "city": instance.depot})
    for tour in check.timetable:
        for place, stop in enumerate(tour.stops, 1):
            properties = {
                "kind": "stop",
                "salesman": tour.salesman,
                "stop": place,
                **stop.model_dump(),
                **roles.get(stop.city, {"role": None, "company": None}),
                "critical": stop.city in critical,
            }
            yield _feature("Point", where[stop.city], properties)


def _feature(shape: str, coordinates: object, properties: Json) -> Json:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """Uncut, a short leg across longitude 180 would be drawn round the whole Earth."""
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge, width = copysign(180, last_lon), 360 - abs(lon - last_lon)
            share = abs(edge - last_lon) / width if width else 0
            crossing = last_lat + share * (lat - last_lat)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((lon, lat))
    return parts
