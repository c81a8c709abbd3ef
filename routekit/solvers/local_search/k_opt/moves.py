"""A move as the pieces that it leaves of the giant tour: their order, their cost, and making it."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.data import Data, travel
from routekit.solvers.local_search.k_opt.tour import (
    Tour,
    cost_of_finishes,
    enqueue,
    recount,
)
from routekit.solvers.local_search.state import Settings


@inlined
def order_pieces(tour: Tour, count: int) -> bool:
    """Follow the joins of so many cuts from the first place. False if that misses a piece."""
    cuts, by_place = tour.cuts, tour.by_place
    for index in range(count):
        rank = 0
        for other in range(count):
            rank += cuts[other].end < cuts[index].end
        cuts[index].rank, by_place[rank] = rank, index
    rank, side = 0, 0
    tour.pieces[0].first, tour.pieces[0].last = 0, cuts[by_place[0]].end >> 1
    for made in range(1, count + 1):
        index, piece = by_place[rank], tour.pieces[made]
        if cuts[index].end & 1 == side:
            cut = cuts[index - 1 if index else count - 1]
            end = cut.end ^ 1
        else:
            cut = cuts[index + 1 if index + 1 < count else 0]
            end = cut.end
        piece.first, side = (end + 1) >> 1, 1 - (end & 1)
        rank = cut.rank + 1 - 2 * side
        if rank == count:
            piece.last = len(tour.visits) - 1
            return made == count
        piece.last = (cuts[by_place[rank]].end >> 1) + side
    return False


@inlined
def _keeps_precedence(data: Data, tour: Tour, count: int) -> bool:
    """For one salesman, and pieces that are driven forwards."""
    for index in range(1, count - 1):
        piece = tour.pieces[index]
        for place in range(piece.first, piece.last + 1):
            city = data.cities[tour.visits[place].city]
            for link in range(city.before, city.after):
                before = tour.places[data.relatives[link]]
                for later in range(index + 1, count):
                    if tour.pieces[later].first <= before <= tour.pieces[later].last:
                        return False
    return True


@kernel
def cost_of_pieces(data: Data, tour: Tour, settings: Settings, count: int, limit: float) -> float:
    """Above the limit if the move breaks a precedence."""
    done, clock, previous = 0, 0.0, DEPOT
    for index in range(count + 1):
        piece = tour.pieces[index]
        low, high = min(piece.first, piece.last), max(piece.first, piece.last)
        clock += travel(data, previous, tour.visits[piece.first].city)
        previous = tour.visits[piece.last].city
        start = tour.clock[low]
        end = tour.clock[high] + data.cities[tour.visits[high].city].service
        inner = tour.visits[low].route + (tour.visits[low].city != DEPOT)
        outer = tour.visits[high].route
        if inner > outer:
            clock += end - start
            continue
        head, tail = tour.clock[tour.depots[inner]] - start, end - tour.clock[tour.depots[outer]]
        if piece.last < piece.first:
            head, tail = tail, head
        if index:
            tour.finishes[done] = clock + head
            done += 1
        for route in range(inner, outer):
            tour.finishes[done] = (
                tour.clock[tour.depots[route + 1]] - tour.clock[tour.depots[route]]
            )
            done += 1
        clock = tail
    cost = cost_of_finishes(tour, settings, limit)
    if cost <= limit and data.has_precedence and not _keeps_precedence(data, tour, count):
        return 2.0 * limit + 1.0
    return cost


@kernel
def join_pieces(data: Data, tour: Tour, count: int) -> None:
    """Make the move, and queue the cities at its cuts."""
    visits, spare, now = tour.visits, tour.spare, tour.now[0]
    first, last = tour.pieces[0].last, tour.pieces[count].first
    spare[first], filled = visits[first], first
    for index in range(1, count + 1):
        piece = tour.pieces[index]
        origin, target = spare[filled].city, visits[piece.first].city
        spare[filled].leg = travel(data, origin, target)
        enqueue(tour, origin)
        enqueue(tour, target)
        if index == count:
            break
        source = visits[min(piece.first, piece.last) - 1 : max(piece.first, piece.last) + 1]
        into, length = spare[filled + 1 :], len(source) - 1
        if piece.first <= piece.last:
            for step in range(length):
                into[step] = source[step + 1]
        else:
            for step in range(length):
                into[step].city = source[length - step].city
                into[step].leg = source[length - step - 1].leg
        filled += length
    changed, made = visits[first:last], spare[first:last]
    for step in range(len(changed)):
        changed[step] = made[step]
    recount(data, tour, first, last)
    now.changed_from, now.changed_to = min(now.changed_from, first), max(now.changed_to, last)
