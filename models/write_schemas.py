"""Write the JSON Schemas of routekit's files from its Pydantic models: `make schemas`."""

import json
from pathlib import Path

from pydantic import BaseModel

from routekit.schema.certificate import Certificate
from routekit.schema.instance import Instance
from routekit.schema.plan import Plan, PlanCheck
from routekit.schema.result import Comparison, Result

FOLDER = Path(__file__).parent / "schemas"
DIALECT = "https://json-schema.org/draft/2020-12/schema"
MODELS: dict[str, type[BaseModel]] = {
    "instance": Instance,
    "plan": Plan,
    "result": Result,
    "comparison": Comparison,
    "check": PlanCheck,
    "certificate": Certificate,
}


def schema_text(model: type[BaseModel]) -> str:
    return json.dumps({"$schema": DIALECT, **model.model_json_schema()}, indent=2) + "\n"


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, model in MODELS.items():
        (FOLDER / f"{name}.schema.json").write_text(schema_text(model), encoding="utf-8")


if __name__ == "__main__":
    main()
