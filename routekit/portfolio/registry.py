"""The methods by name. Their solvers are imported on use, which keeps start-up short."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.portfolio import plugins, steps
from routekit.portfolio.method import Answer, Method, Run
from routekit.portfolio.tidying import then_tidy
from routekit.search.limits import Limits
from routekit.solvers import construction, cpsat, local_search
from routekit.solvers.construction import NAMED_POLICIES, PAPER_POLICIES, Policy
from routekit.solvers.construction.lookahead import beam, rollout
from routekit.wording import quoted, suggestion

MethodSpec = str | Callable[..., Any]


def _step(step: Callable[[Problem, Limits], Answer]) -> Run:
    """Built-in steps find their start in the incumbent."""
    return lambda problem, limits, start: step(problem, limits)


def _tidied_if_seeded(step: Callable[[Problem, Limits], None]) -> Run:
    """Without a seed an exact engine runs alone, so that it can check the others."""
    return lambda problem, limits, start: (
        step(problem, limits) if start is None else then_tidy(step, problem, limits)
    )


def _only_bound(problem: Problem, limits: Limits) -> None:
    steps.bound(problem, limits)


BOUNDS = Method("bounds", _step(_only_bound))
_CONSTRUCTED = Method("the constructions", _step(steps.best_construction), seeds_in_place=True)
_SEARCHED = Method("the heuristics", _step(steps.best_heuristic), seeds_in_place=True)
_construction = partial(Method, support=construction.SUPPORT)
_POLICIES = {
    name: _construction(name, _step(partial(steps.construct, policy)))
    for name, policy in NAMED_POLICIES.items()
}
BUILT_IN = {
    method.name: method
    for method in (
        *(_POLICIES[name] for name in PAPER_POLICIES),
        _construction("rollout", _step(partial(steps.look_ahead, rollout))),
        _construction("beam", _step(partial(steps.look_ahead, beam))),
        Method(
            "local-search",
            _step(partial(then_tidy, steps.bounded_search)),
            seeder=_CONSTRUCTED,
            support=local_search.SUPPORT,
        ),
        Method(
            "cp-sat",
            _tidied_if_seeded(steps.cp_sat),
            seeder=_SEARCHED,
            support=cpsat.SUPPORT,
            exact=True,
        ),
        Method("state-space", _tidied_if_seeded(steps.state_space), seeder=_SEARCHED, exact=True),
        Method("auto", _step(steps.auto), seeder=_CONSTRUCTED, exact=True),
    )
}
# Other readings and rules of the paper's algorithms. They are kept apart to keep --help short.
VARIANTS = {name: method for name, method in _POLICIES.items() if name not in BUILT_IN}
COMPARED_BY_DEFAULT = (*PAPER_POLICIES, "local-search", "cp-sat", "state-space")


def names_method(text: str) -> bool:
    return text in BUILT_IN or text in VARIANTS or source_file(text) is not None


def find_method(spec: MethodSpec) -> Method:
    if callable(spec):
        return plugins.from_callable(spec)
    if isinstance(spec, str) and spec.endswith(".py"):
        raise InputError(f"name the function too, as in {spec}:name")
    if not isinstance(spec, str) or not names_method(spec):
        names = [*BUILT_IN, *VARIANTS]
        raise InputError(
            f"unknown method {quoted(spec)}{suggestion(str(spec), names)}; "
            f"choose from {', '.join(names)}, or give your own as file.py:name"
        )
    return BUILT_IN.get(spec) or VARIANTS.get(spec) or plugins.from_file(spec)


def find_policy(spec: MethodSpec) -> Policy | None:
    """The policy on the paper's process that a name or a callable is, if it is one."""
    if callable(spec):
        return plugins.as_policy(spec)
    return NAMED_POLICIES.get(spec) if isinstance(spec, str) else None


def is_file_method(spec: MethodSpec) -> TypeGuard[str]:
    return isinstance(spec, str) and source_file(spec) is not None


def source_file(text: str) -> Path | None:
    """The file of a method given as file.py:name."""
    location = text.rpartition(":")[0]
    return Path(location) if location.endswith(".py") else None
