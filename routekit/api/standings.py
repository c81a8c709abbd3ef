"""Results set against each other: the best plan, the best bound, and who contradicts whom."""

from collections.abc import Iterable
from math import inf

from routekit.core.gaps import contradicts, relative_gap
from routekit.core.problem import Problem
from routekit.portfolio.method import Method
from routekit.schema.result import Comparison, Result
from routekit.search.incumbent import disagreement


def best_row(rows: Iterable[Result]) -> Result | None:
    """The least makespan, then the least travel; among equals a proven one, then the first."""
    return min(
        (row for row in rows if row.makespan is not None),
        key=lambda row: (row.makespan, row.total_travel, row.status != "optimal"),
        default=None,
    )


def combine(problem: Problem, lineup: list[Method], finished: dict[str, Result]) -> Comparison:
    """`finished` may hold runs outside the lineup: they count for the bound, and get no row."""
    foreign = {method.name for method in lineup if method.foreign}
    witness = best_row(finished.values())
    rows = {name: _cross_checked(row, witness, name in foreign) for name, row in finished.items()}
    shown = [rows[method.name] for method in lineup if method.name in rows]
    best = best_row(shown)
    prover = max(
        rows.values(), key=lambda row: (_claim(row), row.method not in foreign), default=None
    )
    bound, source = (prover.lower_bound, prover.bound_source) if prover else (None, None)
    if prover and source and prover.method in foreign:
        source = f"{source}, as it claims"
    if bound is not None and best and best.makespan is not None:
        bound = min(bound, best.makespan)
    return Comparison(
        instance=problem.name,
        best=best.method if best else None,
        lower_bound=bound,
        bound_source=source,
        infeasible=prover.reason if prover and prover.status == "infeasible" else None,
        results=[
            row.model_copy(update={"gap": relative_gap(row.makespan, bound, problem.integral)})
            for row in shown
        ],
    )


def _claim(row: Result) -> float:
    if row.status == "infeasible":
        return inf
    return -inf if row.lower_bound is None else row.lower_bound


def _cross_checked(row: Result, best: Result | None, foreign: bool) -> Result:
    if best is None or best.makespan is None or not contradicts(best.makespan, _claim(row)):
        return row
    error = disagreement(_claim(row), row.bound_source, best.makespan, best.method)
    if not foreign:
        raise error
    kept = row.model_dump(include={"method", "seconds", "settings", "version"})
    return Result(**kept, status="failed", reason=str(error))
