"""Min-makespan routing with precedence across routes: plans, bounds and proofs.

The names here are the public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routekit.api.comparison import compare
from routekit.api.generating import generate_instance
from routekit.api.outputs import (
    save_geojson,
    save_html,
    save_plot,
    save_runs,
    save_table,
    save_timetable,
)
from routekit.api.single import check, solve, trace
from routekit.api.stressing import find_worst_case
from routekit.api.study import study
from routekit.core.problem import Problem
from routekit.errors import Disagreement, InputError, InputWarning, Interrupted
from routekit.experiments.statistics import summarise
from routekit.generate.layouts import lay_companies
from routekit.io.instances import load_instance, save_instance
from routekit.io.plans import load_plan, save_plan
from routekit.schema.instance import City, Company, Instance
from routekit.schema.plan import Plan, PlanCheck
from routekit.schema.result import Comparison, Progress, Result
from routekit.schema.stress import WorstCase
from routekit.schema.study import Study
from routekit.search.limits import Limits, Outcome
from routekit.solvers.construction import Goal, Policy
from routekit.version import __version__

if TYPE_CHECKING:
    from routekit.report.plots import plot_convergence, plot_makespans, plot_map, plot_timeline
    from routekit.solvers.cpsat.model import CpSatModel

__all__ = [
    "City",
    "Company",
    "Comparison",
    "CpSatModel",
    "Disagreement",
    "Goal",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Limits",
    "Outcome",
    "Plan",
    "PlanCheck",
    "Policy",
    "Problem",
    "Progress",
    "Result",
    "Study",
    "WorstCase",
    "__version__",
    "check",
    "compare",
    "find_worst_case",
    "generate_instance",
    "lay_companies",
    "load_instance",
    "load_plan",
    "plot_convergence",
    "plot_makespans",
    "plot_map",
    "plot_timeline",
    "save_geojson",
    "save_html",
    "save_instance",
    "save_plan",
    "save_plot",
    "save_runs",
    "save_table",
    "save_timetable",
    "solve",
    "study",
    "summarise",
    "trace",
]

# These bring in heavy libraries, so they are imported on first use.
_HOME_OF = {
    "CpSatModel": "routekit.solvers.cpsat.model",
    **{name: "routekit.report.plots" for name in __all__ if name.startswith("plot_")},
}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'routekit' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
