"""The work that unrouted cities must add, against what the salesmen can do within the horizon.

Each city is charged a toll, such that those in one slot never pay more than they add to its travel.
"""

import math

from numpy import uint64

from routekit.core.gaps import ROUNDING_NOISE
from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    WORD,
    Tables,
    Tree,
    bit_of,
    share_of,
)

# A toll below this share of the spare work is not worth its time.
MIN_TOLL = 0.03


@inlined
def detour(tables: Tables, origin: int, city: int, target: int) -> float:
    return tables.drive[origin, city] + tables.drive[city, target] - tables.drive[origin, target]


@inlined
def _list_detours(tables: Tables, tree: Tree, depth: int, city: int) -> None:
    least = math.inf
    for index in range(tree.tallies[city].fits):
        slot = tree.fits[city, index].slot
        after = tree.nodes[depth, slot]
        added = max(0.0, detour(tables, after.previous, city, after.city))
        tree.excess[slot, city], tree.tolls[slot] = added, 0.0
        least = min(least, added)
    tree.tallies[city].toll = least


@inlined
def _next_payer(tree: Tree, depth: int, among: int, min_toll: float) -> int:
    """A toll takes from the others in each of the payer's slots, so few slots are better."""
    payer, best, tallies = NOWHERE, 0.0, tree.tallies
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, among, word]
        while left:
            city = WORD * word + lowest(left)
            left &= left - 1
            tally = tallies[uint64(city)]
            worth = tally.toll / tally.fits if tally.toll > min_toll else 0.0
            payer, best = city if worth > best else payer, max(best, worth)
    return payer


@inlined
def _charge(
    tables: Tables, tree: Tree, depth: int, among: int, payer: int, slot: int, toll: float
) -> None:
    """Lower what the payer's rivals for the slot can still be charged."""
    drive, tallies, excess = tables.drive, tree.tallies, tree.excess[slot]
    origin, target = tree.nodes[depth, slot].previous, tree.nodes[depth, slot].city
    tree.tolls[slot] += toll
    covered = drive[origin, target] + tree.tolls[slot]
    way_in, way_out, between = drive[origin, payer], drive[payer, target], uint64(payer)
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, slot, word] & tree.candidates[depth, among, word]
        while left:
            city = uint64(WORD * word + lowest(left))
            left &= left - 1
            second = way_in + drive[between, city] + drive[city, target]
            first = drive[origin, city] + drive[city, between] + way_out
            with_payer = max(excess[city] - toll, min(first, second) - covered, 0.0)
            excess[city] = min(excess[city], with_payer)
            tallies[city].toll = min(tallies[city].toll, with_payer)


@inlined
def _drop_costly_slots(tree: Tree, depth: int, city: int, spare: float) -> None:
    fits, count = tree.fits[city], 0
    for index in range(tree.tallies[city].fits):
        slot = fits[index].slot
        if tree.excess[slot, city] > spare:
            tree.candidates[depth, slot, city // WORD] ^= bit_of(city)
        else:
            fits[index].spared = 1 - share_of(tree.excess[slot, city], spare)
            fits[count] = fits[index]
            count += 1
    tree.tallies[city].fits = count


@kernel
def check_work(tables: Tables, tree: Tree, depth: int, horizon: float, among: int) -> bool:
    """False if a set of cities adds too much work. Otherwise drop the slots where one would."""
    spare = tables.salesmen * horizon * (1 + ROUNDING_NOISE) - tree.levels[depth].work
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, among, word]
        while left:
            city = WORD * word + lowest(left)
            left &= left - 1
            _list_detours(tables, tree, depth, city)
            if tree.tallies[city].toll > spare:
                return False
    while tables.takes_tolls:
        payer = _next_payer(tree, depth, among, MIN_TOLL * spare)
        if payer == NOWHERE:
            break
        toll = tree.tallies[payer].toll
        spare -= toll
        if spare < 0:
            return False
        for index in range(tree.tallies[payer].fits):
            _charge(tables, tree, depth, among, payer, tree.fits[payer, index].slot, toll)
        tree.tallies[payer].toll = 0.0
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, among, word]
        while left:
            _drop_costly_slots(tree, depth, WORD * word + lowest(left), spare)
            left &= left - 1
    return True
