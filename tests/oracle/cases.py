"""The tiny instances of tests/cases, each with a trap, and their right answers."""

import json
from pathlib import Path

from routekit.schema.instance import parse_instance

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
EXPECTED_DAYS = json.loads((CASES / "rules/expected.json").read_text(encoding="utf-8"))


def load_case(name):
    return parse_instance(json.loads((CASES / f"{name}.json").read_text(encoding="utf-8")))
