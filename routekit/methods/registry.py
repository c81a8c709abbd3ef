"""From what a user names to a method."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.methods import plugins
from routekit.methods.builtin import BUILT_IN
from routekit.methods.method import Method
from routekit.wording import quoted, suggestion

MethodSpec = str | Callable[..., Any]


def names_method(text: str) -> bool:
    return text in BUILT_IN or source_file(text) is not None


def find_method(spec: MethodSpec) -> Method:
    if callable(spec):
        return plugins.from_callable(spec)
    if not isinstance(spec, str) or not names_method(spec):
        raise InputError(
            f"unknown method {quoted(spec)}{suggestion(str(spec), BUILT_IN)}; "
            f"choose from {', '.join(BUILT_IN)}, or give your own as file.py:name"
        )
    return BUILT_IN.get(spec) or plugins.from_file(spec)


def source_file(text: str) -> Path | None:
    """The file of a method given as file.py:name."""
    location = text.rpartition(":")[0]
    return Path(location) if location.endswith(".py") else None
