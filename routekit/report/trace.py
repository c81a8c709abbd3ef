"""A trace for the terminal, laid out to be read beside the paper."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from routekit.report.terminal import plain
from routekit.schema.clock import on_clock
from routekit.schema.trace import (
    Priority,
    Trace,
    TraceDecision,
    TraceEvent,
    TraceGoal,
    TraceState,
)
from routekit.wording import counted, number, printable

MAX_VISITED_SHOWN = 30
MAX_OPEN_SHOWN = 6
INDENT = 2
GOAL_STYLES = {"selected": "bold", "not selected": "", "passed over": "dim"}


def show_trace(trace: Trace, console: Console) -> None:
    console.print(Text(f"Trace of {printable(trace.instance)}", style="bold"))
    console.print(Text(_legend(trace)))
    before: Sequence[str] = []
    for count, event in enumerate(trace.events, start=1):
        _show_state(f"Event {count}", event.state, before, trace, console)
        if event.goals:
            console.print(_indented(_goal_table(event.goals)))
        console.print(_indented(_decision_table(event, trace.team)))
        before = event.state.visited
    if trace.events_left_out:
        console.print(Text(f"\n{counted(trace.events_left_out, 'more event')} left out."))
    _show_state("End", trace.final_state, before, trace, console)
    console.print(_indented(Text(_ending(trace))))


def _legend(trace: Trace) -> str:
    rule = "branches / a_min (19)" if trace.paper_priority else "from the method's own rule"
    cities = "unvisited" if trace.literal else "open"
    can = "can serve, within his limits," if trace.working_day else "has a road to"
    return (
        "Numbers in brackets are the paper's equations.\n"
        "Goal: a company's head office (17), then its branches (18).\n"
        "Branches: those still unvisited.\n"
        f"a_min: the shortest way from a free salesman to an {cities} city of the goal.\n"
        f"Priority: {rule}.\n"
        f"Passed over: no free salesman {can} an {cities} city of the goal.\n"
        "(n, r): a salesman's city, and the time until it is done (3)."
        + ("\nLengths of time are minutes." if trace.clock else "")
    )


def _show_state(
    title: str, state: TraceState, before: Sequence[str], trace: Trace, console: Console
) -> None:
    console.print()
    moment = f" min, at {on_clock(trace.clock, state.time)}" if trace.clock else ""
    console.print(Text(f"{title}, t = {number(state.time)}{moment}", style="bold"))
    if len(state.visited) <= MAX_VISITED_SHOWN:
        names = _names(state.visited, MAX_VISITED_SHOWN) or "none"
    else:
        known = set(before)
        new = [city for city in state.visited if city not in known]
        names = "as before" + (f", and {_names(new, MAX_VISITED_SHOWN)}" if new else "")
    count = f"{len(state.visited):,} of {trace.cities:,}"
    console.print(_indented(Text(f"Visited (12), {count}: {names}")))


def _goal_table(goals: Iterable[TraceGoal]) -> Table:
    numeric = ("Branches", "a_min", "Priority")
    table = _table(("Goal", "Open", *numeric, "Choice"), numeric)
    for goal in goals:
        cells = (
            f"{goal.kind} {'of ' if goal.kind == 'branches' else ''}{printable(goal.head_office)}",
            _names(goal.open_cities, MAX_OPEN_SHOWN) or "-",
            str(goal.unvisited_branches),
            "-" if goal.a_min is None else number(goal.a_min),
            _priority(goal.priority),
            "" if goal.status == "not selected" else goal.status,
        )
        table.add_row(*map(plain, cells), style=GOAL_STYLES[goal.status])
    return table


def _decision_table(event: TraceEvent, team: Sequence[str]) -> Table:
    table = _table(("Salesman", "(n, r)", "Is", "Decision"), numeric=("Salesman",))
    for salesman, decision in zip(event.state.salesmen, event.decisions, strict=True):
        position = f"({printable(salesman.city)}, {number(salesman.remaining)})"
        name = team[salesman.salesman - 1] if team else str(salesman.salesman)
        cells = (name, position, salesman.status, _action(decision))
        table.add_row(*map(plain, cells))
    return table


def _table(headings: Sequence[str], numeric: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        # Folded, since two long ids that are cut short could look the same.
        table.add_column(
            heading, justify="right" if heading in numeric else "left", overflow="fold"
        )
    return table


def _indented(content: Table | Text) -> Padding:
    above = 1 if isinstance(content, Table) else 0
    return Padding(content, (above, 0, 0, INDENT), expand=False)


def _names(ids: Sequence[str], limit: int) -> str:
    shown = ", ".join(printable(name) for name in ids[:limit])
    return shown if len(ids) <= limit else f"{shown} and {len(ids) - limit:,} more"


def _priority(priority: Priority | None) -> str:
    if priority is None:
        return "-"
    return priority if isinstance(priority, str) else f"{priority:.4g}"


def _action(decision: TraceDecision) -> str:
    city = printable(decision.city)
    way = "" if decision.travel is None else f", {number(decision.travel)} away"
    return {
        "go": f"go to {city}{way} (21)",
        "continue": f"continue to {city} (20)",
        "wait": f"wait at {city} (15)",
        "return": f"return to {city}{way} (22)",
        "stay": f"stay at {city} (22)",
    }[decision.action]


def _ending(trace: Trace) -> str:
    state = trace.final_state
    if trace.ending == "goal":
        return "Goal state (6): every city is visited and everyone is home."
    left = trace.cities - len(state.visited)
    reason = (
        f"{counted(left, 'city', 'cities')} left, but no salesman has a road to an open one"
        if left
        else "every city is visited, but a road home is closed"
    )
    if trace.working_day:
        reason = f"{counted(left, 'city', 'cities')} left, and no way on that keeps every rule"
    return f"Stranded (5): {reason}. Another method may still find a plan."
