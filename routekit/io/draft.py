"""An instance as a file states it, before it is validated."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from routekit.schema.messages import Place, json_path


@dataclass
class Draft:
    document: dict[str, Any]
    source: str
    # From a place in the document to the user's name for it.
    locate: Callable[[Place], str] = json_path
    # Faults that the reader read past, to be reported with those that validation finds.
    problems: list[str] = field(default_factory=list)
