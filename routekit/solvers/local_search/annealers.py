"""Which annealer a problem needs. Only that one's kernels are compiled."""

from routekit.core.problem import Problem
from routekit.search.ahead import Prepare
from routekit.solvers.local_search import annealer
from routekit.solvers.local_search.data import build_data, is_day
from routekit.solvers.local_search.day import annealer as day_annealer
from routekit.solvers.local_search.k_opt import kicker


def preparers(problem: Problem) -> list[Prepare]:
    if is_day(problem):
        return [day_annealer.prepare]
    return [annealer.prepare, kicker.prepare] if kicker.suits_k_opt(problem) else [annealer.prepare]


def prepare(problem: Problem) -> None:
    for make_ready in preparers(problem):
        make_ready()


def new_annealer(problem: Problem, seed: int) -> annealer.Annealer:
    kind = day_annealer.DayAnnealer if is_day(problem) else annealer.Annealer
    return kind(problem, build_data(problem), seed)
