"""The roads that reduced costs leave to a plan of at most a given makespan."""

import numpy as np

from routekit.core.arrays import Flags, Floats
from routekit.core.gaps import ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.solvers.bounds import REDUCED_COSTS
from routekit.solvers.bounds.heads_and_tails import heads_and_tails, usable_arcs
from routekit.solvers.bounds.relaxation import DualSolution, Relaxation, Tree, of_all_cities
from routekit.solvers.bounds.strong import make_bounds_ready
from routekit.solvers.bounds.subgradient import Ascent

SWEEPS = (100, 500)


def lagrangian_arcs(problem: Problem, horizon: float) -> Flags:
    """[i, j] is false only if no valid plan of makespan at most `horizon` goes from i to j."""
    times, horizon = heads_and_tails(problem), horizon * (1 + ROUNDING_NOISE)
    usable = usable_arcs(problem, times, horizon)
    if len(problem.stops) < 2 or horizon == np.inf or not REDUCED_COSTS.covers(problem):
        return usable
    kept = np.zeros_like(usable)
    if times.bound > horizon:
        return kept
    make_bounds_ready()
    ascent = Ascent(of_all_cities(problem, times, usable), lambda: False)
    for steps in SWEEPS:
        ascent.run(steps)
    if ascent.best is not None and ascent.bound <= horizon:
        _keep_affordable(kept, ascent.relaxation, ascent.best, horizon)
    return kept & usable


def _keep_affordable(
    kept: Flags, relaxation: Relaxation, dual: DualSolution, horizon: float
) -> None:
    size, everyone = relaxation.size, np.arange(relaxation.size)
    reduced = relaxation.roads.between(everyone[:, None], everyone)
    reduced = reduced + dual.leaving[:, None] + dual.entering
    firsts, lasts = relaxation.before + dual.entering, relaxation.after + dual.leaving
    bases = len(kept) - size
    edges, heaviest = np.sort(dual.tree.weight[:-1]), _heaviest_between(dual.tree)
    noise = ROUNDING_NOISE * (horizon + np.abs(dual.leaving).max() + np.abs(dual.entering).max())
    for routes, total in enumerate(dual.totals, start=1):
        if (spare := routes * (horizon + noise) - total) < 0:
            continue
        kept[:bases, bases:] |= firsts <= np.sort(firsts)[routes - 1] + spare
        kept[bases:, :bases] |= (lasts <= np.sort(lasts)[routes - 1] + spare)[:, None]
        if routes < size:
            # A road put into the forest displaces the heaviest edge of its cycle, or else of all.
            displaced = np.minimum(heaviest, edges[size - routes - 1])
            kept[bases:, bases:] |= reduced <= displaced + spare


def _heaviest_between(tree: Tree) -> Floats:
    """[i, j] is the heaviest edge on the tree's path from i to j."""
    size = len(tree.city)
    heaviest = np.full((size, size), -np.inf)
    for place in range(size - 2, -1, -1):
        city, earlier = tree.city[place], tree.city[place + 1 :]
        weights = np.maximum(heaviest[tree.parent[place], earlier], tree.weight[place])
        heaviest[city, earlier] = heaviest[earlier, city] = weights
    return heaviest
