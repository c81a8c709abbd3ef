"""What inserting a city between two others would do, in constant time."""

import math
from typing import NamedTuple

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import UNROUTED, State
from routekit.solvers.local_search.timing import done_after, lag


class Window(NamedTuple):
    """What a city's routed predecessors and successors ask of it."""

    least_key: float
    most_key: float
    release: float
    due: float
    """Being done later delays a successor."""
    tail: float


class Gap(NamedTuple):
    """A place between two stops of a route, with the legs that a city would have there."""

    route: int
    previous: int
    next: int
    leg_in: float
    leg_out: float
    replaced: float


class Effect(NamedTuple):
    done: float
    waiting: float
    """How long the salesman would wait for the city, and a successor after it."""
    path_before: float
    path_after: float
    """The longest path through the city, if the times are fresh.

    Under depart it is only an estimate where the next city is released no earlier than `done`.
    """


@inlined
def _routed_relatives(net: Network, state: State, city: int, later: bool) -> int:
    """List in `pending` the nearest routed cities before or after, looking through removed ones."""
    state.now[0].walk += 1
    walk, found, depth = state.now[0].walk, 0, 1
    state.stack[0] = city
    while depth:
        depth -= 1
        links = net.cities[state.stack[depth]]
        for link in range(
            links.after if later else links.before, links.end if later else links.after
        ):
            relative = net.relatives[link]
            if state.seen[relative] != walk:
                state.seen[relative] = walk
                if state.stops[relative].route == UNROUTED:
                    state.stack[depth] = relative
                    depth += 1
                else:
                    state.pending[found] = relative
                    found += 1
    return found


@inlined
def window_of(net: Network, state: State, city: int) -> Window:
    least_key, most_key, release, due, tail = 0.0, math.inf, 0.0, math.inf, 0.0
    if net.has_precedence:
        for index in range(_routed_relatives(net, state, city, False)):
            times = state.times[state.pending[index]]
            least_key, release = max(least_key, times.key), max(release, times.done)
        for index in range(_routed_relatives(net, state, city, True)):
            times, needed = state.times[state.pending[index]], lag(net, state, state.pending[index])
            most_key, due = min(most_key, times.key), min(due, times.done - needed)
            tail = max(tail, needed + times.tail)
    return Window(least_key, most_key, release, due, tail)


@inlined
def key_range(state: State, window: Window, previous: int, after: int) -> tuple[float, float]:
    """Any key strictly inside keeps the plan free of deadlock."""
    most = window.most_key if after == DEPOT else min(window.most_key, state.times[after].key)
    return max(window.least_key, state.times[previous].key), most


@inlined
def effect_of(net: Network, state: State, city: int, window: Window, gap: Gap) -> Effect:
    free, after = state.times[gap.previous].done, state.times[gap.next]
    done = done_after(net, city, free, gap.leg_in, window.release)
    waiting = done - (free + gap.leg_in + net.cities[city].service) + max(0.0, done - window.due)
    held_until = 0.0 if net.arrive else after.release
    delay = max(done, held_until) + gap.leg_out - (max(free, held_until) + gap.replaced)
    path = state.routes[gap.route].finish + after.excess
    return Effect(done, waiting, path, max(path + delay, done + window.tail))
