"""Seeded instances that mix every feature, and the numbers that tend to break solvers."""

import math
import random
from itertools import combinations

from routekit.schema.instance import Instance, parse_instance

PLAIN_SHARE = 0.25
PLANAR_METRICS = (None, "euclidean", "manhattan", "euc_2d", "ceil_2d", "att")
NUMBERS = {
    "whole": lambda rng: rng.randint(1, 100),
    "ties": lambda rng: rng.randint(1, 3),
    "zeros": lambda rng: rng.choice([0, 0, 0, 1, 7]),
    "all-zero": lambda rng: 0,
    "decimals": lambda rng: rng.randint(0, 300) / rng.choice([10, 100]),
    "irrational": lambda rng: math.sqrt(rng.randint(1, 500)) / math.pi,
    "tiny": lambda rng: rng.random() * 1e-7,
    "huge": lambda rng: rng.randint(1, 10**12),
    "huge-fractions": lambda rng: rng.random() * 1e11,
    "spread": lambda rng: 10 ** rng.uniform(-3, 6),
}
KINDS = ["whole"] * 4 + ["ties", "zeros", "zeros", "decimals", *NUMBERS]


def mixed_instance(seed, least=1, most=7) -> Instance:
    """An instance of `least` to `most` cities, the depot included. Some are infeasible."""
    rng = random.Random(f"mixed:{seed}")
    # The larger of two draws, since the smallest sizes have little to tell.
    size = max(rng.randint(least, most), rng.randint(least, most))
    # Ids are shuffled so that their order as text says nothing about their place.
    ids = [f"c{number}" for number in rng.sample(range(size), size)]
    fields = _plain(rng, ids) if rng.random() < PLAIN_SHARE else _mixed(rng, ids)
    return parse_instance({"name": f"mixed-{seed}", **fields})


def _plain(rng, ids):
    """The paper's setting: points, companies and nothing else."""
    return {
        "salesmen": rng.randint(1, 3),
        "depot": ids[0],
        "cities": [
            {"id": name, "x": rng.randint(0, 100), "y": rng.randint(0, 100)} for name in ids
        ],
        "metric": rng.choice(["euc_2d", "euclidean"]),
        "companies": _companies(rng, rng.sample(ids[1:], len(ids) - 1)),
    }


def _mixed(rng, ids):
    depot = rng.choice(ids)
    number = NUMBERS[rng.choice(KINDS)]
    travel = rng.choices([_matrix, _plane, _globe], weights=[6, 3, 1])[0]
    fields = travel(rng, ids, number)
    if rng.random() < 0.4:
        service = number if rng.random() < 0.8 else NUMBERS[rng.choice(KINDS)]
        for city in fields["cities"]:
            if city["id"] != depot and rng.random() < 0.7:
                city["service"] = service(rng)
    # Companies and precedences both follow this order, so together they have no cycle.
    order = rng.sample([name for name in ids if name != depot], len(ids) - 1)
    return {
        **fields,
        "salesmen": rng.choice([1, 1, 2, 2, 2, 3, 3, 4, 5]),
        "depot": depot,
        "rule": rng.choice(["depart", "arrive"]),
        "open_routes": rng.random() < 0.25,
        "companies": _companies(rng, order) if rng.random() < 0.6 else [],
        "precedences": _precedences(rng, order) if rng.random() < 0.45 else [],
    }


def _matrix(rng, ids, number):
    closed_share = rng.choice([0, 0, 0, 0.1, 0.3, 0.6])
    # The diagonal is drawn like any other cell, because it must be ignored.
    matrix = [[None if rng.random() < closed_share else number(rng) for _ in ids] for _ in ids]
    if rng.random() < 0.3:
        for row, column in combinations(range(len(ids)), 2):
            matrix[column][row] = matrix[row][column]
    return {"cities": [{"id": name} for name in ids], "matrix": matrix}


def _plane(rng, ids, number):
    cities = [{"id": name, "x": number(rng), "y": -number(rng)} for name in ids]
    return {"cities": cities, "metric": rng.choice(PLANAR_METRICS)}


def _globe(rng, ids, _number):
    reach = rng.choice([1, 89])
    points = [
        (round(rng.uniform(-reach, reach), 2), round(2 * rng.uniform(-reach, reach), 2))
        for _ in ids
    ]
    metric = rng.choice(["geo", "haversine", None])
    first, second = ("x", "y") if metric == "geo" else ("lat", "lon")
    cities = [{"id": name, first: a, second: b} for name, (a, b) in zip(ids, points, strict=True)]
    return {"cities": cities, "metric": metric, "speed_kmh": rng.choice([50, 4.5, 800])}


def _companies(rng, order):
    left, companies = list(order), []
    while left:
        head_office = left.pop(0)
        branches = rng.sample(left, min(len(left), rng.randint(0, 4)))
        left = [name for name in left if name not in branches]
        if branches or rng.random() < 0.5:
            companies.append({"head_office": head_office, "branches": branches})
    return rng.sample(companies, len(companies))


def _precedences(rng, order):
    share = rng.choice([1, 2, 5]) / max(len(order), 5)
    pairs = [pair for pair in combinations(order, 2) if rng.random() < share]
    return rng.sample(pairs, len(pairs))
