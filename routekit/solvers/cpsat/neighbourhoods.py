"""Large neighbourhood search on the order model: free some stops, and keep the others' order.

From a poor plan CP-SAT's full search descends by tiny steps, each nearly as dear as the proof.
Its own neighbourhoods fix arcs, which leaves a freed stop few places to go.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from random import Random

from ortools.sat.python import cp_model

from routekit.core.arrays import Routes
from routekit.search.limits import Limits, part
from routekit.search.threads import run_stoppable
from routekit.solvers.cpsat.model import Model
from routekit.solvers.cpsat.solver import Solution, make_solver, valid_solution_of

# These come from trials on generated layouts of 25 to 35 cities.
MIN_STOPS = 16
FIRST_FREED = 12
MIN_FREED = 4
EFFORT = 0.03
"""For one neighbourhood, in CP-SAT's deterministic seconds."""
PATIENCE = 8
"""Fruitless neighbourhoods in a row, once one has borne fruit."""
MAX_THREADS = 4
TIME_SHARE = 0.5


def has_neighbourhoods(model: Model) -> bool:
    """With few stops, the full search is as quick as one of them."""
    return model.variables.order is not None and len(model.problem.stops) >= MIN_STOPS


def descend(
    model: Model, routes: Routes, ticks: int, found: Callable[[Solution], None], limits: Limits
) -> Solution | None:
    """Its best solution below a makespan of `ticks`, if it finds any. It proves nothing."""
    limits, rng = part(limits, TIME_SHARE), Random(limits.seed)
    makespan, threads = model.variables.makespan.index, min(limits.workers, MAX_THREADS)
    best, freed, patience = None, FIRST_FREED, 1
    while patience > 0 and freed < len(model.problem.stops) and not limits.should_stop():
        parts = [_around(model, routes, ticks, _pick(model, freed, rng)) for _ in range(threads)]
        patience -= threads
        for solution, exhausted in _solve_all(parts, limits):
            freed = max(MIN_FREED, freed + (1 if exhausted else -1))
            if solution and solution[makespan] < ticks:
                found(best := solution)
                routes, ticks, patience = model.routes(best), best[makespan], PATIENCE
    return best


def _pick(model: Model, count: int, rng: Random) -> set[int]:
    """The stops nearest to one of them, or any."""
    stops = model.problem.stops
    if rng.random() < 0.5:
        return set(rng.sample(stops, count))
    distance = model.frame.paths[rng.choice(stops)]
    return set(sorted(stops, key=distance.__getitem__)[:count])


def _around(model: Model, routes: Routes, ticks: int, freed: set[int]) -> Model:
    near, before = model.copy(), model.order().before
    near.cp.clear_hints()  # type: ignore[no-untyped-call]
    near.cp.add(model.variables.makespan < ticks)
    for route in routes:
        kept = (stop for stop in route if stop not in freed)
        near.cp.add_bool_and(before[pair] for pair in pairwise(kept))
    return near


def _solve_all(parts: list[Model], limits: Limits) -> list[tuple[Solution | None, bool]]:
    """Each one's best solution if that is valid, and whether it was searched to the end."""
    solvers = [make_solver(near, limits, workers=1) for near in parts]
    for parameters in (solver.parameters for solver in solvers):
        parameters.max_deterministic_time = EFFORT
        # Each of these would take longer than the search.
        parameters.cp_model_presolve = parameters.log_search_progress = False
        parameters.cp_model_probing_level = parameters.symmetry_level = 0

    def stop() -> None:
        for solver in solvers:
            solver.stop_search()

    jobs = [partial(solver.solve, near.cp) for solver, near in zip(solvers, parts, strict=True)]
    statuses = run_stoppable(jobs, limits.should_stop, stop)
    return [
        (valid_solution_of(solver, near), status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
        for solver, near, status in zip(solvers, parts, statuses, strict=True)
    ]
