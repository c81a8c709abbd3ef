"""Figures and conclusions in words, shared by every kind of report."""

from decimal import ROUND_FLOOR, Decimal
from math import ceil, isclose

from routekit.portfolio.registry import BUILT_IN
from routekit.report.units import Units, stated_units, units_of
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck, Tour
from routekit.schema.result import Comparison, Result
from routekit.wording import counted, number

MAX_CITIES_LISTED = 60
MAX_RULES_LISTED = 20
# A headline says what kind of proof it has. The JSON and the page's footer say which.
PLAIN_SOURCES = {
    **dict.fromkeys(("branch and bound", "branch and cut", "labelling"), "an exact search"),
    **dict.fromkeys(
        (
            *("heads and tails", "cheapest legs", "spanning trees"),
            *("far cities", "priced times", "usable arcs", "reduced costs", ""),
        ),
        "a lower bound",
    ),
}


def describe(instance: Instance) -> str:
    units = units_of(instance)
    parts = [
        counted(len(instance.cities), "city", "cities"),
        counted(instance.salesmen, "salesman", "salesmen"),
        counted(len(instance.companies), "company", "companies") if instance.companies else "",
        counted(len(instance.precedences), "precedence") if instance.precedences else "",
        f"{instance.rule} rule",
        "open routes" if instance.open_routes else "",
        f"clock {units.clock}" if units.clock else "times in minutes" if units.suffix else "",
        f"now {units.moment(instance.now)}" if instance.now else "",
    ]
    return ", ".join(filter(None, parts))


def is_proven(comparison: Comparison) -> bool:
    """Whether the optimum is known, so that gaps are exact. No row need have reached it."""
    return any(row and row.gap == 0 for row in (comparison.best_result, comparison.reference))


def at_most(gap: float) -> str:
    """Rounded up, or the figure would claim more than was proved."""
    return f"{ceil(gap * 1000 - 1e-9) / 10 or 0.1:.1f}%"


def at_least(bound: float) -> str:
    """Rounded down, for the same reason."""
    shown = Decimal(number(bound))
    if shown > bound * (1 + 1e-9):
        shown = Decimal(bound).quantize(shown, ROUND_FLOOR)
    return str(shown)


def gap_text(gap: float | None, proven: bool) -> str:
    if gap is None:
        return ""
    if gap == 0:
        return "0"
    if proven:
        return f"{gap:.1%}" if gap >= 0.0005 else "< 0.1%"
    return f"≤ {at_most(gap)}"


def verdict(comparison: Comparison, units: Units | None = None) -> str:
    units = units or stated_units(comparison)
    best, bound = comparison.best_result, comparison.lower_bound
    if comparison.infeasible:
        return f"Infeasible: {comparison.infeasible}."
    if best is None or best.makespan is None:
        if (reference := comparison.reference) and reference.makespan is not None:
            kind = "the optimum is" if reference.gap == 0 else "one exists of makespan"
            return f"No method found a plan, though {kind} {units.makespan(reference.makespan)}."
        known = f" None can be shorter than {at_least(bound)}{units.suffix}." if bound else ""
        return f"No plan was found, though one may exist.{known}"
    makespan, source = units.makespan(best.makespan), comparison.bound_source or ""
    proof = PLAIN_SOURCES.get(source, source)
    if best.gap == 0:
        return f"Optimal: {makespan}, proven by {proof}."
    if best.gap is None or bound is None:
        return f"Best: {makespan} ({best.method}). No bound says how far from optimal it is."
    if (reference := comparison.reference) and reference.gap == 0 and reference.makespan:
        return (
            f"Best: {makespan} ({best.method}), {gap_text(best.gap, True)} above the optimum "
            f"({units.length(reference.makespan)}, proven by {proof})."
        )
    credit = "" if source in PLAIN_SOURCES else f" ({source})"
    return (
        f"Best: {makespan} ({best.method}), at most {at_most(best.gap)} above the optimum. "
        f"No plan is shorter than {at_least(bound)}{units.suffix}{credit}."
    )


def is_longer(row: Result, other: Result | None) -> bool:
    if other is None or row.makespan is None or other.makespan is None:
        return False
    return row.makespan > other.makespan and not isclose(row.makespan, other.makespan)


def shortest(comparison: Comparison) -> Result | None:
    """The plan that the others are judged by, which need not be a row's."""
    return comparison.reference or comparison.best_result


def judged_row(comparison: Comparison) -> Result | None:
    """The plan to set beside the shortest: the user's own, else the first that is longer."""
    best = shortest(comparison)
    return min(
        (row for row in comparison.results if row.routes is not None and row is not best),
        key=lambda row: (
            row.method.partition("@")[0] in BUILT_IN,
            not is_longer(row, best),
        ),
        default=None,
    )


def judgement(comparison: Comparison, units: Units | None = None) -> str:
    """What the verdict has not yet said of the judged plan."""
    row, best = judged_row(comparison), shortest(comparison)
    if row is None or row.makespan is None or best is None:
        return ""
    if row is comparison.best_result and is_proven(comparison):
        return ""
    if not is_longer(row, best):
        return f"{row.method} is as short."
    takes = f"{row.method} takes {(units or stated_units(comparison)).length(row.makespan)}"
    if not best.makespan:
        return f"{takes}."
    excess = gap_text(row.makespan / best.makespan - 1, True)
    return f"{takes}, {excess} more than the {'optimum' if best.gap == 0 else 'best plan found'}."


def standing(row: Result, comparison: Comparison, units: Units) -> str:
    """A plan's makespan, and how far that is from the optimum."""
    makespan, proven = f"makespan {units.makespan(row.makespan or 0)}", is_proven(comparison)
    if row.narrower:
        makespan = f"a narrower problem: {makespan}"
    if row.gap is None:
        return makespan
    if row.gap == 0:
        return f"{makespan}, optimal"
    return f"{makespan}, {above_optimum(row.gap, proven)}"


def above_optimum(gap: float, proven: bool) -> str:
    share = gap_text(gap, True) if proven else f"at most {at_most(gap)}"
    return f"{share} above the optimum"


def comparison_of(result: Result, instance_name: str = "") -> Comparison:
    """One result as a comparison of one row."""
    return Comparison(
        instance=instance_name,
        best=None if result.routes is None else result.method,
        lower_bound=result.lower_bound,
        bound_source=result.bound_source,
        infeasible=result.reason if result.status == "infeasible" else None,
        conflict=result.conflict,
        results=[result],
    )


def plan_as_result(name: str, check: PlanCheck) -> Result:
    if not check.valid:
        return Result(method=name, status="failed", reason="invalid plan", notes=check.violations)
    return Result(
        method=name,
        status="feasible",
        makespan=check.makespan,
        total_travel=check.total_travel,
        routes=[[stop.city for stop in tour.stops] for tour in check.timetable],
        clock=check.clock,
    )


def validity(plan: PlanCheck | Result, units: Units) -> str:
    if plan.makespan is None:
        return "Invalid plan."
    travel = (
        "" if plan.total_travel is None else f", total travel {units.length(plan.total_travel)}"
    )
    return f"Valid: makespan {units.makespan(plan.makespan)}{travel}."


def load_text(tour: Tour) -> str:
    return number(tour.load) + ("" if tour.capacity is None else f" of {number(tour.capacity)}")


def route_ids(instance: Instance, tour: Tour) -> list[str]:
    """From the start of a route to its end, its bases included."""
    back = [] if instance.open_routes else [tour.end or instance.depot]
    return [tour.start or instance.depot, *(stop.city for stop in tour.stops), *back]


def path_text(cities: list[str]) -> str:
    if len(cities) > MAX_CITIES_LISTED:
        cities = [*cities[:20], f"({len(cities) - 40:,} more)", *cities[-20:]]
    return " → ".join(cities)


def curve_name(row: Result) -> str:
    return f"{row.method} (narrower)" if row.narrower else row.method


def status_text(row: Result) -> str:
    return f"{row.status} (narrower)" if row.narrower else row.status


def remarks(comparison: Comparison) -> list[str]:
    """Each row's reason and notes."""
    return [
        f"{row.method}: {remark}"
        for row in comparison.results
        for remark in (row.reason, *row.notes)
        if remark and remark != comparison.infeasible
    ]


def conflict_lines(comparison: Comparison) -> list[str]:
    """The rules that cannot all hold, each as a sentence."""
    rules = comparison.conflict or []
    lines = [f"{rule.text[:1].upper()}{rule.text[1:]}." for rule in rules[:MAX_RULES_LISTED]]
    more = len(rules) - len(lines)
    return [*lines, f"And {more:,} more; --json lists them all."] if more else lines


def idleness(idle: int, proven: bool) -> str:
    who = "One salesman stays" if idle == 1 else f"{idle:,} salesmen stay"
    if proven:
        whom = "him" if idle == 1 else "them"
        return f"{who} idle: sending {whom} out would not help."
    return f"{who} idle in this plan."
