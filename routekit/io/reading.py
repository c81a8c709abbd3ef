"""What the readers of instances and matrices share."""

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from routekit.errors import InputWarning
from routekit.schema.messages import Place, json_path
from routekit.schema.own_columns import OwnColumns

Matrix = list[list[float | None]]
_MAX_CACHED = 500_000
MAX_NOTES = 20
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(frozen=True)
class TeamOutline:
    """What reading the stops must know of the team."""

    keys: frozenset[str]
    # Each salesman's start and end, empty where he has none.
    bases: Sequence[tuple[str, str]]
    names: Sequence[str]
    has_times_of_day: bool


@dataclass(frozen=True)
class Request:
    """What the caller says about the file."""

    depot: str | None
    sheet: str | None
    has_salesmen: bool
    has_matrix: bool
    metric: str | None
    # A heading or a column's letter by role.
    columns: Mapping[str, str]
    has_clock: bool = False
    team: TeamOutline | None = None
    # False if the caller gave another team, or asked for none.
    wants_team_sheet: bool = True


@dataclass
class RawInstance:
    """An instance as a file states it, before it is validated."""

    document: dict[str, Any]
    source: str
    # From a place in the document to the user's name for it.
    locate: Callable[[Place], str] = json_path
    # Faults that the reader read past, to be reported with those that validation finds.
    problems: list[str] = field(default_factory=list)
    # The reader has matched the caller's depot to an id, which may be spelt otherwise.
    has_chosen_depot: bool = False
    # The team is copies of one vehicle, so the caller may ask for more or fewer.
    has_one_vehicle_type: bool = False
    own_columns: OwnColumns = field(default_factory=OwnColumns)
    # The sheet that the team came from. Its faults begin with its name.
    team_source: str | None = None
    # A sheet gave these bases a window, which is meant as a shift.
    bases_with_hours: Sequence[str] = ()


class NumberCache(dict[Key, Value]):
    """One object for equal numbers, which saves 600 MB on the largest matrix.

    It is bounded, and a hit costs no Python call.
    """

    def __init__(self, convert: Callable[[Key], Value]) -> None:
        self._convert = convert

    def __missing__(self, key: Key) -> Value:
        value = self._convert(key)
        if len(self) < _MAX_CACHED:
            self[key] = value
        return value


def say_read(notes: Sequence[str], source: str) -> None:
    """The one line that tells what was inferred. Each note completes "read ..."."""
    if notes := list(dict.fromkeys(notes)):
        more = f"; and {len(notes) - MAX_NOTES} more" if len(notes) > MAX_NOTES else ""
        warn(f"read {'; '.join(notes[:MAX_NOTES])}{more}", source)


def warn(message: str, path: str | Path) -> None:
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


def warn_of_objective(path: Path) -> None:
    """For formats whose published results mostly measure something else."""
    warn("routekit minimises the makespan, the time the last one is back, not total travel", path)
