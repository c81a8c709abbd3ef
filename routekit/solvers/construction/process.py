"""The process P = (s_0, f, S_N, S_G) of eq. 1: its state, what may be decided, what follows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats, Indices, read_only
from routekit.core.problem import Problem

STANDING = np.inf
"""The clock of a salesman who is not under way. It is never the next event."""
Decision = Indices
"""u, per salesman: the city to go to. His own n of eq. 3 means to carry on, or to stay."""

# Many free salesmen times many open cities would amount to a full matrix.
MAX_ROADS_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False, slots=True)
class State:
    """s = (x, t), with x the visited cities and each salesman's state (eq. 2).

    A state and its arrays never change, so a look-ahead may keep or share one without copying.
    """

    time: float
    visited: Flags
    """x^0, per city. A city is visited once its service is done; the depot never is."""
    city: Indices
    """n of eq. 3, per salesman: where he is heading, or where he stands."""
    due: Floats
    """Per salesman, when that city is done. Counting r down instead would let ties drift apart."""
    retired: Flags
    """Per salesman: he has set out for the depot, and takes no more cities."""

    # The rest follows from the above. It is carried along so that no event has to recount it.
    open: Flags
    """Per city: unvisited, nobody is heading to it, and its predecessors are done."""
    blockers: Indices
    """Per city, the number of its predecessors that are not done."""
    unvisited_branches: Indices
    """Per company, the numerator of eq. 19."""
    untaken: int
    """The number of cities for which nobody has set out."""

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

    def initial_state(self) -> State:
        """Eq. 4: everyone stands at the depot and nothing is visited."""
        problem = self.problem
        blockers = np.array([len(before) for before in problem.predecessors])
        branches = np.array([len(branches) for _, branches in problem.companies], dtype=np.int64)
        return State(
            time=0.0,
            visited=read_only(np.zeros(problem.size, dtype=bool)),
            city=read_only(np.full(problem.salesmen, DEPOT)),
            due=read_only(np.full(problem.salesmen, STANDING)),
            retired=read_only(np.zeros(problem.salesmen, dtype=bool)),
            open=read_only((blockers == 0) & (np.arange(problem.size) != DEPOT)),
            blockers=read_only(blockers),
            unvisited_branches=read_only(branches),
            untaken=problem.size - 1,
        )

    def is_goal(self, state: State) -> bool:
        """Eq. 6: every city is visited and everyone stands at the depot."""
        return not state.untaken and not state.under_way.any() and bool(all(state.city == DEPOT))

    def is_inadmissible(self, state: State) -> bool:
        """Eq. 5: cities are left but everyone has gone home.

        Closed roads, which the paper lacks, add the other dead ends: everyone stands, and no
        free salesman has a road to an open city or, when none is left, to the depot.
        """
        if state.under_way.any() or self.is_goal(state):
            return False
        if state.untaken:
            ways = self.least_travel(state, state.open.nonzero()[0])
        else:
            ways = self.problem.travel(state.city[state.city != DEPOT], DEPOT)
        return bool(np.all(ways == np.inf))

    def least_travel(self, state: State, targets: Indices) -> Floats:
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
        targets = np.append(state.open.nonzero()[0], DEPOT)
        has_road = self.problem.travel(here, targets) != np.inf
        return [here, *targets[has_road & (targets != here)].tolist()]

    def possible_decisions(self, state: State) -> Iterator[Decision]:
        """U_p of eq. 9: every combination of options, less the set H."""
        options = [self.options(state, salesman) for salesman in range(self.problem.salesmen)]
        for combination in product(*options):
            cities = [city for city in combination if city != DEPOT]
            decision = np.array(combination)
            if len(set(cities)) == len(cities) and not self.stalls(state, decision):
                yield decision

    def admissible_decisions(self, state: State) -> Iterator[Decision]:
        """U_d of eq. 10: the possible decisions whose next state is not inadmissible."""
        for decision in self.possible_decisions(state):
            if not self.is_inadmissible(self.transition(state, decision)):
                yield decision

    def stalls(self, state: State, decision: Decision) -> bool:
        """Whether a decision leaves nobody under way, so that no event would follow."""
        return not (state.under_way | (decision != state.city)).any()

    def transition(self, state: State, decision: Decision) -> State:
        """s' = f(u, s), eq. 11 to 16, for a possible decision."""
        due, retired, is_open = state.due.copy(), state.retired.copy(), state.open.copy()
        untaken = state.untaken

        # Eq. 13: only those who set out (14) get a clock. Waiting (15) and driving on (16) keep it.
        for salesman in (decision != state.city).nonzero()[0].tolist():
            target = decision[salesman]
            way = self.problem.travel(state.city[salesman], target)
            due[salesman] = (state.time + way) + self.problem.service[target]
            if target == DEPOT:
                retired[salesman] = True
            else:
                is_open[target] = False
                untaken -= 1

        # Eq. 11: the earliest clock is the next event, shared by all whose clocks equal it.
        time = float(due.min())
        finished = due == time
        due[finished] = STANDING

        # Eq. 12: their cities are now visited, which may open others.
        visited, blockers = state.visited.copy(), state.blockers.copy()
        branches = state.unvisited_branches.copy()
        for city in decision[finished & ~retired].tolist():
            visited[city] = True
            company = self.company_of[city]
            if city != self.problem.companies[company][0]:
                branches[company] -= 1
            for after in self.problem.successors[city]:
                blockers[after] -= 1
                is_open[after] = blockers[after] == 0

        return State(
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
