"""A run set against its instance's reference."""

from math import inf

from routekit.core.gaps import contradicts, relative_gap
from routekit.errors import Disagreement
from routekit.experiments.studies.jobs import Job
from routekit.schema.result import Result
from routekit.schema.study import StudyRun
from routekit.search.incumbent import disagreement
from routekit.wording import quoted

# Engines stop a moment early rather than late.
TIMED_OUT_SHARE = 0.98


def row_of(name: str, integral: bool, job: Job, run: Result, reference: Result | None) -> StudyRun:
    """Raises Disagreement if the two contradict each other, unless by a plug-in's claim."""
    method = job.recipe.name
    if reference:
        # A plug-in's plan was checked like any other, so it can refute the reference.
        if error := _refuted(reference, "the reference", run, method):
            raise Disagreement(f"on {quoted(name)}, {error}")
        if error := _refuted(run, method, reference, "the reference"):
            if not job.recipe.foreign:
                raise Disagreement(f"on {quoted(name)}, {error}")
            run = job.failure(str(error), run.seconds)
    gap = relative_gap(run.makespan, reference.lower_bound if reference else None, integral)
    late = run.seconds >= TIMED_OUT_SHARE * job.settings.time_limit
    return StudyRun(
        instance=name,
        method=method,
        seed=job.settings.seed,
        status=run.status,
        makespan=run.makespan,
        lower_bound=run.lower_bound,
        seconds=run.seconds,
        gap=gap,
        gap_is_exact=gap is not None and reference is not None and reference.status == "optimal",
        timed_out=late and run.status not in ("optimal", "infeasible", "skipped"),
        reason=run.reason,
    )


def _refuted(prover: Result, who: str, witness: Result, finder: str) -> Disagreement | None:
    claim = inf if prover.status == "infeasible" else prover.lower_bound
    if claim is None or witness.makespan is None or not contradicts(witness.makespan, claim):
        return None
    return disagreement(claim, who, witness.makespan, finder)
