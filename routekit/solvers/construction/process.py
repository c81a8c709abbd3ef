"""The process P = (s_0, f, S_N, S_G) of eq. 1: its state, what may be decided, what follows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from routekit.core.arrays import Flags, Floats, Indices, read_only
from routekit.core.problem import Problem
from routekit.core.step import start_times
from routekit.solvers.construction.ledger import Ledger

STANDING = np.inf
"""The clock of a salesman who is not under way. It is never the next event."""
Decision = Indices
"""u, per salesman: the city to go to. His own n of eq. 3 means to carry on, or to stay."""

# Many free salesmen times many open cities would amount to a full matrix.
MAX_ROADS_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False, slots=True)
class Day:
    """What a state holds besides, under the rules of a working day."""

    ledger: Ledger
    release: Floats
    """Per city, when `now` and the predecessors done so far let it open; inf once it is taken."""
    next_release: float
    """When the next city opens by the clock alone, which is an event too; inf if none will."""
    is_lost: bool
    """Whether a window has closed on a city that nobody took, or a `min_stops` is out of reach."""


@dataclass(frozen=True, eq=False, slots=True)
class State:
    """s = (x, t), with x the visited cities and each salesman's state (eq. 2).

    A state and its arrays never change, so a look-ahead may keep or share one without copying.
    """

    time: float
    visited: Flags
    """x^0, per city. A city is visited once its service is done; a base never is."""
    city: Indices
    """n of eq. 3, per salesman: where he is heading, or where he stands."""
    due: Floats
    """Per salesman, when that city is done, or his shift begins.

    Counting r down instead would let ties drift apart.
    """
    retired: Flags
    """Per salesman: he has set out for his end, and takes no more cities."""

    # The rest follows from the above. It is carried along so that no event has to recount it.
    open: Flags
    """Per city: unvisited, nobody is heading to it, and its predecessors are done."""
    blockers: Indices
    """Per city, the number of its predecessors that are not done."""
    unvisited_branches: Indices
    """Per company, the numerator of eq. 19."""
    untaken: int
    """The number of cities for which nobody has set out."""
    day: Day | None = None

    @property
    def is_lost(self) -> bool:
        return self.day is not None and self.day.is_lost

    @property
    def awaits_release(self) -> bool:
        return self.day is not None and self.day.next_release < np.inf

    @property
    def under_way(self) -> Flags:
        return self.due != STANDING

    @property
    def remaining(self) -> Floats:
        """r of eq. 3, service included; 0 for a salesman who stands."""
        return np.where(self.under_way, self.due - self.time, 0.0)

    @property
    def busy(self) -> Flags:
        """M_Z of eq. 8: under way, or back home. One who has never left the depot is not."""
        return self.under_way | self.retired

    @property
    def free(self) -> Indices:
        """M_W of eq. 7: the salesmen who can be given a city, in index order."""
        return (~self.busy).nonzero()[0]


class Process:
    """The rules for one problem. It always follows the depart rule, as the paper does."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        company_of = np.full(problem.size, -1)
        for company, (head_office, branches) in enumerate(problem.companies):
            company_of[[head_office, *branches]] = company
        self.company_of: Indices = read_only(company_of)
        self.ends: Indices = read_only(np.array(problem.ends))

    def initial_state(self) -> State:
        """Eq. 4: everyone stands at his start and nothing is visited."""
        problem = self.problem
        blockers = np.array([len(before) for before in problem.predecessors])
        branches = np.array([len(branches) for _, branches in problem.companies], dtype=np.int64)
        state = State(
            time=0.0,
            visited=read_only(np.zeros(problem.size, dtype=bool)),
            city=read_only(np.array(problem.starts)),
            due=read_only(np.array([man.earliest or STANDING for man in problem.team])),
            retired=read_only(np.zeros(problem.salesmen, dtype=bool)),
            open=read_only((blockers == 0) & (np.arange(problem.size) >= problem.bases)),
            blockers=read_only(blockers),
            unvisited_branches=read_only(branches),
            untaken=len(problem.stops),
        )
        if (ledger := Ledger.of(problem)) is None:
            return state
        release = problem.not_before.copy()
        release[: problem.bases] = np.inf
        return _on_day(state, ledger, release)

    def is_goal(self, state: State) -> bool:
        """Eq. 6: every city is visited and everyone stands at his end, or never left."""
        if state.untaken or state.under_way.any() or state.is_lost:
            return False
        return bool(all(state.city < self.problem.bases))

    def is_inadmissible(self, state: State) -> bool:
        """Eq. 5: cities are left but everyone has gone home.

        Closed roads and limits, which the paper lacks, add the other dead ends: the day is lost, or
        everyone stands and no free salesman can take an open city or, when none is left, go home.
        """
        if state.is_lost:
            return True
        if state.under_way.any() or state.awaits_release or self.is_goal(state):
            return False
        if state.untaken:
            ways = self.least_travel(state, state.open.nonzero()[0])
        else:
            out = state.city >= self.problem.bases
            ways = self.problem.travel(state.city[out], self.ends[out])
        return bool(np.all(ways == np.inf))

    def ways(
        self, state: State, ledger: Ledger | None, who: Indices | int, targets: Indices
    ) -> Floats:
        """From free salesmen to open cities; inf where one may not serve it, or not in time."""
        ways = self.problem.travel(state.city[who], targets)
        if ledger is None:
            return ways
        start = start_times(False, state.time, 0.0, ways, self.problem.earliest[targets])
        return np.where(ledger.admits(0, who, targets, start), ways, np.inf)

    def least_travel(self, state: State, targets: Indices) -> Floats:
        """Per open target, the way from the nearest free salesman who can take it, or inf."""
        if state.day is None:
            return self.least_road(state, targets)
        free, least = state.free, np.full(len(targets), np.inf)
        rows = max(1, MAX_ROADS_AT_ONCE // max(1, len(targets)))
        for first in range(0, len(free), rows):
            ways = self.ways(state, state.day.ledger, free[first : first + rows, None], targets)
            least = np.minimum(least, ways.min(axis=0))
        return least

    def least_road(self, state: State, targets: Indices) -> Floats:
        """Per target, the way from the nearest free salesman; inf if none has a road to it."""
        origins = state.city[state.free]
        if len(origins) == 1:
            return self.problem.travel(origins[0], targets)
        origins = np.unique(origins)
        least = np.full(len(targets), np.inf)
        rows = max(1, MAX_ROADS_AT_ONCE // max(1, len(targets)))
        for first in range(0, len(origins), rows):
            ways = self.problem.travel(origins[first : first + rows, None], targets)
            least = np.minimum(least, ways.min(axis=0))
        return least

    def options(self, state: State, salesman: int) -> list[int]:
        """U_p^k of eq. 9: a busy salesman carries on; a free one may also go on or go home."""
        here = int(state.city[salesman])
        if state.busy[salesman]:
            return [here]
        cities = state.open.nonzero()[0]
        ways = self.ways(state, state.day.ledger if state.day else None, salesman, cities)
        home = [int(self.ends[salesman])] if self.can_go_home(state, salesman) else []
        return [here, *cities[ways != np.inf].tolist(), *home]

    def can_go_home(self, state: State, salesman: int) -> bool:
        """An idle salesman stays at his start, even if his end is elsewhere."""
        here, problem = state.city[salesman], self.problem
        return bool(here >= problem.bases and problem.travel(here, self.ends[salesman]) != np.inf)

    def possible_decisions(self, state: State) -> Iterator[Decision]:
        """U_p of eq. 9: every combination of options, less the set H."""
        options = [self.options(state, salesman) for salesman in range(self.problem.salesmen)]
        for combination in product(*options):
            cities = [city for city in combination if city >= self.problem.bases]
            decision = np.array(combination)
            is_distinct = len(set(cities)) == len(cities)
            if is_distinct and not self.stalls(state, decision) and self._agree(state, decision):
                yield decision

    def _agree(self, state: State, decision: Decision) -> bool:
        """Whether no choice bars a later salesman's, as two in one group would."""
        if state.day is None:
            return True
        ledger = state.day.ledger[[0]]
        for salesman in self._setting_out(state, decision):
            if self.ways(state, ledger, salesman, decision[[salesman]])[0] == np.inf:
                return False
            ledger.enter(0, salesman, decision[salesman])
        return True

    def _setting_out(self, state: State, decision: Decision) -> list[int]:
        return ((decision != state.city) & (decision >= self.problem.bases)).nonzero()[0].tolist()

    def admissible_decisions(self, state: State) -> Iterator[Decision]:
        """U_d of eq. 10: the possible decisions whose next state is not inadmissible."""
        for decision in self.possible_decisions(state):
            if not self.is_inadmissible(self.transition(state, decision)):
                yield decision

    def stalls(self, state: State, decision: Decision) -> bool:
        """Whether a decision leaves nobody under way and nothing to wait for: no event follows."""
        return not ((state.under_way | (decision != state.city)).any() or state.awaits_release)

    def transition(self, state: State, decision: Decision) -> State:
        """s' = f(u, s), eq. 11 to 16, for a possible decision."""
        due, retired, is_open = state.due.copy(), state.retired.copy(), state.open.copy()
        untaken, day, bases = state.untaken, state.day, self.problem.bases

        # Eq. 13: only those who set out (14) get a clock. Waiting (15) and driving on (16) keep it.
        for salesman in (decision != state.city).nonzero()[0].tolist():
            target = decision[salesman]
            way = self.problem.travel(state.city[salesman], target)
            start = max(state.time + way, self.problem.earliest[target])
            due[salesman] = start + self.problem.service[target]
            if target < bases:
                retired[salesman] = True
            else:
                is_open[target] = False
                untaken -= 1

        # Eq. 11: the earliest clock is the next event, shared by all whose clocks equal it.
        time = min(float(due.min()), day.next_release) if day else float(due.min())
        finished = due == time
        due[finished] = STANDING

        # Eq. 12: their cities are now visited, which may open others.
        visited, blockers = state.visited.copy(), state.blockers.copy()
        branches = state.unvisited_branches.copy()
        done = [city for city in decision[finished].tolist() if city >= bases]
        for city in done:
            visited[city] = True
            company = self.company_of[city]
            if city != self.problem.companies[company][0]:
                branches[company] -= 1
            for after in self.problem.successors[city]:
                blockers[after] -= 1
                is_open[after] = blockers[after] == 0

        following = State(
            time=time,
            visited=read_only(visited),
            city=read_only(decision.copy()),
            due=read_only(due),
            retired=read_only(retired),
            open=read_only(is_open),
            blockers=read_only(blockers),
            unvisited_branches=read_only(branches),
            untaken=untaken,
        )
        if day is None:
            return following
        ledger, release = day.ledger[[0]], day.release.copy()
        for salesman in self._setting_out(state, decision):
            ledger.enter(0, salesman, decision[salesman])
            release[decision[salesman]] = np.inf
        for city in done:
            for after in self.problem.successors[city]:
                delay = self.problem.precedence.delay.get((city, after), 0.0)
                release[after] = max(float(release[after]), time + delay)
        return _on_day(following, ledger, release)


def _on_day(state: State, ledger: Ledger, release: Floats) -> State:
    """The state with those cities open whose delays, and `now`, have passed."""
    opens = np.where(state.blockers == 0, release, np.inf)
    is_open = opens <= state.time
    has_closed = ((ledger.terms.latest < state.time) & (release < np.inf)).any()
    next_release = float(opens.min(where=~is_open, initial=np.inf))
    day = Day(ledger, read_only(release), next_release, bool(has_closed or ledger.spare[0] < 0))
    return replace(state, open=read_only(is_open), day=day)
