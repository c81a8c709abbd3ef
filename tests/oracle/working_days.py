"""Seeded instances that mix the rules of format 2 with everything else.

Limits are drawn round the times and loads of a hidden plan, so that most are tight but can be
met, some exactly, and some cannot.
"""

import random
from math import isfinite

from routekit.schema.instance import Instance, parse_instance
from tests.oracle.brute_force import Rules
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance

KEYS = (
    *("delay", "windows", "bases", "shifts", "capacity"),
    *("counts", "skills", "first", "together", "now"),
)
MAX_TIME = 1e14


def working_day(seed, least=2, most=7, keys=None) -> Instance:
    """`least` to `most` cities, bases included, with these of `KEYS`, by default a random few."""
    rng = random.Random(f"day:{seed}")
    if keys is None:
        share = rng.choice([0.15, 0.3, 0.6, 1])
        keys = {rng.choice(KEYS), *(key for key in KEYS if rng.random() < share)}
    day = mixed_instance(seed, least, most).model_dump()
    day["name"], day["team"] = f"day-{seed}", [{} for _ in range(min(day.pop("salesmen"), 4))]
    for step in (_bases, _waits, _assignments, _limits):
        step(rng, day, keys)
    if not any(day["team"]):
        day["salesmen"] = len(day.pop("team"))
    return parse_instance(day)


def _bases(rng, day, keys):
    if "bases" not in keys:
        return
    others = [city["id"] for city in day["cities"] if city["id"] != day["depot"]]
    homes = rng.sample(others, min(len(others), rng.randint(1, 2)))
    for man in day["team"]:
        man.update({key: rng.choice(homes) for key in ("start", "end") if homes and _half(rng)})
    bases = {base for man in day["team"] for base in man.values()}
    for city in day["cities"]:
        city["service"] *= city["id"] not in bases
    day["precedences"] = [pair for pair in day["precedences"] if bases.isdisjoint(pair)]
    day["companies"] = [
        {**company, "branches": [name for name in company["branches"] if name not in bases]}
        for company in day["companies"]
        if company["head_office"] not in bases
    ]


def _waits(rng, day, keys):
    rules = Rules(parse_instance(day))
    legs = [leg for row in rules.travel.values() for leg in row.values() if isfinite(leg)]

    def wait(most_legs):
        return min(MAX_TIME, sum(rng.choices(legs, k=rng.randint(1, most_legs))))

    if "delay" in keys:
        day["precedences"] = [(*pair, wait(3) * _half(rng)) for pair in day["precedences"]]
        for company in day["companies"]:
            company["delay"] = wait(3) * _half(rng)
    for city in day["cities"] if "windows" in keys else ():
        if city["id"] in rules.stops and _half(rng):
            city["earliest"] = wait(len(rules.stops))
    for man in day["team"] if "shifts" in keys else ():
        if _half(rng):
            man["earliest"] = wait(2)
    if "now" in keys:
        day["now"] = wait(3)


def _assignments(rng, day, keys):
    """Leaves the hidden plan in the day, for `_limits` to take."""
    rules = Rules(parse_instance(day))
    tries = [random_plan(rng, rules) for _ in range(5)]
    routes = day["hidden"] = next((plan for plan in tries if rules.makespan(plan)), tries[0])
    cities = {city["id"]: city for city in day["cities"]}
    for number, (man, route) in enumerate(zip(day["team"], routes, strict=True), start=1):
        if "capacity" in keys:
            for name in route:
                cities[name]["demand"] = rng.choice([0, 1, 2, 3, 5, 0.1, 0.2, 2.7])
            if rng.random() < 0.8:
                load = sum(cities[name]["demand"] for name in route)
                man["capacity"] = max(0, round(load + rng.choice([0, 0, 0, 1, 3, 6, -0.1]), 1))
        if "counts" in keys and _half(rng):
            man["min_stops"] = max(0, len(route) - rng.choice([0, 0, 0, 1, 1, 2, -1]))
        if "counts" in keys and _half(rng):
            man["max_stops"] = max(man.get("min_stops", 0), len(route) + rng.choice([0, 0, 1, -1]))
        if "skills" in keys:
            man["skills"] = rng.sample("abc", rng.randint(0, 3))
            asked = [*man["skills"], *man["skills"], str(number), *"a"[: rng.random() < 0.1]]
            for name in route:
                cities[name]["skills"] = sorted(set(rng.choices(asked, k=rng.randint(0, 2))))
        if "first" in keys and _half(rng):
            man["first"] = route[: rng.randint(1, 2)]
    for _ in range(rng.randint(1, 2)) if "together" in keys else ():
        pool = rng.choice([*routes, *routes, rules.stops])
        day.setdefault("together", []).append(rng.sample(pool, min(len(pool), rng.randint(2, 3))))


def _limits(rng, day, keys):
    routes = day.pop("hidden")
    rules = Rules(parse_instance(day))
    start = rules.start_times(routes)

    def limit(stated, time):
        if time < MAX_TIME and rng.random() < 0.6:
            drawn = time * rng.choice([1, 1, 1, 1.1, 1.5, 2, 3, 0.8])
            stated["latest"] = max(stated.get("earliest", 0), drawn)

    for city in day["cities"] if "windows" in keys else ():
        if city["id"] in start:
            limit(city, start[city["id"]])
    for stated, man, route in zip(day["team"], rules.team, routes, strict=True):
        if "shifts" in keys and route:
            last = route[-1]
            limit(stated, start[last] + rules.service[last] + rules.travel[last][man.end])


def _half(rng):
    return rng.random() < 0.5
