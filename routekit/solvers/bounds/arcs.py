"""The roads that a plan of at most a given makespan can use."""

import numpy as np

from routekit.core.arrays import DEPOT, Flags, Floats
from routekit.core.problem import Problem
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, releases


def orderly_arcs(problem: Problem) -> Flags:
    """[i, j] is true if the road is open and the precedences let j come right after i."""
    precedes = problem.precedence.precedes
    allowed = np.isfinite(problem.matrix) & ~precedes.T
    np.fill_diagonal(allowed, False)
    if problem.fleet == 1 and problem.precedence.pairs:
        # With nobody else to visit it, a city that must lie between the two rules the road out.
        steps = precedes.astype(np.float32)
        allowed &= steps @ steps == 0
        allowed[DEPOT] &= ~precedes.any(axis=0)
        allowed[:, DEPOT] &= ~precedes.any(axis=1)
    return allowed


def earliest_done_by_arc(problem: Problem, heads_tails: HeadsAndTails) -> Floats:
    """[i, j] is how early j can be done if it is reached from i."""
    free, release = heads_tails.head[:, None], releases(problem, heads_tails.head)
    if problem.rule == "depart":
        start = np.maximum(free, release) + problem.matrix
    else:
        start = np.maximum(free + problem.matrix, release)
    return start + problem.service


def usable_arcs(problem: Problem, heads_tails: HeadsAndTails, horizon: float) -> Flags:
    return orderly_arcs(problem) & (
        earliest_done_by_arc(problem, heads_tails) + heads_tails.tail <= horizon
    )
