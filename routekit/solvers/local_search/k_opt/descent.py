"""Sequential k-opt moves, under Lin and Kernighan's rule that every partial gain is positive."""

from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.data import Data, travel_into
from routekit.solvers.local_search.k_opt.moves import cost_of_pieces, join_pieces, order_pieces
from routekit.solvers.local_search.k_opt.tour import NOISE, Tour, city_at, end_at
from routekit.solvers.local_search.parameters import K_OPT
from routekit.solvers.local_search.state import Settings


@inlined
def _is_cut(tour: Tour, count: int, end: int) -> bool:
    found = False
    for index in range(count):
        found |= tour.cuts[index].end >> 1 == end >> 1
    return found


@kernel
def _improve_from(data: Data, tour: Tour, settings: Settings, first_end: int) -> bool:
    """Make the first move found that cuts this leg, saves travel and lowers the cost."""
    cuts, now, home = tour.cuts, tour.now[0], city_at(tour, first_end)
    noise, depth = NOISE * now.cost, 0
    stride, width = 1 + tour.directed, 2 * tour.candidates.shape[1]
    cuts[0].end, cuts[0].gain, cuts[0].tried = first_end, tour.visits[first_end >> 1].leg, 0
    budget = K_OPT.max_joins_tried
    while depth >= 0 and budget:
        cut = cuts[depth]
        loose, tried = city_at(tour, cut.end ^ 1), cut.tried
        if tried >= width or cut.gain <= tour.candidate_legs[loose, tried >> 1]:
            depth -= 1
            continue
        cut.tried += stride
        end = end_at(tour, tour.candidates[loose, tried >> 1], tried & 1)
        # To join neighbours in the tour would add a leg that it has.
        if abs(((end + 1) >> 1) - (((cut.end ^ 1) + 1) >> 1)) == 1 or _is_cut(tour, depth + 1, end):
            continue
        budget -= 1
        gain = cut.gain - tour.candidate_legs[loose, tried >> 1] + tour.visits[end >> 1].leg
        cuts[depth + 1].end, cuts[depth + 1].gain, cuts[depth + 1].tried = end, gain, 0
        saved = gain - travel_into(data, home, city_at(tour, end ^ 1))
        if saved > noise and order_pieces(tour, depth + 2):
            cost = cost_of_pieces(data, tour, settings, depth + 2, now.cost - noise)
            if cost < now.cost - noise:
                join_pieces(data, tour, depth + 2)
                now.cost = cost
                return True
        if depth + 2 < K_OPT.max_cuts:
            depth += 1
    return False


@kernel
def descend(data: Data, tour: Tour, settings: Settings, known_cost: float, tries: int) -> None:
    """Improve from so many queued cities at most, or until the cost is back at a known optimum."""
    now = tour.now[0]
    while now.queued and tries:
        now.queued, tries = now.queued - 1, tries - 1
        city = tour.queue[now.queued]
        tour.is_queued[city] = False
        if abs(now.cost - known_cost) > NOISE * known_cost:
            for leaving in range(2 - tour.directed):
                if _improve_from(data, tour, settings, end_at(tour, city, leaving)):
                    break
