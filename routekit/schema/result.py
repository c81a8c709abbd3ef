"""What methods found, alone and side by side."""

from typing import Literal, Self

from pydantic import model_validator

from routekit.schema.fields import Format, unwritten
from routekit.schema.plan import Displayable, Kept, Record
from routekit.schema.settings import Settings

Status = Literal["optimal", "feasible", "infeasible", "no-plan", "failed", "skipped"]
ChangeKind = Literal["moved", "added", "dropped", "shifted"]


class Progress(Record):
    """The best plan and bound at one moment of a run."""

    seconds: float
    makespan: float | None
    lower_bound: float | None


class ConflictingRule(Record):
    """One of a few declared rules that cannot all hold."""

    rule: str
    """Its key in the instance, `precedence` or `road`."""
    ids: list[str]
    text: str


class Change(Record):
    """A stop that went to another salesman, came, went, or only starts at another time."""

    stop: str
    change: ChangeKind
    old_salesman: str | None
    salesman: str | None
    old_start: float | None
    start: float | None


class Changes(Record):
    """Against the old plan, as today's instance times it."""

    old_makespan: float | None
    stops: list[Change]


class Result(Displayable):
    """One method's answer. Its makespan is recomputed from its routes."""

    format: Format = 1
    method: str
    status: Status
    """`optimal` and `infeasible` are proven; `no-plan` means that none was found."""
    makespan: float | None = None
    """When the last salesman is home; with open routes, when the last city is done."""
    total_travel: float | None = None
    """Of all salesmen, without service and waiting."""
    lower_bound: float | None = None
    """What this method proved."""
    gap: float | None = None
    """(makespan - bound) / bound; in a comparison, against the best bound of all."""
    seconds: float = 0
    """With those of a hint that it ran itself."""
    seconds_to_best: float | None = None
    """When it first had its final makespan."""
    routes: list[list[str]] | None = None
    """One list per salesman, idle ones empty."""
    held_until: dict[str, float] | None = None
    """By city, the starts of service that a model's added constraints put off."""
    reason: str | None = None
    """Why there is no plan."""
    conflict: list[ConflictingRule] | None = unwritten(None)
    """For an infeasible instance. None of them can be spared, if time allowed finding that out."""
    kept: Kept | None = unwritten(None)
    """After re-planning, like `changes`."""
    changes: Changes | None = unwritten(None)
    bound_source: str | None = None
    """The bound or engine behind lower_bound."""
    seeded_by: str | None = None
    """The method or plan that it started from."""
    narrower: bool = False
    """It solved a user's model, for which alone its status and bound hold."""
    notes: list[str] = []
    """What else a reader should know of the run."""
    history: list[Progress] = []
    """Its improvements over time."""
    settings: Settings | None = None
    version: str | None = None
    """Of the routekit that made it."""
    clock: str | None = unwritten(None)
    """The time of day at time 0, if the instance has one."""
    team: list[str] = unwritten([])
    """Whose each route is, if the instance names its salesmen."""

    @model_validator(mode="after")
    def _timed_by_history(self) -> Self:
        """The first release did not store `seconds_to_best`, but its history tells it."""
        if "seconds_to_best" not in self.model_fields_set and self.makespan is not None:
            times = (at.seconds for at in self.history if at.makespan == self.makespan)
            vars(self)["seconds_to_best"] = next(times, None)
        return self


class Comparison(Displayable):
    """Several methods' answers to one instance."""

    format: Format = 1
    instance: str
    """Its name."""
    best: str | None
    """The method with the least makespan, then the least total travel."""
    lower_bound: float | None
    """The best bound from any source."""
    bound_source: str | None = None
    infeasible: str | None = None
    """Why no plan exists, where that is proven."""
    conflict: list[ConflictingRule] | None = unwritten(None)
    """The rules behind that."""
    results: list[Result]
    """A row per method, then per plan, in the order given."""
    reference: Result | None = None
    """The run of `auto` that was made apart from the rows, if its plan is shorter than theirs."""

    @property
    def best_result(self) -> Result | None:
        """The row that `best` names."""
        return next((row for row in self.results if row.method == self.best), None)

    @property
    def kept(self) -> Kept | None:
        """What every row had to keep, after re-planning."""
        return next((row.kept for row in self.results), None)
