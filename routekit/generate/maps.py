"""Cities in a square, and their travel times. Only exactly rounded arithmetic is used."""

from math import isqrt

import numpy as np

from routekit.core.metrics import euc_2d
from routekit.generate.draws import Draws
from routekit.schema.instance import City

SQUARE_SIDE = 1_000
CLUSTER_SPREAD = 50
CLUSTER_MARGIN = 100


def uniform_cities(count: int, seed: int) -> list[City]:
    draws = Draws(seed, "points")
    return [
        City(id=str(number), x=draws.integer(0, SQUARE_SIDE), y=draws.integer(0, SQUARE_SIDE))
        for number in range(1, count + 1)
    ]


def clustered_cities(count: int, clusters: int | None, seed: int) -> list[City]:
    """The depot lies anywhere; the other cities are dealt out to the clusters in turn."""
    draws = Draws(seed, "clusters")
    centres = [
        [draws.integer(CLUSTER_MARGIN, SQUARE_SIDE - CLUSTER_MARGIN) for _ in "xy"]
        for _ in range(clusters or max(2, isqrt(count // 2)))
    ]

    def around(centre: int) -> int:
        return min(SQUARE_SIDE, max(0, centre + round(CLUSTER_SPREAD * draws.bell())))

    cities = uniform_cities(1, seed)
    for number in range(2, count + 1):
        x, y = centres[number % len(centres)]
        cities.append(City(id=str(number), x=around(x), y=around(y)))
    return cities


def asymmetric_matrix(cities: list[City], asymmetry: float, seed: int) -> list[list[int]]:
    """Each direction of each road is longer than the straight line by up to this share."""
    draws = Draws(seed, "asymmetry")
    x, y = np.array([(city.x, city.y) for city in cities], dtype=float).T
    rows = (euc_2d(x[origin], y[origin], x, y).tolist() for origin in range(len(cities)))
    return [[int(way) + draws.integer(0, int(way * asymmetry)) for way in row] for row in rows]
