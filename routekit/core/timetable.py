"""A schedule in the user's terms: each stop's times, and the chain that sets the makespan."""

from collections.abc import Mapping, Sequence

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
        return PlanCheck(valid=False, violations=error.violations)
    if held_until:
        moments = {problem.index[city]: time for city, time in held_until.items()}
        times = held_back(problem, times, moments)
    return check_schedule(problem, times)


def check_schedule(problem: Problem, times: Schedule) -> PlanCheck:
    tours = [_tour(problem, times, salesman) for salesman in range(problem.salesmen)]
    return PlanCheck(
        valid=True,
        makespan=times.makespan,
        total_travel=times.total_travel,
        timetable=tours,
        critical_chain=_critical_chain(problem, times, tours),
    )


def _tour(problem: Problem, times: Schedule, salesman: int) -> Tour:
    route, way_home = times.routes[salesman], times.way_home[salesman]
    return Tour(
        salesman=salesman + 1,
        stops=[_stop(problem, times, city) for city in route],
        travel=sum(times.leg[city] for city in route) + way_home,
        home=times.done[route[-1]] + way_home if route else 0.0,
    )


def _stop(problem: Problem, times: Schedule, city: int) -> Stop:
    free, release, leg = times.done[times.previous[city]], times.release[city], times.leg[city]
    start = start_time(problem.arrive, free, release, leg)
    departure = free if problem.arrive else max(free, release)
    wait = (departure - free) + (start - (departure + leg))
    blocker = max(problem.predecessors[city], key=times.done.__getitem__) if wait > 0 else None
    if (held := times.held_until.get(city, 0.0)) > start:
        departure += 0.0 if problem.arrive else held - start
        start, wait, blocker = held, wait + held - start, None
    return Stop(
        city=problem.ids[city],
        departure=departure,
        arrival=departure + leg,
        start=start,
        done=times.done[city],
        wait=wait,
        waited_for=None if blocker is None else problem.ids[blocker],
    )


def _critical_chain(problem: Problem, times: Schedule, tours: list[Tour]) -> list[str]:
    stops = {stop.city: stop for tour in tours for stop in tour.stops}
    last = max((tour for tour in tours if tour.stops), key=lambda tour: tour.home, default=None)
    stop, chain = last.stops[-1] if last else None, []
    while stop:
        chain.append(stop.city)
        before = None if stop.wait else problem.ids[times.previous[problem.index[stop.city]]]
        stop = stops.get(stop.waited_for or before or "")
    return chain[::-1]
