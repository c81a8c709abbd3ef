"""Raising the bound by ruling out ever longer horizons, up to the best plan."""

from contextlib import suppress
from functools import partial
from math import floor, inf
from threading import Condition

from routekit.core.gaps import bound_above, just_below
from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan
from routekit.search.limits import Limits, incumbent_of, share
from routekit.search.threads import POLL_SECONDS, run_stoppable
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.branch_and_bound import SUPPORT
from routekit.solvers.branch_and_bound.core import Core, make_core
from routekit.solvers.branch_and_bound.root import Subtree, whole_tree
from routekit.solvers.branch_and_bound.worker import (
    EXHAUSTED,
    FOUND,
    Worker,
    prepare,
)

FIRST_CORE = 128
# A thread's tree takes some 176 bytes x cities x (cities + salesmen).
LARGEST_CORE = 512
GLANCE_SECONDS = 0.04
FIRST_STEP = 0.02
MIN_STEP = 1e-4
# Steps are sized so that each attempt costs about this many times the one before.
GROWTH = 4.0
NEGLIGIBLE_NODES = 2_000
# Cheap attempts say little about the next. One that costs so many times the last is postponed,
# unless its step is a smaller share of the horizon than is worth dividing.
OVERRUN = 32
MIN_DIVIDED_STEP = 0.01
BEYOND_ROUNDING = 1 + 1e-9


class Attempt:
    """A try at ruling out one horizon, shared among threads.

    It can be stopped and run again. A better plan, found by anyone, lowers its horizon.
    """

    def __init__(self, core: Core, workers: list[Worker], horizon: float) -> None:
        self.horizon = horizon
        self.core_is_too_easy = False
        """The core keeps to the horizon, which says nothing of the whole instance."""
        self._core, self._workers = core, workers
        self.nodes = 0
        self.max_nodes = inf
        self._subtrees = [whole_tree(core)]
        self._unfinished = 1
        self._waiting = 0
        self._halted = False
        self._changed = Condition()

    @property
    def succeeded(self) -> bool:
        return self._unfinished == 0 and not self.core_is_too_easy

    @property
    def is_overrun(self) -> bool:
        return self.nodes > self.max_nodes

    def run(self, limits: Limits) -> None:
        self._halted = self.is_overrun
        jobs = [partial(self._work, worker, limits) for worker in self._workers]
        run_stoppable(jobs, limits.should_stop, self._halt)

    def _halt(self) -> None:
        with self._changed:
            self._halted = True
            self._changed.notify_all()

    def _work(self, worker: Worker, limits: Limits) -> None:
        while subtree := self._take():
            worker.take_up(subtree)
            while not self._halted and self._search(worker, limits) != EXHAUSTED:
                if self._waiting > len(self._subtrees):
                    self._put(worker.give_away())
            while self._put(worker.give_away()):
                pass
            with self._changed:
                self._unfinished -= 1
                self._changed.notify_all()

    def _search(self, worker: Worker, limits: Limits) -> int:
        before = worker.nodes
        outcome = worker.search(self.horizon)
        with self._changed:
            self.nodes += worker.nodes - before
        if self.is_overrun:
            self._halt()
        if outcome == FOUND and self._core.is_whole:
            # The search is more generous with limits than the check, by float noise.
            with suppress(InvalidPlan):
                limits.report(worker.found_routes())
        elif outcome == FOUND:
            self.core_is_too_easy = True
            self._halt()
        self._follow_best_plan(limits)
        return outcome

    def _follow_best_plan(self, limits: Limits) -> None:
        incumbent = incumbent_of(limits)
        with self._changed:
            if incumbent.best:
                better = just_below(incumbent.best.makespan, incumbent.problem.integral)
                self.horizon = min(self.horizon, better)

    def _take(self) -> Subtree | None:
        with self._changed:
            self._waiting += 1
            while self._unfinished and not self._subtrees and not self._halted:
                self._changed.wait(POLL_SECONDS)
            self._waiting -= 1
            return self._subtrees.pop() if self._subtrees and not self._halted else None

    def _put(self, subtree: Subtree | None) -> bool:
        if subtree:
            with self._changed:
                self._subtrees.append(subtree)
                self._unfinished += 1
                self._changed.notify()
        return subtree is not None


class BranchAndBound:
    """It can be run again, and goes on where it stopped."""

    def __init__(self, problem: Problem, times: HeadsAndTails, limits: Limits) -> None:
        SUPPORT.require(problem)
        with incumbent_of(limits).off_the_clock():
            prepare()
        self._problem, self._times = problem, times
        self._attempt: Attempt | None = None
        self._step, self._last_nodes = 0.0, NEGLIGIBLE_NODES
        self._is_spent = False
        self._use_core(FIRST_CORE, limits)

    def run(self, limits: Limits) -> None:
        if GLANCE_SECONDS and self._core.is_whole and not limits.should_stop():
            self._glance(limits)
        while not limits.should_stop() and not self._is_spent:
            if self._attempt is None:
                self._attempt = self._next_attempt(limits)
            self._attempt.run(limits)
            if self._attempt.succeeded:
                self._conclude(self._attempt, limits)
            elif self._attempt.core_is_too_easy:
                self._retreat(self._attempt.horizon, limits)
            elif self._attempt.is_overrun:
                self._postpone(self._attempt, limits)

    def _use_core(self, size: int, limits: Limits) -> None:
        self._core_size, self._attempt = size, None
        self._postponed: list[Attempt] = []
        self._core = make_core(self._problem, self._times, size, limits.should_stop)
        self._workers = [Worker(self._core) for _ in range(limits.workers)]

    def _retreat(self, kept_horizon: float, limits: Limits) -> None:
        """At the largest core only the step can shrink, until it is not worth taking."""
        bound = incumbent_of(limits).best_bound
        self._attempt, self._step = None, (kept_horizon - bound) / 2
        if self._core_size < LARGEST_CORE:
            self._use_core(2 * self._core_size, limits)
        else:
            self._is_spent = self._step <= MIN_STEP * kept_horizon

    def _next_attempt(self, limits: Limits) -> Attempt:
        horizon, bound = self._next_horizon(limits), incumbent_of(limits).best_bound
        self._postponed = [attempt for attempt in self._postponed if attempt.horizon >= bound]
        if self._postponed and self._postponed[-1].horizon <= horizon:
            attempt = self._postponed.pop()
        else:
            attempt = Attempt(self._core, self._workers, horizon)
        is_long_step = 0 < bound < (1 - MIN_DIVIDED_STEP) * attempt.horizon
        attempt.max_nodes = OVERRUN * self._last_nodes if is_long_step else inf
        return attempt

    def _postpone(self, attempt: Attempt, limits: Limits) -> None:
        """Lower horizons go first, so that the bound rises even if this one is out of reach."""
        self._postponed.append(attempt)
        way = attempt.horizon - incumbent_of(limits).best_bound
        self._attempt, self._step = None, max(way / 3, MIN_STEP * attempt.horizon)

    def _glance(self, limits: Limits) -> None:
        """A small tree is quicker searched at once than step by step, and may yield a plan."""
        attempt = Attempt(self._core, self._workers, self._goal(limits))
        attempt.run(share(limits, GLANCE_SECONDS))
        if attempt.succeeded:
            self._conclude(attempt, limits)

    def _goal(self, limits: Limits) -> float:
        if (best := incumbent_of(limits).best) is None:
            return self._problem.longest_makespan * BEYOND_ROUNDING
        enough = best.makespan / (1 + limits.gap) * BEYOND_ROUNDING
        return min(just_below(best.makespan, self._problem.integral), enough)

    def _next_horizon(self, limits: Limits) -> float:
        bound, goal = incumbent_of(limits).best_bound, self._goal(limits)
        self._step = self._step or FIRST_STEP * (bound or goal)
        horizon = goal if bound + 2 * self._step >= goal else bound + self._step
        return float(floor(horizon)) if self._problem.integral else horizon

    def _conclude(self, attempt: Attempt, limits: Limits) -> None:
        incumbent, problem = incumbent_of(limits), self._problem
        impossible = not incumbent.best and attempt.horizon >= problem.longest_makespan
        bound = inf if impossible else bound_above(attempt.horizon, problem.integral)
        incumbent.offer_bound(bound, SUPPORT)
        nodes = max(attempt.nodes, NEGLIGIBLE_NODES)
        self._step *= min(2.0, max(0.5, (GROWTH * self._last_nodes / nodes) ** 0.5))
        self._attempt, self._last_nodes = None, nodes
