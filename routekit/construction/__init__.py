"""The paper's decision process, and its three algorithms as policies on it.

Equation numbers are those of Dutkiewicz and Kucharska, "Algorytm planowania tras dostaw dla
wielu komiwojażerów".
"""

from routekit.construction.policy import PAPER_POLICIES, Policy
from routekit.construction.priority import Goal
from routekit.construction.process import Process
from routekit.construction.rules import NAMED_POLICIES
from routekit.construction.state import State
from routekit.construction.tracing import trace_policy

__all__ = ["NAMED_POLICIES", "PAPER_POLICIES", "Goal", "Policy", "Process", "State", "trace_policy"]
