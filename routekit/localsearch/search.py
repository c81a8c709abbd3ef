"""Local search within a run's limits, and completing a plan that lacks some cities."""

from random import Random
from threading import Event

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.localsearch.network import build_network
from routekit.localsearch.pool import Pool
from routekit.localsearch.schedule import draw_schedule
from routekit.localsearch.walker import Walker, prepare
from routekit.localsearch.worker import Worker
from routekit.methods.limits import Limits, ledger_of
from routekit.methods.threads import run_stoppable

LEAST_PATIENCE = 1_000


def search(problem: Problem, limits: Limits, patience: float) -> None:
    """Improve the run's best plan, giving up after `patience` x cities**3 fruitless steps."""
    if problem.size == 1:
        limits.report([])
    if problem.size == 1 or limits.should_stop():
        return
    net, pool, halt = build_network(problem), Pool(), Event()
    if seed := ledger_of(limits).best:
        pool.add(*seed.quality, [list(route) for route in seed.routes])
    fruitless = max(LEAST_PATIENCE, patience * problem.size**3)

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
    """Insert the missing cities, keeping the others in order. None if that order deadlocks."""
    prepare()
    net = build_network(problem)
    walker = Walker(problem, net, seed=1)
    climate = draw_schedule(problem, net, Random(0), hot=False).climate(net, 0, net.unit)
    return walker.best_routes() if walker.start_from(routes, climate) else None
