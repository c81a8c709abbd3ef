"""Min-makespan routing with precedence across routes: plans, bounds and proofs.

The names here are the public API. The modules behind them may change.
"""

from typing import TYPE_CHECKING, Any

from routekit.importing import uncollected

with uncollected():
    from routekit.api.certificates import certify, verify
    from routekit.api.comparison import compare
    from routekit.api.generating import generate_instance
    from routekit.api.outputs import (
        notebook_html,
        plot_convergence,
        plot_makespans,
        plot_map,
        plot_timeline,
        save_geojson,
        save_html,
        save_plot,
        save_runs,
        save_table,
        save_timetable,
    )
    from routekit.api.replanning import keep_under_way
    from routekit.api.single import check, solve, trace
    from routekit.api.stressing import find_worst_case
    from routekit.api.study import study
    from routekit.core.problem import Problem
    from routekit.core.rules import Unsupported
    from routekit.core.timing import InvalidPlan
    from routekit.errors import Disagreement, InputError, InputWarning, Interrupted
    from routekit.experiments.statistics.summary import summarise
    from routekit.generate.layouts import lay_companies
    from routekit.io.instances import load_instance, save_instance
    from routekit.io.plans import load_plan, save_plan
    from routekit.schema.certificate import Certificate, Verification
    from routekit.schema.instance import City, Company, Instance, Salesman
    from routekit.schema.plan import Displayable, Plan, PlanCheck
    from routekit.schema.result import Comparison, Progress, Result
    from routekit.schema.stress import WorstCase
    from routekit.schema.study import Study, Summary
    from routekit.schema.trace import Trace
    from routekit.search.limits import Limits, Outcome
    from routekit.solvers.construction import Goal, Policy
    from routekit.version import __version__

if TYPE_CHECKING:
    from routekit.api.cpsat_model import CpSatModel

__all__ = [
    "Certificate",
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
    "InvalidPlan",
    "Limits",
    "Outcome",
    "Plan",
    "PlanCheck",
    "Policy",
    "Problem",
    "Progress",
    "Result",
    "Salesman",
    "Study",
    "Summary",
    "Trace",
    "Unsupported",
    "Verification",
    "WorstCase",
    "__version__",
    "certify",
    "check",
    "compare",
    "find_worst_case",
    "generate_instance",
    "keep_under_way",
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
    "verify",
]

Displayable._render_html = notebook_html


def __getattr__(name: str) -> Any:
    if name != "CpSatModel":
        raise AttributeError(f"module 'routekit' has no attribute {name!r}")
    # OR-Tools is slow to import.
    from routekit.api.cpsat_model import CpSatModel

    return CpSatModel
