"""Run a policy and keep, for each event, what it saw and what it decided."""

from collections.abc import Iterator
from math import isfinite

from routekit.core.problem import Problem
from routekit.schema.trace import (
    Action,
    Priority,
    SalesmanState,
    Trace,
    TraceDecision,
    TraceEvent,
    TraceGoal,
    TraceState,
)
from routekit.solvers.construction.policy import Policy, Ranking, Step, extend_routes
from routekit.solvers.construction.process import Process, State

# Events times goals grows with the square of the cities: 10,000 would fill the memory.
MAX_ROWS_TRACED = 10_000


def trace_policy(problem: Problem, policy: Policy, max_rows: int = MAX_ROWS_TRACED) -> Trace:
    """Once the events hold `max_rows` goals and decisions, further ones are only counted."""
    process = Process(problem)
    state = process.initial_state()
    routes: list[list[int]] = [[] for _ in range(problem.salesmen)]
    events: list[TraceEvent] = []
    rows = left_out = 0
    for step in policy.steps(process, state):
        if rows < max_rows:
            goals = list(_goals(problem, state, step.ranking or policy.rank(process, state)))
            decisions = list(_decisions(problem, step))
            seen = _state(problem, state)
            events.append(TraceEvent(state=seen, goals=goals, decisions=decisions))
            rows += len(goals) + len(decisions)
        else:
            left_out += 1
        extend_routes(problem, routes, step)
        state = step.following or step.state
    return Trace(
        instance=problem.name,
        cities=len(problem.stops),
        literal=policy.literal,
        working_day=state.day is not None,
        paper_priority=policy.priority is None,
        events=events,
        events_left_out=left_out,
        ending="goal" if process.is_goal(state) else "stranded",
        final_state=_state(problem, state),
        routes=problem.named(routes),
        clock=problem.clock,
        team=list(problem.salesman_ids) if state.day is not None else [],
    )


def _state(problem: Problem, state: State) -> TraceState:
    rows = zip(state.city, state.remaining.tolist(), state.under_way, state.retired, strict=True)
    return TraceState(
        time=state.time,
        visited=[problem.ids[city] for city in state.visited.nonzero()[0]],
        salesmen=[
            SalesmanState(
                salesman=number,
                city=problem.ids[city],
                remaining=remaining,
                status="busy" if under_way else "home" if retired else "free",
            )
            for number, (city, remaining, under_way, retired) in enumerate(rows, start=1)
        ],
    )


def _goals(problem: Problem, state: State, ranking: Ranking) -> Iterator[TraceGoal]:
    companies, selected = ranking.goals.companies.tolist(), set(ranking.selected.tolist())
    priority = dict(zip(companies, ranking.priorities.tolist(), strict=True))
    a_min = dict(zip(companies, ranking.goals.a_min.tolist(), strict=True))
    ranked = sorted(companies, key=lambda company: (-priority[company], a_min[company]))
    others = [company for company in range(len(problem.companies)) if company not in priority]
    for company in ranked + others:
        head_office, branches = problem.companies[company]
        if state.visited[head_office] and not state.unvisited_branches[company]:
            continue
        is_ranked = company in priority
        cities = sorted(city for city in (head_office, *branches) if state.open[city])
        yield TraceGoal(
            head_office=problem.ids[head_office],
            kind="branches" if state.visited[head_office] else "head office",
            open_cities=[problem.ids[city] for city in cities],
            unvisited_branches=int(state.unvisited_branches[company]),
            a_min=a_min.get(company),
            priority=_json_safe(priority[company]) if is_ranked else None,
            status=(
                "selected"
                if company in selected
                else ("not selected" if is_ranked else "passed over")
            ),
        )


def _json_safe(priority: float) -> Priority:
    if isfinite(priority):
        return priority
    return "infinity" if priority > 0 else "-infinity"


def _decisions(problem: Problem, step: Step) -> Iterator[TraceDecision]:
    state = step.state
    untaken = state.untaken
    before_shift = (state.city < problem.bases) & ~state.retired
    moving = state.under_way & ~before_shift
    rows = zip(state.city.tolist(), step.decision.tolist(), moving, strict=True)
    for number, (here, target, under_way) in enumerate(rows, start=1):
        action: Action
        if under_way:
            action = "continue"
        elif target == here:
            action = "stay" if here < problem.bases and not untaken else "wait"
        elif target < problem.bases:
            action = "return"
        else:
            action = "go"
            untaken -= 1
        travel = None if target == here else float(problem.travel(here, target))
        yield TraceDecision(salesman=number, action=action, city=problem.ids[target], travel=travel)
