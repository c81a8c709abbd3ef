"""A plan with evidence for its bound, and what the verifier makes of it."""

import json
from typing import Any

from routekit.schema.fields import CityId, Format
from routekit.schema.plan import Record


class Certificate(Record):
    """Evidence that a program apart from routekit can check. It is a plan file too."""

    format: Format = 1
    routes: list[list[CityId]] | None
    """null if no plan was found."""
    lower_bound: float | None
    """No valid plan takes less. null says that there is none."""
    proof: dict[str, Any]
    """Its `kind` is none, heads and tails, spanning trees or search."""

    def as_json(self) -> str:
        """Without spaces, since a tree is mostly brackets. Pydantic refuses such depths."""
        return json.dumps(dict(self), separators=(",", ":")) + "\n"


class Verification(Record):
    """The figures are the verifier's own."""

    valid: bool
    makespan: float | None
    """Of the certificate's plan, rounded up."""
    lower_bound: float | None
    """Rounded down."""
    infeasible: bool
    message: str
    """What is proven, or the first step that fails."""
