"""Choosing the question that splits a node."""

from __future__ import annotations

from collections.abc import Callable
from math import prod

import numpy as np

from routekit.core.arrays import Floats
from routekit.solvers.branch_and_cut.model import Counts, Model
from routekit.solvers.branch_and_cut.nodes import Question

FRACTIONAL = 1e-3
SHARED = 0.05
DOUBT_POWER = 1.5
PROBES = 8
SMALL_GAIN = 1e-3


def visits(flows: Floats | Counts) -> Floats:
    """[salesman, city]: half of his roads there."""
    return np.asarray((flows.sum(axis=1) + flows.sum(axis=2)) / 2)


def remotest_visit(model: Model, flows: Floats) -> Question | None:
    """A shared city far from those already given out, so that either answer costs a detour."""
    times, most, shares = model.times, model.most, visits(flows)
    doubt = (shares * (1 - shares)).clip(0)
    doubt[:, 0] = 0.0
    if len(most) == 1 or doubt.max() < SHARED:
        return None
    may_visit = visits(most) > 0
    owned = may_visit & (may_visit.sum(axis=0) == 1)
    owned[:, 0] = True
    distance = np.array([times[cities].min(axis=0) for cities in owned]) + SMALL_GAIN
    nearest, second = np.sort(np.where(may_visit, distance, times.max() + 1), axis=0)[:2]
    to_others = np.where(distance == nearest, second, nearest)
    is_open = may_visit & ~owned
    score = np.where(is_open, distance * to_others * doubt**DOUBT_POWER, 0.0)
    salesman, city = divmod(int(score.argmax()), len(times))
    return Question(salesman, city, city) if is_open[salesman, city] else None


def best_probed_road(
    model: Model, flows: Floats, probe: Callable[[Question, bool], float]
) -> Question | None:
    """Strong branching among the long roads that are driven in part."""
    doubt = np.minimum(flows, 1 - flows)
    doubt[:, 0] = 0.0
    cells = np.argwhere((doubt > FRACTIONAL) & (model.most > model.least))
    promise = (doubt * model.times)[tuple(cells.T)]
    questions = [Question(*cell) for cell in cells[np.argsort(-promise)[:PROBES]].tolist()]

    def score(question: Question) -> float:
        return prod(max(probe(question, yes), SMALL_GAIN) for yes in (False, True))

    return max(questions, key=score, default=None)


def any_open_question(model: Model, flows: Floats) -> Question | None:
    """For a node that rounding keeps open. None if every visit and road is decided."""
    least, most = model.least, model.most
    may_visit = visits(most) > 0
    undecided = (most > least) & (may_visit.sum(axis=0) == 1)
    cities = np.arange(most.shape[1])
    undecided[:, cities, cities] = may_visit & (may_visit.sum(axis=0) > 1)
    undecided[:, 0] = False
    cells = np.argwhere(undecided)
    if not len(cells):
        return None
    return Question(*cells[np.argmax(flows[undecided])].tolist())
