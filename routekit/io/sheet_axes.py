"""Whether a sheet's coordinates lie on a plane or on the globe."""

import math
import re
from typing import Any

from routekit.io.cells import BadCell, text_of
from routekit.io.headings import Header, heading_words
from routekit.io.quantities import split_pair
from routekit.io.reading import Request, warn
from routekit.io.sheet_rows import Record
from routekit.wording import listed

City = dict[str, Any]
# A map projection counts metres from an origin that lies far away.
_PROJECTED = 10_000


def split_coordinates(records: list[Record], header: Header, notes: list[str]) -> None:
    """Gives each half of a cell such as '50.06, 19.94' its own role."""
    if "coordinates" not in header.columns:
        return
    pairs = []
    for _, own in records:
        if text_of(cell := own.pop("coordinates", "")):
            try:
                pairs.append((own, *split_pair(cell)))
            except ValueError as error:
                own["coordinates"] = BadCell(str(error))
    named = re.findall(
        r"la(?=t)|lo(?=n)|ln(?=g)|\b[xy]", " ".join(heading_words(header.heading("coordinates")))
    )
    sizes = [(_size(first), _size(second)) for _, first, second, _ in pairs]
    is_whole = all(re.fullmatch(r"[+-]?[0-9]+", half) for pair in pairs for half in pair[1:3])
    # Most rows must agree, so that one slip is refused and does not turn all the others.
    past_pole = sum(first > 90 for first, _ in sizes) > len(pairs) / 2
    past_globe = sum(max(size) > 180 for size in sizes)
    planar = named[0] in "xy" if named else is_whole or past_globe > len(pairs) / 2
    east, north = ("x", "y") if planar else ("lon", "lat")
    east_first = named[0] in ("x", "lo", "ln") if named else planar or past_pole
    orders: dict[str, None] = {}
    for own, first, second, stated in pairs:
        axes = (east, north) if (east_first if stated is None else stated) else (north, east)
        own.update(zip(axes, (first, second), strict=True))
        orders[", ".join(axes)] = None
    notes += [f"each pair of coordinates as {order}" for order in orders]


def _size(half: str) -> float:
    return int(whole[0]) if (whole := re.search("[0-9]+", half)) else 0


def warn_of_mixed_units(header: Header, source: str) -> None:
    headings = [header.heading(axis) for axis in "xy"]
    if {word for heading in headings for word in heading_words(heading)} >= {"m", "km"}:
        warn(f"{listed(headings)} are read as if in one unit; convert one of them", source)


def settle_metric(
    cities: list[City], request: Request, source: str, notes: list[str]
) -> str | None:
    """The metric, where the columns alone would suggest the wrong one."""
    planar = [city for city in cities if "x" in city and "y" in city]
    if not planar or request.has_matrix:
        return None
    if any("lat" in city for city in cities):
        if request.metric is not None or sum("lat" in city for city in cities) > len(planar):
            return None
        if all(map(_restates_degrees, planar)):
            notes.append("travel from lat and lon, not from x and y")
            return "haversine"
        notes.append("travel from x and y (--metric haversine takes lat and lon)")
    elif request.metric == "haversine":
        notes.append("x as longitude and y as latitude")
        for city in planar:
            city["lon"], city["lat"] = city.pop("x"), city.pop("y")
    elif request.metric is None and _look_like_degrees(planar):
        remedy = "give --metric haversine if x is longitude and y latitude, else --metric euclidean"
        warn(f"x and y look like degrees, but are read as a plane; {remedy}", source)
    return None


def _restates_degrees(city: City) -> bool:
    if "lat" not in city or "lon" not in city:
        return False
    planar, degrees = sorted((city["x"], city["y"])), sorted((city["lat"], city["lon"]))
    return math.dist(planar, degrees) < 0.01 or math.hypot(*planar) > _PROJECTED


def _look_like_degrees(cities: list[City]) -> bool:
    """They are fractions within range, in a patch that is small for how far it is from 0, 0."""
    axes = [[city[axis] for city in cities] for axis in "xy"]
    narrow, wide = sorted(max(map(abs, values)) for values in axes)
    span = max(max(values) - min(values) for values in axes)
    centre = math.hypot(*((max(values) + min(values)) / 2 for values in axes))
    fractions = sum(value % 1 != 0 for values in axes for value in values)
    in_range = narrow <= 90 and 1 < wide <= 180
    return in_range and fractions >= len(cities) > 1 and centre > 1.5 * span
