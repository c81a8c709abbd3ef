"""A method with its name, and a plan to start one from, such as a user's hint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Protocol, runtime_checkable

from routekit.core.arrays import Routes
from routekit.core.breaches import assignment_breaches
from routekit.core.problem import Problem
from routekit.core.rules import Support
from routekit.core.timing import InvalidPlan, Schedule, schedule, schedule_named
from routekit.errors import InputError
from routekit.schema.result import Progress, Result
from routekit.schema.settings import Settings
from routekit.search.limits import AnyRoutes, Limits, Outcome
from routekit.solvers import local_search
from routekit.wording import counted, listed

NO_HINT = "none"
Answer = Outcome | AnyRoutes | None
Run = Callable[[Problem, Limits, Routes | None], Answer]
Solve = Callable[[Settings, Callable[[str, Progress], None]], Result]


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
    hinted: bool = False
    """It was named with its hint, as METHOD@HINT, and takes no plan or bound from elsewhere."""
    hint: "Method | None" = None
    unaided: Run | None = None
    """`run` without the local search that ends it, which would hide what a hint is worth."""
    solve_narrower: Solve | None = None
    """In place of `run`, for a user's model, whose constraints and times are its own."""
    engines: tuple[str, ...] = ()
    """The solvers, slow to compile, that it mostly comes to use."""

    @property
    def improves(self) -> bool:
        """Whether it starts from a plan, and never returns a worse one."""
        return self.seeder is not None

    @property
    def start(self) -> "Method | None":
        """The method whose plan it starts from, unless it is given another."""
        return self.hint if self.hinted else self.seeder

    @property
    def runs_users_code(self) -> bool:
        return self.foreign or (self.hint is not None and self.hint.runs_users_code)

    def require_hintable(self) -> None:
        if not self.improves and not self.foreign:
            raise InputError(f"{self.name} builds its plan from nothing; drop the hint")

    def starting_from(self, hint: "Method | None") -> "Method":
        if hint:
            self.require_hintable()
        name = f"{self.name}@{hint.name if hint else NO_HINT}"
        return replace(self, name=name, run=self.unaided or self.run, hinted=True, hint=hint)


@runtime_checkable
class OwnModel(Protocol):
    """A CpSatModel, known by its shape, since OR-Tools is slow to import."""

    def _as_method(self, problem: Problem) -> Method: ...


@dataclass(frozen=True)
class Seed:
    name: str
    plan: Schedule
    note: str | None = None
    found_at: float | None = None
    """On the clock of the run that it seeds, if it was found as part of that run."""


def seed_from(problem: Problem, name: str, routes: Sequence[Sequence[str]]) -> Seed:
    """A plan that only lacks some cities is completed; any other fault raises InvalidPlan."""
    visited = list(chain(*routes))
    known, distinct = set(problem.ids[problem.bases :]), set(visited)
    well_formed = len(distinct) == len(visited) and sum(map(bool, routes)) <= problem.salesmen
    if not problem.all_alike:
        well_formed &= not any(routes[problem.salesmen :])
    if not (well_formed and distinct < known and local_search.SUPPORT.covers(problem)):
        return Seed(name, schedule_named(problem, routes))

    from routekit.solvers.local_search.completion import complete

    hinted = [[problem.index[city] for city in route] for route in routes]
    missing = [city for city in problem.ids[problem.bases :] if city not in distinct]
    if faults := _lasting_faults(problem, hinted):
        raise InvalidPlan(faults)
    if (completed := complete(problem, hinted)) is None:
        raise InvalidPlan(_why_deadlocked(problem, routes, missing))
    try:
        plan = schedule(
            problem, _numbered_as(hinted, completed) if problem.all_alike else completed
        )
    except InvalidPlan as error:
        kind = "within the rules" if error.broken else "by open roads"
        attempt = f"it lacks {listed(missing)}, and no completion {kind} was found"
        raise InvalidPlan([attempt, *error.violations]) from None
    note = f"the hint lacked {counted(len(missing), 'city', 'cities')}, now inserted"
    return Seed(name, plan, f"{note}: {listed(missing)}")


def _lasting_faults(problem: Problem, hinted: Routes) -> list[str]:
    """The breaches of skills, loads, counts, groups and `first` that no further stop can mend."""
    present, routes = set(chain(*hinted)), []
    given = [route for route in hinted if route or not problem.all_alike]
    for man, route in zip(problem.team, chain(given, repeat(())), strict=False):
        routes.append(list(route))
        for place, city in enumerate(man.first):
            if city not in present:
                routes[-1].insert(place, city)
    breaches = assignment_breaches(problem, routes)
    return [broken.text for broken in breaches if broken.rule != "min_stops"]


def _numbered_as(hinted: Routes, completed: Routes) -> Routes:
    """Each salesman keeps his route, and new routes go to the idle ones first."""
    route_of = {city: route for route in completed for city in route}
    old = set(chain(*hinted))
    new = (route for route in completed if old.isdisjoint(route))
    return [*(route_of[route[0]] if route else next(new, ()) for route in hinted), *new]


def _why_deadlocked(
    problem: Problem, routes: Sequence[Sequence[str]], missing: list[str]
) -> list[str]:
    """With a route of its own for each missing city, any deadlock left is the hint's."""
    try:
        schedule_named(problem, [*routes, *([city] for city in missing)])
    except InvalidPlan as error:
        if deadlocks := [text for text in error.violations if text.startswith("deadlock")]:
            return deadlocks
    return [f"no place was found for {listed(missing)}"]
