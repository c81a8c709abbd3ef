import ast
from dataclasses import fields
from pathlib import Path

import pytest

import routekit as rk
from routekit.core.rules import RULES

# What every solver reads, and what changes no plan.
BASIC_KEYS = {
    *(f"Instance.{key}" for key in ("format", "name", "salesmen", "depot", "cities")),
    *("Instance.metric", "Instance.speed_kmh", "Instance.team", "Instance.clock", "Company.name"),
    *(f"City.{key}" for key in ("id", "x", "y", "lat", "lon")),
}
PLAIN = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_every_key_of_an_instance_belongs_to_a_rule():
    models = (rk.Instance, rk.City, rk.Company, rk.Salesman)
    keys = {f"{model.__name__}.{key}" for model in models for key in model.model_fields}
    assert keys - BASIC_KEYS == {key for rule in RULES for key in rule.keys}


@pytest.mark.parametrize(
    ("matrix", "stated", "used"),
    [
        (PLAIN, {}, ()),
        (PLAIN, {"rule": "arrive"}, ()),
        (PLAIN, {"rule": "arrive", "precedences": [[1, 2]]}, ("precedence", "arrive")),
        (PLAIN, {"service": [0, 0, 1]}, ("service",)),
        (PLAIN, {"open_routes": True}, ("open routes",)),
        ([[0, 1, 2], [1, 0, 3], [5, 3, 0]], {}, ("asymmetry",)),
        ([[0, 1, None], [1, 0, 3], [None, 3, 0]], {}, ("closed roads",)),
    ],
)
def test_a_problem_knows_its_rules(matrix, stated, used):
    instance = rk.Instance.from_matrix(matrix, salesmen=1, **stated)
    assert rk.Problem.from_instance(instance).rules == used


def test_deriving_a_problem_cannot_leave_a_field_out():
    names, built = {field.name for field in fields(rk.Problem)}, 0
    for path in Path(rk.__file__).parent.rglob("*.py"):
        if path.match("stress/candidates.py"):  # It derives nothing: its problems are its own.
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "replace":
                assert not ast.unparse(node.args[0]).endswith("problem"), path
            builders = ("Problem", "cls") if path.name == "problem.py" else ("Problem",)
            if isinstance(node, ast.Call) and ast.unparse(node.func) in builders:
                assert {keyword.arg for keyword in node.keywords} == names, path
                built += 1
    assert built >= 3


def test_a_problem_built_from_the_fields_of_format_1_has_no_later_rule():
    whole = rk.Problem.from_instance(rk.Instance.from_matrix(PLAIN, salesmen=2))
    plain = rk.Problem(*(getattr(whole, field.name) for field in fields(whole)[:9]))
    assert (plain.rules, plain.team, plain.salesman_ids) == ((), whole.team, ("1", "2"))
