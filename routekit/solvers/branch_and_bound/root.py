"""Where a search starts: a subtree, and the one that is the whole tree."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from routekit.core.gaps import generous
from routekit.core.problem import Problem
from routekit.core.step import release_lag
from routekit.search.compiled import records
from routekit.solvers.bounds.heads_and_tails import due_times
from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.tree import (
    LEVEL,
    NODE,
    OPTION,
    UNROUTED,
    WORD,
)

UNSETTLED = -1


class Subtree(NamedTuple):
    """One level of a tree, with the branches that are still to be tried."""

    depth: int
    nodes: Any
    candidates: Any
    level: Any
    options: Any


def whole_tree(core: Core) -> Subtree:
    """The root, where only the stops of each `first` are routed."""
    problem, size = core.problem, len(core.cities)
    nodes, level = _unrouted_nodes(core), records(1, LEVEL)
    level.work, level.options = core.tables.total_service, UNSETTLED if _can_begin(problem) else 0
    members = np.zeros((len(nodes) + 2, (size // WORD + 1) * WORD), bool)
    members[size : len(nodes), :size] = problem.may_serve[: core.fleet, core.places]
    members[UNROUTED, :size] = True
    members[:, : len(core.anchors)] = False
    depth = 0
    for end, man in enumerate(problem.team[: core.fleet], start=size):
        first = [core.node_of(stop) for stop in man.first]
        route = [core.anchors.index((man.start, man.earliest)), *first, end]
        nodes.previous[route[1:]], nodes.next[first] = route[:-1], route[2:]
        nodes.city[end], nodes.due[end] = core.anchors.index((man.end, 0.0)), generous(man.latest)
        level.work += core.tables.drive[route[:-1], nodes.city[route[1:]]].sum()
        level.busy += bool(first)
        members[:, first], nodes.is_swept[first] = False, True
        depth += len(first)
    swept = np.flatnonzero(nodes.is_swept)
    nodes.in_order[: len(swept)], level.swept = swept, len(swept)
    candidates = np.packbits(members, axis=1, bitorder="little").view("<i8")
    return Subtree(depth, nodes, candidates, level, records(len(nodes), OPTION))


def _unrouted_nodes(core: Core) -> Any:
    problem, size = core.problem, len(core.cities)
    nodes = records(size + core.fleet, NODE)
    opening = (problem.earliest + problem.service)[core.places]
    nodes.head[:size] = np.maximum(core.times.head, opening)
    nodes.head[: len(core.anchors)] = [earliest for _, earliest in core.anchors]
    nodes.due[:size] = due_times(problem)[core.places]
    nodes.lag[:size] = [release_lag(core.tables.arrive, leg) for leg in core.times.cheapest_leg]
    nodes.city[:size], nodes.is_swept[:size] = np.arange(size), core.tables.cities.is_link
    return nodes


def _can_begin(problem: Problem) -> bool:
    """Whether everyone may serve his `first`, in that order, without a deadlock."""
    order = TopologicalSorter(dict(enumerate(problem.predecessors)))
    for allowed, man in zip(problem.may_serve, problem.team, strict=True):
        if not allowed[list(man.first)].all():
            return False
        for before, after in pairwise(man.first):
            order.add(after, before)
    try:
        order.prepare()
    except CycleError:
        return False
    return True
