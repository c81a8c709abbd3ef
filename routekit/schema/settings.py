"""What a run may spend."""

import os
from typing import Any
from warnings import warn

from pydantic import Field, ValidationError

from routekit.errors import InputError, InputWarning
from routekit.schema.messages import explain
from routekit.schema.plan import Record

DEFAULT_TIME_LIMIT = 10.0


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Settings(Record):
    """The limits and seed of a run."""

    time_limit: float = Field(default=DEFAULT_TIME_LIMIT, gt=0, le=1e9, allow_inf_nan=False)
    """Seconds per method."""
    seed: int = Field(default=0, ge=0, le=2**63 - 1)
    workers: int = Field(default_factory=usable_cores, ge=1, le=1024)
    gap: float = Field(default=0, ge=0, allow_inf_nan=False)
    """Stop once the plan is this close to a bound; 0.05 is 5%."""
    iterations: int | None = Field(default=None, ge=1, le=2**62)
    """Stop local search by count."""


def parse_settings(**given: Any) -> Settings:
    """Validate; None stands for the default."""
    try:
        settings = Settings(**{key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        problems = explain(error, {}, lambda place: str(place[0]).replace("_", " "))
        raise InputError(problems) from None
    if settings.gap >= 1:
        warn(
            f"a gap of {settings.gap:g} is {settings.gap:.0%}; 5% is written 0.05", InputWarning, 3
        )
    return settings
