"""One thread's search: annealing runs of growing length, afresh or from the shared pool."""

from collections.abc import Callable
from math import inf
from random import Random
from time import perf_counter

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.pool import Pool
from routekit.solvers.local_search.regrouping import MIN_FLEET, regroup
from routekit.solvers.local_search.schedule import Schedule, draw_schedule
from routekit.solvers.local_search.state import Climate
from routekit.solvers.local_search.walker import Walker

FIRST_STEPS_PER_CITY = 15
GROWTH = 3
LONGEST_STEPS_PER_CITY = 1_000
OPENING_RUNS = 3
# Regrouping needs time for several runs as long as the last opening one.
AFFORDABLE_RUN_SHARE = 0.3
GROWN_RUN_SHARE = 0.03
SHARE_REGROUPED = 0.6
REGROUPED_STEPS_PER_CITY = 135
# Towards the end all threads work on the best plan, and no run may use all the time before that.
CLOSING_SHARE = 0.25
LAST_RUN_SHARE = 0.12
LONGEST_RUN_SHARE = 0.8
MIN_BATCHES_PER_RUN = 25
# A batch cannot be interrupted, so it is kept to some hundredths of a second.
MAX_STEPS_PER_BATCH = 500
MAX_WORK_PER_BATCH = 2_000_000
SEARCH_TIME_PER_REPORT_TIME = 30


class Worker:
    def __init__(
        self,
        problem: Problem,
        net: Network,
        limits: Limits,
        pool: Pool,
        number: int,
        should_stop: Callable[[], bool],
    ) -> None:
        self._problem, self._net, self._limits, self._pool = problem, net, limits, pool
        self._should_stop = should_stop
        self._random = Random(f"{limits.seed}:{number}")
        self._walker = Walker(problem, net, self._random.getrandbits(63))
        self._seconds = limits.remaining()
        self._next_report = 0.0

    def search(self) -> None:
        size, runs = self._problem.size, 0
        steps = FIRST_STEPS_PER_CITY * size
        # Small instances gain more from many runs than from long ones.
        longest = size * min(LONGEST_STEPS_PER_CITY, 5 * size)
        regrouping = False
        while not self._should_stop():
            left = self._share_left()
            if regrouping and self._random.random() < SHARE_REGROUPED and self._regroup(steps):
                continue
            explore = runs > 0 and left > CLOSING_SHARE and (steps < longest or runs % 2 == 0)
            opening = runs < OPENING_RUNS and left > CLOSING_SHARE
            self._run([] if explore and not opening else self._draw(), steps, explore, opening)
            runs, taken = runs + 1, left - self._share_left()
            if runs == OPENING_RUNS:
                affordable = taken < AFFORDABLE_RUN_SHARE * left
                regrouping = affordable and self._problem.fleet >= MIN_FLEET
            # Many regroupings gain more than longer runs do.
            if regrouping and taken > GROWN_RUN_SHARE:
                longest = steps
            steps = max(steps, min(GROWTH * steps, longest))

    def _draw(self) -> Routes:
        return self._pool.draw(self._random, best_only=self._share_left() < 0.5)

    def _regroup(self, steps: int) -> bool:
        """False if there is no plan yet, or too little time to settle a regrouped one."""
        if self._share_left() < LAST_RUN_SHARE or not (routes := self._draw()):
            return False
        steps = min(steps, REGROUPED_STEPS_PER_CITY * self._problem.size)
        self._run(regroup(self._problem, routes, self._random), steps)
        return True

    def _share_left(self) -> float:
        """Of the iterations if they are limited, which keeps the clock out of every choice."""
        if self._limits.iterations:
            return 1 - self._pool.steps / self._limits.iterations
        return self._limits.remaining() / self._seconds

    def _run(self, start: Routes, steps: int, hot: bool = False, opening: bool = False) -> None:
        problem, walker = self._problem, self._walker
        schedule = draw_schedule(problem, self._net, self._random, hot, opening)
        left_at_start, made, progress = self._share_left(), 0, 0.0
        share = left_at_start * (1 if left_at_start < LAST_RUN_SHARE else LONGEST_RUN_SHARE)
        if not walker.start_from(
            start, schedule.climate(self._net, 0, self._net.unit), self._random
        ):
            self._pool.count(problem.size)
            return
        work = problem.size + len(problem.precedence.pairs) + 10 * problem.fleet
        batch = min(steps // MIN_BATCHES_PER_RUN, MAX_STEPS_PER_BATCH, MAX_WORK_PER_BATCH // work)
        if self._limits.iterations:
            batch = min(batch, self._limits.iterations // MIN_BATCHES_PER_RUN)
        batch = max(batch, 1)
        while progress < 1 and not self._should_stop():
            walker.walk(self._climate(schedule, progress), batch)
            self._pool.count(batch)
            made += batch
            progress = max(made / steps, (left_at_start - self._share_left()) / max(share, 1e-9))
            self._report(final=False)
        self._report(final=True)
        if walker.has_valid_best():
            self._pool.add(*walker.best_quality(), walker.best_routes())

    def _climate(self, schedule: Schedule, progress: float) -> Climate:
        walker, net = self._walker, self._net
        if not walker.is_valid() and walker.has_valid_best():
            walker.start_from(walker.best_routes(), schedule.repair_climate(net))
        if not walker.is_valid():
            return schedule.repair_climate(net)
        return schedule.climate(net, progress, max(walker.mean_leg(), net.unit / 4))

    def _report(self, final: bool) -> None:
        """Checking a plan in Python is slow, so within a run it is done now and then."""
        incumbent, walker = incumbent_of(self._limits), self._walker
        quality, known = (
            walker.best_quality(),
            incumbent.best.quality if incumbent.best else (inf, inf),
        )
        if not walker.has_valid_best() or quality >= known:
            return
        enough = quality[0] <= incumbent.best_bound * (1 + self._limits.gap + 1e-9) < known[0]
        started = perf_counter()
        if final or enough or (started > self._next_report and not self._limits.iterations):
            self._limits.report(walker.best_routes())
            self._next_report = started + SEARCH_TIME_PER_REPORT_TIME * (perf_counter() - started)
