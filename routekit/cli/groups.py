"""Letting a command take a dataclass of options as one parameter."""

from collections.abc import Callable
from dataclasses import is_dataclass
from inspect import Parameter, Signature, signature
from typing import Any


def flat_signature(command: Callable[..., Any]) -> Signature:
    """As Typer should see it: each dataclass replaced by its fields."""
    flat: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        members = _members(parameter) or [parameter]
        flat += [member.replace(kind=Parameter.KEYWORD_ONLY) for member in members]
    return Signature(flat)


def regroup(command: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    return {
        name: parameter.annotation(**{member.name: options[member.name] for member in members})
        if (members := _members(parameter))
        else options[name]
        for name, parameter in signature(command).parameters.items()
    }


def _members(parameter: Parameter) -> list[Parameter]:
    group = parameter.annotation
    is_group = isinstance(group, type) and is_dataclass(group)
    return list(signature(group).parameters.values()) if is_group else []
