"""The decisions that a look-ahead weighs."""

from typing import NamedTuple

import numpy as np

from routekit.core.arrays import Floats, Indices
from routekit.solvers.construction.batch import Batch


class Choices(NamedTuple):
    """One entry per choice: in a row of `parents`, a salesman takes a city."""

    parents: Batch
    rows: Indices
    who: Indices
    cities: Indices
    done: Floats

    def taken(self, which: Indices) -> Batch:
        children = self.parents.copy_of(self.rows[which])
        children.send(self.who[which], self.cities[which])
        return children


def choices_in(batch: Batch) -> Choices:
    """Whoever's turn it is takes an open city, or waits for one whose predecessors are under way.

    Or he goes home, and the next salesman chooses so.
    """
    who, _ = batch.turn()
    may_leave = ((batch.clock < np.inf).sum(axis=1) > 1).nonzero()[0]
    parents = batch.copy_of(np.concatenate([np.arange(len(batch)), may_leave]))
    parents.send_home(np.arange(len(batch), len(parents)), who[may_leave])
    who, _ = parents.turn()
    rows, cities = ((parents.blockers == 0) & (parents.home < np.inf)[:, None]).nonzero()
    done = parents.done(rows, who[rows], cities)
    has_road = done < np.inf
    rows = rows[has_road]
    return Choices(parents, rows, who[rows], cities[has_road], done[has_road])
