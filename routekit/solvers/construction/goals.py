"""The intermediate goals of eq. 17 and 18, ranked by eq. 19 or by a user's function."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.solvers.construction.process import Process, State
from routekit.wording import quoted


@dataclass(frozen=True, eq=False, slots=True)
class Goals:
    """The set D in one state, less the goals that are passed over.

    A company's goal is its head office (eq. 17), then its branches (eq. 18). No branch is open
    before its head office is visited, so a company's open cities are always those of its goal.
    """

    companies: Indices
    """Ascending, which is the order of their head offices."""
    a_min: Floats
    """Per goal, the least travel time from a free salesman to one of the cities that count."""


def current_goals(process: Process, state: State, literal: bool = False) -> Goals:
    """The goals with an open city that a free salesman can take.

    Read literally, a goal lasts until its cities are visited, so those being driven to count too.
    """
    cities = state.open.nonzero()[0]
    a_min = np.full(len(process.problem.companies), np.inf)
    np.minimum.at(a_min, process.company_of[cities], process.least_travel(state, cities))
    if literal:
        taken = state.city[state.under_way & (state.city >= process.problem.bases)]
        np.minimum.at(a_min, process.company_of[taken], process.least_road(state, taken))
    companies = (a_min != np.inf).nonzero()[0]
    return Goals(companies, a_min[companies])


def select_goals(goals: Goals, priorities: Floats, count: int) -> Indices:
    """D_W: the companies of the `count` best goals, in no particular order.

    Ties go to the smaller a_min, then to the earlier head office. Each key only splits the goals
    that the one before left tied at the cut, since a full sort per event is slow on large inputs.
    """
    tied = np.arange(len(goals.companies))
    chosen = []
    for key in (-priorities, goals.a_min):
        if not 0 < count < len(tied):
            break
        values = key[tied]
        cut = values.min() if count == 1 else np.partition(values, count - 1)[count - 1]
        chosen.append(tied[values < cut])
        count -= len(chosen[-1])
        tied = tied[values == cut]
    return goals.companies[np.concatenate([*chosen, tied[:count]])]


def cities_of(process: Process, state: State, companies: Indices) -> Indices:
    """The open cities of these companies' goals, ascending."""
    wanted = np.zeros(len(process.problem.companies), dtype=bool)
    wanted[companies] = True
    cities = state.open.nonzero()[0]
    return cities[wanted[process.company_of[cities]]]


@dataclass(frozen=True, eq=False, slots=True)
class Goal:
    """One company's current goal, as a priority function sees it. Cities are indices."""

    head_office: int
    branches: tuple[int, ...] = field(repr=False)
    """All of the company's branches, visited or not."""
    unvisited_branches: int
    """How many are unvisited, those being driven to included."""
    a_min: float
    """The least travel time from a free salesman to an open city of the goal. It can be 0.

    Under the literal reading, the cities being driven to count as well.
    """
    problem: Problem = field(repr=False)
    state: State = field(repr=False)

    @property
    def is_head_office(self) -> bool:
        """Whether the goal is the head office (eq. 17) and not yet its branches (eq. 18)."""
        return not self.state.visited[self.head_office]

    @property
    def open_cities(self) -> tuple[int, ...]:
        """The goal's cities that may be taken now, ascending; empty only if read literally."""
        cities = (self.head_office, *self.branches)
        return tuple(sorted(city for city in cities if self.state.open[city]))

    @property
    def free_at(self) -> tuple[int, ...]:
        """Where each free salesman stands."""
        return tuple(self.state.city[self.state.free].tolist())

    @property
    def time(self) -> float:
        """Of the state in which the goal is ranked."""
        return self.state.time


PriorityRule = Callable[[Goal], float]


def is_priority_rule(function: Callable[..., object]) -> bool:
    """Whether its one required parameter is named `goal` or annotated as a Goal."""
    try:
        first, *others = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    if any(other.default is other.empty for other in others):
        return False
    # With postponed annotations it is text, such as "rk.Goal".
    annotated = first.annotation is Goal or str(first.annotation).rpartition(".")[2] == "Goal"
    return annotated or first.name == "goal"


def paper_priorities(state: State, goals: Goals) -> Floats:
    """Eq. 19. No branches gives 0; otherwise a_min = 0 gives infinity."""
    branches = state.unvisited_branches[goals.companies]
    with np.errstate(divide="ignore", over="ignore"):
        # abs, because a matrix may hold -0.0.
        return branches / np.where(branches == 0, 1.0, np.abs(goals.a_min))


def own_priorities(rule: PriorityRule, problem: Problem, state: State, goals: Goals) -> Floats:
    counts = state.unvisited_branches[goals.companies].tolist()
    rows = zip(goals.companies.tolist(), counts, goals.a_min.tolist(), strict=True)
    priorities = []
    for company, count, a_min in rows:
        head_office, branches = problem.companies[company]
        priority = rule(Goal(head_office, branches, count, a_min, problem, state))
        # NaN compares false with everything, which would drop goals without a word.
        if not isinstance(priority, float | int | np.bool_ | Real) or priority != priority:
            raise InputError(
                f"priority: the function returned {quoted(priority)} for the goal of "
                f"{quoted(problem.ids[head_office])}; it must return a number"
            )
        priorities.append(float(priority))
    return np.array(priorities, dtype=float)
