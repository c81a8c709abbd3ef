"""Instances that mixed_instance does not draw."""

from itertools import pairwise
from random import Random

from routekit.schema.instance import parse_instance


def scattered(size, salesmen=3, reach=1000, metric="euclidean", **fields):
    """Random points, where every fifth city waits for the one before it."""
    rng = Random(size)
    axes = ("lat", "lon") if metric == "haversine" else ("x", "y")
    cities = [
        {"id": f"c{n}", **{axis: round(rng.uniform(-reach, reach), 2) for axis in axes}}
        for n in range(size)
    ]
    pairs = [(f"c{n - 1}", f"c{n}") for n in range(2, size, 5)]
    common = {"name": "scattered", "depot": "c0", "salesmen": salesmen, "precedences": pairs}
    return parse_instance({**common, "cities": cities, "metric": metric, **fields})


def sparse(seed, least=20, most=60):
    """An instance with some three roads out of each city, and the valid plan hidden in it."""
    rng = Random(seed)
    size, salesmen = rng.randint(least, most), rng.randint(1, 4)
    order = rng.sample(range(1, size), size - 1)
    routes = [order[start::salesmen] for start in range(salesmen)]
    roads = {leg for route in routes for leg in pairwise([0, *route, 0])}
    roads |= {(a, rng.randrange(size)) for a in range(size) for _ in range(2)}
    if seed % 2:
        roads |= {(b, a) for a, b in roads}
    places = [sorted(rng.sample(range(size - 1), 2)) for _ in range(rng.choice([0, size // 4]))]
    fields = {
        "name": f"sparse-{seed}",
        "depot": "c0",
        "salesmen": salesmen,
        "rule": rng.choice(["depart", "arrive"]),
        "cities": [{"id": f"c{n}"} for n in range(size)],
        "matrix": [
            [rng.randint(1, 100) if (a, b) in roads else None for b in range(size)]
            for a in range(size)
        ],
        "precedences": sorted({(f"c{order[a]}", f"c{order[b]}") for a, b in places}),
    }
    return parse_instance(fields), [[f"c{n}" for n in route] for route in routes]


def without_waiting(seed):
    """Several salesmen with service times, or one with precedences and asymmetric times."""
    rng = Random(seed)
    size = rng.randint(30, 60)
    cities = [
        {"id": f"c{n}", "x": rng.randint(0, 20), "y": rng.randint(0, 20)} for n in range(size)
    ]
    for city in cities[1:]:
        city["service"] = rng.randint(0, 3)
    if seed % 2:
        return scattered(size, rng.choice([1, 2, 3, 7, 70]), cities=cities, precedences=[])
    matrix = [[rng.randint(0, 99) * (a != b) for b in range(size)] for a in range(size)]
    return scattered(size, 1, cities=cities, open_routes=seed % 4 == 0).replace(
        metric=None, matrix=matrix
    )
