"""A method with its name, and a plan to start one from."""

from collections.abc import Callable
from dataclasses import dataclass

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.core.rules import Support
from routekit.core.timing import Schedule
from routekit.search.limits import AnyRoutes, Limits, Outcome

Answer = Outcome | AnyRoutes | None
Run = Callable[[Problem, Limits, Routes | None], Answer]


@dataclass(frozen=True)
class Method:
    name: str
    run: Run
    seeder: "Method | None" = None
    """Where its first plan comes from, if it is given none."""
    exact: bool = False
    """It proves its own bounds and is given nobody else's, so that engines check each other."""
    foreign: bool = False
    """A user's own: its faults make a failed row, and its bounds are claims."""
    support: Support | None = None
    """None where it chooses among solvers by their own declarations, or where it is a user's."""
    seeds_in_place: bool = False
    """As a hint it works inside the run that it seeds, so its progress shows there."""

    @property
    def improves(self) -> bool:
        """Whether it starts from a plan, and never returns a worse one."""
        return self.seeder is not None


@dataclass(frozen=True)
class Seed:
    name: str
    plan: Schedule
    note: str | None = None
