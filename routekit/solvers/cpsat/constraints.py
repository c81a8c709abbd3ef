"""The constraints, one function per family. All times are on the grid."""

from collections.abc import Callable, Iterable

from ortools.sat.python.cp_model import CpModel, LinearExpr

from routekit.core.arrays import DEPOT, Floats
from routekit.core.problem import Problem
from routekit.solvers.cpsat.frame import MAX_WEIGHT, Frame, Prices
from routekit.solvers.cpsat.variables import Variables


def _priced(variables: Variables, arcs: Iterable[tuple[int, int]], price: Floats) -> LinearExpr:
    paid = [arc for arc in arcs if price[arc]]
    return LinearExpr.weighted_sum(
        [variables.arc[arc] for arc in paid], [int(price[arc]) for arc in paid]
    )


def plan_price(variables: Variables, prices: Prices) -> LinearExpr:
    return _priced(variables, variables.arc, prices.extra) + int(prices.base.sum())


def _price_into(variables: Variables, prices: Prices, city: int) -> LinearExpr:
    arcs = ((origin, city) for origin in range(len(prices.base)))
    return _priced(variables, arcs, prices.extra) + int(prices.base[city])


def _price_out_of(variables: Variables, prices: Prices, city: int) -> LinearExpr:
    arcs = ((city, target) for target in range(len(prices.base)))
    return _priced(variables, arcs, prices.extra) + int(prices.base[city])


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


def add_precedences(model: CpModel, frame: Frame, variables: Variables) -> None:
    problem = frame.grid.problem
    done, leg, rank = variables.done, variables.leg, variables.rank
    for city, travel in leg.items():
        model.add(travel == _price_into(variables, frame.legs, city))
    for before, after in problem.precedence.pairs:
        model.add(done[after] >= done[before] + leg.get(after, 0) + int(problem.service[after]))
        if rank:
            model.add(rank[after] > rank[before])


def add_heads_and_tails(model: CpModel, frame: Frame, variables: Variables) -> None:
    """Redundant: the road into a city says how early it is done, the road out what must follow."""
    for city, done in variables.done.items():
        if frame.head_weights[city] <= MAX_WEIGHT:
            model.add(done >= _price_into(variables, frame.earliest, city))
        if frame.tail_weights[city] <= MAX_WEIGHT:
            model.add(variables.makespan >= done + _price_out_of(variables, frame.following, city))


def add_shared_work(model: CpModel, frame: Frame, variables: Variables) -> None:
    """Redundant beside the times: the makespan is at least the mean of the salesmen's days."""
    fleet = frame.grid.problem.fleet
    model.add(fleet * variables.makespan >= plan_price(variables, frame.days) + fleet * frame.least)
