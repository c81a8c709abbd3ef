"""One random instance's bounds and roads, set against brute force."""

from itertools import pairwise

import routekit as rk
from routekit.core.gaps import bound_above, contradicts, safe_bound
from routekit.core.timing import schedule_named
from routekit.solvers.bounds.far import FarCities
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.bounds.price_ascent import MIN_HORIZON, PriceAscent, make_prices_ready
from routekit.solvers.bounds.prices import network_of
from routekit.solvers.bounds.reduced import lagrangian_arcs
from routekit.solvers.bounds.strong import make_bounds_ready
from routekit.solvers.bounds.subgradient import Ascent
from tests.oracle.brute_force import Rules, optimum, valid_plans
from tests.oracle.random_instances import mixed_instance
from tests.solvers.bounds.runs import limits_for, proved, without_matrix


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


def priced_bound(problem, floor, steps):
    """The best of a short sweep, which `auto` would not make on so few cities."""
    make_prices_ready(limits_for(problem))
    ascent = PriceAscent(network_of(problem, heads_and_tails(problem)), floor, never)
    ruled_out = [ascent.check()]
    for mark in (0.25, 0.5, 1.0):
        ascent.climb(lambda: ascent.steps / steps, mark)
        ruled_out.append(ascent.check())
    return bound_above(max(ruled_out), problem.integral) if max(ruled_out) > 0 else 0.0


def priced_share(instance, best, steps=600):
    """The priced bound over the optimum, also from a horizon that the optimum just keeps."""
    problem = rk.Problem.from_instance(instance)
    makespan = schedule_named(problem, best[1]).makespan
    if len(problem.stops) < 2 or not makespan > MIN_HORIZON:
        return None
    return max(priced_bound(problem, makespan * share, steps) for share in (0.7, 1.0)) / makespan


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
