"""Raising the prices of time, and with them the horizon that no plan can keep."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from math import inf
from threading import Event

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.core.gaps import bound_above
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel
from routekit.search.compiled import make_ready
from routekit.search.limits import Limits, incumbent_of, part
from routekit.solvers.bounds import PRICED_TIMES
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails
from routekit.solvers.bounds.price_steps import STEPS_PER_CALL, Climb, climb_prices
from routekit.solvers.bounds.prices import (
    SPANS,
    Network,
    flat_prices,
    network_of,
    price_all,
    price_rows,
)
from routekit.solvers.bounds.relaxation import grow
from routekit.solvers.bounds.subgradient import Subgradient

MAX_CITIES = 2_000
MAX_ROADS_FROM_STARTS = 100_000
# Times are divided by the horizon.
MIN_HORIZON = 1e-100
SHARE_OF_ONE_CORE = 0.7
MIN_STEPS = 3_000
STEPS_PER_STOP = 6
MIN_CHECKS, MAX_CHECKS = 3, 10
CHECKING_SHARE = 0.3
# A check looks this far above the makespan that the steps expect to rule out.
HEADROOM = 1.0003
# Halfway, an ascent below this share of another bound will not catch up.
HOPELESS = 0.96
NEIGHBOURS = 4
REGIONS = 10
# A region moves by its stops' mean drift, times this share of the number of all stops.
REGION_PULL = 0.2
# Step lengths, as shares of a short leg.
FIRST_STEP = 0.003
LAST_STEP = 0.0002


def prices_suit(problem: Problem) -> bool:
    # A lone salesman who never waits is bounded as well by the plain trees.
    time_tells = problem.fleet > 1 or bool(problem.precedence.pairs) or problem.waits.any()
    return bool(
        time_tells
        and PRICED_TIMES.covers(problem)
        and isinstance(problem.roads, MatrixTravel)
        and len(problem.stops) > 1
        and problem.size <= MAX_CITIES
        and len(set(problem.kinds)) * problem.size <= MAX_ROADS_FROM_STARTS
    )


def make_prices_ready(limits: Limits) -> None:
    with incumbent_of(limits).off_the_clock():
        make_ready("the bound by priced times", grow, price_rows, climb_prices)


@contextmanager
def pricing_meanwhile(problem: Problem, times: HeadsAndTails, limits: Limits) -> Iterator[None]:
    """Beside a block that keeps one core busy, or before it if there is no second."""
    make_prices_ready(limits)
    if limits.workers == 1:
        prove_by_prices(problem, times, part(limits, SHARE_OF_ONE_CORE))
        yield
        return
    abandoned = Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            pricing = pool.submit(prove_by_prices, problem, times, limits, abandoned.is_set)
            yield
            pricing.result()
        finally:
            abandoned.set()


def prove_by_prices(
    problem: Problem,
    times: HeadsAndTails,
    limits: Limits,
    is_abandoned: Callable[[], bool] = lambda: False,
) -> None:
    """One sweep from long steps to short ones, hurried if need be to end within the time."""
    incumbent = incumbent_of(limits)
    if limits.should_stop() or not MIN_HORIZON < incumbent.best_bound < inf:
        return
    ascent = PriceAscent(
        network_of(problem, times),
        incumbent.best_bound,
        lambda: limits.should_stop() or is_abandoned(),
    )
    before = incumbent.seconds()
    ascent.check()
    started = incumbent.seconds()
    seconds, steps = limits.remaining(), max(MIN_STEPS, STEPS_PER_STOP * len(problem.stops))
    per_check = max(started - before, 1e-6)
    checks = int(np.clip(CHECKING_SHARE * seconds / per_check, MIN_CHECKS, MAX_CHECKS))
    kept_for_last_check = 1.5 * per_check

    def progress() -> float:
        if limits.remaining() <= kept_for_last_check:
            return 1.0
        spent = incumbent.seconds() - started
        return max(ascent.steps / steps, spent / (seconds - kept_for_last_check))

    # Roads are missed most at first, so the checks come closer together then.
    for mark in np.linspace(0, 1, checks + 1)[1:] ** 1.5:
        if progress() < mark:
            ascent.climb(progress, mark)
            if (ruled_out := ascent.check()) > 0:
                incumbent.offer_bound(bound_above(ruled_out, problem.integral), PRICED_TIMES)
        ascent.floor = incumbent.best_bound
        if limits.should_stop() or (mark > 0.5 and ascent.makespan < HOPELESS * ascent.floor):
            return


class PriceAscent:
    def __init__(self, network: Network, floor: float, should_stop: Callable[[], bool]) -> None:
        self.floor = floor
        """A positive makespan that other bounds have reached. No horizon is shorter."""
        self.makespan = floor
        """What the steps expect a check to rule out."""
        self.steps = 0
        self._network, self._should_stop = network, should_stop
        self._prices, stops = flat_prices(network), len(network.due)
        apart = np.minimum(network.legs[:stops], network.legs[:stops].T)
        self._unit = min(_short_leg(apart), floor) or floor / stops
        self._shares = _regions(apart)
        self._drifts = [np.zeros_like(table) for table in self._prices[:3]]
        self._candidates: Indices = np.empty(0, np.int64)
        """Sorted codes: origin * stops + target."""

    def check(self) -> float:
        """A horizon that no plan keeps, or -inf. The cheapest roads become candidates."""
        horizon = max(self.floor, self.makespan * HEADROOM)
        found = price_all(self._network, self._prices, horizon, self._should_stop)
        if found is None:
            return -inf
        stops = len(found.costs)
        count = min(NEIGHBOURS, stops)
        nearest = np.argpartition(found.costs, count - 1)[:, :count]
        ends = np.append(np.arange(stops).repeat(count), found.tree.city[:-1])
        others = np.append(nearest, found.tree.parent[:-1])
        codes = (self._candidates, ends * stops + others, others * stops + ends)
        self._candidates = np.unique(np.concatenate(codes))
        return found.ruled_out

    def climb(self, progress: Callable[[], float], mark: float) -> None:
        """Steps shrink as `progress` goes from 0 to 1. Candidates that go unused are dropped."""
        climb, forest = self._workspace()
        while (done := progress()) < mark and not self._should_stop():
            length = self._unit * FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done
            self.makespan = climb_prices(
                self._network, self._prices, climb, forest, self.floor, self.makespan, length
            )
            self.steps += STEPS_PER_CALL
        self._candidates = self._candidates[climb.uses > 0]

    def _workspace(self) -> tuple[Climb, Subgradient]:
        network, visit, stops = self._network, self._prices.visit, len(self._network.due)
        origin, target = np.divmod(self._candidates, stops)
        roads, salesmen, unused = len(origin), int(network.count.sum()), np.empty(0)
        indices = partial(np.zeros, dtype=np.uint32)
        climb = Climb(
            leg=network.legs[origin, target],
            when=np.empty(roads),
            uses=indices(roads),
            route_cost=np.empty(salesmen),
            kind=indices(salesmen),
            first=indices(salesmen),
            last=indices(salesmen),
            ranking=indices(salesmen),
            visit_drift=self._drifts[0],
            stay_drift=self._drifts[1],
            order_drift=self._drifts[2],
            done=np.zeros((stops, SPANS + 1)),
            setting_out=np.zeros((stops, SPANS + 1)),
            shares=self._shares,
            region_weight=REGION_PULL * stops / self._shares.sum(axis=0),
            region_drift=np.empty((self._shares.shape[1], SPANS + 1)),
            pool_sum=np.empty(SPANS + 1),
            pool_size=np.empty(SPANS + 1),
        )
        forest = Subgradient(
            origin=origin.astype(np.uint32),
            target=target.astype(np.uint32),
            time=np.empty(roads),
            reduced=np.empty(roads),
            crossing=indices(roads),
            before=unused,
            after=unused,
            leaving=visit,
            entering=visit,
            leaving_drift=unused,
            entering_drift=unused,
            key=np.empty(stops),
            leader=indices(stops),
            lightest=indices(stops),
            forest=indices(stops),
            picked=indices(stops),
        )
        return climb, forest


def _short_leg(apart: Floats) -> float:
    count = min(3, len(apart))
    legs = np.partition(apart, count - 1)[:, :count]
    return float(legs[legs < inf].sum()) / legs.size


def _regions(apart: Floats) -> Floats:
    """[stop, region]: shares that change smoothly over the map, around centres far apart."""
    ways = np.minimum(apart, np.max(apart, where=apart < inf, initial=0.0))
    np.fill_diagonal(ways, 0.0)
    centres, remoteness = [0], ways[0]
    while len(centres) < REGIONS and remoteness.any():
        centres.append(int(remoteness.argmax()))
        remoteness = np.minimum(remoteness, ways[centres[-1]])
    width = remoteness.max() or ways.max() or 1.0
    shares: Floats = np.exp(-np.square(np.minimum(ways[:, centres], 9 * width) / width))
    return np.ascontiguousarray(shares / shares.sum(axis=1, keepdims=True))
