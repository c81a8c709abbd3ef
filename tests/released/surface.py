"""What programs can rely on, as plain data: signatures, attributes, flags and JSON keys.

api-1.json holds what `surface` gave on the first release.
"""

import dataclasses
import inspect
import re
from typing import get_type_hints

from pydantic import BaseModel
from typer.main import get_command

import routekit as rk
from routekit.cli import app


def surface():
    exported = {name: getattr(rk, name) for name in rk.__all__ if name != "__version__"}
    returned = [get_type_hints(function)["return"] for function in (rk.trace, rk.summarise)]
    classes = [value for value in exported.values() if inspect.isclass(value)]
    group = get_command(app)
    commands = {"routekit": group, **group.commands}
    return {
        "signatures": {name: signature(value) for name, value in exported.items()}
        | {
            f"{owner.__name__}.{name}": signature(getattr(owner, name))
            for owner in classes
            for name in attributes(owner)
            if callable(getattr(owner, name, None))
        },
        "commands": {name: flags(command) for name, command in commands.items()},
        "attributes": {owner.__name__: attributes(owner) for owner in classes},
        "bases": {owner.__name__: built_in_bases(owner) for owner in classes},
        "keys": {
            name: keys
            for model in (*classes, *returned)
            if issubclass(model, BaseModel)
            for name, keys in json_keys(model).items()
        },
        "methods": {"built in": method_names(commands["stress"])},
    }


def signature(function):
    """Each parameter as its kind, its place if it has one, and its default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    return {
        each.name: {
            "kind": each.kind.name,
            "place": place if each.kind <= each.POSITIONAL_OR_KEYWORD else None,
            "default": "required" if each.default is each.empty else default_text(each.default),
        }
        for place, each in enumerate(parameters)
        if not each.name.startswith("_")
    }


def default_text(value):
    return "a function" if inspect.isroutine(value) else repr(value)


def flags(command):
    found, place = {}, 0
    for each in command.params:
        default = "required" if each.required else repr(each.default)
        kind = "switch" if getattr(each, "is_flag", False) else "value"
        kind += "s" if each.multiple or each.nargs == -1 else ""
        if each.param_type_name == "argument":
            place += 1
            found[f"argument {place}"] = {"kind": kind, "place": place, "default": default}
        else:
            entry = {"kind": kind, "place": None, "default": default}
            found |= dict.fromkeys([*each.opts, *each.secondary_opts], entry)
    return found


def attributes(owner):
    names = set(getattr(owner, "model_fields", ()))
    if dataclasses.is_dataclass(owner):
        names |= {field.name for field in dataclasses.fields(owner)}
    for base in owner.__mro__:
        if base.__module__.startswith("routekit"):
            names |= {*vars(base), *re.findall(r"self\.(\w+)\b(?!\()", inspect.getsource(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def built_in_bases(owner):
    return [base.__name__ for base in owner.__mro__ if base.__module__ == "builtins"]


def json_keys(model):
    schema = model.model_json_schema(mode="serialization")
    parts = {**schema.get("$defs", {}), model.__name__: schema}
    return {name: sorted(part.get("properties", ())) for name, part in parts.items()}


def method_names(stress):
    return stress.params[0].help.partition(", or your own")[0].split(", ")
