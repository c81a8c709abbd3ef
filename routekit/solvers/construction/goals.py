"""The intermediate goals of eq. 17 and 18, and the choice among them."""

from dataclasses import dataclass

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.solvers.construction.process import Process
from routekit.solvers.construction.state import State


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
    """The goals with an open city that a free salesman has a road to.

    Read literally, a goal lasts until its cities are visited, so those being driven to count too.
    """
    cities = state.open.nonzero()[0]
    if literal:
        cities = np.concatenate([cities, state.city[state.under_way & ~state.retired]])
    a_min = np.full(len(process.problem.companies), np.inf)
    np.minimum.at(a_min, process.company_of[cities], process.least_travel(state, cities))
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
