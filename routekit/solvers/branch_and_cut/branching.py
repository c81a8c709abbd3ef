"""Choosing the question that splits a node."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from routekit.core.arrays import Floats
from routekit.solvers.branch_and_cut.model import Counts
from routekit.solvers.branch_and_cut.nodes import Question

FRACTIONAL = 1e-3
GEO = 1
DETOUR=0
POWER=1.5
MINFRAC=0.05
PROBES = 1
RELIABLE = 1e9
ROAD_WEIGHT = 0.1
SMALL_GAIN = 1e-3


def visits(flows: Floats | Counts) -> Floats:
    """[salesman, city]: half of his roads there."""
    return np.asarray((flows.sum(axis=1) + flows.sum(axis=2)) / 2)


class Pseudocosts:
    """What each answer has added to the objective so far, per unit of change.

    Threads share it without a lock: a lost update costs only a worse guess.
    """

    def __init__(self, times: Floats) -> None:
        self._gains, self._counts = np.zeros((2, 2, *times.shape))
        self._times = times
        self._remoteness = times[0] / max(times[0].max(), 1e-9)

    def choose(self, flows: Floats, most, probe: Callable[[Question, bool], float]) -> Question | None:
        """The best of the fractional questions that promise most, or None if there is none."""
        shares = flows.copy()
        cities = np.arange(shares.shape[1])
        shares[:, cities, cities] = visits(flows)
        shares[:, 0] = 0.0
        salesmen, a, b = np.nonzero((shares > FRACTIONAL) & (shares < 1 - FRACTIONAL))
        change = np.array([shares[salesmen, a, b], 1 - shares[salesmen, a, b]])
        counts = self._counts[:, a, b]
        untried = np.where(a == b, 1 + self._remoteness[a], self._usual_road())
        rates = np.where(counts > 0, self._gains[:, a, b] / np.maximum(counts, 1), untried)
        promise = np.prod(rates * change + SMALL_GAIN, axis=0) * np.where(a == b, 1, ROAD_WEIGHT)
        if GEO:
            may = visits(most) > 0
            own = may & (may.sum(axis=0) == 1)
            own[:, 0] = True
            T = self._times
            if DETOUR:
                D = np.array([(T[o][:, None] + T[o][None] - T[o][:, o][:, :, None]).min(axis=(0, 1)) for o in own]).clip(1e-3)
            else:
                D = np.array([T[o].min(axis=0) for o in own])
            D = np.where(may, D, 1e3)
            other = np.array([np.delete(D, k, 0).min(axis=0, initial=1e3) for k in range(len(D))])
            geo = D[salesmen, a] * other[salesmen, a] * (change[0] * change[1]) ** POWER
            if ((a == b) & (change.min(axis=0) > MINFRAC)).any():
                promise = np.where(a == b, geo, -1)
                if PROBES == 1:
                    at = promise.argmax()
                    return Question(int(salesmen[at]), int(a[at]), int(b[at]))
        best, best_score, asked = None, -np.inf, set()
        for at in np.argsort(-promise, kind="stable"):
            question = Question(int(salesmen[at]), int(a[at]), int(b[at]))
            if question[1:] in asked:
                continue
            asked.add(question[1:])
            gains = np.fmax([probe(question, False), probe(question, True)], 0.0)
            self._gains[:, question.a, question.b] += gains / np.maximum(change[:, at], 0.1)
            self._counts[:, question.a, question.b] += 1
            score = np.prod(gains + SMALL_GAIN) * (1 if question.a == question.b else ROAD_WEIGHT)
            if score > best_score:
                best, best_score = question, score
            if len(asked) == PROBES:
                break
        return best

    def _usual_road(self) -> float:
        return float(self._gains.sum() / max(self._counts.sum(), 1)) / 2


def any_open_question(flows: Floats, least: Counts, most: Counts) -> Question | None:
    """For a node that rounding keeps open. None if every visit and road is decided."""
    may_visit = visits(most) > 0
    undecided = (most > least) & (may_visit.sum(axis=0) == 1)
    cities = np.arange(most.shape[1])
    undecided[:, cities, cities] = may_visit & (may_visit.sum(axis=0) > 1)
    undecided[:, 0] = False
    cells = np.argwhere(undecided)
    if not len(cells):
        return None
    return Question(*cells[np.argmax(flows[undecided])].tolist())
