"""The limits of the working day that a plan breaks, and by how much."""

from collections.abc import Iterator, Sequence
from math import fsum

import numpy as np

from routekit.core.arrays import Routes
from routekit.core.gaps import LIMIT_SLACK
from routekit.core.problem import Problem
from routekit.schema.plan import BrokenRule
from routekit.wording import counted, listed, number, quoted


def assignment_breaches(problem: Problem, routes: Routes) -> Iterator[BrokenRule]:
    """Those that need no times. There is one route per salesman."""
    for salesman, route in enumerate(routes):
        yield from _size_breaches(problem, salesman, route)
        yield from _missing_skills(problem, salesman, route)
        yield from _wrong_beginning(problem, salesman, route)
    if problem.together:
        yield from _split_groups(problem, routes)


def lateness(
    problem: Problem, routes: Routes, start: Sequence[float], home: Sequence[float]
) -> Iterator[BrokenRule]:
    for city in np.flatnonzero(start > problem.latest * LIMIT_SLACK).tolist():
        name = problem.ids[city]
        yield _late(problem, name, f"{quoted(name)} starts", start[city], problem.latest[city])
    for name, man, route, time in zip(
        problem.salesman_ids, problem.team, routes, home, strict=True
    ):
        if route and time > man.latest * LIMIT_SLACK:
            yield _late(problem, name, f"salesman {quoted(name)} ends", time, man.latest)


def _late(problem: Problem, name: str, event: str, time: float, latest: float) -> BrokenRule:
    excess = number(time - latest) + (" min" if problem.clock else "")
    text = f"{event} at {problem.moment(time)}, {excess} after the latest, {problem.moment(latest)}"
    return BrokenRule(rule="latest", ids=[name], excess=time - latest, text=text)


def _size_breaches(problem: Problem, salesman: int, route: Sequence[int]) -> Iterator[BrokenRule]:
    man, name, count = problem.team[salesman], problem.salesman_ids[salesman], len(route)

    def breach(rule: str, amount: str, excess: float, side: str, limit: float) -> BrokenRule:
        text = f"salesman {quoted(name)} {amount}, {number(excess)} {side} his {rule} of "
        return BrokenRule(rule=rule, ids=[name], excess=excess, text=text + number(limit))

    if (load := fsum(problem.demand[list(route)])) > man.capacity * LIMIT_SLACK:
        yield breach(
            "capacity", f"carries {number(load)}", load - man.capacity, "over", man.capacity
        )
    if count < man.min_stops:
        made = f"makes {counted(count, 'stop')}"
        yield breach("min_stops", made, man.min_stops - count, "under", man.min_stops)
    # A route that is longer than all the stops repeats one, which is reported as such.
    if count > man.max_stops < len(problem.stops):
        made = f"makes {counted(count, 'stop')}"
        yield breach("max_stops", made, count - man.max_stops, "over", man.max_stops)


def _missing_skills(problem: Problem, salesman: int, route: Sequence[int]) -> Iterator[BrokenRule]:
    name, skills = problem.salesman_ids[salesman], problem.team[salesman].skills
    for city in route:
        if lacking := problem.skills[city] - skills:
            stop, which = problem.ids[city], "skill" if len(lacking) == 1 else "skills"
            needs = f"{quoted(stop)} needs the {which} {listed(sorted(lacking))}"
            text = f"{needs}, which salesman {quoted(name)} lacks"
            yield BrokenRule(rule="skills", ids=[stop, name], excess=len(lacking), text=text)


def _wrong_beginning(problem: Problem, salesman: int, route: Sequence[int]) -> Iterator[BrokenRule]:
    name, first = problem.salesman_ids[salesman], problem.team[salesman].first
    if misplaced := sum(tuple(route[at : at + 1]) != (city,) for at, city in enumerate(first)):
        stops = [problem.ids[city] for city in first]
        text = (
            f"salesman {quoted(name)} must go first to {listed(stops)}; "
            f"{misplaced} of them {'is' if misplaced == 1 else 'are'} out of place"
        )
        yield BrokenRule(rule="first", ids=[name, *stops], excess=misplaced, text=text)


def _split_groups(problem: Problem, routes: Routes) -> Iterator[BrokenRule]:
    owner = {city: salesman for salesman, route in enumerate(routes) for city in route}
    for group in problem.together:
        if len(sharing := sorted({owner[city] for city in group if city in owner})) > 1:
            stops = [problem.ids[city] for city in group]
            names = [problem.salesman_ids[salesman] for salesman in sharing]
            text = (
                f"{listed(stops)} must be served together by one salesman, "
                f"but {len(names)} share them: {listed(names)}"
            )
            yield BrokenRule(rule="together", ids=stops, excess=len(names) - 1, text=text)
