"""What a search for a method's worst case may spend, and what it finds."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from routekit.schema.fields import MAX_SALESMEN, AnyCase, Format, TimingRule
from routekit.schema.instance import Instance
from routekit.schema.plan import Record
from routekit.schema.result import Comparison
from routekit.schema.settings import Settings, usable_cores

# Each further city doubles the cost of a proof, and the search needs thousands.
MAX_CITIES = 12
DEFAULT_CITIES = 10
DEFAULT_SALESMEN = 2
DEFAULT_SECONDS = 50.0
DEFAULT_RUN_LIMIT = 0.1


class StressSettings(Record):
    """The instances to search among, and the limits of the search."""

    cities: int = Field(default=DEFAULT_CITIES, ge=2)
    """At most; the depot counts."""
    salesmen: int = Field(default=DEFAULT_SALESMEN, ge=1, le=MAX_SALESMEN)
    rule: Annotated[TimingRule, AnyCase] = "depart"
    time_limit: float = Field(default=DEFAULT_SECONDS, gt=0, le=1e9, allow_inf_nan=False)
    """Seconds in total."""
    run_limit: float = Field(default=DEFAULT_RUN_LIMIT, gt=0, le=1e6, allow_inf_nan=False)
    """The method's time limit on each instance."""
    seed: int = Field(default=0, ge=0, le=2**63 - 1)
    workers: int = Field(default_factory=usable_cores, ge=1, le=1024)

    @property
    def most_cities(self) -> int:
        return min(self.cities, MAX_CITIES)

    @cached_property
    def per_run(self) -> Settings:
        return Settings(time_limit=self.run_limit, seed=self.seed, workers=1)


class WorstCase(Record):
    """The instance on which a method did worst, or on which it gave no valid plan."""

    format: Format = 1
    method: str
    status: Literal["found", "failed"]
    ratio: float | None = None
    """The method's makespan over the proven optimum."""
    makespan: float | None = None
    optimum: float
    nudged_ratio: float | None = None
    """The least ratio with the cities moved by a hair. If it is lower, the ratio rests on a tie."""
    reason: str | None = None
    """Why it failed."""
    explanation: list[str] = []
    notes: list[str] = []
    instance: Instance
    comparison: Comparison
    """The method's result, then an optimal one."""
    runs: int
    """How often the method was run."""
    seconds: float
    settings: StressSettings
