"""Choosing how many far cities to keep."""

from collections.abc import Callable

from routekit.solvers.bounds.ascent import Ascent
from routekit.solvers.bounds.far import FarCities
from routekit.solvers.bounds.relaxation import Relaxation

# The bound has several peaks, so shares all along are tried, the quickest first.
SHARES = (0.01, 0.04, 0.12, 0.3, 0.5, 0.7, 0.85)
NUDGES = (0.12, 0.06, 0.03)
MIN_CITIES_APART = 3
# A scan this far behind another bound will not catch up by a nudge.
HOPELESS = 0.92


def scan_radius(
    far: FarCities,
    scout: Callable[[Relaxation], Ascent],
    rival: float,
    should_stop: Callable[[], bool],
) -> list[Ascent]:
    """The most promising ascent, if there is any."""
    most = len(far.orders[0])
    tried: set[tuple[int, int]] = set()
    leader: list[Ascent] = []
    best_order = best_count = 0

    def attempt(order: int, count: int) -> None:
        nonlocal best_order, best_count
        mark = order, count // MIN_CITIES_APART
        if 2 <= count <= most and mark not in tried and not should_stop():
            tried.add(mark)
            ascent = scout(far.relaxation(far.orders[order][:count]))
            if not leader or ascent.bound > leader[0].bound:
                leader[:], best_order, best_count = [ascent], order, count

    for share in SHARES:
        attempt(0, round(share * most))
    if not leader or leader[0].bound < HOPELESS * rival:
        return []
    for order in range(1, len(far.orders)):
        attempt(order, best_count)
    for nudge in NUDGES:
        centre = best_count
        attempt(best_order, round(centre * (1 - nudge)))
        attempt(best_order, round(centre * (1 + nudge)))
    return leader
