"""The constructions under the rules of format 2, against the oracle and by hand."""

import numpy as np
import pytest

import routekit as rk
from routekit.core import travel
from routekit.solvers.construction import NAMED_POLICIES, Policy, Process
from routekit.solvers.construction.batch import Batch, choices_in
from routekit.solvers.construction.lookahead import beam, rollout
from routekit.solvers.construction.strips import strip_routes
from tests.oracle.brute_force import time_plan
from tests.oracle.working_days import working_day

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def on_a_line(team, stops=None, **keys):
    """The depot at 0, A, B and C at 1, 2 and 3, and H at 10 if somebody starts or ends there."""
    places = {"D": 0, "A": 1, "B": 2, "C": 3} | ({"H": 10} if "'H'" in str(team) else {})
    cities = [{"id": n, "x": x, "y": 0, **(stops or {}).get(n, {})} for n, x in places.items()]
    return rk.Instance(depot="D", team=team, cities=cities, **keys)


@pytest.mark.parametrize(
    ("instance", "routes"),
    [
        (on_a_line([{}, {"start": "H"}]), ["AB", "C"]),
        (on_a_line([{}, {"end": "H", "earliest": 50}]), ["ABC", ""]),
        (on_a_line([{}, {"skills": ["gas"]}], {"A": {"skills": ["gas"]}}), ["B", "AC"]),
        (on_a_line([{"capacity": 1}, {}], {"A": {"demand": 2}}), ["B", "AC"]),
        (on_a_line([{"max_stops": 1}, {}]), ["A", "BC"]),
        (on_a_line([{}, {"min_stops": 3}]), ["", "ABC"]),
        (on_a_line([{"latest": 4}, {}]), ["A", "BC"]),
        (on_a_line([{"first": ["C", "A"]}]), ["CAB"]),
        (on_a_line([{}, {}], together=[["A", "B"]]), ["AB", "C"]),
        (on_a_line([{}, {"start": "H"}], {"C": {"latest": 5}}), ["AC", "B"]),
        (on_a_line([{}], precedences=[("A", "B", 5)]), ["ACB"]),
        (on_a_line([{}], {"A": {"earliest": 9}, "C": {"latest": 5}}), None),
    ],
)
def test_nearest_neighbour_by_hand(instance, routes):
    result = rk.solve(instance, "nearest-neighbour")
    assert result.routes == (routes and [list(route) for route in routes])
    assert result.status == ("feasible" if routes else "no-plan")


def test_every_plan_is_valid():
    found = 0
    for seed in range(300):
        instance = working_day(seed)
        problem = rk.Problem.from_instance(instance)
        plans = [
            policy.construct(problem) for policy in list(NAMED_POLICIES.values())[seed % 3 :: 3]
        ]
        plans += (rollout, beam)[seed % 2](problem, lambda: False)
        for routes in filter(None, plans):
            assert time_plan(instance, problem.named(routes)) is not None, seed
        found += any(plans)
    assert found > 120


def test_any_choices_are_timed_as_the_oracle_times_them():
    compared = 0
    for seed in range(200):
        instance, random = working_day(seed, least=4), np.random.default_rng(seed)
        problem = rk.Problem.from_instance(instance)
        states = Batch.start(problem)
        while len(states) and not states.is_complete:
            choices = choices_in(states)
            states = choices.taken(random.permutation(len(choices.rows))[:4])
        for row, makespan in enumerate(states.makespans()):
            if makespan < np.inf and problem.stops:
                expected = time_plan(instance, problem.named(states.routes(row)))
                assert makespan == pytest.approx(expected), seed
                compared += 1
    assert compared > 100


def test_policies_take_possible_decisions_and_stall_only_in_inadmissible_states():
    for seed in range(100):
        process = Process(rk.Problem.from_instance(working_day(seed, most=5)))
        for step in Policy().steps(process, process.initial_state()):
            assert process.is_inadmissible(step.state) == (step.following is None), seed
            if step.following:
                possible = [each.tolist() for each in process.possible_decisions(step.state)]
                assert step.decision.tolist() in possible, seed


def test_a_trace_waits_for_the_shift_and_for_now_and_ends_at_his_end():
    trace = rk.trace(on_a_line([{"earliest": 2, "end": "H"}], now=5))
    steps = [(e.state.time, e.decisions[0].action, e.decisions[0].city) for e in trace.events]
    assert steps[:3] == [(0, "wait", "D"), (2, "wait", "D"), (5, "go", "A")]
    assert (steps[-1], trace.final_state.time, trace.cities) == ((8, "return", "H"), 15, 3)


@pytest.mark.parametrize("tabulated", [0, 100])
def test_waits_alone_never_leave_it_without_a_plan(tabulated, monkeypatch):
    monkeypatch.setattr(travel, "MAX_CITIES_TABULATED", tabulated)
    team = [{"start": "H", "earliest": 3}, {"end": "H"}]
    instance = on_a_line(team, {"A": {"earliest": 20}}, precedences=[("C", "A", 4)], now=2)
    problem = rk.Problem.from_instance(instance)
    for routes in (strip_routes(problem), Policy().construct(problem)):
        assert time_plan(instance, problem.named(routes)) is not None
    assert rk.solve(instance, hint="none", time_limit=1e-9).routes is not None
