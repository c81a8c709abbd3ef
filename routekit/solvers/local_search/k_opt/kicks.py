"""Kicking the giant tour out of a local optimum, descending, and keeping or dropping the result."""

import math

from routekit.search.compiled import entry, inlined, kernel
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.draws import draw_below, draw_uniform
from routekit.solvers.local_search.k_opt.descent import descend
from routekit.solvers.local_search.k_opt.moves import cost_of_pieces, join_pieces
from routekit.solvers.local_search.k_opt.tour import (
    BRIDGE_CUTS,
    NOISE,
    Tour,
    cost_of_finishes,
    end_at,
    read_finishes,
    recount,
)
from routekit.solvers.local_search.parameters import K_OPT
from routekit.solvers.local_search.state import Settings


@inlined
def _leg_at(tour: Tour, clock: float) -> int:
    """The leg that is driven at this time, so that long legs are drawn more often."""
    low, high = 0, len(tour.visits) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if tour.clock[middle] <= clock else (low, middle)
    return low


@inlined
def _leg_near(tour: Tour, leg: int) -> int:
    """One of the legs that a random walk over the candidates meets, the long ones more often."""
    city, met = tour.visits[leg + draw_below(tour.generator, 2)].city, 0.0
    chosen = leg
    for _ in range(1 + draw_below(tour.generator, K_OPT.max_walk)):
        city = tour.candidates[city, draw_below(tour.generator, tour.candidates.shape[1])]
        other = end_at(tour, city, draw_below(tour.generator, 2)) >> 1
        if other != leg:
            met += tour.visits[other].leg
            if draw_uniform(tour.generator) * met <= tour.visits[other].leg:
                chosen = other
    return chosen


@inlined
def _leg_along(tour: Tour, leg: int) -> int:
    legs = len(tour.visits) - 1
    way = tour.clock[legs] / legs * (K_OPT.max_piece ** draw_uniform(tour.generator) - 1.0)
    if draw_below(tour.generator, 2):
        return _leg_at(tour, tour.clock[leg + 1] + way)
    return _leg_at(tour, tour.clock[leg] - way)


@kernel
def _draw_bridge(tour: Tour) -> bool:
    """A double bridge: two pieces that lie close together change places. False if cuts coincide."""
    legs, pieces = tour.by_place, tour.pieces
    legs[0] = _leg_at(tour, tour.clock[-1] * draw_uniform(tour.generator))
    legs[1] = _leg_near(tour, legs[0])
    far = draw_uniform(tour.generator) < K_OPT.share_walked_twice
    legs[2] = _leg_along(tour, legs[0])
    legs[3] = _leg_near(tour, legs[2]) if far else _leg_along(tour, legs[1])
    for index in range(1, BRIDGE_CUTS):
        while index and legs[index - 1] >= legs[index]:
            if legs[index - 1] == legs[index]:
                return False
            legs[index - 1], legs[index] = legs[index], legs[index - 1]
            index -= 1
    pieces[0].first, pieces[0].last = 0, legs[0]
    pieces[BRIDGE_CUTS].first, pieces[BRIDGE_CUTS].last = legs[3] + 1, len(tour.visits) - 1
    for index in range(1, BRIDGE_CUTS):
        piece = pieces[index]
        piece.first, piece.last = legs[3 - index] + 1, legs[4 - index]
        if index != 2 and not tour.directed and draw_below(tour.generator, 2):
            piece.first, piece.last = piece.last, piece.first
    return True


@kernel
def _keep(tour: Tour) -> None:
    now, makespan = tour.now[0], 0.0
    for place in range(now.changed_from, now.changed_to):
        tour.kept[place] = tour.visits[place]
    read_finishes(tour)
    for finish in tour.finishes:
        makespan = max(makespan, finish)
    if makespan < now.best_makespan * (1 - NOISE):
        now.best_makespan, now.best_work = makespan, tour.clock[-1]
        for place in range(len(tour.visits)):
            tour.best[place] = tour.visits[place].city


@inlined
def _kick(data: Data, tour: Tour, settings: Settings) -> None:
    now = tour.now[0]
    before = now.cost
    limit = before + K_OPT.max_kick * tour.clock[-1] / len(tour.visits) * len(tour.finishes)
    if not _draw_bridge(tour):
        return
    cost = cost_of_pieces(data, tour, settings, BRIDGE_CUTS, limit)
    if cost > limit:
        return
    now.cost, now.changed_from, now.changed_to = cost, len(tour.visits), 0
    join_pieces(data, tour, BRIDGE_CUTS)
    descend(data, tour, settings, before, K_OPT.max_tries)
    if now.cost <= before - settings.temperature * math.log(draw_uniform(tour.generator)):
        _keep(tour)
    else:
        for place in range(now.changed_from, now.changed_to):
            tour.visits[place] = tour.kept[place]
        recount(data, tour, now.changed_from, now.changed_to)
        now.cost = before


@entry
def take_kicks(data: Data, tour: Tour, settings: Settings, kicks: int) -> None:
    """While cities are queued from the start, the effort goes into descending from them."""
    now, last = tour.now[0], len(tour.visits) - 1
    for place in range(last):
        tour.visits[place].leg = travel(data, tour.visits[place].city, tour.visits[place + 1].city)
    recount(data, tour, 0, last)
    read_finishes(tour)
    now.cost = cost_of_finishes(tour, settings, math.inf)
    descend(data, tour, settings, 0.0, K_OPT.tries_per_kick * kicks)
    now.changed_from, now.changed_to = 0, last
    _keep(tour)
    for _ in range(0 if now.queued else kicks):
        _kick(data, tour, settings)
