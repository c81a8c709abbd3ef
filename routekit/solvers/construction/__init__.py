"""The paper's decision process, and its three algorithms as policies on it.

Equation numbers are those of Dutkiewicz and Kucharska, "Algorytm planowania tras dostaw dla
wielu komiwojażerów".
"""

from routekit.solvers.construction.policy import PAPER_POLICIES, Policy
from routekit.solvers.construction.priority import Goal
from routekit.solvers.construction.process import Process
from routekit.solvers.construction.rules import NAMED_POLICIES
from routekit.solvers.construction.state import State
from routekit.solvers.construction.tracing import trace_policy

__all__ = ["NAMED_POLICIES", "PAPER_POLICIES", "Goal", "Policy", "Process", "State", "trace_policy"]
