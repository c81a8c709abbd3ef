"""Moving a salesman to another part of the map, which small moves do not achieve."""

from random import Random

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem

# With fewer, no route would be left as it was.
MIN_FLEET = 3


def regroup(problem: Problem, routes: Routes, random: Random) -> Routes:
    """Drop a route that stays near the depot, and split one that goes far at its farthest city.

    The dropped route's cities are left for the caller to insert. No city changes its order, so
    no deadlock arises.
    """
    from_depot = problem.travel(DEPOT, range(problem.size))
    used = [list(route) for route in routes if route]
    used.sort(key=lambda route: from_depot[route].max())
    if len(used) == problem.fleet:
        used.pop(int(random.random() ** 2 * (len(used) - 1)))
    far = used.pop(-1 - int(random.random() ** 3 * len(used)))
    cut = int(from_depot[far].argmax()) + random.randrange(2)
    return [*used, far[:cut], far[cut:]]
