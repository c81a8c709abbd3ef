"""From what a user names to a method."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.portfolio import plugins
from routekit.portfolio.builtin import BUILT_IN, VARIANTS
from routekit.portfolio.method import Method
from routekit.solvers.construction import NAMED_POLICIES, Policy
from routekit.wording import quoted, suggestion

MethodSpec = str | Callable[..., Any]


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
    """The policy on the paper's process that a method is, if it is one."""
    if callable(spec):
        return plugins.as_policy(spec)
    if not isinstance(spec, str):
        return None
    return plugins.as_policy(plugins.load(spec)) if source_file(spec) else NAMED_POLICIES.get(spec)


def source_file(text: str) -> Path | None:
    """The file of a method given as file.py:name."""
    location = text.rpartition(":")[0]
    return Path(location) if location.endswith(".py") else None
