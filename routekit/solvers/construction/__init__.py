"""The paper's decision process, and its three algorithms as policies on it.

Equation numbers are those of Dutkiewicz and Kucharska, "Algorytm planowania tras dostaw dla
wielu komiwojażerów".

The rules of a working day are not the paper's. They only narrow what a free salesman may take, and
make him wait; `ledger.py` holds the first, and the paper's own problem never pays for either.
"""

from routekit.core.rules import FORMAT_2, Support
from routekit.solvers.construction.goals import Goal
from routekit.solvers.construction.policy import NAMED_POLICIES, PAPER_POLICIES, Policy
from routekit.solvers.construction.process import Process, State
from routekit.solvers.construction.tracing import trace_policy

SUPPORT = Support("a construction", keeps=FORMAT_2)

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
