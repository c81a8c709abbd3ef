"""A problem's declared rules one by one, and the problem that keeps only some of them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from routekit.core.arrays import Flags, Floats, read_only
from routekit.core.precedence import Precedence
from routekit.core.problem import Problem
from routekit.core.team import Vehicle
from routekit.core.travel import MatrixTravel, Travel


class Clause(NamedTuple):
    """One declared rule. A `road` holds an origin, then the cities that it has no road to."""

    key: str
    stops: tuple[int, ...] = ()
    salesman: int | None = None


NOW = Clause("now")


def _unbound(problem: Problem) -> dict[str, Any]:
    """The keys of a salesman, with the values that rule nothing out."""
    counts = {"min_stops": 0, "max_stops": len(problem.stops)}
    return {"latest": inf, "capacity": inf, **counts, "earliest": 0.0, "first": ()}


def clauses_of(problem: Problem) -> list[Clause]:
    return [
        *_of_stops("latest", problem.latest < inf),
        *_of_stops("skills", [bool(skills) for skills in problem.skills]),
        *_of_stops("demand", problem.demand),
        *_of_stops("earliest", problem.earliest),
        *(Clause("precedence", pair) for pair in problem.precedence.pairs),
        *(Clause("delay", pair) for pair in problem.precedence.delay),
        *(Clause("together", group) for group in dict.fromkeys(problem.together)),
        *(
            Clause(key, man.first if key == "first" else (), salesman)
            for key, unbound in _unbound(problem).items()
            for salesman, man in enumerate(problem.team)
            if getattr(man, key) != unbound
        ),
        *([NOW] if problem.now else []),
        *_closed_roads(problem),
    ]


def _of_stops(key: str, stated: Any) -> Iterator[Clause]:
    return (Clause(key, (stop,)) for stop in np.flatnonzero(stated).tolist())


def _closed_roads(problem: Problem) -> Iterator[Clause]:
    for origin, row in enumerate(problem.matrix if problem.roads.has_closed() else ()):
        if targets := np.flatnonzero(row == inf).tolist():
            yield Clause("road", (origin, *targets))


def road_by_road(clauses: list[Clause]) -> list[Clause]:
    single = (
        Clause("road", (clause.stops[0], target))
        for clause in clauses
        if clause.key == "road"
        for target in clause.stops[1:]
    )
    return [*(clause for clause in clauses if clause.key != "road"), *single]


def keeping(problem: Problem, clauses: Collection[Clause]) -> Problem:
    """A relaxation: every plan that is valid for `problem` is valid for it."""
    held = set(clauses)
    stated: dict[str, list[tuple[int, ...]]] = defaultdict(list)
    for clause in clauses:
        if clause.salesman is None:
            stated[clause.key].append(clause.stops)

    def column(key: str, default: float) -> Floats:
        values, kept = np.full(problem.size, default), [stop for (stop,) in stated[key]]
        values[kept] = getattr(problem, key)[kept]
        return read_only(values)

    skills = {stop: problem.skills[stop] for (stop,) in stated["skills"]}
    pairs = set(stated["precedence"])
    delays = {(a, b): problem.precedence.delay[a, b] for a, b in stated["delay"] if (a, b) in pairs}
    team = _team(problem, held, frozenset().union(*skills.values()))
    roads, earliest = _reopened(problem, stated["road"]), column("earliest", 0.0)
    now = problem.now if NOW in held else 0.0
    if now and any(a.first != b.first for a, b in zip(problem.team, team, strict=True)):
        now, earliest = 0.0, read_only(np.maximum(earliest, _now_as_openings(problem, roads)))
    return Problem(
        name=problem.name,
        ids=problem.ids,
        salesmen=problem.salesmen,
        rule=problem.rule,
        open_routes=problem.open_routes,
        service=problem.service,
        companies=problem.companies,
        precedence=Precedence(problem.size, [(a, b) for a, b in pairs], delays),
        roads=roads,
        bases=problem.bases,
        team=team,
        earliest=earliest,
        latest=column("latest", inf),
        demand=column("demand", 0.0),
        skills=tuple(skills.get(city, frozenset()) for city in range(problem.size)),
        together=tuple(stated["together"]),
        now=now,
        salesman_ids=problem.salesman_ids,
        clock=problem.clock,
    )


def _team(problem: Problem, held: set[Clause], asked: frozenset[str]) -> tuple[Vehicle, ...]:
    kept = {(clause.key, clause.salesman) for clause in held}
    unbound = _unbound(problem)
    return tuple(
        replace(
            man,
            skills=man.skills & asked,
            **{key: value for key, value in unbound.items() if (key, salesman) not in kept},
        )
        for salesman, man in enumerate(problem.team)
    )


def _reopened(problem: Problem, still_closed: list[tuple[int, ...]]) -> Travel:
    """A reopened road takes no time, so the conflict stands whatever it would really take."""
    if not problem.roads.has_closed():
        return problem.roads
    matrix = np.where(problem.matrix == inf, 0.0, problem.matrix)
    for origin, *targets in still_closed:
        matrix[origin, targets] = inf
    return MatrixTravel(read_only(matrix))


def _now_as_openings(problem: Problem, roads: Travel) -> Floats:
    """Without its `first` a stop would fall under `now`, and that would be no relaxation.

    What remains true is that no other stop starts before `now` and its shortest road.
    """
    shortest = np.zeros(problem.size)
    if isinstance(roads, MatrixTravel):
        real = ~np.eye(problem.size, dtype=bool)
        shortest = np.nan_to_num(roads.matrix.min(axis=0, where=real, initial=inf), posinf=0.0)
    return np.where(problem.not_before > 0, problem.now + shortest, 0.0)


def cut_of_roads(problem: Problem) -> list[Clause]:
    """The closed roads that part some stop from every start, or from every end; else none."""
    if not problem.roads.has_closed():
        return []
    is_open = problem.matrix < inf
    for roads, bases, outward in (
        (is_open, problem.starts, True),
        (is_open.T, problem.ends, False),
    ):
        lost = np.flatnonzero(~_reached(roads, bases)[problem.bases :]) + problem.bases
        if lost.size:
            inside = _reached(roads.T, [int(lost[0])])
            origins = ~inside if outward else inside
            targets = np.flatnonzero(~origins).tolist()
            return [Clause("road", (city, *targets)) for city in np.flatnonzero(origins).tolist()]
    return []


def _reached(roads: Flags, origins: Sequence[int]) -> Flags:
    reached, newest = np.zeros(len(roads), bool), np.array(origins)
    while newest.size:
        reached[newest] = True
        newest = np.flatnonzero(roads[newest].any(axis=0) & ~reached)
    return reached
