"""A plan, and what checking one tells."""

from collections.abc import Callable
from typing import ClassVar

from routekit.schema.fields import Amount, CityId, Clock, Format, unwritten
from routekit.schema.model import Model


class Record(Model):
    """Unknown keys pass, so that a result is a plan file too."""


class Displayable(Record):
    """Shown as HTML in a notebook."""

    _render_html: ClassVar[Callable[[Record], str]]
    """Set in routekit/__init__.py, since the reports are a higher layer."""

    def _repr_html_(self) -> str:
        return Displayable._render_html(self)


class Begun(Record):
    """What one salesman had set out for."""

    salesman: str
    first: list[str]
    homeward: bool
    """He had set out for home too, and takes no more."""


class Kept(Record):
    """What a re-planning took over from the old plan. The new plan's times depend on it."""

    now: Amount
    clock: Clock | None = None
    salesmen: list[Begun]
    arrivals: dict[str, Amount] = unwritten({})
    """At the kept stops that had waited for an earlier `now`, and so start no sooner."""


class Plan(Record):
    """One list of city ids per salesman, without the depot."""

    format: Format = 1
    routes: list[list[CityId]]
    kept: Kept | None = unwritten(None)
    """If it was re-planned."""


class Stop(Record):
    """The times of one visit."""

    city: str
    departure: float
    """When the salesman sets out for this city."""
    arrival: float
    start: float
    """When service starts."""
    done: float
    wait: float
    """Before departure and after arrival together."""
    waited_for: str | None
    """The predecessor that ended the wait, if there was one."""


class Tour(Record):
    """One salesman's timetable."""

    salesman: int
    """Counted from 1."""
    stops: list[Stop]
    travel: float
    home: float
    """When he is back; with open routes, when his last city is done. 0 if he is idle."""
    id: str | None = unwritten(None)
    """His name, if the team gives him one."""
    start: str | None = unwritten(None)
    """Like `end`, given where the depot is not the only base."""
    end: str | None = unwritten(None)
    load: float = unwritten(0)
    """The demands of his stops."""
    capacity: float | None = unwritten(None)


class BrokenRule(Record):
    """A rule of the working day that a plan does not keep."""

    rule: str
    """Its key in the instance."""
    ids: list[str]
    """The stops and salesmen concerned."""
    excess: float
    """By how much: a time, a load or a count."""
    text: str


class PlanCheck(Displayable):
    """Whether a plan is valid, and its times if it is."""

    format: Format = 1
    valid: bool
    makespan: float | None = None
    violations: list[str] = []
    """Each rule that the plan breaks, in words."""
    broken: list[BrokenRule] = unwritten([])
    """Those of the violations that have an amount."""
    total_travel: float | None = None
    timetable: list[Tour] = []
    """One tour per salesman, idle ones included; empty if the plan is invalid."""
    critical_chain: list[str] = []
    """The cities whose visits, each held up by the one before, set the makespan."""
    clock: str | None = unwritten(None)
    """The time of day at time 0, if the instance has one."""
