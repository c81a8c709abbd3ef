"""Ever wider sweeps, until one drops nothing: forwards, and where windows allow also backwards."""

import sys
from contextlib import suppress
from math import floor, inf

from routekit.core.breaches import assignment_breaches
from routekit.core.gaps import bound_above, closes, generous, just_below, must_rule_out, safe_bound
from routekit.core.problem import Problem
from routekit.core.timing import InvalidPlan
from routekit.search.compiled import make_ready
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.bounds.paths import pass_through
from routekit.solvers.labelling import MAX_CITIES, SUPPORT, suits
from routekit.solvers.labelling.labels import enter_rows
from routekit.solvers.labelling.moves import expand
from routekit.solvers.labelling.network import (
    Network,
    last_to_open,
    mirrored,
    network_of,
    numbering,
    tightened,
)
from routekit.solvers.labelling.sweep import Sweep, widest
from routekit.solvers.labelling.tables import Tables, build_tables
from routekit.solvers.labelling.trees import tune

FIRST_WIDTH = 64
# A sweep that finds nothing better suggests that only the proof is left, which wants width.
WIDENING_AFTER_GAIN, WIDENING = 4, 12
# The direction that is further from a proof gets this much less width.
HANDICAP = 8
# A horizon is mostly ruled out far sooner than a route is found, so tries aim low.
LOW_AIM, MAX_TRIES = 0.2, 100
LAST_STOPS_WIDTHS = (64, 1024, 16384)


def prepare() -> None:
    make_ready(SUPPORT.name, tune, expand, enter_rows, pass_through)


class Widening:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits, self._incumbent = problem, limits, incumbent_of(limits)
        self._times, self._order = heads_and_tails(problem), numbering(problem)
        self._reversible = suits(problem) and not (
            problem.precedence.delay or (problem.now and problem.team[0].first)
        )
        self._forward: tuple[float, Network, Tables] | None = None
        # How far below its horizon the last sweep dropped a label. A proof is near if it is little.
        self._forward_gap = self._backward_gap = self._forward_dropped = 0.0

    def run(self, max_bytes: int) -> None:
        problem = self._problem
        self._offer(self._times.bound if _can_be_assigned(problem) else inf)
        holders = len({before for before, _ in problem.precedence.delay})
        max_width = widest(problem.size, problem.fleet, holders, max_bytes)
        width = min(FIRST_WIDTH, max_width)
        while not self._limits.should_stop():
            horizon = self._horizon
            if self._sweep_both_ways(width) if self._reversible else self._sweep_forwards(width):
                return
            if width == max_width and not self._limits.should_stop():
                cap = f"{max_bytes / 2**20:.3g} MiB"
                return self._incumbent.note(f"{SUPPORT.name} reached its memory cap of {cap}")
            gained = self._horizon < horizon
            width = min(max_width, width * (WIDENING_AFTER_GAIN if gained else WIDENING))

    def bound_by_last_stops(self) -> None:
        """Rule out horizons that the stops which open last cannot keep even by themselves."""
        problem, incumbent = self._problem, self._incumbent
        self._offer(self._times.bound)
        # Above `kept` the stops have a route, or so has the whole. From `high` up the width fails.
        kept = min(self._horizon, generous(min(problem.longest_makespan, problem.team[0].latest)))
        for width in LAST_STOPS_WIDTHS:
            horizon = high = kept
            for _ in range(MAX_TRIES):
                if self._limits.should_stop() or incumbent.best_bound > kept:
                    return
                network = last_to_open(network_of(problem, self._times, horizon), MAX_CITIES - 1)
                if (sweep := self._swept(mirrored(tightened(network)), width)) is None:
                    return
                if sweep.bound == inf:
                    self._offer(bound_above(horizon, problem.integral))
                else:
                    high = horizon
                    kept = must_rule_out(horizon, problem.integral) if sweep.routes() else kept
                if closes(high, incumbent.best_bound, problem.integral):
                    break
                horizon = self._between(incumbent.best_bound, high, LOW_AIM)

    @property
    def _horizon(self) -> float:
        """The greatest makespan that is worth finding. Finite, so that inf always exceeds it."""
        best = self._incumbent.best
        return just_below(best.makespan, self._problem.integral) if best else sys.float_info.max

    def _network(self, horizon: float) -> Network:
        if not suits(self._problem):
            return network_of(self._problem, self._times, horizon)
        horizon = min(horizon, generous(self._problem.longest_makespan))
        return tightened(network_of(self._problem, self._times, horizon))

    def _sweep_both_ways(self, width: int) -> bool:
        """Returns whether a wider sweep would be of no use."""
        narrow = max(min(width, FIRST_WIDTH), width // HANDICAP)
        if self._backward_gap < self._forward_gap:
            self._bisect_backwards(width)
            return self._sweep_forwards(narrow)
        if self._sweep_forwards(width):
            return True
        self._sweep_backwards(self._horizon, narrow)
        return False

    def _sweep_forwards(self, width: int) -> bool:
        """Returns whether a wider sweep would be of no use."""
        problem, limits, best = self._problem, self._limits, self._incumbent.best
        if limits.should_stop():
            return True
        if self._forward is None or self._forward[0] != self._horizon:
            network = self._network(self._horizon)
            used = sum(map(bool, best.routes)) if best else problem.fleet
            self._forward = self._horizon, network, build_tables(network, used)
        _, network, tables = self._forward
        sweep = Sweep(tables, problem.fleet, network.outset, width, limits.workers)
        while not sweep.ended and sweep.advance(
            min(self._horizon, network.horizon), limits.should_stop
        ):
            routes = sweep.routes() if sweep.ended else None
            # A plan is the last layer's best, so only dropped labels can beat it.
            self._offer(sweep.dropped if routes and self._report(routes) else sweep.bound)
        # A bound that width does not raise waits on late windows, which the other way meets first.
        has_risen = sweep.dropped > self._forward_dropped
        self._forward_gap = network.horizon - sweep.dropped if has_risen else inf
        self._forward_dropped = sweep.dropped
        return limits.should_stop() or sweep.dropped > self._horizon

    def _bisect_backwards(self, width: int) -> None:
        """A backward sweep finds any plan within its horizon, so every other one aims halfway."""
        low = self._incumbent.best_bound
        while self._sweep_backwards(self._horizon, width):
            halfway = self._between(low, self._horizon, 0.5)
            if not self._sweep_backwards(halfway, width):
                low = halfway

    def _sweep_backwards(self, horizon: float, width: int) -> bool:
        """Returns whether it found a better plan."""
        limits, before = self._limits, self._horizon
        if limits.should_stop():
            return False
        network = mirrored(self._network(horizon))
        if (sweep := self._swept(network, width)) is None:
            return False
        if horizon == before:
            self._backward_gap = network.horizon - sweep.dropped
        if routes := sweep.routes():
            self._report([routes[0][::-1]])
        elif sweep.dropped == inf:
            self._offer(inf if horizon == before else bound_above(horizon, self._problem.integral))
        return self._horizon < before

    def _swept(self, network: Network, width: int) -> Sweep | None:
        """A lone salesman's whole sweep, or None if stopped."""
        sweep = Sweep(build_tables(network, 1), 1, network.outset, width, self._limits.workers)
        while not sweep.ended:
            if not sweep.advance(network.horizon, self._limits.should_stop):
                return None
        return sweep

    def _between(self, low: float, high: float, share: float) -> float:
        horizon = low + share * (high - low)
        return float(floor(horizon)) if self._problem.integral else horizon

    def _report(self, routes: list[list[int]]) -> bool:
        """Returns whether the plan is valid: the search allows limits more noise than the check."""
        with suppress(InvalidPlan):
            self._limits.report([[self._order[city] for city in route] for route in routes])
            return True
        return False

    def _offer(self, within_horizon: float) -> None:
        """Offer a bound that holds for the plans within the horizon, capped to hold for all."""
        horizon, integral = self._horizon, self._problem.integral
        if self._incumbent.best and within_horizon > horizon:
            self._incumbent.offer_bound(bound_above(horizon, integral), SUPPORT)
        else:
            self._incumbent.offer_bound(safe_bound(within_horizon, integral), SUPPORT)


def _can_be_assigned(problem: Problem) -> bool:
    """Skills of salesmen alike, and the load and count of a lone one, hold in all plans or none."""
    if problem.fleet > 1:
        return bool(problem.qualified.all())
    route = list(dict.fromkeys((*problem.team[0].first, *problem.stops)))
    return not any(assignment_breaches(problem, [route]))
