"""The state of the process: eq. 2, 3, 7 and 8."""

from dataclasses import dataclass

import numpy as np

from routekit.core.arrays import Flags, Floats, Indices

STANDING = np.inf
"""The clock of a salesman who is not under way. It is never the next event."""


@dataclass(frozen=True, eq=False, slots=True)
class State:
    """s = (x, t), with x the visited cities and each salesman's state (eq. 2).

    A state and its arrays never change, so a look-ahead may keep or share one without copying.
    """

    time: float
    visited: Flags
    """x^0, per city. A city is visited once its service is done; the depot never is."""
    city: Indices
    """n of eq. 3, per salesman: where he is heading, or where he stands."""
    due: Floats
    """Per salesman, when that city is done. Counting r down instead would let ties drift apart."""
    retired: Flags
    """Per salesman: he has set out for the depot, and takes no more cities."""

    # The rest follows from the above. It is carried along so that no event has to recount it.
    open: Flags
    """Per city: unvisited, nobody is heading to it, and its predecessors are done."""
    blockers: Indices
    """Per city, the number of its predecessors that are not done."""
    unvisited_branches: Indices
    """Per company, the numerator of eq. 19."""
    untaken: int
    """The number of cities for which nobody has set out."""

    @property
    def under_way(self) -> Flags:
        return self.due != STANDING

    @property
    def remaining(self) -> Floats:
        """r of eq. 3, service included; 0 for a salesman who stands."""
        return np.where(self.under_way, self.due - self.time, 0.0)

    @property
    def busy(self) -> Flags:
        """M_Z of eq. 8: under way, or back home. One who has never left the depot is not."""
        return self.under_way | self.retired

    @property
    def free(self) -> Indices:
        """M_W of eq. 7: the salesmen who can be given a city, in index order."""
        return (~self.busy).nonzero()[0]
