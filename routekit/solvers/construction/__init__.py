"""The paper's decision process, and its three algorithms as policies on it.

Equation numbers are those of Dutkiewicz and Kucharska, "Algorytm planowania tras dostaw dla
wielu komiwojażerów".

As in the paper, the salesmen are alike and start and end at the depot: the initial states put them
all there, they choose in index order, and the beam merges states that differ only in who is where.
"""

from routekit.core.rules import FORMAT_1, Support
from routekit.solvers.construction.goals import Goal
from routekit.solvers.construction.policy import NAMED_POLICIES, PAPER_POLICIES, Policy
from routekit.solvers.construction.process import Process, State
from routekit.solvers.construction.tracing import trace_policy

SUPPORT = Support("a construction", keeps=FORMAT_1)

__all__ = [
    "NAMED_POLICIES",
    "PAPER_POLICIES",
    "SUPPORT",
    "Goal",
    "Policy",
    "Process",
    "State",
    "trace_policy",
]
