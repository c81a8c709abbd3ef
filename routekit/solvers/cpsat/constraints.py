"""The constraints, one function per family. All times are on the grid."""

from collections.abc import Callable, Iterable

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from routekit.core.arrays import DEPOT, Floats
from routekit.core.problem import Problem
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, earliest_done_by_arc
from routekit.solvers.cpsat.variables import Variables


def priced(variables: Variables, arcs: Iterable[tuple[int, int]], price: Floats) -> LinearExpr:
    """The price of those of the arcs that the plan uses."""
    present = [arc for arc in arcs if arc in variables.arc]
    return LinearExpr.weighted_sum(
        [variables.arc[arc] for arc in present], [int(price[arc]) for arc in present]
    )


def _into(problem: Problem, city: int) -> list[tuple[int, int]]:
    return [(origin, city) for origin in range(problem.size)]


def _out_of(problem: Problem, city: int) -> list[tuple[int, int]]:
    return [(city, target) for target in range(problem.size)]


def add_routes(model: CpModel, problem: Problem, variables: Variables) -> None:
    arcs = [(origin, target, used) for (origin, target), used in variables.arc.items()]
    if problem.fleet == 1:
        model.add_circuit(arcs)
    else:
        model.add_multiple_circuit(arcs)
        model.add(sum(used for origin, _, used in arcs if origin == DEPOT) <= problem.fleet)


def add_travel_times(
    model: CpModel, problem: Problem, variables: Variables, checkpoint: Callable[[], None]
) -> None:
    done, rank = variables.done, variables.rank
    durations = problem.matrix + problem.service
    for (origin, target), used in variables.arc.items():
        checkpoint()
        duration = int(durations[origin, target])
        free = 0 if origin == DEPOT else done[origin]
        finish = variables.makespan if target == DEPOT else done[target]
        model.add(finish >= free + duration).only_enforce_if(used)
        if origin in rank and target in rank:
            model.add(rank[target] > rank[origin]).only_enforce_if(used)


def add_precedences(model: CpModel, problem: Problem, variables: Variables) -> None:
    done, leg, rank = variables.done, variables.leg, variables.rank
    for city, travel in leg.items():
        model.add(travel == priced(variables, _into(problem, city), problem.matrix))
    for before, after in problem.precedence.pairs:
        model.add(done[after] >= done[before] + leg.get(after, 0) + int(problem.service[after]))
        if rank:
            model.add(rank[after] > rank[before])


def add_heads_and_tails(
    model: CpModel, problem: Problem, variables: Variables, heads_tails: HeadsAndTails
) -> None:
    """Redundant: the road into a city says how early it is done, the road out what must follow."""
    earliest = earliest_done_by_arc(problem, heads_tails)
    following = np.maximum(
        problem.matrix + problem.service + heads_tails.tail, heads_tails.tail[:, None]
    )
    for city, done in variables.done.items():
        model.add(done >= priced(variables, _into(problem, city), earliest))
        model.add(variables.makespan >= done + priced(variables, _out_of(problem, city), following))


def add_shared_work(
    model: CpModel, problem: Problem, variables: Variables, heads_tails: HeadsAndTails, least: int
) -> None:
    """Redundant: the makespan is at least the mean of the salesmen's days.

    A day begins with any wait for its first city and ends with the tail of its last. An idle
    salesman counts for `least`, a bound on the makespan.
    """
    price = problem.matrix + problem.service
    price[DEPOT] = earliest_done_by_arc(problem, heads_tails)[DEPOT] - least
    price[:, DEPOT] = np.maximum(price[:, DEPOT], heads_tails.tail)
    days = priced(variables, variables.arc, price) + problem.fleet * least
    model.add(problem.fleet * variables.makespan >= days)
