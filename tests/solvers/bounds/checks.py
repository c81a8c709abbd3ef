"""One random instance's bounds and roads, set against brute force."""

from itertools import pairwise

import routekit as rk
from routekit.core.gaps import contradicts, safe_bound
from routekit.core.timing import schedule_named
from routekit.solvers.bounds.far import FarCities
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.bounds.reduced import lagrangian_arcs
from routekit.solvers.bounds.strong import make_bounds_ready
from routekit.solvers.bounds.subgradient import Ascent
from tests.oracle.brute_force import Rules, optimum, valid_plans
from tests.oracle.random_instances import mixed_instance
from tests.solvers.bounds.runs import proved, without_matrix


def never():
    return False


def legs_of(problem, plan):
    trips = zip(problem.starts, plan.routes, problem.ends, strict=False)
    return [leg for start, route, end in trips if route for leg in pairwise((start, *route, end))]


def check_bounds(seed, draw=mixed_instance):
    instance = draw(seed)
    best = optimum(instance)
    forms = [rk.Problem.from_instance] + [without_matrix] * (instance.matrix is None)
    for problem in (form(instance) for form in forms):
        bound = proved(problem).bound
        if best is not None:
            makespan = schedule_named(problem, best[1]).makespan
            assert not contradicts(makespan, max([bound, *far_bounds(problem)])), seed


def far_bounds(problem):
    """Of every radius, since on so few cities the scan tries hardly any."""
    if not problem.stops:
        return
    make_bounds_ready()
    far = FarCities(problem, heads_and_tails(problem), never)
    for count in range(1, len(problem.stops) + 1):
        ascent = Ascent(far.relaxation(far.orders[-1][:count]), never)
        ascent.split_multipliers()
        ascent.run(40)
        yield safe_bound(ascent.bound, problem.integral)


def check_arcs(seed, draw=mixed_instance):
    instance = draw(seed, most=6)
    problem = rk.Problem.from_instance(instance)
    shortest = sorted(valid_plans(instance), key=Rules(instance).makespan)[:12]
    plans = [schedule_named(problem, routes) for routes in shortest]
    makespans = sorted(plan.makespan for plan in plans)
    for horizon in {*makespans[:1], *makespans[3:4]}:
        kept = lagrangian_arcs(problem, horizon)
        within = [plan for plan in plans if plan.makespan <= horizon]
        assert all(kept[leg] for plan in within for leg in legs_of(problem, plan)), seed
