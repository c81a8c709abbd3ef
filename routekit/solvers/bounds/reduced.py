"""The roads that reduced costs leave to a plan of at most a given makespan."""

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.gaps import ROUNDING_NOISE
from routekit.core.problem import Problem
from routekit.solvers.bounds.arcs import usable_arcs
from routekit.solvers.bounds.ascent import Ascent
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.bounds.relaxation import Certificate, Relaxation, of_all_cities
from routekit.solvers.bounds.spanning import Tree
from routekit.solvers.bounds.strong import make_bounds_ready

SWEEPS = (100, 500)


def lagrangian_arcs(problem: Problem, horizon: float) -> Flags:
    """[i, j] is false only if no valid plan of makespan at most `horizon` goes from i to j."""
    heads_tails, horizon = heads_and_tails(problem), horizon * (1 + ROUNDING_NOISE)
    usable = usable_arcs(problem, heads_tails, horizon)
    if problem.size <= 2 or horizon == np.inf:
        return usable
    kept = np.zeros_like(usable)
    if heads_tails.bound > horizon:
        return kept
    make_bounds_ready()
    ascent = Ascent(of_all_cities(problem, heads_tails, usable), lambda: False)
    for steps in SWEEPS:
        ascent.run(steps)
    if ascent.best is not None and ascent.bound <= horizon:
        _keep_affordable(kept, ascent.relaxation, ascent.best, horizon)
    return kept & usable


def _keep_affordable(
    kept: Flags, relaxation: Relaxation, proof: Certificate, horizon: float
) -> None:
    size, everyone = relaxation.size, np.arange(relaxation.size)
    priced = relaxation.roads.between(everyone[:, None], everyone)
    priced = priced + proof.leaving[:, None] + proof.entering
    firsts, lasts = relaxation.before + proof.entering, relaxation.after + proof.leaving
    edges, heaviest = np.sort(proof.tree.weight[:-1]), _heaviest_between(proof.tree)
    noise = ROUNDING_NOISE * (horizon + np.abs(proof.leaving).max() + np.abs(proof.entering).max())
    for routes, total in enumerate(proof.totals, start=1):
        if (spare := routes * (horizon + noise) - total) < 0:
            continue
        kept[DEPOT, 1:] |= firsts <= np.sort(firsts)[routes - 1] + spare
        kept[1:, DEPOT] |= lasts <= np.sort(lasts)[routes - 1] + spare
        if routes < size:
            # A road put into the forest displaces the heaviest edge of its cycle, or else of all.
            kept[1:, 1:] |= priced <= np.minimum(heaviest, edges[size - routes - 1]) + spare


def _heaviest_between(tree: Tree) -> Floats:
    """[i, j] is the heaviest edge on the tree's path from i to j."""
    size = len(tree.city)
    heaviest = np.full((size, size), -np.inf)
    for place in range(size - 2, -1, -1):
        city, earlier = tree.city[place], tree.city[place + 1 :]
        weights = np.maximum(heaviest[tree.parent[place], earlier], tree.weight[place])
        heaviest[city, earlier] = heaviest[earlier, city] = weights
    return heaviest
