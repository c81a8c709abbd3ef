"""Section 4 of the paper: one trajectory, with each decision taken from the best goals."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from numbers import Integral
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.search.limits import Limits
from routekit.solvers.construction.goals import (
    Goal,
    Goals,
    PriorityRule,
    cities_of,
    current_goals,
    own_priorities,
    paper_priorities,
    select_goals,
)
from routekit.solvers.construction.process import Decision, Process, State
from routekit.wording import listed, quoted, suggestion

NAMED_COUNTS = ("free", "salesmen", "all")


class Ranking(NamedTuple):
    goals: Goals
    priorities: Floats
    selected: Indices
    """The companies whose goals make up D_W."""


class Step(NamedTuple):
    state: State
    ranking: Ranking | None
    """What the decision went by; None if it needed no ranking."""
    decision: Decision
    following: State | None
    """None if the policy is stranded."""


@dataclass(frozen=True)
class Policy:
    """A rule for deciding in any state. Called with a problem and limits, it is a method.

    As a decorator, it turns a priority function into a method of the same name.
    """

    priority: PriorityRule | None = None
    """Larger comes first. None is eq. 19."""
    goals: Literal["free", "salesmen", "all"] | int = "free"
    """How many goals to select: one per free salesman, one per salesman, all, or a number."""
    literal: bool = False
    """Keep a goal whose cities are all taken, as the paper's text does, though it idles someone."""

    def __post_init__(self) -> None:
        if self.priority is not None and not callable(self.priority):
            raise InputError(
                f"priority: {quoted(self.priority)} is not a function; "
                "give one that takes a Goal and returns a number, or None for the paper's"
            )
        is_whole = isinstance(self.goals, Integral) and not isinstance(self.goals, bool)
        is_named = isinstance(self.goals, str) and self.goals in NAMED_COUNTS
        if not (is_named or (is_whole and int(self.goals) >= 1)):
            close = suggestion(self.goals, NAMED_COUNTS) if isinstance(self.goals, str) else ""
            raise InputError(
                f"goals: {quoted(self.goals)} is not a number of goals{close}; "
                f"give {listed(NAMED_COUNTS)} or a whole number from 1"
            )

    @property
    def __name__(self) -> str:
        return getattr(self.priority, "__name__", "Policy")

    def __reduce__(self) -> tuple[Any, ...]:
        # A decorated function has lost its name to the policy, so pickle could not find it.
        module = getattr(self.priority, "__module__", "__main__")
        if module != "__main__" and getattr(sys.modules.get(module), self.__name__, None) is self:
            return resolve_name, (f"{module}:{self.__name__}",)
        return type(self), (self.priority, self.goals, self.literal)

    def __call__(self, problem: Problem, limits: Limits) -> list[list[int]] | None:
        return self.construct(problem, limits.should_stop)

    def construct(
        self, problem: Problem, should_stop: Callable[[], bool] = lambda: False
    ) -> list[list[int]] | None:
        """One route per salesman, or None if roads or limits strand them or time is up."""
        process = Process(problem)
        routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
        for step in self.steps(process, process.initial_state()):
            if step.following is None or should_stop():
                return None
            extend_routes(problem, routes, step)
        return routes

    def steps(self, process: Process, state: State) -> Iterator[Step]:
        """The trajectory from any state to a goal state or an inadmissible one (steps 3 to 9)."""
        while not process.is_goal(state):
            step = self.step(process, state)
            yield step
            if step.following is None:
                return
            state = step.following

    def step(self, process: Process, state: State) -> Step:
        if state.is_lost:
            return Step(state, None, state.city, None)
        if self.goals == "all":
            # No ranking can change the outcome, so none is computed.
            ranking, cities = None, state.open.nonzero()[0]
        else:
            ranking = self.rank(process, state)
            cities = cities_of(process, state, ranking.selected)
        decision = assign_nearest(process, state, cities)
        # Somebody sets out whenever somebody can, so only an inadmissible state stalls.
        stranded = process.stalls(state, decision)
        following = None if stranded else process.transition(state, decision)
        return Step(state, ranking, decision, following)

    def rank(self, process: Process, state: State) -> Ranking:
        """Steps 3 and 4: the goals, their priorities, and those selected."""
        goals = current_goals(process, state, self.literal)
        if self.priority is None:
            priorities = paper_priorities(state, goals)
        else:
            priorities = own_priorities(self.priority, process.problem, state, goals)
        count = self._goal_count(process.problem, state)
        return Ranking(goals, priorities, select_goals(goals, priorities, count))

    def _goal_count(self, problem: Problem, state: State) -> int:
        if self.goals == "free":
            return len(state.free)
        if self.goals == "salesmen":
            return problem.salesmen
        return len(problem.companies) if self.goals == "all" else self.goals


def assign_nearest(process: Process, state: State, cities: Indices) -> Decision:
    """Eq. 20 to 22. Free salesmen, in index order, each take the nearest of ascending `cities`."""
    decision = state.city.copy()  # Eq. 20: the busy carry on. Whoever gets nothing below waits.
    untaken, ledger = state.untaken, state.day.ledger[[0]] if state.day else None
    for salesman in state.free.tolist():
        if len(cities):
            ways = process.ways(state, ledger, salesman, cities)
            nearest = ways.argmin()
            if ways[nearest] != np.inf:
                decision[salesman] = cities[nearest]  # Eq. 21
                if ledger:
                    ledger.enter(0, salesman, cities[nearest])
                cities = cities[cities != cities[nearest]]
                untaken -= 1
        elif untaken:
            break
        elif process.can_go_home(state, salesman):
            decision[salesman] = process.ends[salesman]  # Eq. 22
    return decision


def extend_routes(problem: Problem, routes: list[list[int]], step: Step) -> None:
    """Add to each salesman's route the city that this step sends him to, if any."""
    for salesman in (step.decision != step.state.city).nonzero()[0].tolist():
        if (city := int(step.decision[salesman])) >= problem.bases:
            routes[salesman].append(city)


def most_branches(goal: Goal) -> float:
    """The numerator of eq. 19 alone."""
    return goal.unvisited_branches


def squared(goal: Goal) -> float:
    """Eq. 19 with more weight on distance."""
    return _ratio(goal.unvisited_branches, goal.a_min * goal.a_min)


def cities_left(goal: Goal) -> float:
    """Eq. 19 with the head office counted, so that a lone city is not left to the end."""
    return _ratio(goal.unvisited_branches + goal.is_head_office, goal.a_min)


def unlocking(goal: Goal) -> float:
    """Branches count only for the visit that opens them."""
    return _ratio(1 + goal.unvisited_branches * goal.is_head_office, goal.a_min)


def outlying(goal: Goal) -> float:
    """Near the salesman but far from any end, since the rest can be done on the way home."""
    if not goal.open_cities:
        return 0.0
    ways = goal.problem.travel([[city] for city in goal.free_at], goal.open_cities).min(axis=0)
    home = min(goal.problem.travel(goal.open_cities[ways.argmin()], goal.problem.ends).tolist())
    return inf if home == inf else _ratio(home, goal.a_min)


def _ratio(worth: float, way: float) -> float:
    if not worth:
        return 0.0
    return worth / way if way else inf


PAPER_POLICIES: dict[str, Policy] = {
    "algorithm-1": Policy(goals="free"),
    "algorithm-2": Policy(goals="salesmen"),
    "nearest-neighbour": Policy(goals="all"),
}
LITERAL_POLICIES = {
    "algorithm-1-literal": Policy(goals="free", literal=True),
    "algorithm-2-literal": Policy(goals="salesmen", literal=True),
}
RULE_POLICIES = {
    "rule-" + rule.__name__.replace("_", "-"): Policy(rule)
    for rule in (most_branches, squared, cities_left, unlocking, outlying)
}
NAMED_POLICIES = PAPER_POLICIES | LITERAL_POLICIES | RULE_POLICIES
