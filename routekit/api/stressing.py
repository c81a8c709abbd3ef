"""Searching for the instance on which a method does worst."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from routekit.errors import InputError, Interrupted
from routekit.portfolio.registry import MethodSpec
from routekit.schema import stress as schema
from routekit.schema.messages import explain
from routekit.schema.stress import StressSettings, WorstCase


def find_worst_case(
    method: MethodSpec,
    *,
    cities: int = schema.DEFAULT_CITIES,
    salesmen: int = schema.DEFAULT_SALESMEN,
    rule: str = "depart",
    time_limit: float = schema.DEFAULT_SECONDS,
    run_limit: float = schema.DEFAULT_RUN_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    name: str = "worst-case",
    progress: Callable[[str, float], None] | None = None,
) -> WorstCase:
    """Search instances of at most `cities` for the method's worst ratio to the proven optimum.

    `time_limit` is the total, and `run_limit` the method's on each instance. `progress` is called
    with the stage and the ratio. Ctrl-C raises Interrupted, which holds the worst so far.
    """
    given: dict[str, Any] = {"cities": cities, "salesmen": salesmen, "rule": rule, "seed": seed}
    given |= {"workers": workers} if workers is not None else {}
    try:
        settings = StressSettings(time_limit=time_limit, run_limit=run_limit, **given)
    except ValidationError as error:
        problems = explain(error, {}, lambda place: str(place[0]).replace("_", " "))
        raise InputError(problems) from None

    from routekit.experiments.stress.search import WorstCaseSearch, worst_case
    from routekit.report import stress as report

    search = WorstCaseSearch(method, settings, progress)
    try:
        search.run()
    except KeyboardInterrupt:
        if (so_far := worst_case(search, name)) is None:
            raise
        notes = [*so_far.notes, "Interrupted: this is the worst so far."]
        update = {"notes": notes, "explanation": report.explain(so_far)}
        raise Interrupted(so_far.model_copy(update=update)) from None
    if (case := worst_case(search, name)) is None:
        raise InputError("time limit: it ran out before any instance was tried; give more time")
    return case.model_copy(update={"explanation": report.explain(case)})
