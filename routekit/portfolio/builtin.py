"""The built-in methods by name. Their engines are imported on use, which keeps start-up short."""

from collections.abc import Callable
from functools import partial

from routekit.core.problem import Problem
from routekit.portfolio import heuristics, lookahead, proving
from routekit.portfolio.method import Answer, Method, Run
from routekit.search.limits import Limits
from routekit.solvers.construction import NAMED_POLICIES, PAPER_POLICIES
from routekit.solvers.construction.beam import beam
from routekit.solvers.construction.rollout import rollout


def _step(step: Callable[[Problem, Limits], Answer]) -> Run:
    """Built-in steps find their start in the incumbent."""
    return lambda problem, limits, start: step(problem, limits)


def _only_bound(problem: Problem, limits: Limits) -> None:
    proving.bound(problem, limits)


BOUNDS = Method("bounds", _step(_only_bound))
_CONSTRUCTED = Method("the constructions", _step(heuristics.best_construction), seeds_in_place=True)
_SEARCHED = Method("the heuristics", _step(heuristics.best_heuristic), seeds_in_place=True)
_POLICIES = {
    name: Method(name, _step(partial(heuristics.construct, policy)))
    for name, policy in NAMED_POLICIES.items()
}
BUILT_IN = {
    method.name: method
    for method in (
        *(_POLICIES[name] for name in PAPER_POLICIES),
        Method("rollout", _step(partial(lookahead.look_ahead, rollout))),
        Method("beam", _step(partial(lookahead.look_ahead, beam))),
        Method("local-search", _step(proving.local_search), seeder=_CONSTRUCTED),
        Method("cp-sat", _step(proving.cp_sat), seeder=_SEARCHED, exact=True),
        Method("state-space", _step(proving.state_space), seeder=_SEARCHED, exact=True),
        Method("auto", _step(proving.auto), seeder=_CONSTRUCTED, exact=True),
    )
}
# Other readings and rules of the paper's algorithms. They are kept apart to keep --help short.
VARIANTS = {name: method for name, method in _POLICIES.items() if name not in BUILT_IN}
COMPARED_BY_DEFAULT = (*PAPER_POLICIES, "local-search", "cp-sat", "state-space")
