"""Small problems for the tests of the constructions."""

import random
from math import inf

from routekit.core.problem import Problem
from routekit.schema.instance import Instance, parse_instance


def on_a_line(salesmen=2, **fields):
    """B at -4, the depot at 0, C at 1, A at 2, and A's branches at 5 and 6. A takes 1 to serve."""
    places = {"D": 0, "A": 2, "A1": 5, "A2": 6, "B": -4, "C": 1}
    cities = [{"id": id, "x": x, "y": 0, "service": int(id == "A")} for id, x in places.items()]
    companies = [{"head_office": "A", "branches": ["A1", "A2"]}]
    document = {"name": "line", "depot": "D", "cities": cities, "companies": companies}
    return Problem.from_instance(parse_instance({**document, "salesmen": salesmen, **fields}))


def from_matrix(matrix, salesmen=1, **fields):
    return Problem.from_instance(Instance.from_matrix(matrix, salesmen=salesmen, **fields))


def mixed_instance(seed, most_cities=12):
    """Ties, zeros, service, closed roads and extra precedences, with the depot anywhere."""
    draw = random.Random(seed)
    ids = [f"c{place}" for place in range(draw.randint(1, most_cities))]
    depot, *order = draw.sample(ids, len(ids))
    times = draw.choice([[0, 1, 2], [1, 2, 3, 4, 6], [0, 0.1, 0.2, 0.3, 0.7], range(50)])
    closed = draw.choice([0, 0, 0.1, 0.4])
    service = draw.choice([[0], [0, 0, 1, 0.1]])
    companies, left = [], list(order)
    while left:
        size = draw.randint(1, 4)
        if size > 1:
            companies.append({"head_office": left[0], "branches": left[1:size]})
        del left[:size]
    pairs = [(a, b) for place, a in enumerate(order) for b in order[place + 1 :]]
    return Instance.from_matrix(
        [[inf if draw.random() < closed else draw.choice(times) for _ in ids] for _ in ids],
        salesmen=draw.randint(1, 4),
        ids=ids,
        depot=depot,
        service=[0 if city == depot else draw.choice(service) for city in ids],
        companies=draw.sample(companies, len(companies)),
        precedences=draw.sample(pairs, min(len(pairs), draw.choice([0, 0, 2, 5]))),
        rule=draw.choice(["depart", "arrive"]),
        open_routes=draw.random() < 0.2,
    )
