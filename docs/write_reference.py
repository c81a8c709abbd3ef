"""Write docs/reference.md from the docstrings of what routekit exports: `make reference`."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import griffe

PAGE = Path(__file__).with_name("reference.md")
INTRODUCTION = """\
# API reference

Every name that `routekit` exports, and the records found inside them. [The Python API](api.md) has
examples. This page is made from the docstrings by `make reference`.
"""
WIDTH = 100
# The rest of these classes serves the built-in solvers, and may change.
PUBLIC_MEMBERS = {
    "Policy": {"priority", "goals", "literal", "construct"},
    "Problem": {
        *("ids", "index", "size", "salesmen", "rule", "open_routes", "matrix", "travel"),
        *("service", "predecessors", "successors", "precedence", "companies", "from_instance"),
        *("name", "named", "fleet", "integral", "longest_makespan"),
    },
}


def reference_text() -> str:
    package = griffe.load("routekit", search_paths=[PAGE.parents[1]], allow_inspection=False)
    exported = [package[str(name)].final_target for name in package.exports or ()]
    functions = [each for each in exported if each.is_function]
    classes = [each for each in exported if each.is_class]
    errors = [each for each in classes if _is_exception(each)]
    inner = _named_by([*functions, *classes], package)
    groups = {
        "Functions": functions,
        "Classes": [each for each in classes if each not in errors],
        "Exceptions and warnings": errors,
        "Records inside results": [each for each in inner if each.is_class],
    }
    blocks = [INTRODUCTION.strip(), "| Kind | Names |\n| --- | --- |"]
    for title, members in groups.items():
        links = ", ".join(f"[`{each.name}`](#{_anchor(each)})" for each in members)
        blocks[1] += f"\n| {title} | {links} |"
    for title, members in groups.items():
        blocks += [f"## {title}", *(block for each in members for block in _entry(each))]
    aliases = [f"{t.name} = {_plain(t.value)}" for t in inner if isinstance(t, griffe.Attribute)]
    return "\n\n".join([*blocks, "## Names of types", _code("\n".join(aliases))]) + "\n"


def _anchor(each: griffe.Object) -> str:
    """A class's heading says so, since `Study` and `study` would share an anchor."""
    return each.name.lower() + ("-class" if each.is_class else "")


def _is_exception(cls: griffe.Class) -> bool:
    return any(str(base).endswith(("Error", "Warning", "Interrupt")) for base in cls.bases)


def _named_by(
    exported: list[griffe.Object], package: griffe.Object | griffe.Alias
) -> list[griffe.Object]:
    """The schema's records and the type aliases that the entries mention, and theirs in turn."""
    found = list(exported)
    for each in found:
        for name in (name for part in _types(each) for name in part.iterate(flat=True)):
            path = name.canonical_path if isinstance(name, griffe.ExprName) else ""
            if path.startswith("routekit.") and any(str(name) in _plain(t) for t in _types(each)):
                target = package[path.removeprefix("routekit.")]
                target = target.final_target if target.is_alias else target
                is_type = target.is_attribute and not target.name.isupper()
                is_record = target.is_class and target.path.startswith("routekit.schema.")
                if (is_type or is_record) and target not in found:
                    found.append(target)
    return sorted(found[len(exported) :], key=lambda each: each.name)


def _types(each: griffe.Object) -> list[griffe.Expr]:
    if isinstance(each, griffe.Class):
        return [part for member in _members(each) for part in _types(member)]
    if isinstance(each, griffe.Function):
        parts = [each.returns, *(parameter.annotation for parameter in each.parameters)]
    else:
        assert isinstance(each, griffe.Attribute)
        parts = [each.annotation if each.parent and each.parent.is_class else each.value]
    return [part for part in parts if isinstance(part, griffe.Expr)]


def _members(cls: griffe.Class) -> list[griffe.Object]:
    """Its fields, and whatever else has a docstring."""
    public = [
        each
        for each in cls.members.values()
        if isinstance(each, griffe.Object) and not each.name.startswith("_")
    ]
    if cls.name in PUBLIC_MEMBERS:
        return [each for each in public if each.name in PUBLIC_MEMBERS[cls.name]]
    has_fields = "__init__" not in cls.members or "dataclass" in cls.labels
    return [
        each
        for each in public
        if each.docstring or (has_fields and getattr(each, "annotation", None))
    ]


def _entry(each: griffe.Object) -> Iterator[str]:
    yield f"### `{each.name}`{' (class)' if each.is_class else ''}"
    if isinstance(each, griffe.Function):
        yield _signature(each, each.name)
    elif "__init__" in each.members and "dataclass" not in each.labels:
        yield _signature(each["__init__"], each.name)
    if not each.docstring:
        raise ValueError(f"{each.path} is public, but has no docstring")
    yield each.docstring.value
    if not isinstance(each, griffe.Class):
        return
    if _is_exception(each):
        yield f"It is a `{each.bases[0]}`."
    if rows := [_row(member) for member in _members(each) if isinstance(member, griffe.Attribute)]:
        yield "\n".join(["| Attribute | Meaning |", "| --- | --- |", *rows])
    for method in _members(each):
        if isinstance(method, griffe.Function) and method.docstring:
            yield from (_signature(method, f"{each.name}.{method.name}"), method.docstring.value)


def _row(attribute: griffe.Attribute) -> str:
    declared = attribute.name + (
        f": {_plain(attribute.annotation)}" if attribute.annotation else ""
    )
    if "class-attribute" in attribute.labels and (default := _default(attribute.value)):
        declared += f" = {_value(default, attribute)}"
    meaning = " ".join(attribute.docstring.value.split()) if attribute.docstring else ""
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in (f"`{declared}`", meaning)) + " |"


def _default(value: str | griffe.Expr | None) -> str | griffe.Expr | None:
    """Of a field, which may give it inside a call of `Field`."""
    if not isinstance(value, griffe.ExprCall):
        return value
    for argument in value.arguments:
        if not isinstance(argument, griffe.ExprKeyword):
            return argument
        if argument.name.startswith("default"):
            return argument.value if argument.name == "default" else f"{argument.value}()"
    return None


class _WithoutValidators(ast.NodeTransformer):
    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if ast.unparse(node.value) == "Annotated" and isinstance(node.slice, ast.Tuple):
            return self.visit(node.slice.elts[0])
        return self.generic_visit(node)


def _plain(annotation: object) -> str:
    return ast.unparse(_WithoutValidators().visit(ast.parse(str(annotation))))


def _signature(function: griffe.Function, name: str) -> str:
    parts: list[str] = []
    for parameter in function.parameters:
        if parameter.name in ("self", "cls") or parameter.name.startswith("_"):
            continue
        if parameter.kind is griffe.ParameterKind.keyword_only and "*" not in parts:
            parts.append("*")
        if parameter.kind is griffe.ParameterKind.var_keyword:
            parts.append(f"**{parameter.name}")
            continue
        default = f" = {_value(parameter.default, function)}" if parameter.default else ""
        parts.append(f"{parameter.name}: {parameter.annotation}{default}")
    returns = "" if function.name == "__init__" else f" -> {function.returns}"
    line = f"{name}({', '.join(parts)}){returns}"
    if len(line) > WIDTH:
        line = "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){returns}"])
    return _code(line)


def _value(default: str | griffe.Expr, owner: griffe.Object) -> str:
    """A named constant is given by its value."""
    if isinstance(default, griffe.Expr) and re.fullmatch(r"(\w+\.)?[A-Z_]+", str(default)):
        return str(owner.modules_collection[default.canonical_path].value)
    return str(default)


def _code(text: str) -> str:
    return f"```text\n{text}\n```"


if __name__ == "__main__":
    PAGE.write_text(reference_text(), encoding="utf-8")
