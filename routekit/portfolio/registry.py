"""The methods by name. Their solvers are imported on use, which keeps start-up short."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.portfolio import plugins, steps
from routekit.portfolio.method import NO_HINT, Answer, Method, OwnModel, Run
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


def _only_bound(problem: Problem, limits: Limits, start: Routes | None) -> None:
    if start is not None:  # A bound that meets this plan is the last one needed.
        limits.report(start)
    steps.bound(problem, limits)


BOUNDS = Method("bounds", _only_bound)
_CONSTRUCTED = Method("the constructions", _step(steps.best_construction), seeds_in_place=True)
_SEARCHED = Method(
    "the heuristics",
    _step(steps.best_heuristic),
    seeds_in_place=True,
    engines=(local_search.SUPPORT.name,),
)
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
            engines=_SEARCHED.engines,
        ),
        Method(
            "cp-sat",
            _tidied_if_seeded(steps.cp_sat),
            seeder=_SEARCHED,
            support=cpsat.SUPPORT,
            exact=True,
            unaided=_step(steps.cp_sat),
        ),
        Method(
            "state-space",
            _tidied_if_seeded(steps.state_space),
            seeder=_SEARCHED,
            exact=True,
            unaided=_step(steps.state_space),
            engines=(steps.TREE,),
        ),
        Method(
            "auto",
            _step(steps.auto),
            seeder=_CONSTRUCTED,
            exact=True,
            engines=(*_SEARCHED.engines, steps.TREE),
        ),
    )
}
# Other readings and rules of the paper's algorithms. They are kept apart to keep --help short.
VARIANTS = {name: method for name, method in _POLICIES.items() if name not in BUILT_IN}
COMPARED_BY_DEFAULT = (*PAPER_POLICIES, "local-search", "cp-sat", "state-space")


def names_method(text: str) -> bool:
    own, hint = split_hint(text)
    # A plan's file may be named after the row that found it.
    return _names_one(own) and (hint in (None, NO_HINT) or names_method(hint or ""))


def _names_one(text: str) -> bool:
    return text in BUILT_IN or text in VARIANTS or source_file(text) is not None


def split_hint(text: str) -> tuple[str, str | None]:
    """METHOD@HINT in two. An @ may also stand in the path of a user's file."""
    path = source_file(text)
    if path and os.path.isfile(path) and "@" not in text.rpartition(":")[2]:  # noqa: PTH113
        return text, None
    places = [at for at, char in enumerate(text) if char == "@"]
    for at in places:
        if _names_one(text[:at]):
            return text[:at], text[at + 1 :]
    return (text[: places[0]], text[places[0] + 1 :]) if places and not path else (text, None)


def find_method(spec: MethodSpec, from_file: Callable[[str], Method] = plugins.from_file) -> Method:
    own, hint = split_hint(spec) if isinstance(spec, str) else (spec, None)
    method = from_file(own) if is_file_method(own) else _find_one(own)
    if hint is None:
        return method
    if hint != NO_HINT and not _names_one(split_hint(hint)[0]):
        close = suggestion(hint, [*BUILT_IN, NO_HINT])
        raise InputError(
            f"unknown hint {quoted(hint)} in {quoted(spec)}{close}; "
            "after @ name a method, file.py:name or none (a plan's file goes with solve --hint)"
        )
    return method.starting_from(None if hint == NO_HINT else find_method(hint, from_file))


def _find_one(spec: MethodSpec) -> Method:
    if callable(spec):
        return plugins.from_callable(spec)
    if isinstance(spec, OwnModel):
        raise InputError("a CpSatModel is a method only in compare; elsewhere call its solve()")
    if isinstance(spec, str) and spec.endswith(".py"):
        raise InputError(f"name the function too, as in {spec}:name")
    if not isinstance(spec, str) or not _names_one(spec):
        names = [*BUILT_IN, *VARIANTS]
        raise InputError(
            f"unknown method {quoted(spec)}{suggestion(str(spec), names)}; "
            f"choose from {', '.join(names)}, or give your own as file.py:name"
        )
    return BUILT_IN.get(spec) or VARIANTS[spec]


def find_policy(spec: MethodSpec) -> Policy | None:
    """The policy on the paper's process that a name or a callable is, if it is one."""
    if callable(spec):
        return plugins.as_policy(spec)
    return NAMED_POLICIES.get(spec) if isinstance(spec, str) else None


def is_file_method(spec: MethodSpec) -> TypeGuard[str]:
    return isinstance(spec, str) and source_file(spec) is not None


def source_files(*specs: MethodSpec | None) -> list[Path]:
    """The users' files that these methods and their hints are in."""
    files = []
    for spec in specs:
        if isinstance(spec, str):
            own, hint = split_hint(spec)
            files += [source_file(own), *source_files(hint)]
    return [file for file in files if file]


def source_file(text: str) -> Path | None:
    """The file of a method given as file.py:name."""
    location = text.rpartition(":")[0]
    return Path(location) if location.endswith(".py") else None
