"""Completing a hint that lacks some stops."""

from itertools import chain
from random import Random

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.solvers.local_search.acceptance import AFTER_EACH_INSERTION
from routekit.solvers.local_search.annealers import new_annealer, prepare
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.day.annealer import DayAnnealer
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import CoolingSchedule, draw_schedule


def complete(problem: Problem, routes: Routes) -> Routes | None:
    """Insert the missing cities, keeping the others in order. None if that order deadlocks.

    The result uses a closed road, or breaks a limit, if no attempt avoided that.
    """
    prepare(problem)
    annealer, random = new_annealer(problem, seed=1), Random(0)
    schedule = draw_schedule(problem, build_data(problem), random, PARAMETERS.refining)
    places = problem.size * (problem.size - sum(map(len, routes)))
    attempts = min(PARAMETERS.max_completions, 1 + PARAMETERS.max_places_in_completing // places)
    if isinstance(annealer, DayAnnealer):
        return _complete_day(annealer, routes, schedule, random, attempts)
    if not annealer.start_from(routes, schedule.initial_settings()):
        return None
    completed = annealer.best_routes()
    # Among closed roads, one city can take the only place that suits another.
    repair = schedule.repair_settings()._replace(neighbours=0)
    for _ in range(0 if annealer.has_valid_best() else attempts):
        if annealer.start_from(routes, repair, random) and annealer.has_valid_best():
            return annealer.best_routes()
    return completed


def _complete_day(
    annealer: DayAnnealer, routes: Routes, schedule: CoolingSchedule, random: Random, attempts: int
) -> Routes | None:
    """Anneal the new stops alone until the plan is valid, starting afresh now and then."""
    annealer.pin(chain(*routes))
    settings, completed = schedule.initial_settings()._replace(neighbours=0), None
    for attempt in range(attempts):
        if completed is None or attempt % PARAMETERS.completions_per_start == 0:
            if not annealer.start_from(routes, settings, random):
                continue
        else:
            exact = settings._replace(retiming=AFTER_EACH_INSERTION)
            annealer.anneal(settings if attempt % 2 else exact, PARAMETERS.completing_steps)
        if annealer.has_valid_best():
            return annealer.best_routes()
        completed = annealer.routes()
    return completed
