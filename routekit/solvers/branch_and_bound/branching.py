"""Which city to branch on, and the order of its slots. No choice here can make a proof false."""

import math

from numpy import uint64

from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import count_members, lowest
from routekit.solvers.branch_and_bound.propagation import slack_of, time_after
from routekit.solvers.branch_and_bound.tree import (
    NOWHERE,
    UNROUTED,
    WATCHED,
    WORD,
    Tables,
    Tree,
    bit_of,
    share_of,
)

# At first sight a branch costs this much, plus the fourth power of the share of slack it keeps.
EFFORT_PER_BRANCH = 0.04
MAX_WATCHED = 16
# What each trait of a branch adds to the logarithm of its subtree's size. They were fitted to
# trees of generated instances with 65 to 100 cities and 1 to 5 salesmen.
SLACK_LOST = 0.7
SLACK_LOST_SQUARED = -1.7
SLACK_LOST_TO_RIVALS = -1.5
SLOT_SLACK = 0.65
DETOUR = -0.3
REMOTENESS = -1.0
NEIGHBOUR_NARROWED = -1.95
SUCCESSOR_NARROWED = -0.47
PREDECESSOR_NARROWED = -0.3
WORK_ADDED = -1.7


@inlined
def has_watched(tree: Tree, depth: int) -> bool:
    members = 0
    for word in range(tree.candidates.shape[2]):
        members |= tree.candidates[depth, WATCHED, word]
    return members != 0


@kernel
def sum_up_fits(tree: Tree, depth: int, among: int) -> int:
    """Narrow each city's times to its slots. The hardest city, or nowhere if one has no slot."""
    nodes, tallies, fits = tree.nodes[depth], tree.tallies, tree.fits
    hardest, least = NOWHERE, math.inf
    for word in range(tree.candidates.shape[2]):
        left = tree.candidates[depth, among, word]
        while left:
            city = WORD * word + lowest(left)
            left &= left - 1
            node, tally = nodes[uint64(city)], tallies[uint64(city)]
            if not tally.fits:
                return NOWHERE
            head, due, effort = math.inf, -math.inf, 0.0
            for index in range(tally.fits):
                fit = fits[uint64(city), index]
                head, due = min(head, fit.head), max(due, fit.due)
                effort += EFFORT_PER_BRANCH + (fit.kept * fit.spared) ** 4
            node.head, node.due, tally.effort = head, due, effort
            if hardest == NOWHERE or effort < least:
                hardest, least = city, effort
    return hardest


@inlined
def _watch_hardest(tree: Tree, depth: int) -> int:
    """How many they are. `sorted` lists them, the hardest first."""
    tallies, hardest, count = tree.tallies, tree.sorted, 0
    watched = tree.candidates[depth, WATCHED]
    for word in range(len(watched)):
        left, watched[word] = tree.candidates[depth, UNROUTED, word], 0
        while left:
            city, place = WORD * word + lowest(left), count
            left &= left - 1
            effort = tallies[city].effort
            while place and tallies[hardest[place - 1]].effort > effort:
                hardest[place] = hardest[place - 1]
                place -= 1
            hardest[place], count = city, min(count + 1, MAX_WATCHED)
    for place in range(count):
        watched[hardest[place] // WORD] |= bit_of(hardest[place])
    return count


@inlined
def _effect_on_route(
    tables: Tables, tree: Tree, depth: int, city: int, index: int, horizon: float
) -> float:
    nodes, fit = tree.nodes[depth], tree.fits[city, index]
    after, before = nodes[fit.slot], nodes[nodes[fit.slot].previous]
    way_in, way_out = tables.path[before.city, city], tables.path_into[after.city, city]
    lost, slack, rivals = 1.0 - fit.kept, slack_of(tables, nodes, fit.slot), 0
    for word in range(tree.candidates.shape[2]):
        rivals += count_members(tree.candidates[depth, fit.slot, word])
    effect = lost * (SLACK_LOST + SLACK_LOST_SQUARED * lost)
    effect += SLACK_LOST_TO_RIVALS * lost * rivals / len(tables.cities)
    effect += DETOUR * share_of(way_in + way_out - after.leg, slack)
    remoteness = min(way_in, way_out) * len(tables.routes)
    effect += (SLOT_SLACK * slack + REMOTENESS * remoteness) / horizon
    # A neighbour hands the loss on, so it counts by the time that lies beyond him.
    if after.city >= tables.anchors:
        head = fit.head + way_out + tables.cities[after.city].service
        narrowed = share_of(head - after.head, after.due - after.head)
        effect += NEIGHBOUR_NARROWED * narrowed * (1 - after.head / horizon)
    if before.city >= tables.anchors:
        due = fit.due - tables.cities[city].service - way_in
        narrowed = share_of(before.due - due, before.due - before.head)
        effect += NEIGHBOUR_NARROWED * narrowed * before.due / horizon
    return float(effect + WORK_ADDED * (1 - fit.spared))


@inlined
def _effect_on_relatives(tables: Tables, tree: Tree, depth: int, city: int, index: int) -> float:
    nodes, fit, facts = tree.nodes[depth], tree.fits[city, index], tables.cities[city]
    earlier = later = 0.0
    for link in range(facts.before, facts.after):
        other = nodes[tables.relatives[link]]
        due = fit.due - time_after(tables, nodes, link, city)
        earlier = max(earlier, share_of(other.due - due, other.due - other.head))
    for link in range(facts.after, facts.end):
        other = nodes[tables.relatives[link]]
        if other.next == NOWHERE:
            head = fit.head + time_after(tables, nodes, link, other.city)
            later += share_of(head - other.head, other.due - other.head)
    return PREDECESSOR_NARROWED * earlier**2 + SUCCESSOR_NARROWED * later


@kernel
def choose_city(tables: Tables, tree: Tree, depth: int, horizon: float) -> int:
    """Of those that are hardest at first sight, the one that promises the smallest subtree."""
    count = _watch_hardest(tree, depth)
    chosen, least = int(tree.sorted[0]), math.inf
    for place in range(count):
        city, size = tree.sorted[place], 0.0
        for index in range(tree.tallies[city].fits):
            effect = _effect_on_route(tables, tree, depth, city, index, horizon)
            size += math.exp(effect + _effect_on_relatives(tables, tree, depth, city, index))
            if size >= least:
                break
        if size < least:
            chosen, least = city, size
    return chosen


@inlined
def list_options(tables: Tables, tree: Tree, depth: int, city: int) -> None:
    """The city's slots, those that leave the most time first."""
    level, options = tree.levels[depth], tree.options[depth]
    level.city, level.options = city, tree.tallies[city].fits
    for index in range(level.options):
        slot, place = tree.fits[city, index].slot, index
        after = tree.nodes[depth, slot]
        before = tree.nodes[depth, after.previous]
        length = before.head + tables.path[before.city, city] + tables.path[city, after.city]
        length += tables.cities[after.city].service - after.due
        while place and options[place - 1].length > length:
            options[place] = options[place - 1]
            place -= 1
        options[place].length, options[place].slot = length, slot
