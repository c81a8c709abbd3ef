"""Running labelling alone, and judging it by brute force."""

import random

import pytest

from routekit.core.problem import Problem
from routekit.portfolio.method import Method
from routekit.portfolio.runner import run_method
from routekit.schema.settings import Settings
from routekit.solvers.labelling import search
from tests.oracle.brute_force import Rules, optimum, time_plan
from tests.oracle.plans import random_plan


def run(instance, incumbent=None, max_bytes=2**30, **settings):
    def method(problem, limits, _start):
        if incumbent is not None:
            limits.report(incumbent)
        search(problem, limits, max_bytes)

    return run_method(
        Problem.from_instance(instance), Method("labelling", method), Settings(**settings)
    )


def poor_plan(instance):
    rules, rng = Rules(instance), random.Random(0)
    plans = (random_plan(rng, rules) for _ in range(20))
    return next((plan for plan in plans if rules.makespan(plan) is not None), None)


def check_against_brute_force(instance):
    best = optimum(instance)
    for incumbent in (None, poor_plan(instance)):
        result = run(instance, incumbent)
        # So little memory leaves one to three labels a layer.
        cramped = run(instance, incumbent, max_bytes=1500)
        if best is None:
            assert result.status == "infeasible"
            assert cramped.routes is None
            continue
        assert result.status == "optimal"
        assert time_plan(instance, result.routes) == pytest.approx(best[0], rel=1e-6, abs=0)
        assert result.lower_bound <= best[0] * (1 + 1e-9)
        assert cramped.lower_bound <= best[0] * (1 + 1e-9)
