"""A worst case in words and side by side with the optimum."""

from rich.console import Console

from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.report.terminal import new_table, plain, show_heading
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.schema.stress import WorstCase
from routekit.wording import counted, number

# Less than this share of the makespan is rounding, or not worth a sentence.
NEGLIGIBLE = 1e-6
EARLY = 0.75


def explain(case: WorstCase) -> list[str]:
    """Where the method's plan loses its time."""
    if not (plans := _plans(case)):
        return []
    own, best = plans
    makespan, optimum = own.makespan or 0.0, best.makespan or 0.0
    if makespan <= optimum * (1 + NEGLIGIBLE):
        return ["No instance was found on which the method misses the optimum."]
    lines = [
        f"Its salesmen travel {number(own.total_travel or 0)} in all, "
        f"against {number(best.total_travel or 0)} in the optimal plan."
    ]
    waits = [
        f"Salesman {tour.salesman} waits {number(stop.wait)} for the head office "
        f"{stop.waited_for} before he can serve {stop.city}."
        for tour in own.timetable
        for stop in tour.stops
        if stop.wait > NEGLIGIBLE * makespan
    ]
    lines += waits or ["Nobody waits for a head office."]
    if idle := _idle(own):
        lines.append(
            f"It leaves {counted(idle, 'salesman', 'salesmen')} idle; "
            f"the optimal plan leaves {_idle(best) or 'none'}."
        )
    lines += [
        f"Salesman {tour.salesman} is home at {number(tour.home)}, "
        f"{number(makespan - tour.home)} before the last."
        for tour in own.timetable
        if tour.stops and tour.home < EARLY * makespan
    ]
    return [*lines, _chain(own)]


def show_worst_case(case: WorstCase, console: Console) -> None:
    instance = case.instance
    show_heading(instance, console)
    _show_cities(instance, console)
    if plans := _plans(case):
        table = new_table("Salesman", "The method", "The optimum", numeric=("Salesman",))
        for left, right in zip(*(plan.timetable for plan in plans), strict=True):
            if left.stops or right.stops:
                table.add_row(str(left.salesman), plain(_route(left)), plain(_route(right)))
        console.print(table, "")
    for line in (*case.explanation, *case.notes):
        console.print(plain(line))
    console.print(plain(_verdict(case), "bold"), soft_wrap=True)


def _plans(case: WorstCase) -> list[PlanCheck]:
    """The method's plan and the optimal one, or nothing if the method failed."""
    problem = Problem.from_instance(case.instance)
    both = [row.routes for row in case.comparison.results if row.routes is not None]
    return [check_routes(problem, routes) for routes in both] if len(both) == 2 else []


def _idle(plan: PlanCheck) -> int:
    return sum(not tour.stops for tour in plan.timetable)


def _chain(plan: PlanCheck) -> str:
    stops = {stop.city: stop for tour in plan.timetable for stop in tour.stops}
    chain = [stops[city] for city in plan.critical_chain]
    steps = ", ".join(f"{stop.city} at {number(stop.done)}" for stop in chain)
    longest = max(chain, key=lambda stop: stop.arrival - stop.departure)
    return (
        f"The critical chain is {steps}, and home at {number(plan.makespan or 0)}. Its longest "
        f"drive to a city is the {number(longest.arrival - longest.departure)} to {longest.city}."
    )


def _route(tour: Tour) -> str:
    if not tour.stops:
        return "idle"
    return f"{' → '.join(stop.city for stop in tour.stops)}, home at {number(tour.home)}"


def _show_cities(instance: Instance, console: Console) -> None:
    heads = {city: each.head_office for each in instance.companies for city in each.branches}
    table = new_table("City", "x", "y", "Branch of", numeric=("x", "y"))
    for city in sorted(instance.cities, key=lambda city: (city.id != instance.depot, city.id)):
        table.add_row(city.id, number(city.x or 0), number(city.y or 0), heads.get(city.id, ""))
    console.print(table, "")


def _verdict(case: WorstCase) -> str:
    effort = f"{counted(case.runs, 'run')} in {case.seconds:.1f} s"
    if case.ratio is None or case.makespan is None:
        return f"{case.method} gives no valid plan for this instance ({effort}): {case.reason}"
    return (
        f"{case.method} takes {case.ratio:.3f} times the proven optimum: "
        f"{number(case.makespan)} against {number(case.optimum)} ({effort})."
    )
