"""A search that writes down its tree, for models/verify.py to follow.

The verifier must rule out all that this search does, so a new rule is either taught to it or left
out of a `checkable` core.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from routekit.solvers.branch_and_bound.core import Core
from routekit.solvers.branch_and_bound.root import whole_tree
from routekit.solvers.branch_and_bound.tree import new_tree
from routekit.solvers.branch_and_bound.worker import EXHAUSTED, PAUSED, descend, plant

Step = list[Any]
"""[stop, slot, step, slot, step, ...], for those slots of the stop that need a step."""


@dataclass(frozen=True)
class Refutation:
    stops: list[int]
    """A step names a stop by its place here. A slot is the stop after it, or ~k to end route k."""
    tree: Step
    nodes: int


def refute(
    core: Core, horizon: float, max_nodes: int, should_stop: Callable[[], bool]
) -> Refutation | None:
    """None if the core keeps to the horizon, or if that cannot be ruled out within the limits."""
    size, anchors = len(core.cities), len(core.anchors)
    tree, root = new_tree(size, core.fleet), whole_tree(core)
    plant(tree, root)
    cursor, levels = tree.cursor.view(np.ndarray), tree.levels.view(np.ndarray)
    depths, slots = cursor["depth"], tree.options.view(np.ndarray)["slot"]
    cities, tried, options = levels["city"], levels["tried"], levels["options"]
    outcome, nodes = descend(core.tables, tree, horizon, 0), 1
    steps: dict[int, Step] = {root.depth: []}
    if options[root.depth]:
        steps[root.depth].append(int(cities[root.depth]) - anchors)
    # One node a call is slow for a search, and still far quicker than the verifier.
    while outcome == PAUSED and nodes <= max_nodes and not should_stop():
        outcome, nodes = descend(core.tables, tree, horizon, 1), nodes + 1
        if outcome == PAUSED and not tried[depth := int(depths[0])]:
            slot = int(slots[depth - 1, tried[depth - 1] - 1])
            steps[depth] = [int(cities[depth]) - anchors]
            steps[depth - 1] += slot - anchors if slot < size else ~(slot - size), steps[depth]
    if outcome != EXHAUSTED:
        return None
    return Refutation(core.cities[anchors:].tolist(), steps[root.depth], nodes)
