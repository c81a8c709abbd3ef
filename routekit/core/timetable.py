"""A schedule in the user's terms: each stop's times, and the chain that sets the makespan."""

from collections.abc import Sequence

from routekit.core.arrays import DEPOT
from routekit.core.problem import Problem
from routekit.core.step import start_time
from routekit.core.timing import InvalidPlan, Schedule, schedule_named
from routekit.schema.plan import PlanCheck, Stop, Tour


def check_routes(problem: Problem, routes: Sequence[Sequence[str]]) -> PlanCheck:
    try:
        times = schedule_named(problem, routes)
    except InvalidPlan as error:
        return PlanCheck(valid=False, violations=error.violations)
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
    waited_for = {stop.city: stop.waited_for for tour in tours for stop in tour.stops}
    last = max((tour for tour in tours if tour.stops), key=lambda tour: tour.home, default=None)
    city = problem.index[last.stops[-1].city] if last else DEPOT
    chain = []
    while city != DEPOT:
        chain.append(problem.ids[city])
        blocker = waited_for[problem.ids[city]]
        city = times.previous[city] if blocker is None else problem.index[blocker]
    return chain[::-1]
