"""What a hunt leaves, proved afresh from the instance as it is written."""

from time import monotonic, perf_counter

from routekit.core.gaps import contradicts
from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.core.timing import schedule
from routekit.experiments.stress.hunt import Hunt
from routekit.report.stress import explain
from routekit.schema.instance import Instance, parse_instance
from routekit.schema.result import Comparison, Result
from routekit.schema.stress import MAX_CITIES, WorstCase
from routekit.search.incumbent import disagreement
from routekit.solvers import enumeration as exact
from routekit.wording import counted

OPTIMUM = "optimum"
SAME_RATIO = 1e-4


def worst_case(hunt: Hunt, name: str) -> WorstCase | None:
    """None if the method has not answered yet."""
    repeats = sorted(hunt.repeats, key=lambda found: found.ratio)
    subject = hunt.failure or (repeats[len(repeats) // 2] if repeats else hunt.worst)
    if subject is None:
        return None
    settings = hunt.settings
    instance = _as_written(subject.sketch.instance(name, settings.salesmen, settings.rule))
    problem = Problem.from_instance(instance)
    best, row = _prove(problem), subject.result
    assert best.routes is not None and best.makespan is not None
    ratio, explanation = None, list[str]()
    if row.routes is not None:
        own = check_routes(problem, row.routes)
        assert own.makespan is not None
        if contradicts(own.makespan, best.makespan):
            raise disagreement(best.makespan, exact.NAME, own.makespan, row.method)
        ratio = max(1.0, own.makespan / best.makespan)
        row = row.model_copy(update={"makespan": own.makespan, "gap": ratio - 1})
        explanation = explain(own, check_routes(problem, best.routes))
    nudged = min((found.ratio for found in hunt.nudges), default=None) if ratio else None
    return WorstCase(
        method=hunt.method.name,
        status="failed" if ratio is None else "found",
        ratio=ratio,
        makespan=row.makespan,
        optimum=best.makespan,
        nudged_ratio=nudged,
        reason=row.reason,
        explanation=explanation,
        notes=_notes(hunt, ratio, nudged),
        instance=instance,
        comparison=Comparison(
            instance=name,
            best=OPTIMUM,
            lower_bound=best.makespan,
            bound_source=exact.NAME,
            results=[row, best],
        ),
        runs=hunt.crew.runs,
        seconds=round(monotonic() - hunt.began, 2),
        settings=settings,
    )


def _as_written(instance: Instance) -> Instance:
    return parse_instance(instance.model_dump(mode="json"))


def _prove(problem: Problem) -> Result:
    began = perf_counter()
    proven = exact.optimum(problem)
    assert proven is not None
    plan = schedule(problem, proven[1])
    return Result(
        method=OPTIMUM,
        status="optimal",
        makespan=plan.makespan,
        total_travel=plan.total_travel,
        lower_bound=plan.makespan,
        gap=0.0,
        seconds=round(perf_counter() - began, 4),
        routes=problem.named(plan.routes),
        bound_source=exact.NAME,
    )


def _notes(hunt: Hunt, ratio: float | None, nudged: float | None) -> list[str]:
    notes = []
    if hunt.settings.cities > MAX_CITIES:
        notes.append(f"Only up to {MAX_CITIES} cities were searched: proofs cost too much beyond.")
    if hunt.record and ratio is None:
        notes.append(f"Before the failure, the worst ratio was {hunt.record.ratio:.3f}.")
    reason = hunt.failure.result.reason or "" if hunt.failure else ""
    if reason.startswith(("time ran out", "it was still running")):
        limit = f"{hunt.settings.run_limit:g} s"
        notes.append(f"Each run was given {limit}; if the method needs more, raise --run-limit.")
    if ratio is None or ratio < 1 + SAME_RATIO or hunt.record is None or hunt.worst is None:
        return notes
    if (record := hunt.record).sketch != hunt.worst.sketch:
        size = counted(record.sketch.size, "city", "cities")
        notes.append(f"Before shrinking it had {size} and a ratio of {record.ratio:.3f}.")
    ratios = [found.ratio for found in (hunt.worst, *hunt.repeats)]
    if max(ratios) - min(ratios) > SAME_RATIO:
        notes.append(
            f"The method does not repeat itself: its ratios here ran from {min(ratios):.3f} to "
            f"{max(ratios):.3f}, and the median of the fresh runs is shown."
        )
    elif nudged is not None and nudged < ratio - SAME_RATIO:
        notes.append(f"It rests on a tie: with the cities nudged the ratio falls to {nudged:.3f}.")
    elif nudged is not None:
        notes.append("It rests on no tie: with the cities nudged the ratio stays.")
    return notes
