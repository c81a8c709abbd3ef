"""Which annealer a problem needs. Only that one's kernels are compiled."""

from routekit.core.problem import Problem
from routekit.core.rules import BASES, WORKING_DAY
from routekit.search.ahead import Prepare
from routekit.solvers.local_search import annealer
from routekit.solvers.local_search.data import build_data
from routekit.solvers.local_search.day import annealer as day_annealer


def is_day(problem: Problem) -> bool:
    return any(rule.is_used(problem) for rule in WORKING_DAY if rule is not BASES)


def preparer(problem: Problem) -> Prepare:
    return day_annealer.prepare if is_day(problem) else annealer.prepare


def prepare(problem: Problem) -> None:
    preparer(problem)()


def new_annealer(problem: Problem, seed: int) -> annealer.Annealer:
    kind = day_annealer.DayAnnealer if is_day(problem) else annealer.Annealer
    return kind(problem, build_data(problem), seed)
