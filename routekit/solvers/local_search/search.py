"""Local search within a run's limits, and completing a plan that lacks some cities."""

from random import Random
from threading import Event

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.search.limits import Limits, incumbent_of
from routekit.search.threads import run_stoppable
from routekit.solvers.local_search.network import build_network
from routekit.solvers.local_search.pool import Pool
from routekit.solvers.local_search.schedule import draw_schedule
from routekit.solvers.local_search.walker import Walker, prepare
from routekit.solvers.local_search.worker import Worker

MIN_PATIENCE = 1_000
MAX_COMPLETIONS = 300
MAX_PLACES_PRICED_IN_COMPLETING = 20_000_000


def search(problem: Problem, limits: Limits, patience: float) -> None:
    """Improve the run's best plan, giving up after `patience` x cities**3 fruitless steps."""
    if problem.size == 1:
        limits.report([])
    if problem.size == 1 or limits.should_stop():
        return
    net, pool, halt = build_network(problem), Pool(), Event()
    if seed := incumbent_of(limits).best:
        pool.add(*seed.quality, [list(route) for route in seed.routes])
    fruitless = max(MIN_PATIENCE, patience * problem.size**3)

    def should_stop() -> bool:
        counted_out = limits.iterations is not None and pool.steps >= limits.iterations
        stagnant = pool.steps - pool.improved_at > fruitless
        return halt.is_set() or counted_out or stagnant or limits.should_stop()

    if not should_stop():
        workers = [
            Worker(problem, net, limits, pool, n, should_stop) for n in range(limits.workers)
        ]
        run_stoppable([worker.search for worker in workers], lambda: False, halt.set)


def complete(problem: Problem, routes: Routes) -> Routes | None:
    """Insert the missing cities, keeping the others in order. None if that order deadlocks.

    The result uses a closed road if no attempt kept off them.
    """
    prepare()
    net, random = build_network(problem), Random(0)
    walker = Walker(problem, net, seed=1)
    schedule = draw_schedule(problem, net, random, hot=False)
    if not walker.start_from(routes, schedule.climate(net, 0, net.unit)):
        return None
    completed = walker.best_routes()
    # Among closed roads, one city can take the only place that suits another.
    repair = schedule.repair_climate(net)._replace(neighbours=0)
    places = problem.size * (problem.size - sum(map(len, routes)))
    attempts = min(MAX_COMPLETIONS, 1 + MAX_PLACES_PRICED_IN_COMPLETING // places)
    for _ in range(0 if walker.has_valid_best() else attempts):
        if walker.start_from(routes, repair, random) and walker.has_valid_best():
            return walker.best_routes()
    return completed
