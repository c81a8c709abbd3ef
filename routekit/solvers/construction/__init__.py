"""The paper's decision process, and its three algorithms as policies on it.

Equation numbers are those of Dutkiewicz and Kucharska, "Algorytm planowania tras dostaw dla
wielu komiwojażerów".
"""

from routekit.core.rules import FORMAT_1, Support
from routekit.solvers.construction.policy import PAPER_POLICIES, Policy
from routekit.solvers.construction.priority import Goal
from routekit.solvers.construction.process import Process
from routekit.solvers.construction.rules import NAMED_POLICIES
from routekit.solvers.construction.state import State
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
