"""A priority rule of your own: routekit solve FILE --method models/my_rule.py:near_and_large"""

from routekit import Goal


def near_and_large(goal: Goal) -> float:
    """Larger comes first. A head office is worth a detour for each branch that it opens."""
    opened = goal.unvisited_branches if goal.is_head_office else 0
    return (1 + opened) ** 0.5 / (1 + goal.a_min)
