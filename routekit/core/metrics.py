"""Travel times from coordinates. Each metric broadcasts over (x1, y1, x2, y2)."""

from collections.abc import Callable

import numpy as np

from routekit.core.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
# TSPLIB's published optima depend on these two roundings.
TSPLIB_PI = 3.141592
TSPLIB_RADIUS_KM = 6378.388


def euclidean(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    return np.sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2)


def manhattan(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    return np.abs(x1 - x2) + np.abs(y1 - y2)


def euc_2d(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    # Halves round up; np.round would send them to the even neighbour.
    return np.floor(euclidean(x1, y1, x2, y2) + 0.5)


def ceil_2d(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    return np.ceil(euclidean(x1, y1, x2, y2))


def att(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    return np.ceil(np.sqrt(((x1 - x2) ** 2 + (y1 - y2) ** 2) / 10.0))


def geo_degrees(degrees_and_minutes: Floats) -> Floats:
    """TSPLIB writes 16 degrees 47 minutes as 16.47."""
    degrees = np.trunc(degrees_and_minutes)
    return degrees + 5.0 * (degrees_and_minutes - degrees) / 3.0


def _geo_radians(angle: Floats) -> Floats:
    return TSPLIB_PI * geo_degrees(angle) / 180.0


def geo(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    lat1, lon1, lat2, lon2 = map(_geo_radians, (x1, y1, x2, y2))
    across, along, mirrored = np.cos(lon1 - lon2), np.cos(lat1 - lat2), np.cos(lat1 + lat2)
    cosine = 0.5 * ((1.0 + across) * along - (1.0 - across) * mirrored)
    return np.floor(TSPLIB_RADIUS_KM * np.arccos(np.clip(cosine, -1.0, 1.0)) + 1.0)


def haversine(lat1: Floats, lon1: Floats, lat2: Floats, lon2: Floats) -> Floats:
    """Kilometres along the great circle."""
    lat1, lon1, lat2, lon2 = (np.radians(angle) for angle in (lat1, lon1, lat2, lon2))
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    half_chord = np.sqrt(np.minimum(np.sin((lat2 - lat1) / 2) ** 2 + across, 1.0))
    return 2 * EARTH_RADIUS_KM * np.arcsin(half_chord)


def points_in_space(metric: str, x: Floats, y: Floats) -> Floats:
    """[city, axis] in three dimensions: on the unit sphere for the globe's metrics, else flat."""
    if metric not in ("geo", "haversine"):
        return np.column_stack((x, y, np.zeros_like(x)))
    lat, lon = (_geo_radians(angle) if metric == "geo" else np.radians(angle) for angle in (x, y))
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


METRICS: dict[str, Callable[[Floats, Floats, Floats, Floats], Floats]] = {
    metric.__name__: metric
    for metric in (euclidean, manhattan, euc_2d, ceil_2d, att, geo, haversine)
}
ROUNDED_METRICS = frozenset({"euc_2d", "ceil_2d", "att", "geo"})
