"""The built-in methods. Their engines are imported on use, which keeps start-up short."""

from functools import partial
from time import perf_counter

from routekit.bounds.quick import prove_quick_bounds
from routekit.construction import PAPER_POLICIES, Policy
from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.methods.limits import Limits, ledger_of, share
from routekit.methods.method import Method

# A construction has no plan until its last step, so it may finish a little late.
CONSTRUCTION_GRACE_SECONDS = 1.0
CONSTRUCTING_SHARE = 0.1
BOUNDING_SHARE = 0.05
SEEDING_SHARE = 0.4
# Local search gives up after this many fruitless steps, times the cube of the number of cities.
FULL_PATIENCE = 20.0
BRIEF_PATIENCE = 2.0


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
        seconds = limits.remaining() * (CONSTRUCTING_SHARE if ledger_of(limits).best else 1)
        stage = share(limits, seconds, name)
        if (routes := construct(policy, problem, stage)) is not None:
            stage.report(routes)
        if limits.should_stop():
            return


def bounds(problem: Problem, limits: Limits, start: Routes | None) -> None:
    prove_quick_bounds(problem, limits)


def local_search(
    problem: Problem, limits: Limits, start: Routes | None, patience: float = FULL_PATIENCE
) -> None:
    with ledger_of(limits).off_the_clock():
        from routekit.localsearch.search import search
        from routekit.localsearch.walker import prepare

        prepare()
    if not ledger_of(limits).best_bound:
        prove_quick_bounds(problem, share(limits, BOUNDING_SHARE * limits.remaining()))
    search(problem, share(limits, limits.remaining(), "local-search"), patience)


def best_heuristic(problem: Problem, limits: Limits, start: Routes | None) -> None:
    best_construction(problem, limits)
    local_search(problem, share(limits, SEEDING_SHARE * limits.remaining()), None, BRIEF_PATIENCE)


def cp_sat(problem: Problem, limits: Limits, start: Routes | None) -> None:
    with ledger_of(limits).off_the_clock():
        from routekit.cpsat.search import search
    search(problem, limits)


def auto(problem: Problem, limits: Limits, start: Routes | None) -> None:
    if problem.size > 60:
        return local_search(problem, limits, start)
    local_search(problem, share(limits, limits.remaining() / 2), start, BRIEF_PATIENCE)
    cp_sat(problem, share(limits, limits.remaining(), "cp-sat"), start)


BOUNDS = Method("bounds", bounds)
_CONSTRUCTED = Method("the constructions", best_construction, seeds_in_place=True)
_SEARCHED = Method("the heuristics", best_heuristic, seeds_in_place=True)
BUILT_IN = {
    method.name: method
    for method in (
        *(Method(name, partial(construct, policy)) for name, policy in PAPER_POLICIES.items()),
        Method("local-search", local_search, seeder=_CONSTRUCTED),
        Method("cp-sat", cp_sat, seeder=_SEARCHED, exact=True),
        Method("auto", auto, seeder=_CONSTRUCTED, exact=True),
    )
}
COMPARED_BY_DEFAULT = (*PAPER_POLICIES, "local-search", "cp-sat")
