"""Seeded instances: a map, with companies and service times laid over it.

Each feature has its own draws, so adding one changes no other. All arithmetic is exactly rounded.
"""

from math import isqrt

import numpy as np

from routekit.core.metrics import euc_2d
from routekit.errors import InputError
from routekit.generate.companies import draw_companies
from routekit.generate.days import plant, with_homes
from routekit.generate.draws import Draws
from routekit.generate.family import DEFAULT_SALESMEN, Family
from routekit.schema.instance import City, Instance

SQUARE_SIDE = 1_000
CLUSTER_SPREAD = 50
CLUSTER_MARGIN = 100


def lay_companies(instance: Instance, seed: int) -> Instance:
    """Shuffle the cities and cut them into companies of a head office and 0 to 6 branches.

    The new companies replace the instance's own, and its precedences, which they could contradict.
    """
    companies = draw_companies(instance, seed, Family())
    return instance.replace(name=f"{instance.name}-{seed}", companies=companies, precedences=[])


def random_instance(cities: int, salesmen: int, seed: int, rule: str = "depart") -> Instance:
    """Companies on whole-numbered points in a square. The first city is the depot."""
    return generate(Family(cities=cities, salesmen=salesmen, seed=seed, rule=rule), None)


def generate(family: Family, base: Instance | None) -> Instance:
    """Whatever the family does not set is kept from `base`."""
    name = instance_name(family, base.name if base else None)
    if family.rules and base and base.format > 1:
        raise InputError(
            "--rules would overwrite the rules of format 2 that --from brings; drop one of them"
        )
    base = base or _new_map(family)
    if "homes" in family.rules:
        base = with_homes(base.replace(salesmen=family.salesmen or base.salesmen))
    instance = base.replace(
        name=name,
        salesmen=family.salesmen or base.salesmen,
        rule=family.rule or base.rule,
        cities=_with_service(base, family),
        companies=draw_companies(base, family.seed, family),
        precedences=[],
        matrix=_asymmetric_matrix(base.cities, family.asymmetry, family.seed)
        if family.asymmetry
        else base.matrix,
    )
    return plant(instance, family)[0] if family.rules else instance


def instance_name(family: Family, base_name: str | None) -> str:
    return "-".join([base_name or _map_name(family), *family.tags(), str(family.seed)])


def _map_name(family: Family) -> str:
    return f"rand{family.cities}-m{family.salesmen or DEFAULT_SALESMEN}-{family.rule or 'depart'}"


def _new_map(family: Family) -> Instance:
    if family.layout == "clustered":
        cities = _clustered_cities(family.cities, family.clusters, family.seed)
    else:
        cities = _uniform_cities(family.cities, family.seed)
    return Instance(
        name=_map_name(family),
        salesmen=DEFAULT_SALESMEN,
        depot=cities[0].id,
        cities=cities,
        metric=None if family.asymmetry else "euc_2d",
    )


def _with_service(base: Instance, family: Family) -> list[City]:
    if (high := family.max_service) is None:
        return base.cities
    draws, bases = Draws(family.seed, "service"), set(base.bases)
    return [
        city
        if city.id in bases
        else city.model_copy(update={"service": float(draws.integer(family.min_service, high))})
        for city in base.cities
    ]


def _uniform_cities(count: int, seed: int) -> list[City]:
    draws = Draws(seed, "points")
    return [
        City(id=str(number), x=draws.integer(0, SQUARE_SIDE), y=draws.integer(0, SQUARE_SIDE))
        for number in range(1, count + 1)
    ]


def _clustered_cities(count: int, clusters: int | None, seed: int) -> list[City]:
    """The depot lies anywhere; the other cities are dealt out to the clusters in turn."""
    draws = Draws(seed, "clusters")
    centres = [
        [draws.integer(CLUSTER_MARGIN, SQUARE_SIDE - CLUSTER_MARGIN) for _ in "xy"]
        for _ in range(clusters or max(2, isqrt(count // 2)))
    ]

    def around(centre: int) -> int:
        return min(SQUARE_SIDE, max(0, centre + round(CLUSTER_SPREAD * draws.normal())))

    cities = _uniform_cities(1, seed)
    for number in range(2, count + 1):
        x, y = centres[number % len(centres)]
        cities.append(City(id=str(number), x=around(x), y=around(y)))
    return cities


def _asymmetric_matrix(cities: list[City], asymmetry: float, seed: int) -> list[list[int]]:
    """Each direction of each road is longer than the straight line by up to this share."""
    draws = Draws(seed, "asymmetry")
    x, y = np.array([(city.x, city.y) for city in cities], dtype=float).T
    rows = (euc_2d(x[origin], y[origin], x, y).tolist() for origin in range(len(cities)))
    return [[int(way) + draws.integer(0, int(way * asymmetry)) for way in row] for row in rows]
