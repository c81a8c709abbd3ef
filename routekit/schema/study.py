"""Many runs, each set against its instance's reference, and their statistics.

Gaps and shares are fractions, and intervals are at 95%.
"""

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
    seeded_by: str | None = None
    """The method whose plan it started from."""
    seconds_to_best: float | None = None
    """When it first had its final makespan."""


class Study(Displayable):
    """Instances x methods x seeds. After Ctrl-C it holds the runs finished until then."""

    format: Format = 1
    methods: list[str]
    seeds: list[int]
    references: list[Reference]
    """One per instance."""
    runs: list[StudyRun]
    settings: Settings | None = None
    version: str | None = None


class Estimate(Record):
    """A figure over instances. A run without a plan can make a gap unbounded, which is null."""

    value: float | None
    interval: tuple[float | None, float | None] | None = None
    """Null with too few instances."""


class Gaps(Record):
    """One method's gaps on the instances that have a positive bound."""

    instances: int
    exact: bool
    """Otherwise some optimum is unproven, and every figure here is an upper limit."""
    mean: Estimate
    median: Estimate
    worst: float | None
    """Null if some run gave no plan."""
    worst_instance: str
    worst_covers: float
    """With 95% confidence, at least this share of such instances is no worse than the worst."""


class RunCounts(Record):
    """How runs ended. All but `timed_out` add up to instances x seeds."""

    plans: int
    infeasible: int
    no_plan: int
    failed: int
    skipped: int
    missing: int
    """Not run, because the study was interrupted."""
    timed_out: int
    """With or without a plan."""


class MethodFigures(Record):
    """One method on one group of instances."""

    method: str
    instances: int
    """Those that it was run on, less the infeasible."""
    unsolved: int
    """Those of them on which some seed gave no plan."""
    gaps: Gaps | None
    optimal: Estimate | None
    """The share of instances on which its plan is optimal."""
    optimal_is_exact: bool
    """Otherwise the share is a lower limit."""
    mean_seconds: float | None
    median_seconds: float | None
    runs: RunCounts
    seeded_by: list[str] = []
    """Whose plans its runs started from, the most frequent first."""
    median_seconds_to_best: float | None = None
    """Over the instances on which it had a plan."""


class Pair(Record):
    """Two methods on the instances that both were run on, seen from the first."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float | None
    """Of Wilcoxon's two-sided signed-rank test; null if they share no instance."""
    p_holm: float | None
    """Corrected for all the pairs of its group."""


class Group(Record):
    """Every method on some of the instances."""

    label: str
    instances: int
    methods: list[MethodFigures]
    pairs: list[Pair]


class Summary(Record):
    """A study's figures, over all its instances and over parts of them."""

    seeds: int
    proven: int
    """Instances with a proven optimum."""
    infeasible: int
    without_bound: int
    """Other instances whose bound is zero or unknown, so that they have no gap."""
    overall: Group
    solved: Group | None
    """The instances solved by every method that solved any, if some method failed."""
    by_proof: list[Group]
    """Like the other breakdowns, empty if it would be one group."""
    by_size: list[Group]
    by_salesmen: list[Group]
