"""A plan as GeoJSON (RFC 7946): a line per route and a point per city."""

import json
from collections.abc import Iterator
from math import copysign
from typing import Any

from routekit.errors import InputError
from routekit.report.day import Day
from routekit.report.verdict import route_ids
from routekit.schema.clock import on_clock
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
        **({"clock": instance.clock} if instance.clock else {}),
        "features": [
            feature
            for part in (_routes, _bases, _points)
            for feature in part(instance, check, where)
        ],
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
        figures = tour.model_dump(exclude={"stops"}) | _times_of_day(instance, tour, "home")
        yield _feature(shape, line, {"kind": "route", **figures, "stops": len(tour.stops)})


def _bases(instance: Instance, check: PlanCheck, where: dict[str, Position]) -> Iterator[Json]:
    day = Day(instance)
    roles = ("start_of", "end_of", "idle") if instance.team else ()
    whose: dict[str, Json] = {base: {role: [] for role in roles} for base in instance.bases}
    for tour in check.timetable if roles else ():
        name, (start, end) = day.names[tour.salesman - 1], day.bases(tour.salesman)
        whose[start]["start_of" if tour.stops else "idle"].append(name)
        if tour.stops and not instance.open_routes:
            whose[end]["end_of"].append(name)
    for base, names in whose.items():
        kind = "depot" if base == instance.depot else "base"
        yield _feature("Point", where[base], {"kind": kind, "city": base, **names})


def _times_of_day(instance: Instance, record: object, *keys: str) -> Json:
    clock = instance.clock
    return {f"{key}_at": on_clock(clock, getattr(record, key)) for key in keys} if clock else {}


def _points(instance: Instance, check: PlanCheck, where: dict[str, Position]) -> Iterator[Json]:
    roles: dict[str, Json] = {}
    for company in instance.companies:
        name = company.name or company.head_office
        roles |= {city: {"role": "branch", "company": name} for city in company.branches}
        roles[company.head_office] = {"role": "head office", "company": name}
    critical = set(check.critical_chain)
    stated = {
        city.id: city.model_dump(include={"earliest", "latest", "demand", "skills"})
        for city in instance.cities
    }
    for tour in check.timetable:
        for place, stop in enumerate(tour.stops, 1):
            properties = {
                "kind": "stop",
                "salesman": tour.salesman,
                "stop": place,
                **({"id": tour.id} if tour.id else {}),
                **stop.model_dump(),
                **_times_of_day(instance, stop, "departure", "arrival", "start", "done"),
                **stated[stop.city],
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
