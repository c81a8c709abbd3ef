"""The built-in methods. Their engines are imported on use, which keeps start-up short."""

from functools import partial
from importlib import import_module
from time import perf_counter

from routekit.bounds.quick import prove_quick_bounds
from routekit.construction import PAPER_POLICIES, Policy
from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.cpsat.size import fits
from routekit.methods.limits import Limits, ledger_of, share
from routekit.methods.method import Method

# A construction has no plan until its last step, so it may finish a little late.
CONSTRUCTION_GRACE_SECONDS = 1.0


def construct(
    policy: Policy, problem: Problem, limits: Limits, start: Routes | None = None
) -> Routes | None:
    ledger = ledger_of(limits)
    grace = 0.0 if ledger.best else CONSTRUCTION_GRACE_SECONDS
    deadline = perf_counter() + limits.remaining() + grace
    return policy.construct(problem, lambda: ledger.halted or perf_counter() > deadline)


def best_construction(problem: Problem, limits: Limits, start: Routes | None = None) -> None:
    # Nearest neighbour goes first: it is the quickest, and mostly the best.
    for name, policy in reversed(PAPER_POLICIES.items()):
        stage = share(limits, limits.remaining(), name)
        if (routes := construct(policy, problem, stage)) is not None:
            stage.report(routes)
        if limits.should_stop():
            return


def bounds(problem: Problem, limits: Limits, start: Routes | None) -> None:
    prove_quick_bounds(problem, limits)


def cp_sat(problem: Problem, limits: Limits, start: Routes | None) -> None:
    from routekit.cpsat.search import search

    search(problem, limits)


def auto(problem: Problem, limits: Limits, start: Routes | None) -> None:
    if fits(problem):
        cp_sat(problem, share(limits, limits.remaining(), "cp-sat"), start)
    else:
        prove_quick_bounds(problem, limits)


def _import_cp_sat(problem: Problem) -> None:
    import_module("routekit.cpsat.search")


BEST_HEURISTIC = Method("the best heuristic", best_construction, seeds_in_place=True)
BOUNDS = Method("bounds", bounds)
BUILT_IN = {
    method.name: method
    for method in (
        *(Method(name, partial(construct, policy)) for name, policy in PAPER_POLICIES.items()),
        Method("cp-sat", cp_sat, _import_cp_sat, improves=True, exact=True),
        Method("auto", auto, _import_cp_sat, improves=True, exact=True),
    )
}
COMPARED_BY_DEFAULT = (*PAPER_POLICIES, "cp-sat")
