"""Lower bounds on the makespan of every plan that continues a label."""

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import count_members, lowest
from routekit.solvers.labelling.grid import tree_length
from routekit.solvers.labelling.labels import CITY_SHIFT, ORIGIN_BITS, Scratch, Store, scrambled
from routekit.solvers.labelling.tables import Tables

# Keeps a sum of priced legs below its exact value.
SHAVE = 1 - 1e-12


@kernel
def longest_path(tables: Tables, store: Store, scratch: Scratch, row: int, active: int) -> float:
    """The bound from heads and tails. Also moves blocked clocks up to what they must reach."""
    places, clocks, left = store.places, store.clocks, store.labels[row].left
    if places.shape[1] == 1:
        # A lone salesman is never blocked, and the tree says more than the paths would.
        return clocks[row, 0] + tables.tail[places[row, 0] >> CITY_SHIFT] if active else 0.0
    bound, rest = 0.0, left
    while rest:
        city, done = lowest(rest), np.inf
        rest ^= 1 << city
        for man in range(active):
            done = min(done, clocks[row, man] + tables.reach[places[row, man] >> CITY_SHIFT, city])
        scratch.done[city] = max(done, tables.head[city])
        bound = max(bound, scratch.done[city] + tables.tail[city])
    for man in range(active):
        city, origin = places[row, man] >> CITY_SHIFT, (places[row, man] & ORIGIN_BITS) - 1
        awaited = tables.ancestors[city] & left
        while awaited:
            before = lowest(awaited)
            awaited ^= 1 << before
            release = scratch.done[before] + tables.chain[before, city]
            clocks[row, man] = max(clocks[row, man], release + tables.lag[origin, city])
        bound = max(bound, clocks[row, man] + tables.tail[city])
    return bound


@inlined
def next_stops(tables: Tables, origin: int, left: int, active: int) -> int:
    """Where a salesman may go. The last one out can neither wait for others nor leave work."""
    if active > 1 or not left:
        return (left | 1 << DEPOT) & tables.roads[origin]
    stops = rest = left & tables.roads[origin]
    while rest:
        city = lowest(rest)
        rest ^= 1 << city
        stops ^= np.int64(tables.ancestors[city] & left != 0) << city
    return stops


@inlined
def cheapest_leg(tables: Tables, origin: int, stops: int) -> float:
    least = np.inf
    while stops:
        least = min(least, tables.priced[origin, lowest(stops)])
        stops ^= 1 << lowest(stops)
    return least


@inlined
def work_left(tables: Tables, store: Store, scratch: Scratch, left: int) -> float:
    """The tree over the cities left, less their prices. Many labels share it."""
    slot = scrambled(left) & (len(scratch.known_sets) - 1)
    if scratch.known_sets[slot] != left:
        store.tally[0].work += count_members(left) ** 2
        total, rest = tables.unit * tree_length(tables.edge, scratch, left), left
        while rest:
            total -= tables.refund[lowest(rest)]
            rest ^= 1 << lowest(rest)
        scratch.known_sets[slot], scratch.known_trees[slot] = left, total
    return scratch.known_trees[slot]


@kernel
def mean_finish(tables: Tables, store: Store, scratch: Scratch, row: int, active: int) -> float:
    left = store.labels[row].left
    total = work_left(tables, store, scratch, left) - tables.noise
    for man in range(active):
        origin = store.places[row, man] >> CITY_SHIFT
        leg = cheapest_leg(tables, origin, next_stops(tables, origin, left, active))
        total += store.clocks[row, man] + leg - tables.refund[DEPOT]
    return SHAVE * total / max(active, 1)
