import json
from math import inf

from routekit.core.problem import Problem
from routekit.core.timing import schedule
from routekit.schema.trace import Trace
from routekit.solvers.construction import PAPER_POLICIES, Policy, trace_policy
from tests.solvers.construction.examples import from_matrix, mixed_instance, on_a_line


def goals_of(event):
    return [
        (g.head_office, g.unvisited_branches, g.a_min, g.priority, g.status) for g in event.goals
    ]


def test_a_worked_trace():
    trace = trace_policy(on_a_line(), PAPER_POLICIES["algorithm-1"])
    assert [
        (event.state.time, *(f"{d.action} {d.city}" for d in event.decisions))
        for event in trace.events
    ] == [
        (0, "go C", "go A"),  # A ranks first, but salesman 1 takes the nearest of both goals.
        (1, "go B", "continue A"),
        (3, "continue B", "go A1"),  # 2 to drive and 1 to serve.
        (6, "go A2", "return D"),  # Both are free, and the first in order takes the last city.
        (11, "continue A2", "stay D"),
        (16, "return D", "stay D"),
    ]
    assert goals_of(trace.events[0]) == [
        ("A", 2, 2, 1, "selected"),
        ("C", 0, 1, 0, "selected"),
        ("B", 0, 4, 0, "not selected"),
    ]
    assert goals_of(trace.events[1]) == [
        ("B", 0, 5, 0, "selected"),
        ("A", 2, None, None, "passed over"),
    ]
    assert goals_of(trace.events[2])[0] == ("A", 2, 3, 2 / 3, "selected")
    assert [(goal.kind, goal.open_cities) for goal in trace.events[2].goals] == [
        ("branches", ["A1", "A2"]),
        ("head office", []),
    ]
    assert [(s.city, s.remaining, s.status) for s in trace.events[4].state.salesmen] == [
        ("A2", 5, "busy"),
        ("D", 0, "home"),
    ]
    assert (trace.ending, trace.final_state.time) == ("goal", 22)
    assert trace.routes == [["C", "B", "A2"], ["A", "A1"]]


def test_traces_match_constructions_and_survive_strict_json():
    priorities = set()
    for seed in range(100):
        problem = Problem.from_instance(mixed_instance(seed))
        for policy in (*PAPER_POLICIES.values(), Policy(lambda goal: -inf)):
            trace, routes = trace_policy(problem, policy), policy.construct(problem)
            assert trace.ending == ("stranded" if routes is None else "goal")
            if routes is not None:
                assert trace.routes == problem.named(routes)
                assert trace.final_state.time >= schedule(problem, routes).makespan
            text = json.dumps(trace.model_dump(), allow_nan=False)
            assert Trace.model_validate_json(text) == trace
            priorities |= {goal.priority for event in trace.events for goal in event.goals}
    assert {"infinity", "-infinity"} <= priorities


def test_a_stranded_trace_shows_the_goal_that_is_out_of_reach():
    trace = trace_policy(from_matrix([[0, 1, 2], [1, 0, inf], [1, 1, 0]]), Policy())
    assert (trace.ending, trace.routes) == ("stranded", [["1"]])
    assert goals_of(trace.events[-1]) == [("2", 0, None, None, "passed over")]


def test_a_long_trace_counts_the_events_that_it_leaves_out():
    whole = trace_policy(on_a_line(), Policy())
    short = trace_policy(on_a_line(), Policy(), max_rows=6)
    assert (short.events, short.events_left_out) == (whole.events[:2], 4)
    assert (short.routes, short.final_state) == (whole.routes, whole.final_state)
