"""Many runs, each set against its instance's reference."""

from routekit.schema.fields import Format, TimingRule
from routekit.schema.plan import Displayable, Record
from routekit.schema.result import Status
from routekit.schema.settings import Settings


class Reference(Record):
    """What is known of an instance's optimum, computed apart from the runs."""

    instance: str
    """Its name, which is unique within the study."""
    cities: int
    salesmen: int
    rule: TimingRule
    status: Status
    """`optimal` if the gaps on this instance are exact; otherwise they are upper limits."""
    makespan: float | None = None
    lower_bound: float | None = None
    seconds: float = 0


class StudyRun(Record):
    """One method on one instance with one seed."""

    instance: str
    method: str
    seed: int
    status: Status
    makespan: float | None = None
    lower_bound: float | None = None
    """What this run proved."""
    seconds: float = 0
    gap: float | None = None
    """Against the reference's bound."""
    gap_is_exact: bool = False
    timed_out: bool = False
    """The time limit ended it, with or without a plan."""
    reason: str | None = None


class Study(Displayable):
    """Instances x methods x seeds. After Ctrl-C it holds the runs finished until then."""

    format: Format = 1
    methods: list[str]
    seeds: list[int]
    references: list[Reference]
    runs: list[StudyRun]
    settings: Settings | None = None
    version: str | None = None
