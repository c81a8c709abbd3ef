"""Local search under the rules of a working day."""

from itertools import pairwise
from math import dist
from random import Random

import pytest

import routekit as rk
from routekit.core.timing import InvalidPlan, schedule, schedule_named
from routekit.portfolio.method import seed_from
from routekit.schema.instance import parse_instance
from routekit.search.limits import Incumbent, Limits
from routekit.solvers.local_search import annealer as plain
from routekit.solvers.local_search.annealers import new_annealer, prepare
from routekit.solvers.local_search.data import build_data, is_day
from routekit.solvers.local_search.day import annealer as day
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import draw_schedule, regroup
from routekit.solvers.local_search.search import search
from routekit.solvers.local_search.tidying import tidy
from tests.oracle.brute_force import Rules, optimum, time_plan
from tests.oracle.working_days import KEYS, working_day


def limits_for(problem, iterations):
    prepare(problem)
    incumbent = Incumbent(problem)
    return Limits(1, 0, 0.0, iterations, 600.0, incumbent, "local-search"), incumbent


def searched(instance, iterations):
    """The search alone, with no construction to start from and no bound to stop at."""
    problem = rk.Problem.from_instance(instance)
    limits, incumbent = limits_for(problem, iterations)
    search(problem, limits, patience=1e9)
    return incumbent.best and problem.named(incumbent.best.routes)


def on_a_line(stops, team, **more):
    cities = [{"id": name, "y": 0, **keys} for name, keys in {"D": {"x": 0}, **stops}.items()]
    return parse_instance({"name": "line", "depot": "D", "cities": cities, "team": team, **more})


@pytest.mark.parametrize("keys", [None, KEYS, *([key] for key in KEYS)], ids=str)
def test_it_finds_the_optimum_of_nearly_all_tiny_days(keys):
    solvable = missed = 0
    for seed in range(15 if keys else 100):
        instance = working_day(seed, 2, 7, keys)
        best, routes = optimum(instance), searched(instance, 600)
        assert (best is None) == (routes is None)
        if best:
            solvable += 1
            missed += time_plan(instance, routes) != pytest.approx(best[0])
    assert solvable and missed <= 1


def test_its_validity_and_times_are_those_of_the_timing():
    verdicts = []
    for seed in range(120):
        instance, random = working_day(seed, 6, 25), Random(seed)
        problem = rk.Problem.from_instance(instance)
        prepare(problem)
        annealer, data = new_annealer(problem, seed), build_data(problem)
        settings = draw_schedule(problem, data, random, PARAMETERS.exploring).initial_settings()
        for _ in range(4 if annealer.start_from([], settings, random) else 0):
            annealer.anneal(settings, 30)
            routes = annealer.routes()
            verdicts.append(time_plan(instance, problem.named(routes)) is not None)
            assert annealer.is_valid() == verdicts[-1]
            if verdicts[-1]:
                plan, slack = schedule(problem, routes), 1e-12 * data.closed
                assert annealer.quality() == pytest.approx(plan.quality, abs=slack)
            if verdicts[-1] and is_day(problem):
                done = annealer.day.times.done[problem.stops].tolist()
                assert done == plan.done[problem.bases :]
    assert 30 < sum(verdicts) < len(verdicts) - 30


@pytest.mark.parametrize(("stops", "salesmen"), [(60, 1), (90, 3)])
def test_it_finds_a_plan_among_tight_windows(stops, salesmen):
    """The windows lie round the times of hidden routes, which cross the map at random."""
    random = Random(stops)
    points = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(stops + 1)]
    cities = [{"id": str(n), "x": x, "y": y} for n, (x, y) in enumerate(points)]
    for first in range(1, salesmen + 1):
        time = 0.0
        for before, city in pairwise([0, *range(first, stops + 1, salesmen)]):
            time += dist(points[before], points[city])
            opens = max(0.0, time - random.uniform(0, 60))
            cities[city].update(earliest=opens, latest=time + random.uniform(0, 60))
    random.shuffle(cities)
    instance = parse_instance(
        {"name": "tight", "depot": "0", "salesmen": salesmen, "cities": cities}
    )
    assert time_plan(instance, searched(instance, 5_000)) is not None


def test_own_bases_hold_without_a_table_of_times():
    random = Random(0)
    cities = [{"id": str(n), "x": random.random(), "y": random.random()} for n in range(1_502)]
    team = [{"start": "0", "end": "1"}, {"start": "2"}, {"start": "3", "end": "4"}]
    cities[3].update(x=1e3)
    for more in ({}, {"now": 1}):
        instance = parse_instance({"name": "wide", "cities": cities, "team": team, **more})
        problem = rk.Problem.from_instance(instance)
        prepare(problem)
        annealer, data = new_annealer(problem, 0), build_data(problem)
        settings = draw_schedule(problem, data, random, PARAMETERS.refining).initial_settings()
        assert annealer.start_from([], settings, random)
        annealer.anneal(settings, 200)
        routes = annealer.routes()
        assert routes[2] == []
        assert annealer.quality() == pytest.approx(schedule(problem, routes).quality)


@pytest.mark.parametrize(("keys", "unused"), [((), day), (["bases"], day), (["now"], plain)])
def test_only_the_kernels_that_are_needed_are_compiled(keys, unused, monkeypatch):
    monkeypatch.setattr(unused, "prepare", pytest.fail)
    instance = next(filter(optimum, (working_day(seed, 6, 6, keys) for seed in range(9))))
    assert rk.solve(instance, "local-search", iterations=200, workers=1).routes


def test_a_seed_repeats_a_day_and_threads_share_one():
    instance = working_day(3, 30, 30, ["bases", "delay", "shifts", "now"])
    first, again, threaded = (
        rk.solve(instance, "local-search", iterations=3_000, workers=workers, time_limit=60)
        for workers in (1, 1, 2)
    )
    assert first.routes == again.routes
    assert time_plan(instance, threaded.routes) == pytest.approx(threaded.makespan)


def solved_days(count):
    for seed in range(count):
        instance = working_day(seed, 5, 14)
        if routes := searched(instance, 40):
            yield instance, rk.Problem.from_instance(instance), routes


def test_a_completed_hint_keeps_the_rules_and_each_salesmans_stops():
    for instance, problem, routes in solved_days(150):
        stops = Rules(instance).stops
        missing = Random(instance.name).sample(stops, min(3, len(stops)))
        hint = [[city for city in route if city not in missing] for route in routes]
        completed = problem.named(seed_from(problem, "plan", hint).plan.routes)
        assert time_plan(instance, completed) is not None
        assert [[city for city in route if city not in missing] for route in completed] == hint


@pytest.mark.parametrize(
    ("hint", "reason"),
    [
        ([["A", "B"], []], "'B' needs the skill 'gas'"),
        ([["C", "A"], []], "must go first to 'A'"),
        ([[], ["A"]], "must go first to 'A'"),
        ([["A"], ["B", "C"]], "no completion within the rules.*'C' starts at 4"),
    ],
)
def test_a_hint_that_breaks_a_rule_is_refused_and_not_mended(hint, reason):
    stops = {
        "A": {"x": 1},
        "B": {"x": 3, "skills": ["gas"]},
        "C": {"x": 2, "latest": 3},
        "E": {"x": 5},
    }
    problem = rk.Problem.from_instance(on_a_line(stops, [{"first": ["A"]}, {"skills": ["gas"]}]))
    with pytest.raises(InvalidPlan, match=reason):
        seed_from(problem, "plan", hint)


def test_tidying_keeps_the_rules_and_the_makespan():
    shortened = 0
    for instance, problem, routes in solved_days(100):
        start = schedule_named(problem, routes)
        if start.total_travel:
            limits, incumbent = limits_for(problem, 400)
            tidy(problem, limits, start)
            plan = incumbent.best or start
            assert time_plan(instance, problem.named(plan.routes)) is not None
            assert plan.quality <= start.quality
            shortened += plan.quality < start.quality
    assert shortened


def test_a_lone_salesman_who_must_wait_drives_no_detour():
    stops = {str(x): {"x": x} for x in range(1, 6)} | {"late": {"x": 6, "earliest": 100}}
    hint = [["5", "1", "4", "2", "3", "late"]]
    result = rk.solve(on_a_line(stops, [{}]), "local-search", hint=hint, workers=1)
    assert (result.makespan, result.total_travel) == (106, 12)


def test_regrouping_gives_nobody_a_stop_that_he_may_not_serve():
    for instance, problem, routes in solved_days(60):
        if problem.fleet > 1:
            old = schedule_named(problem, routes).routes
            for man, route in enumerate(regroup(problem, old, Random(instance.name))):
                assert problem.may_serve[man, route].all()
