"""From layer to layer: the earliest salesman who is not blocked takes a city or goes home, and
the new label is bounded.
"""

import numpy as np

from routekit.core.arrays import DEPOT
from routekit.search.compiled import entry, inlined
from routekit.search.compiled.bits import count_members, lowest
from routekit.solvers.labelling import MAX_CITIES
from routekit.solvers.labelling.labels import (
    CITY_SHIFT,
    HOME,
    MEAN_WEIGHT,
    NOBODY,
    ORIGIN_BITS,
    Layer,
    Scratch,
    Store,
    admit,
    scrambled,
)
from routekit.solvers.labelling.tables import Tables
from routekit.solvers.labelling.trees import tree_length

# Keeps a sum of reduced costs below its exact value.
SHAVE = 1 - 1e-12
# In steps of an inner loop: a few hundredths of a second.
WORK_PER_CALL = 5_000_000


@inlined
def longest_path(tables: Tables, store: Store, scratch: Scratch, row: int, active: int) -> float:
    """The bound from heads and tails. Also moves blocked clocks up to what they must reach."""
    places, clocks, left = store.places, store.clocks, store.labels[row].left
    if places.shape[1] == 1 and not tables.timed:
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
def is_late(tables: Tables, store: Store, scratch: Scratch, row: int, active: int) -> bool:
    """Whether a window must be missed, by the times that `longest_path` has left."""
    late, rest = False, store.labels[row].left
    for man in range(active):
        late |= store.clocks[row, man] > tables.due[store.places[row, man] >> CITY_SHIFT]
    while rest and not late:
        late = scratch.done[lowest(rest)] > tables.due[lowest(rest)]
        rest ^= 1 << lowest(rest)
    return late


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
        least = min(least, tables.reduced[origin, lowest(stops)])
        stops ^= 1 << lowest(stops)
    return least


@inlined
def work_left(tables: Tables, store: Store, scratch: Scratch, left: int) -> float:
    """The tree over the cities left, less their multipliers. Many labels share it."""
    slot = scrambled(left) & (len(scratch.known_sets) - 1)
    if scratch.known_sets[slot] != left:
        store.tally[0].work += count_members(left) ** 2
        total, rest = tables.unit * tree_length(tables.edge, scratch, left), left
        while rest:
            total -= tables.refund[lowest(rest)]
            rest ^= 1 << lowest(rest)
        scratch.known_sets[slot], scratch.known_trees[slot] = left, total
    return scratch.known_trees[slot]


@inlined
def mean_finish(tables: Tables, store: Store, scratch: Scratch, row: int, active: int) -> float:
    left = store.labels[row].left
    total = work_left(tables, store, scratch, left) - tables.noise
    for man in range(active):
        origin = store.places[row, man] >> CITY_SHIFT
        leg = cheapest_leg(tables, origin, next_stops(tables, origin, left, active))
        total += store.clocks[row, man] + leg - tables.refund[DEPOT]
    return SHAVE * total / max(active, 1)


@inlined
def seat(store: Store, row: int, man: int, place: int, clock: float) -> None:
    """Add a salesman to the `man` who are in the row, keeping their places in order."""
    while man and store.places[row, man - 1] > place:
        store.places[row, man] = store.places[row, man - 1]
        store.clocks[row, man] = store.clocks[row, man - 1]
        man -= 1
    store.places[row, man], store.clocks[row, man] = place, clock


@inlined
def pass_releases_on(tables: Tables, store: Store, row: int, active: int) -> None:
    """Time the cities that were blocked or just taken. One sweep does, as ancestors come first."""
    places, clocks = store.places, store.clocks
    for man in range(active):
        city, origin = places[row, man] >> CITY_SHIFT, (places[row, man] & ORIGIN_BITS) - 1
        if origin == NOBODY:
            continue
        for other in range(man):
            before = places[row, other] >> CITY_SHIFT
            if tables.ancestors[city] >> before & 1:
                released = (
                    clocks[row, other] + tables.delay[before, city] + tables.lag[origin, city]
                )
                clocks[row, man] = max(clocks[row, man], released)
        if not tables.ancestors[city] & store.labels[row].left:
            places[row, man] = city << CITY_SHIFT


@inlined
def still_holds(tables: Tables, holder: int, done: float, left: int, clock: float) -> bool:
    """Whether it releases a city that is left after this clock."""
    while left and done + tables.delay[holder, lowest(left)] <= clock:
        left ^= 1 << lowest(left)
    return left != 0


@inlined
def held_up(
    tables: Tables, layer: Layer, store: Store, parent: int, mover: int, city: int
) -> float:
    """How early `now`, its window and the delays after cities that nobody is at any more let the
    city be done. Also gives the child the holders' times.
    """
    row, fleet = store.tally[0].count, layer.places.shape[1]
    origin, clock = layer.places[parent, mover] >> CITY_SHIFT, layer.clocks[parent, mover]
    earliest = max(tables.head[city], tables.not_before[city] + tables.step[origin, city])
    for slot in range(len(tables.holders)):
        holder = tables.holders[slot]
        done = clock if holder == origin else layer.clocks[parent, fleet + slot]
        if tables.delay[holder, city]:
            earliest = max(earliest, done + tables.delay[holder, city] + tables.lag[origin, city])
        if done > -np.inf and not still_holds(tables, holder, done, store.labels[row].left, clock):
            done = -np.inf
        store.clocks[row, fleet + slot] = done
    return earliest


@inlined
def move(tables: Tables, layer: Layer, store: Store, parent: int, mover: int, city: int) -> None:
    """Write the child into the store's first free row."""
    row, origin = store.tally[0].count, layer.places[parent, mover] >> CITY_SHIFT
    child = store.labels[row]
    child.left, child.bound = layer.labels[parent].left & ~(1 << city), layer.labels[parent].bound
    child.parent, child.origin, child.city = parent, origin, city
    # Under `arrive` the origin has no bearing on the wait, and forgetting it merges labels.
    taken = (city << CITY_SHIFT) + 1 + (DEPOT if tables.arrive else origin)
    for man in range(layer.places.shape[1]):
        place, clock = layer.places[parent, man], layer.clocks[parent, man]
        if man == mover:
            place, clock = HOME if city == DEPOT else taken, clock + tables.step[origin, city]
            if tables.timed:
                clock = max(clock, held_up(tables, layer, store, parent, mover, city))
        if place == HOME:
            child.bound = max(child.bound, clock)
        seat(store, row, man, place, clock)


@inlined
def judge(tables: Tables, store: Store, scratch: Scratch, active: int, horizon: float) -> None:
    """Time and bound the child, and admit it if it may still lead somewhere."""
    tally, fleet = store.tally[0], store.places.shape[1]
    row = tally.count
    child = store.labels[row]
    tally.work += 4 * fleet * len(tables.head)
    pass_releases_on(tables, store, row, active)
    child.bound = max(child.bound, longest_path(tables, store, scratch, row, active))
    if child.bound > horizon or (tables.timed and is_late(tables, store, scratch, row, active)):
        return
    child.mean = mean_finish(tables, store, scratch, row, active)
    child.bound = max(child.bound, child.mean)
    if child.bound > horizon:
        return
    if child.bound + MEAN_WEIGHT * child.mean >= tally.cutoff:
        tally.dropped = min(tally.dropped, child.bound)
        return
    # Being home before the bound gains nothing, so it must not save a label from dominance.
    for man in range(active, fleet):
        store.clocks[row, man] = child.bound
    admit(store, row)


@inlined
def next_to_move(layer: Layer, row: int) -> tuple[int, int]:
    """The salesman, or NOBODY in a deadlock, and how many are not home."""
    mover, earliest, active = NOBODY, np.inf, 0
    for man in range(layer.places.shape[1]):
        if layer.places[row, man] != HOME:
            active += 1
            if not layer.places[row, man] & ORIGIN_BITS and layer.clocks[row, man] < earliest:
                mover, earliest = man, layer.clocks[row, man]
    return mover, active


@entry
def expand(
    tables: Tables,
    layer: Layer,
    store: Store,
    scratch: Scratch,
    first: int,
    part: int,
    parts: int,
    horizon: float,
) -> int:
    """Make this part's children until room or the call's work runs out. Returns where to resume.

    The set of cities left decides the part, so labels that could dominate each other meet.
    """
    tally = store.tally[0]
    tally.work = 0
    for parent in range(first, len(layer.labels)):
        if tally.work > WORK_PER_CALL or tally.count + MAX_CITIES > len(store.labels):
            return parent
        tally.work += 4 * len(tables.head)
        label = layer.labels[parent]
        mover, active = next_to_move(layer, parent)
        if mover == NOBODY:
            continue
        origin = layer.places[parent, mover] >> CITY_SHIFT
        options = next_stops(tables, origin, label.left, active)
        cheapest = cheapest_leg(tables, origin, options)
        while options:
            city = lowest(options)
            options ^= 1 << city
            # The parent's mean with this leg in place of the cheapest, which needs no new tree.
            if label.mean + SHAVE * (tables.reduced[origin, city] - cheapest) / active > horizon:
                continue
            if parts == 1 or (scrambled(label.left & ~(1 << city)) >> 28) % parts == part:
                move(tables, layer, store, parent, mover, city)
                judge(tables, store, scratch, active - (city == DEPOT), horizon)
    return len(layer.labels)
