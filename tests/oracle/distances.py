"""Travel times one pair at a time, written from the metrics' definitions without NumPy."""

import math
from functools import partial

# Above this, a row can be read but not listed.
MAX_CITIES_LISTED = 600


def travel_table(instance, bases=None):
    """{origin id: {target id: time}}, where inf is a closed road."""
    cities, bases = instance.cities, bases or {instance.depot}
    place = {city.id: index for index, city in enumerate(cities)}
    planar = all(city.x is not None for city in cities)
    metric = instance.metric or ("euclidean" if planar else "haversine")

    def between(origin, target):
        row, column = place[origin], place[target]
        if row == column or (instance.open_routes and target in bases):
            return 0.0
        if instance.matrix is None:
            return float(_measure(instance, metric, cities[row], cities[column]))
        time = instance.matrix[row][column]
        return math.inf if time is None else float(time)

    if len(cities) > MAX_CITIES_LISTED:
        return {origin: _RowOnDemand(partial(between, origin)) for origin in place}
    return {origin: {target: between(origin, target) for target in place} for origin in place}


class _RowOnDemand:
    def __init__(self, time_to):
        self._time_to = time_to

    def __getitem__(self, target):
        return self._time_to(target)


def _measure(instance, metric, a, b):
    if metric == "haversine":
        return _great_circle_km(a, b) / instance.speed_kmh * 60
    if metric == "geo":
        return _tsplib_geo(a, b)
    dx, dy = a.x - b.x, a.y - b.y
    if metric == "manhattan":
        return abs(dx) + abs(dy)
    if metric == "att":
        exact = math.sqrt((dx * dx + dy * dy) / 10)
        nearest = int(exact + 0.5)
        return nearest + 1 if nearest < exact else nearest
    straight = math.sqrt(dx * dx + dy * dy)
    by_metric = {
        "euclidean": straight,
        "euc_2d": int(straight + 0.5),
        "ceil_2d": math.ceil(straight),
    }
    return by_metric[metric]


def _great_circle_km(a, b):
    """From the chord through the globe, so that no formula is shared with the package."""
    chord = math.dist(_on_unit_sphere(a), _on_unit_sphere(b))
    return 6371.0088 * 2 * math.asin(min(1.0, chord / 2))


def _on_unit_sphere(city):
    lat, lon = math.radians(city.lat), math.radians(city.lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _tsplib_geo(a, b):
    lat_a, lon_a, lat_b, lon_b = (
        3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180
        for value in (a.x, a.y, b.x, b.y)
    )
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    cosine = 0.5 * ((1 + q1) * q2 - (1 - q1) * q3)
    return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1)
