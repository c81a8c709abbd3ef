"""Each exact search by itself, and what it must answer on a tiny instance."""

from routekit.core.problem import Problem
from routekit.core.rules import FORMAT_2, Support
from routekit.core.timing import schedule_named
from routekit.portfolio.method import Method, Seed
from routekit.portfolio.registry import BUILT_IN
from routekit.portfolio.runner import run_method
from routekit.schema.settings import Settings
from routekit.search.limits import incumbent_of
from routekit.solvers import labelling
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.branch_and_bound.search import BranchAndBound
from routekit.solvers.branch_and_cut.search import BranchAndCut


def _branch_and_bound(problem, limits, start):
    # No other bound may do the search's work for it.
    incumbent_of(limits).offer_bound(0.0, Support("nothing", FORMAT_2))
    BranchAndBound(problem, heads_and_tails(problem), limits).run(limits)


def _branch_and_cut(problem, limits, start):
    BranchAndCut(problem, limits).run(limits)


def _alone(name, run):
    return Method(name, run, seeder=BUILT_IN["nearest-neighbour"])


BRANCH_AND_BOUND = _alone("branch and bound", _branch_and_bound)
BRANCH_AND_CUT = _alone("branch and cut", _branch_and_cut)
LABELLING = _alone("labelling", lambda problem, limits, start: labelling.search(problem, limits))


def run(method, instance, routes=None, **settings):
    problem = Problem.from_instance(instance)
    seed = None if routes is None else Seed("given", schedule_named(problem, routes))
    return run_method(problem, method, Settings(**{"workers": 1, **settings}), seed)


def agrees(result, optimum):
    """Whether the result proves the optimum, which is None for an infeasible instance."""
    if optimum is None:
        return result.status == "infeasible"
    return (
        result.status == "optimal"
        and abs(result.makespan - optimum) <= 1e-6 * optimum
        and result.lower_bound <= optimum * (1 + 1e-9)
    )
