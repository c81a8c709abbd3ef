"""The rules of a working day, drawn round a planted plan, which therefore keeps them all."""

from collections.abc import Sequence
from math import ceil, floor, inf
from typing import Any

import numpy as np

from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan, Schedule, schedule
from routekit.errors import InputError
from routekit.generate.draws import Draws
from routekit.generate.family import Family
from routekit.schema.instance import Instance, Salesman, parse_instance

SKILLS = ("gas", "power", "water")
MAX_DEMAND = 9
# The planted plan takes one of this many nearest cities, so that it is no construction's own.
NEAREST = 3
# Shares of the planted plan's makespan.
WINDOW_WIDTH = 0.25
SHIFT_SPARE = 0.1

Document = dict[str, Any]


def with_homes(instance: Instance) -> Instance:
    """The last cities become homes, one per salesman. Companies are drawn afterwards."""
    others = [city.id for city in instance.cities if city.id != instance.depot]
    if len(others) <= instance.salesmen:
        raise InputError(
            f"--rules homes takes a city for each of the {instance.salesmen:,} salesmen, and "
            f"{len(others):,} besides the depot leave no stop; use more cities or fewer salesmen"
        )
    homes = others[-instance.salesmen :]
    cities = [
        city.model_copy(update={"service": 0}) if city.id in homes else city
        for city in instance.cities
    ]
    team = [Salesman(start=home) for home in homes]
    return instance.replace(cities=cities, team=team, companies=[], precedences=[])


def plant(instance: Instance, family: Family) -> tuple[Instance, list[list[str]]]:
    """The instance with the family's rules, and the plan that keeps them."""
    problem, day = Problem.from_instance(instance), instance.model_dump()
    routes = _some_routes(problem, Draws(family.seed, "plan"))
    named, plan = problem.named(routes), _timed(problem, routes)
    day["team"] = day.get("team") or [{} for _ in routes]
    leg = max(1, ceil(plan.total_travel / max(1, len(problem.stops))))
    for rule, lay in (("delays", _delays), ("shifts", _late_starts), ("replan", _replan)):
        if rule in family.rules:
            lay(day, named, leg, Draws(family.seed, rule))
    # The waits come first, since the limits go by the times that they lead to.
    plan = _timed(Problem.from_instance(parse_instance(day)), routes)
    cities = {city["id"]: city for city in day["cities"]}
    for man, route, home in zip(day["team"], routes, plan.home, strict=True):
        if "shifts" in family.rules:
            spare = SHIFT_SPARE * plan.makespan
            man["latest"] = ceil(max(home, man["earliest"]) + spare)
        if "stops" in family.rules:
            man.update(min_stops=len(route) * 3 // 4, max_stops=len(route) * 5 // 4 + 1)
    if "windows" in family.rules:
        starts = {problem.ids[city]: plan.start[city] for city in problem.stops}
        _windows(cities, starts, WINDOW_WIDTH * plan.makespan, Draws(family.seed, "windows"))
    for rule, share in (("loads", _loads), ("skills", _skills)):
        if rule in family.rules:
            draws = Draws(family.seed, rule)
            for man, names in zip(day["team"], named, strict=True):
                share(man, [cities[name] for name in names], draws)
    if "together" in family.rules:
        day["together"] = _pairs(named, Draws(family.seed, "together"))
    if not any(day["team"]):
        del day["team"]
    return parse_instance(day), named


def _some_routes(problem: Problem, draws: Draws) -> list[list[int]]:
    """The salesmen take turns, each going to a near city whose predecessors are all placed."""
    blockers = np.array([len(before) for before in problem.predecessors])
    blockers[: problem.bases] = -1
    at, routes = list(problem.starts), [list[int]() for _ in problem.team]
    for turn in range(len(problem.stops)):
        salesman, cities = turn % problem.salesmen, np.flatnonzero(blockers == 0)
        ways = problem.travel(at[salesman], cities)
        roads = max(1, min(NEAREST, int((ways < inf).sum())))
        near = cities[ways <= np.partition(ways, roads - 1)[roads - 1]]
        city = at[salesman] = int(near[draws.integer(0, len(near) - 1)])
        routes[salesman].append(city)
        blockers[[city, *problem.successors[city]]] -= 1
    return routes


def _timed(problem: Problem, routes: list[list[int]]) -> Schedule:
    try:
        return schedule(problem, routes)
    except InvalidPlan:
        raise InputError(
            "--rules draws its limits round a plan, and closed roads stranded that plan; "
            "try another --seed, or open the roads"
        ) from None


def _delays(day: Document, routes: list[list[str]], leg: int, draws: Draws) -> None:
    for company in day["companies"]:
        if company["branches"] and draws.integer(0, 1):
            company["delay"] = draws.integer(1, 2 * leg)


def _late_starts(day: Document, routes: list[list[str]], leg: int, draws: Draws) -> None:
    for man in day["team"]:
        man["earliest"] = draws.integer(0, 2 * leg)


def _replan(day: Document, routes: list[list[str]], leg: int, draws: Draws) -> None:
    day["now"] = draws.integer(leg, 2 * leg)
    for man, route in zip(day["team"], routes, strict=True):
        man["first"] = route[: draws.integer(1, 2)]


def _windows(
    cities: dict[str, Document], starts: dict[str, float], width: float, draws: Draws
) -> None:
    """A window opens no later than the planted start, so it changes no time of that plan."""
    for name, start in starts.items():
        if draws.integer(0, 1):
            before = draws.integer(0, floor(width))
            cities[name]["earliest"] = max(0, floor(start) - before)
            cities[name]["latest"] = ceil(start) + floor(width) - before


def _loads(man: Document, stops: Sequence[Document], draws: Draws) -> None:
    for stop in stops:
        stop["demand"] = draws.integer(1, MAX_DEMAND)
    load = sum(stop["demand"] for stop in stops)
    man["capacity"] = load + draws.integer(0, load // 4 + MAX_DEMAND)


def _skills(man: Document, stops: Sequence[Document], draws: Draws) -> None:
    own = man["skills"] = sorted(draws.shuffled(SKILLS)[: draws.integer(1, 2)])
    for stop in stops:
        if not draws.integer(0, 2):
            stop["skills"] = [own[draws.integer(0, len(own) - 1)]]


def _pairs(routes: list[list[str]], draws: Draws) -> list[list[str]]:
    shuffled = map(draws.shuffled, routes)
    return [stops[at : at + 2] for stops in shuffled for at in range(0, len(stops) - 1, 10)]
