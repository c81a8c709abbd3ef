"""The textbook CP-SAT model of formulation.md, as a method that plugs into routekit.

    routekit solve instances/malopolska-14.json --method models/textbook.py:solve

It has no hint, no redundant constraint and no tuning: copy it to start a model of your own.
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from ortools.sat.python import cp_model

from routekit import Limits, Outcome, Problem, Unsupported

DEPOT = 0
KEPT_RULES = {"precedence", "service", "closed roads", "asymmetry", "open routes", "arrive"}
# OR-Tools 9.15 proves wrong optima once the terms of a constraint add up to more than 31 bits.
# Times are scaled to keep those sums within this many.
SUM_BITS = 30

Roads = dict[tuple[int, int], int]
Arcs = dict[tuple[int, int], cp_model.IntVar]


def solve(problem: Problem, limits: Limits) -> Outcome | None:
    if others := [rule for rule in problem.rules if rule not in KEPT_RULES]:
        raise Unsupported(f"the textbook model cannot keep {', '.join(map(repr, others))}")
    if problem.size == 1:
        return Outcome(routes=[], lower_bound=0.0)
    shift, horizon, travel, service = whole_times(problem)
    # The circuit constraint needs a way into and out of every city.
    if min(len({i for i, _ in travel}), len({j for _, j in travel})) < problem.size:
        return Outcome(routes=None, lower_bound=math.inf)
    model, arcs = build(problem, horizon, travel, service)

    solver = cp_model.CpSolver()
    status = run(solver, model, limits)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    if status == cp_model.INFEASIBLE:
        return Outcome(routes=None, lower_bound=math.inf)
    if status == cp_model.UNKNOWN:
        return None
    driven = [road for road, arc in arcs.items() if solver.boolean_value(arc)]
    # The bound is a whole number, given as a float with noise.
    bound = math.ldexp(round(solver.best_objective_bound), -shift)
    return Outcome(routes=routes_of(driven), lower_bound=bound)


def whole_times(problem: Problem) -> tuple[int, int, Roads, list[int]]:
    """(shift, horizon, travel, service), all times being multiplied by 2**shift.

    A power of two multiplies exactly, and rounding down keeps the solver's bound true.
    """
    open_roads = np.where(np.isfinite(problem.matrix), problem.matrix, 0)
    longest_in = open_roads.max(axis=0)
    horizon = float(longest_in.sum() + problem.service.sum())
    # The longest constraint is a precedence: two times, and all the roads into a city.
    largest_sum = 2 * horizon + float(open_roads.sum(axis=0).max())
    fits = problem.integral and largest_sum < 2**SUM_BITS
    shift = 0 if fits else SUM_BITS - math.frexp(largest_sum)[1]

    def whole(time: float) -> int:
        return math.floor(math.ldexp(time, shift))

    travel = {
        (i, j): whole(time)
        for i, row in enumerate(problem.matrix.tolist())
        for j, time in enumerate(row)
        if i != j and time < math.inf
    }
    service = [whole(time) for time in problem.service.tolist()]
    return shift, sum(map(whole, longest_in.tolist())) + sum(service), travel, service


def build(
    problem: Problem, horizon: int, travel: Roads, service: list[int]
) -> tuple[cp_model.CpModel, Arcs]:
    model = cp_model.CpModel()
    cities = range(problem.size)
    arcs = {(i, j): model.new_bool_var(f"arc_{i}_{j}") for i, j in travel}
    done = [model.new_int_var(0, 0 if j == DEPOT else horizon, f"done_{j}") for j in cities]
    makespan = model.new_int_var(0, horizon, "makespan")

    model.add_multiple_circuit([(i, j, arc) for (i, j), arc in arcs.items()])
    model.add(sum(arc for (i, _), arc in arcs.items() if i == DEPOT) <= problem.salesmen)
    for (i, j), arc in arcs.items():
        end = makespan if j == DEPOT else done[j]
        model.add(end >= done[i] + travel[i, j] + service[j]).only_enforce_if(arc)
    for j in cities:
        leg = sum(travel[i, j] * arcs[i, j] for i in cities if (i, j) in arcs)
        after_release = leg + service[j] if problem.rule == "depart" else service[j]
        for before in problem.predecessors[j]:
            model.add(done[j] >= done[before] + after_release)

    instant = {
        (i, j): arc
        for (i, j), arc in arcs.items()
        if DEPOT not in (i, j) and travel[i, j] + service[j] == 0
    }
    if instant:
        forbid_deadlocks(model, problem, instant)
    model.minimize(makespan)
    return model, arcs


def forbid_deadlocks(model: cp_model.CpModel, problem: Problem, instant: Arcs) -> None:
    """The times allow a cycle of steps that all take no time; ranks along those steps do not."""
    rank = [model.new_int_var(0, problem.size, f"rank_{j}") for j in range(problem.size)]
    for (i, j), arc in instant.items():
        model.add(rank[j] > rank[i]).only_enforce_if(arc)
    for j, predecessors in enumerate(problem.predecessors):
        for before in predecessors:
            model.add(rank[j] > rank[before])


def run(
    solver: cp_model.CpSolver, model: cp_model.CpModel, limits: Limits
) -> cp_model.CpSolverStatus:
    solver.parameters.max_time_in_seconds = max(0.0, limits.remaining())
    solver.parameters.num_workers = limits.workers
    solver.parameters.random_seed = limits.seed % 2**31
    # The step of presolve in which those sums overflow.
    solver.parameters.presolve_inclusion_work_limit = 0
    # Ctrl-C is routekit's to handle, which it can only while the search is in another thread.
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(max_workers=1) as pool:
        search = pool.submit(solver.solve, model)
        try:
            while not search.done() and not limits.should_stop():
                wait([search], timeout=0.05)
        finally:
            while not search.done():
                solver.stop_search()
                wait([search], timeout=0.05)
    return search.result()


def routes_of(driven: list[tuple[int, int]]) -> list[list[int]]:
    following = dict(driven)
    routes = [[j] for i, j in driven if i == DEPOT]
    for route in routes:
        while following[route[-1]] != DEPOT:
            route.append(following[route[-1]])
    return routes
