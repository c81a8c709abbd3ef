"""The timing step and the precedences, in the form that kernels read."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np

from routekit.core import step
from routekit.core.problem import Problem
from routekit.search.compiled.annotations import FloatRow, IndexRow
from routekit.search.compiled.kernels import inlined

start_time = inlined(step.start_time)
release_lag = inlined(step.release_lag)


def relatives(problem: Problem, facts: Any, cities: Sequence[int] | None = None) -> IndexRow:
    """Every city's predecessors and then its successors, in one array.

    Sets `before`, `after` and `end` in `facts`, which holds a record per city: [before:after] are
    its predecessors and [after:end] its successors. Given `cities`, only those count, each
    numbered by its place there.
    """
    members = range(problem.size) if cities is None else cities
    place = {city: index for index, city in enumerate(members)}
    groups = [
        [place[other] for other in group if other in place]
        for city in members
        for group in (problem.predecessors[city], problem.successors[city])
    ]
    starts = list(accumulate(map(len, groups), initial=0))
    facts.before, facts.after, facts.end = starts[:-1:2], starts[1::2], starts[2::2]
    return np.fromiter(chain(*groups), np.uint32)


def delays(
    problem: Problem, facts: Any, links: IndexRow, cities: Sequence[int] | None = None
) -> FloatRow:
    """The delay of each link that `relatives` gave for the same arguments."""
    members = range(problem.size) if cities is None else cities
    times, delay = np.zeros(len(links)), problem.precedence.delay
    for city, fact in zip(members, facts, strict=False) if delay else ():
        for link in range(fact.before, fact.end):
            other = members[links[link]]
            times[link] = delay.get((other, city) if link < fact.after else (city, other), 0.0)
    return times
