"""A construction event by event, in the user's ids. Equation numbers are the paper's."""

from typing import Literal

from routekit.schema.fields import Format, unwritten
from routekit.schema.plan import Record

Priority = float | Literal["infinity", "-infinity"]
"""JSON has no infinite number, so those two are words; float() reads all three forms."""
Action = Literal["go", "continue", "wait", "return", "stay"]


class SalesmanState(Record):
    """(n, r) of eq. 3."""

    salesman: int
    """Counted from 1."""
    city: str
    """Where he is heading, or where he stands."""
    remaining: float
    """The time until that city is done, service included."""
    status: Literal["free", "busy", "home"]
    """Eq. 7 and 8. One who is back home counts as busy there."""


class TraceState(Record):
    """s = (x, t) of eq. 2."""

    time: float
    visited: list[str]
    salesmen: list[SalesmanState]


class TraceGoal(Record):
    """One company's current goal (eq. 17 and 18)."""

    head_office: str
    kind: Literal["head office", "branches"]
    open_cities: list[str]
    unvisited_branches: int
    a_min: float | None
    """null if the goal is passed over, like its priority."""
    priority: Priority | None
    status: Literal["selected", "not selected", "passed over"]


class TraceDecision(Record):
    """u^k, one salesman's part of a decision."""

    salesman: int
    action: Action
    """go to a city (eq. 21), continue (20), wait (15), return to his end or stay there (22)."""
    city: str
    travel: float | None
    """The length of the road, if he sets out now."""


class TraceEvent(Record):
    """A state, and what was decided in it."""

    state: TraceState
    goals: list[TraceGoal]
    """Best first, then those passed over."""
    decisions: list[TraceDecision]


class Trace(Record):
    """One run of a policy on the paper's process."""

    format: Format = 1
    instance: str
    cities: int
    """The number to visit."""
    literal: bool = False
    """Whether a goal whose cities are all taken still counts."""
    working_day: bool = False
    """Whether rules of format 2 narrow what a salesman may take."""
    paper_priority: bool
    """Whether the priorities are those of eq. 19."""
    events: list[TraceEvent]
    events_left_out: int
    """A long trace keeps its first events and only counts the others."""
    ending: Literal["goal", "stranded"]
    final_state: TraceState
    routes: list[list[str]]
    """As far as they got, if stranded."""
    clock: str | None = unwritten(None)
    """The time of day at time 0, if the instance has one."""
    team: list[str] = unwritten([])
    """The salesmen's names, on a working day."""
