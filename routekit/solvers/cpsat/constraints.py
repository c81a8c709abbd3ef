"""The constraints, one function per family, as models/formulation.md numbers them.

All times are on the grid. A city that is no stop is a base, where routes start or end.
"""

from collections.abc import Callable, Iterable, Sequence

from ortools.sat.python.cp_model import Constraint, CpModel, LinearExpr

from routekit.core.arrays import Floats
from routekit.core.problem import Problem
from routekit.solvers.cpsat.frame import MAX_WEIGHT, Frame, Prices
from routekit.solvers.cpsat.variables import Order, Variables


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
    # The circuit constraints know one depot, node 0, which stands for every base.
    node = [0] * problem.bases + list(range(1, len(problem.stops) + 1))
    literals = {(node[i], node[j]): used for (i, j), used in variables.arc.items()}
    for roads, any_used in variables.any_of.items():
        model.add_exactly_one(~any_used, *(variables.arc[road] for road in roads))
        literals[node[roads[0][0]], node[roads[0][1]]] = any_used
    arcs = [(origin, target, used) for (origin, target), used in literals.items()]
    if problem.fleet == 1:
        model.add_circuit(arcs)
    else:
        model.add_multiple_circuit(arcs)
        model.add(sum(used for origin, _, used in arcs if origin == 0) <= problem.fleet)


def add_travel_times(
    model: CpModel, problem: Problem, variables: Variables, checkpoint: Callable[[], None]
) -> None:
    done, durations = variables.done, problem.matrix + problem.service
    for (origin, target), used in variables.arc.items():
        checkpoint()
        free, finish = done.get(origin, 0), done.get(target, variables.makespan)
        model.add(finish >= free + int(durations[origin, target])).only_enforce_if(used)


def add_precedences(model: CpModel, frame: Frame, variables: Variables) -> None:
    problem, done, leg = frame.grid.problem, variables.done, variables.leg
    for stop, travel in leg.items():
        model.add(travel == _price_into(variables, frame.legs, stop))
    for before, after in problem.precedence.pairs:
        lag = int(problem.precedence.delay.get((before, after), 0) + problem.service[after])
        model.add(done[after] >= done[before] + leg.get(after, 0) + lag)


def add_ranks(model: CpModel, problem: Problem, variables: Variables) -> None:
    """Times alone allow a cycle of steps that take no time, which is a deadlock."""
    rank = variables.rank
    for (origin, target), used in variables.arc.items():
        if origin in rank and target in rank:
            model.add(rank[target] > rank[origin]).only_enforce_if(used)
    for before, after in problem.precedence.pairs:
        model.add(rank[after] > rank[before])


def add_assignment(
    model: CpModel, problem: Problem, order: Order, checkpoint: Callable[[], None]
) -> None:
    """Each stop has one salesman, and two stops are in some order exactly if they share him."""
    serves, salesmen = order.serves, range(problem.salesmen)
    for stop in problem.stops:
        model.add_exactly_one(serves[man, stop] for man in salesmen)
    for (a, b), apart in order.apart.items():
        checkpoint()
        model.add_exactly_one(order.before[a, b], order.before[b, a], apart)
        for man in salesmen:
            model.add_bool_or(~serves[man, a], ~serves[man, b], ~apart)
            model.add_bool_or(~serves[man, a], serves[man, b], apart)
            model.add_bool_or(serves[man, a], ~serves[man, b], apart)


def add_order_of_arcs(model: CpModel, problem: Problem, variables: Variables, order: Order) -> None:
    """A road puts its ends in order. Nothing is before a first stop, or after a last one."""
    before, stops = order.before, problem.stops
    for (origin, target), used in variables.arc.items():
        if origin not in stops:
            implied = [~before[other, target] for other in stops if other != target]
        elif target not in stops:
            implied = [~before[origin, other] for other in stops if other != origin]
        else:
            implied = [before[origin, target]]
        model.add_bool_and(implied).only_enforce_if(used)


def add_order_times(model: CpModel, frame: Frame, variables: Variables, order: Order) -> None:
    """Whatever lies between two stops of a route, the way takes at least the shortest path."""
    problem, done, rank = frame.grid.problem, variables.done, variables.rank
    gaps = frame.paths + problem.service
    fits = frame.times.head[:, None] + gaps + frame.times.tail <= frame.grid.horizon
    possible = fits & ~problem.precedence.precedes.T
    for (a, b), before in order.before.items():
        if not possible[a, b]:
            model.add_bool_or(~before)
            continue
        model.add(done[b] >= done[a] + int(gaps[a, b])).only_enforce_if(before)
        if rank and not gaps[a, b]:
            model.add(rank[b] > rank[a]).only_enforce_if(before)


def break_symmetry(
    model: CpModel, frame: Frame, kinds: Sequence[int], order: Order
) -> list[Constraint]:
    """Salesmen who are alike are numbered by the first of the remote stops that each serves.

    `kinds` are those in true times, since rounding can make two shifts alike.
    """
    stops, last_of_kind = frame.remote_stops, dict[int, int]()
    clauses = []
    for man, kind in enumerate(kinds):
        if kind in last_of_kind:
            earlier = [order.serves[last_of_kind[kind], stop] for stop in stops]
            for place, stop in enumerate(stops):
                clauses.append(model.add_bool_or(~order.serves[man, stop], *earlier[:place]))
        last_of_kind[kind] = man
    return clauses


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
