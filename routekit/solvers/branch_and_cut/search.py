"""The tree, searched from its least bound, so that the bound rises all the time."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from heapq import heappop, heappush
from math import frexp, inf, ldexp
from threading import Condition

import numpy as np

from routekit.core.arrays import Floats, Routes
from routekit.core.gaps import ROUNDING_NOISE, bound_above, generous, must_rule_out, safe_bound
from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan
from routekit.search.limits import Limits, incumbent_of
from routekit.search.threads import POLL_SECONDS, run_stoppable
from routekit.solvers.branch_and_cut import SUPPORT
from routekit.solvers.branch_and_cut.branching import (
    any_open_question,
    best_probed_road,
    remotest_visit,
    visits,
)
from routekit.solvers.branch_and_cut.model import Counts
from routekit.solvers.branch_and_cut.nodes import Node, root
from routekit.solvers.branch_and_cut.relaxation import Relaxation, is_whole, prepare

MAX_BYTES = 2**30
# The steps between kernels hold the GIL, so more threads would only wait.
MAX_THREADS = 4
# Times are scaled by a power of two, which is exact, until the horizon has this many binary digits.
HORIZON_DIGITS = 7
RESCALING = 8


class BranchAndCut:
    """It can be run again, and goes on where it stopped."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        SUPPORT.require(problem)
        self._problem, self._incumbent = problem, incumbent_of(limits)
        with self._incumbent.off_the_clock():
            prepare()
        self._threads = min(limits.workers, MAX_THREADS)
        self._in_hand: list[float] = []
        self._halted = False
        self._changed = Condition()
        self.bound = 0.0
        """Its own, which another engine's may exceed."""
        self._plant()
        self._offer_bound()

    def run(self, limits: Limits) -> None:
        """It returns early if the open nodes fill their memory."""
        while self._open and self._bytes <= MAX_BYTES and not limits.should_stop():
            if self._is_out_of_scale():
                self._plant()
            self._halted = False
            jobs = [partial(self._work, relaxation, limits) for relaxation in self._relaxations]
            run_stoppable(jobs, lambda: limits.should_stop() or self._is_out_of_scale(), self._halt)

    def _plant(self) -> None:
        """Start the tree, in a unit that suits the simplex method's tolerances."""
        problem = self._problem
        self._first_horizon = horizon = self._horizon()
        self._unit = ldexp(1.0, max(frexp(horizon)[1] - HORIZON_DIGITS, -1_000))
        times = problem.matrix + (problem.service[:, None] + problem.service) / 2
        usable = times <= generous(horizon)
        times = np.where(usable, times, 2 * horizon) / self._unit
        self._relaxations = [Relaxation(times, problem.fleet) for _ in range(self._threads)]
        self._open = [root(times, usable, problem.fleet)]
        self._bytes = len(self._open[0].parent)

    def _is_out_of_scale(self) -> bool:
        return self._horizon() < self._first_horizon / RESCALING

    def _horizon(self) -> float:
        """It only falls, so what was ruled out stays ruled out."""
        if (best := self._incumbent.best) is None:
            return float(generous(self._problem.longest_makespan))
        return must_rule_out(best.makespan, self._problem.integral)

    def _halt(self) -> None:
        self._halted = True

    def _work(self, relaxation: Relaxation, limits: Limits) -> None:
        while node := self._take():
            children = self._split(node, relaxation, limits)
            with self._changed:
                for child in children:
                    heappush(self._open, child)
                    self._bytes += len(child.parent)
                self._in_hand.remove(node.bound)
                self._offer_bound()
                self._changed.notify_all()

    def _take(self) -> Node | None:
        with self._changed:
            while self._in_hand and not self._open and not self._halted:
                self._changed.wait(POLL_SECONDS)
            if self._halted or not self._open or self._bytes > MAX_BYTES:
                return None
            node = heappop(self._open)
            self._bytes -= len(node.parent)
            self._in_hand.append(node.bound)
            return node

    def _offer_bound(self) -> None:
        integral = self._problem.integral
        least = min([*self._in_hand, *(node.bound for node in self._open[:1])], default=inf)
        beyond = bound_above(self._horizon(), integral) if self._incumbent.best else inf
        self.bound = min(safe_bound(least * self._unit, integral), beyond)
        self._incumbent.offer_bound(self.bound, SUPPORT)

    def _cutoff(self) -> float:
        """A plan's own sum may round down to the horizon from a little above."""
        return self._horizon() * (1 + ROUNDING_NOISE) / self._unit

    def _split(self, node: Node, relaxation: Relaxation, limits: Limits) -> list[Node]:
        """The nodes that take its place."""
        start, twins = node.unpacked()
        if node.bound > self._cutoff() or (start.least > start.most).any():
            return []
        relaxation.load(start)
        bound = max(node.bound, relaxation.tighten(self._cutoff(), lambda: self._halted))
        if bound > self._cutoff():
            return []
        flows, model = relaxation.flows(), relaxation.model
        if is_whole(flows):
            _report(limits, _routes(np.rint(flows), np.rint(flows)))
            if bound > self._cutoff():
                return []
        parent = relaxation.snapshot().packed()
        if self._halted:
            return [Node(bound, node.depth, parent, twins)]
        question = (
            remotest_visit(model, flows)
            or best_probed_road(model, flows, relaxation.prober(twins, self._cutoff()))
            or any_open_question(model, flows)
        )
        if question:
            return [
                Node(bound, node.depth + 1, parent, twins, question, yes) for yes in (True, False)
            ]
        _report(limits, _routes(model.most, model.least))
        return []


def _routes(visiting: Floats | Counts, driven: Floats | Counts) -> Routes:
    """Each salesman's stops, followed from an end along the roads between them."""
    routes = []
    for visited, roads in zip(visits(visiting) > 0, driven > 0, strict=True):
        linked, route = roads | roads.T, []
        linked[:, 0] = False
        ahead = [stop for stop in np.flatnonzero(visited) if stop and linked[stop].sum() < 2]
        while ahead:
            route.append(int(ahead[0]))
            linked[:, ahead[0]] = False
            ahead = list(np.flatnonzero(linked[ahead[0]]))
        routes.append(route)
    return routes


def _report(limits: Limits, routes: Routes) -> None:
    with suppress(InvalidPlan):
        limits.report(routes)
