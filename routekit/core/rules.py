"""The rules that a problem may use, and how a solver, bound or writer says which it honours.

Whatever is not declared is refused, so a new rule is safe before anything has learnt it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from routekit.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    """As messages give it."""
    keys: tuple[str, ...]
    """The keys of an instance that state it, as `Model.key`."""
    is_used: Callable[[Problem], bool]


PRECEDENCE = Rule(
    "precedence",
    ("Instance.companies", "Instance.precedences", "Company.head_office", "Company.branches"),
    lambda problem: bool(problem.precedence.pairs),
)
SERVICE = Rule("service", ("City.service",), lambda problem: bool(problem.service.any()))
CLOSED_ROADS = Rule(
    "closed roads", ("Instance.matrix",), lambda problem: problem.roads.has_closed()
)
ASYMMETRY = Rule("asymmetry", ("Instance.matrix",), lambda problem: problem.is_asymmetric)
OPEN_ROUTES = Rule("open routes", ("Instance.open_routes",), lambda problem: problem.open_routes)
ARRIVE = Rule(
    "arrive",
    ("Instance.rule",),
    lambda problem: problem.arrive and bool(problem.precedence.pairs),
)

FORMAT_1 = frozenset({PRECEDENCE, SERVICE, CLOSED_ROADS, ASYMMETRY, OPEN_ROUTES, ARRIVE})
"""Never grows: whoever declares it knows nothing of later rules."""

DELAYS = Rule("delay", ("Company.delay",), lambda problem: bool(problem.precedence.delay))
WINDOWS = Rule(
    "time windows",
    ("City.earliest", "City.latest"),
    lambda problem: bool(problem.earliest.any() or problem.latest.min() < inf),
)
BASES = Rule("start and end", ("Salesman.start", "Salesman.end"), lambda problem: problem.bases > 1)
SHIFTS = Rule(
    "shifts",
    ("Salesman.earliest", "Salesman.latest"),
    lambda problem: any(man.earliest or man.latest < inf for man in problem.team),
)
CAPACITY = Rule(
    "capacity",
    ("Salesman.capacity", "City.demand"),
    lambda problem: any(man.capacity < problem.demand.sum() for man in problem.team),
)
STOP_COUNTS = Rule(
    "min_stops and max_stops",
    ("Salesman.min_stops", "Salesman.max_stops"),
    lambda problem: any(
        man.min_stops or man.max_stops < len(problem.stops) for man in problem.team
    ),
)
SKILLS = Rule(
    "skills",
    ("Salesman.skills", "Salesman.id", "City.skills"),
    lambda problem: any(problem.skills) and not problem.qualified.all(),
)
FIRST = Rule("first", ("Salesman.first",), lambda problem: any(man.first for man in problem.team))
TOGETHER = Rule("together", ("Instance.together",), lambda problem: bool(problem.together))
NOW = Rule("now", ("Instance.now",), lambda problem: problem.now > 0)

WORKING_DAY = (DELAYS, WINDOWS, BASES, SHIFTS, CAPACITY, STOP_COUNTS, SKILLS, FIRST, TOGETHER, NOW)
FORMAT_2 = FORMAT_1.union(WORKING_DAY)
"""Never grows either."""

RULES = [PRECEDENCE, SERVICE, CLOSED_ROADS, ASYMMETRY, OPEN_ROUTES, ARRIVE, *WORKING_DAY]


class Unsupported(Exception):
    """The problem is beyond a method, by its rules or its size. The method's row is skipped."""


@dataclass(frozen=True)
class Support:
    """What one solver, bound or writer has declared."""

    name: str
    keeps: frozenset[Rule]
    relaxes: frozenset[Rule] = frozenset()
    """Left out, where that leaves its bounds true, and its plans are checked afterwards."""

    @property
    def undeclared(self) -> list[Rule]:
        return [rule for rule in RULES if rule not in self.keeps and rule not in self.relaxes]

    def lacks(self, problem: Problem) -> list[Rule]:
        """The rules that the problem uses and that are not declared."""
        return [rule for rule in self.undeclared if rule.is_used(problem)]

    def covers(self, problem: Problem) -> bool:
        return not self.lacks(problem)

    def require(self, problem: Problem) -> None:
        if lacking := self.lacks(problem):
            raise Unsupported(f"{self.name} cannot keep {named(lacking)}")


def named(rules: list[Rule]) -> str:
    names = ", ".join(repr(rule.name) for rule in rules)
    return f"the rule {names}" if len(rules) == 1 else f"the rules {names}"
