"""One attempt to show that no plan keeps to a horizon, shared among threads."""

from functools import partial
from threading import Condition

from routekit.core.gaps import just_below
from routekit.search.limits import Limits, incumbent_of
from routekit.search.threads import POLL_SECONDS, run_stoppable
from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.descent import EXHAUSTED, FOUND
from routekit.solvers.branch_and_bound.explorer import Explorer, Subtree, whole_tree


class Attempt:
    """It can be stopped and run again. A better plan, found by anyone, lowers its horizon."""

    def __init__(self, core: Core, explorers: list[Explorer], horizon: float) -> None:
        self.horizon = horizon
        self.core_is_too_easy = False
        """The core keeps to the horizon, which says nothing of the whole instance."""
        self._core, self._explorers = core, explorers
        self.nodes = 0
        self._subtrees = [whole_tree(core)]
        self._unfinished = 1
        self._waiting = 0
        self._halted = False
        self._changed = Condition()

    @property
    def succeeded(self) -> bool:
        return self._unfinished == 0 and not self.core_is_too_easy

    def run(self, limits: Limits) -> None:
        self._halted = False
        jobs = [partial(self._work, explorer, limits) for explorer in self._explorers]
        before = sum(explorer.nodes for explorer in self._explorers)
        run_stoppable(jobs, limits.should_stop, self._halt)
        self.nodes += sum(explorer.nodes for explorer in self._explorers) - before

    def _halt(self) -> None:
        with self._changed:
            self._halted = True
            self._changed.notify_all()

    def _work(self, explorer: Explorer, limits: Limits) -> None:
        while subtree := self._take():
            explorer.take_up(subtree)
            while not self._halted and self._search(explorer, limits) != EXHAUSTED:
                if self._waiting > len(self._subtrees):
                    self._put(explorer.give_away())
            while self._put(explorer.give_away()):
                pass
            with self._changed:
                self._unfinished -= 1
                self._changed.notify_all()

    def _search(self, explorer: Explorer, limits: Limits) -> int:
        outcome = explorer.search(self.horizon)
        if outcome == FOUND and self._core.is_whole:
            limits.report(explorer.found_routes())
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
