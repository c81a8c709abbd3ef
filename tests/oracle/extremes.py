"""Seeded instances whose numbers strain floats and 32 bits, and every exact engine's answers."""

import random
from itertools import islice, product
from pathlib import Path

from ortools.sat.python import cp_model

import routekit as rk
from routekit.portfolio.registry import BOUNDS
from routekit.solvers.branch_and_cut import LARGEST_WHOLE
from tests.oracle.brute_force import optimum, time_plan, valid_plans
from tests.oracle.engines import BRANCH_AND_BOUND, BRANCH_AND_CUT, LABELLING, agrees, run
from tests.oracle.random_instances import mixed_instance

SENTINELS = (99_999, 9_999_999, 73_710_616, 999_999_999, 10**9, 2**31 - 1, 2**32, 10**12, 10**15)
HINTS = ("none", "nearest-neighbour", "algorithm-1", "poor", None)
RUNS = list(product(HINTS, (1, 2, 4, 8)))
SECONDS = 10
TEXTBOOK = f"{Path(__file__).parents[2] / 'models' / 'textbook.py'}:solve"


def _numbers(rng):
    """A way to draw one instance's times."""
    large, share, places = rng.choice(SENTINELS), rng.choice([0.05, 0.2, 0.6]), rng.randint(3, 9)

    def mostly_small(rare):
        return lambda: (
            rare() if rng.random() < share else rng.choice([0, *[rng.randint(1, 99)] * 5])
        )

    return rng.choice(
        [
            mostly_small(lambda: large),
            mostly_small(lambda: large - rng.randint(0, 9)),
            mostly_small(lambda: round(rng.randint(1, 999) + 10**-places, places)),
            mostly_small(lambda: 10.0 ** rng.randint(-99, 12)),
            lambda: rng.randint(1, 9) * 10 ** rng.randint(0, 13),
            lambda: large // 4 * rng.randint(1, 3) + rng.randint(0, 3),
            lambda: round(rng.randint(1, 3) + rng.randint(0, 3) * 10**-places, places),
            lambda: round(rng.uniform(0, 1000), places),
        ]
    )


def extreme_instance(seed):
    """The rules of a mixed instance, on other times."""
    rng, plain = random.Random(f"extreme:{seed}"), mixed_instance(seed, least=3, most=7)
    number, closed_share = _numbers(rng), rng.choice([0, 0, 0.15, 0.3])
    matrix = [
        [None if rng.random() < closed_share else number() for _ in plain.cities]
        for _ in plain.cities
    ]
    cities = [{"id": city.id, "service": number() if city.service else 0} for city in plain.cities]
    return plain.replace(name=f"extreme-{seed}", cities=cities, matrix=matrix, metric=None)


def is_right(instance, best, result, must_prove=True):
    """Whole numbers are compared exactly, as long as floats hold them."""
    if best is None:
        return result.status == "infeasible" or not (must_prove or result.routes)
    times = [time for row in instance.matrix for time in row if time]
    times += [city.service for city in instance.cities]
    exact = all(time == int(time) for time in times) and best < 2**53
    noise, tolerance = (0, 0) if exact else (1e-12, 1e-6)
    if result.status == "infeasible" or (result.lower_bound or 0) > best * (1 + noise):
        return False
    if result.status != "optimal":
        return not must_prove
    return time_plan(instance, result.routes) * (1 - tolerance) <= best * (1 + noise)


def heaviest_constraint(model):
    """The greatest sum of each coefficient times its variable's range."""
    ranges = [max(variable.domain) - min(variable.domain) for variable in model.proto.variables]
    rows = (row.linear for row in model.proto.constraints if row.has_linear())
    terms = (zip(row.coeffs, row.vars, strict=True) for row in rows)
    return max((sum(abs(size) * ranges[index] for size, index in row) for row in terms), default=0)


def export_is_right(instance, best, hint, workers):
    """As a user solves it, with all of presolve."""
    model = rk.CpSatModel(instance, horizon=hint and time_plan(instance, hint) * (1 + 1e-12))
    if hint:
        model.hint(hint)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = workers, False
    solver.parameters.max_time_in_seconds = SECONDS
    status = solver.solve(model.model)
    if best is None:
        return status == cp_model.INFEASIBLE
    return (
        status == cp_model.OPTIMAL
        and heaviest_constraint(model.model) <= 2**30
        and model.lower_bound(solver.best_objective_bound) <= best
    )


def faults_at_extremes(seed):
    """The engines that are wrong. The seeds go through every hint with every worker count."""
    instance, (hint, workers) = extreme_instance(seed), RUNS[seed % len(RUNS)]
    best = (optimum(instance) or [None])[0]
    poor = None if best is None else list(islice(valid_plans(instance), 1 + seed % 7))[-1]
    start = None if hint in ("none", None) else poor
    settings = {"workers": workers, "time_limit": SECONDS}
    given = poor if hint == "poor" else hint
    results = [rk.solve(instance, "cp-sat", hint=given, **settings)]
    results += [
        rk.solve(instance, name, hint=given, **settings) for name in ("state-space", "auto")
    ]
    results += [
        run(engine, instance, start, **settings) for engine in (BRANCH_AND_BOUND, LABELLING)
    ]
    faults = [
        f"{row.method} ({row.status})" for row in results if not is_right(instance, best, row)
    ]
    if not is_right(instance, best, run(BOUNDS, instance), must_prove=False):
        faults.append("the bounds")
    # It need not finish: small times under a long horizon make its proof slow.
    textbook = rk.solve(instance, TEXTBOOK, workers=workers, time_limit=0.3)
    if not is_right(instance, best, textbook, must_prove=False):
        faults.append("the textbook model")
    if not export_is_right(instance, best, start, workers):
        faults.append("the exported model")
    return faults


def symmetric_instance(seed, least=2, most=8):
    """Without order or open routes: mixed times on even seeds, and straining ones on odd seeds."""
    plain = extreme_instance(seed) if seed % 2 and least < 8 else mixed_instance(seed, least, most)
    matrix = plain.matrix and [
        [plain.matrix[min(a, b)][max(a, b)] for b in range(len(plain.cities))]
        for a in range(len(plain.cities))
    ]
    return plain.replace(matrix=matrix, companies=[], precedences=[], open_routes=False)


def cutting_is_right(seed):
    """Branch and cut against brute force, from no plan and from a poor one."""
    instance = symmetric_instance(seed)
    best = (optimum(instance) or [None])[0]
    poor = None if best is None else list(islice(valid_plans(instance), 1 + seed % 7))[-1]
    must_prove = (best or 0) < LARGEST_WHOLE or not rk.Problem.from_instance(instance).integral
    settings = {"workers": 1 + seed % 3, "time_limit": SECONDS if must_prove else 0.2}
    rows = [run(BRANCH_AND_CUT, instance, start, **settings) for start in (None, poor)]
    if seed % 2:
        return all(is_right(instance, best, row, must_prove) for row in rows)
    return all(agrees(row, best) if must_prove else row.lower_bound <= best for row in rows)
