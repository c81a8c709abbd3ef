"""The rules of a working day, one function per family, as models/formulation.md numbers them.

Each adds nothing where its rule is not used. Delays are among the precedences.
"""

from collections.abc import Callable
from itertools import pairwise
from math import inf

from ortools.sat.python.cp_model import CpModel, LinearExpr

from routekit.core.problem import Problem
from routekit.core.rules import CAPACITY, FIRST, SKILLS, STOP_COUNTS, TOGETHER
from routekit.solvers.cpsat.frame import Frame
from routekit.solvers.cpsat.grid import whole_loads
from routekit.solvers.cpsat.variables import Variables


def needs_serves(problem: Problem) -> bool:
    """Whether it matters who serves a stop, or with which others."""
    rules = (CAPACITY, STOP_COUNTS, SKILLS, FIRST, TOGETHER)
    return not problem.all_alike or any(rule.is_used(problem) for rule in rules)


def add_windows(model: CpModel, problem: Problem, variables: Variables) -> None:
    for stop, done in variables.done.items():
        if problem.earliest[stop]:
            model.add(done >= int(problem.earliest[stop] + problem.service[stop]))
        if problem.latest[stop] < inf:
            model.add(done <= int(problem.latest[stop] + problem.service[stop]))


def add_now(model: CpModel, frame: Frame, variables: Variables) -> None:
    problem = frame.grid.problem
    for (origin, stop), used in variables.arc.items() if problem.now else ():
        if problem.not_before[stop] > frame.times.head[origin]:
            done = problem.now + problem.matrix[origin, stop] + problem.service[stop]
            model.add(variables.done[stop] >= int(done)).only_enforce_if(used)


def add_shifts(model: CpModel, problem: Problem, variables: Variables) -> None:
    """Without `serves` all are alike, and the first stands for all."""
    arc, serves = variables.arc, variables.serves
    for k, man in enumerate(problem.team if serves else problem.team[:1]):
        for stop, done in variables.done.items():
            his = [serves[k, stop]] if serves else []
            if man.earliest and (out := (man.start, stop)) in arc:
                soonest = man.earliest + problem.matrix[out] + problem.service[stop]
                model.add(done >= int(soonest)).only_enforce_if(arc[out], *his)
            if man.latest < inf and (home := (stop, man.end)) in arc:
                latest = man.latest - problem.matrix[home]
                model.add(done <= int(latest)).only_enforce_if(arc[home], *his)


def add_one_route_each(
    model: CpModel, problem: Problem, variables: Variables, checkpoint: Callable[[], None]
) -> None:
    """Ties `serves` to the roads. A number per stop saves a clause per salesman and road."""
    serves, leads, salesman = variables.serves, variables.leads, variables.salesman
    team = range(problem.salesmen)
    for stop in problem.stops:
        model.add_exactly_one(serves[k, stop] for k in team)
        model.add(salesman[stop] == sum(k * serves[k, stop] for k in team))
    for (origin, target), used in variables.arc.items():
        checkpoint()
        if origin in salesman and target in salesman:
            model.add(salesman[origin] == salesman[target]).only_enforce_if(used)
    for (k, stop), is_first in leads.items():
        both = [serves[k, stop], variables.arc[problem.starts[k], stop]]
        model.add_bool_and(both).only_enforce_if(is_first)
        model.add_bool_or(is_first).only_enforce_if(both)
    for k in team:
        model.add_at_most_one(leads[k, stop] for stop in problem.stops if (k, stop) in leads)


def add_bases(model: CpModel, problem: Problem, variables: Variables) -> None:
    """Whoever drives out of a base starts there, and whoever drives into one ends there."""
    for (origin, target), used in variables.arc.items():
        for base, stop, own in ((origin, target, problem.starts), (target, origin, problem.ends)):
            if base < problem.bases and set(own) != {base}:
                based = (variables.serves[k, stop] for k, his in enumerate(own) if his == base)
                model.add_bool_or(based).only_enforce_if(used)


def add_capacities(model: CpModel, problem: Problem, variables: Variables) -> None:
    for k, man in enumerate(problem.team):
        if man.capacity < problem.demand.sum():
            demands, capacity = whole_loads(problem.demand[problem.bases :], man.capacity)
            his = [variables.serves[k, stop] for stop in problem.stops]
            model.add(LinearExpr.weighted_sum(his, demands) <= capacity)


def add_stop_counts(model: CpModel, problem: Problem, variables: Variables) -> None:
    for k, man in enumerate(problem.team):
        count = sum(variables.serves[k, stop] for stop in problem.stops)
        if man.min_stops:
            model.add(count >= min(man.min_stops, problem.size))
        if man.max_stops < len(problem.stops):
            model.add(count <= man.max_stops)


def add_skills(model: CpModel, problem: Problem, variables: Variables) -> None:
    for (k, stop), serves in variables.serves.items():
        if not problem.qualified[k, stop]:
            model.add_bool_or(~serves)


def add_first_stops(model: CpModel, problem: Problem, variables: Variables) -> None:
    for k, man in enumerate(problem.team):
        for road in pairwise((man.start, *man.first)):
            model.add_bool_or(variables.serves[k, road[1]])
            model.add_bool_or([variables.arc[road]] if road in variables.arc else [])


def add_groups(model: CpModel, problem: Problem, variables: Variables) -> None:
    for group in problem.groups:
        for a, b in pairwise(group):
            for k in range(problem.salesmen):
                model.add(variables.serves[k, a] == variables.serves[k, b])


def add_own_ways(model: CpModel, frame: Frame, variables: Variables) -> None:
    """Redundant: whoever serves a stop comes from his own start, and goes on to his own end."""
    problem, paths, times = frame.grid.problem, frame.paths, frame.times
    for (k, stop), serves in variables.serves.items():
        man, done = problem.team[k], variables.done[stop]
        head = max(times.head[stop], man.earliest + paths[man.start, stop] + problem.service[stop])
        way_home = paths[stop, man.end]
        if head + way_home > min(man.latest, frame.grid.horizon):
            model.add_bool_or(~serves)
            continue
        if head > times.head[stop]:
            model.add(done >= int(head)).only_enforce_if(serves)
        if way_home > times.tail[stop]:
            model.add(variables.makespan >= done + int(way_home)).only_enforce_if(serves)
        if man.latest < inf:
            model.add(done <= int(man.latest - way_home)).only_enforce_if(serves)
