"""Where to draw each city."""

from dataclasses import dataclass

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.metrics import EARTH_RADIUS_KM, geo_degrees
from routekit.report.drawing.scaling import lay_out
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Instance

# Further than this from their centre (60 degrees), cities need a map of the world.
_REGIONAL_COSINE = 0.5


@dataclass(frozen=True)
class Positions:
    """x grows to the right and y upwards, in one unit: draw them with an equal aspect."""

    xy: dict[str, tuple[float, float]]
    from_matrix: bool = False
    """Laid out from travel times, so directions mean nothing."""
    geographic: bool = False
    """Projected from the globe: kilometres, with north up."""


def positions(instance: Instance) -> Positions:
    cities, metric = instance.cities, metric_of(instance)
    planar = np.array([(city.x, city.y) for city in cities], dtype=float)
    globe = np.array([(city.lat, city.lon) for city in cities], dtype=float)
    has_planar, has_globe = not np.isnan(planar).any(), not np.isnan(globe).any()
    from_matrix = geographic = False
    if has_globe and (metric == "haversine" or not has_planar):
        points, geographic = _project(globe), True
    elif has_planar and metric == "geo":
        points, geographic = _project(geo_degrees(planar)), True
    elif has_planar:
        points = planar
    else:
        points, from_matrix = lay_out(np.array(instance.matrix, dtype=float)), True
    xy = {city.id: (x, y) for city, (x, y) in zip(cities, points.tolist(), strict=True)}
    return Positions(xy, from_matrix, geographic)


def _project(degrees: Floats) -> Floats:
    """Azimuthal equidistant about the cities' centre, which also suits the poles."""
    lat, lon = np.radians(degrees).T
    east = _from_middle(lon)
    outward, sideways = np.cos(lat) * np.cos(east), np.cos(lat) * np.sin(east)
    centre = np.arctan2(np.sin(lat).mean(), outward.mean())
    cosine = np.sin(centre) * np.sin(lat) + np.cos(centre) * outward
    if cosine.min() < _REGIONAL_COSINE:
        return EARTH_RADIUS_KM * np.column_stack([east * np.cos(np.abs(lat).mean()), lat])
    north = np.cos(centre) * np.sin(lat) - np.sin(centre) * outward
    stretch = 1 / np.sinc(np.arccos(np.minimum(cosine, 1)) / np.pi)
    return EARTH_RADIUS_KM * np.column_stack([stretch * sideways, stretch * north])


def _from_middle(lon: Floats) -> Floats:
    """Cuts the globe where it is emptiest, which need not be the date line."""
    ordered = np.sort(lon)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    east = (lon - ordered[gaps.argmax()]) % (2 * np.pi)
    return east - east.max() / 2
