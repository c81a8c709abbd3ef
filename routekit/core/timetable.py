"""A schedule in the user's terms: each stop's times, and the chain that sets the makespan."""

from collections.abc import Mapping, Sequence
from math import fsum, inf

from routekit.core.problem import Problem
from routekit.core.step import start_time
from routekit.core.timing import InvalidPlan, Schedule, held_back, schedule_named
from routekit.schema.plan import PlanCheck, Stop, Tour


def check_routes(
    problem: Problem, routes: Sequence[Sequence[str]], held_until: Mapping[str, float] | None = None
) -> PlanCheck:
    try:
        times = schedule_named(problem, routes)
    except InvalidPlan as error:
        return PlanCheck(valid=False, violations=error.violations, broken=error.broken)
    if held_until:
        moments = {problem.index[city]: time for city, time in held_until.items()}
        times = held_back(problem, times, moments)
    return check_schedule(problem, times)


def check_schedule(problem: Problem, times: Schedule) -> PlanCheck:
    tours = tours_of(problem, times)
    return PlanCheck(
        valid=True,
        makespan=times.makespan,
        total_travel=times.total_travel,
        timetable=tours,
        critical_chain=_critical_chain(problem, times, tours),
        clock=problem.clock,
    )


def tours_of(problem: Problem, times: Schedule) -> list[Tour]:
    return [_tour(problem, times, salesman) for salesman in range(problem.salesmen)]


def _tour(problem: Problem, times: Schedule, salesman: int) -> Tour:
    route, man = times.routes[salesman], problem.team[salesman]
    name = problem.salesman_ids[salesman]
    return Tour(
        salesman=salesman + 1,
        stops=[_stop(problem, times, city) for city in route],
        travel=sum(times.leg[city] for city in route) + times.way_home[salesman],
        home=times.home[salesman],
        id=None if name == str(salesman + 1) else name,
        start=problem.ids[man.start] if problem.bases > 1 else None,
        end=problem.ids[man.end] if problem.bases > 1 else None,
        load=fsum(problem.demand[list(route)]),
        capacity=man.capacity if man.capacity < inf else None,
    )


def _stop(problem: Problem, times: Schedule, city: int) -> Stop:
    free, release, leg, start = (
        times.free[city],
        times.release[city],
        times.leg[city],
        times.start[city],
    )
    ready = max(free, float(problem.not_before[city]))
    departure = ready if problem.arrive else max(ready, release)
    was_held = start > start_time(problem.arrive, ready, 0.0, leg, problem.earliest[city])
    if start > (unheld := start_time(problem.arrive, ready, release, leg, problem.earliest[city])):
        # Something outside the problem put it off.
        departure, was_held = departure + (0.0 if problem.arrive else start - unheld), False
    return Stop(
        city=problem.ids[city],
        departure=departure,
        arrival=departure + leg,
        start=start,
        done=times.done[city],
        wait=(departure - free) + (start - (departure + leg)),
        waited_for=problem.ids[_last_predecessor(problem, times, city)] if was_held else None,
    )


def _last_predecessor(problem: Problem, times: Schedule, city: int) -> int:
    delay = problem.precedence.delay
    return max(problem.predecessors[city], key=lambda p: times.done[p] + delay.get((p, city), 0.0))


def _critical_chain(problem: Problem, times: Schedule, tours: list[Tour]) -> list[str]:
    """It begins at a base, or at a stop that waited for its window or for `now`."""
    stops = {stop.city: stop for tour in tours for stop in tour.stops}
    last = max((tour for tour in tours if tour.stops), key=lambda tour: tour.home, default=None)
    stop, chain = last.stops[-1] if last else None, []
    while stop:
        chain.append(stop.city)
        before = None if stop.wait else problem.ids[times.previous[problem.index[stop.city]]]
        stop = stops.get(stop.waited_for or before or "")
    return chain[::-1]
