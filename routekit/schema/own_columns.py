"""What a sheet says of its stops besides the problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class OwnColumns:
    """It rides with an instance to the timetable, but is neither stored nor compared."""

    columns: Sequence[tuple[str, Mapping[str, str]]] = field(default=(), compare=False)
    """Each heading, with its texts by city."""
    demand_unit: str = field(default="", compare=False)
