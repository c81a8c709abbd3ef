"""Which kernels a run is likely to need, so that spare cores can compile them meanwhile."""

from collections.abc import Iterable
from contextlib import AbstractContextManager

from routekit.core.problem import Problem
from routekit.portfolio.method import Method
from routekit.portfolio.steps import MAX_CITIES_SEARCHED
from routekit.search.ahead import Prepare, expecting
from routekit.solvers import branch_and_bound, local_search


def compiling_ahead(
    problem: Problem, methods: Iterable[Method], workers: int
) -> AbstractContextManager[None]:
    names = {name for method in methods for name in method.engines}
    return expecting(lambda: _engines(problem, names), workers)


def _engines(problem: Problem, names: set[str]) -> list[Prepare]:
    from routekit.solvers.branch_and_bound import worker
    from routekit.solvers.local_search.annealers import preparers

    takes = {
        solver: solver.SUPPORT.name in names and solver.SUPPORT.covers(problem)
        for solver in (local_search, branch_and_bound)
    }
    engines = preparers(problem) if takes[local_search] else []
    if takes[branch_and_bound] and problem.size <= MAX_CITIES_SEARCHED:
        engines.append(worker.prepare)
    return engines
