"""The long check of the exact engines, against brute force and against each other."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

import routekit as rk
from routekit.core.gaps import ROUNDING_NOISE
from routekit.portfolio.conflicts.glance import glance
from routekit.portfolio.registry import BOUNDS, BUILT_IN
from tests.oracle.brute_force import optimum, valid_plans
from tests.oracle.conflicts import conflict_fault
from tests.oracle.engines import BRANCH_AND_BOUND, BRANCH_AND_CUT, LABELLING, agrees, run
from tests.oracle.extremes import cutting_is_right, faults_at_extremes, symmetric_instance
from tests.oracle.forgeries import forge, verify_own_claim
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day
from tests.solvers.bounds.checks import priced_share

CROSS_CHECK_SECONDS = 30
CERTIFIED_SECONDS = 2
ENGINES = (BRANCH_AND_BOUND, LABELLING, BUILT_IN["cp-sat"])


def against_brute_force(seed):
    instance = mixed_instance(seed, most=8)
    best = optimum(instance)
    poor = list(islice(valid_plans(instance), 1 + seed % 5))[-1] if best else None
    for method in (BRANCH_AND_BOUND, LABELLING, BUILT_IN["state-space"]):
        for start in (None, poor):
            if not agrees(run(method, instance, start), best and best[0]):
                return f"DISAGREEMENT: {method.name} on mixed_instance({seed}, most=8)"
    bounded = run(BOUNDS, instance)
    if best and (bounded.status == "infeasible" or bounded.lower_bound > best[0] * (1 + 1e-9)):
        return f"DISAGREEMENT: {bounded.bound_source} on mixed_instance({seed}, most=8)"
    if best and (priced_share(instance, best) or 0) > 1 + ROUNDING_NOISE:
        return f"DISAGREEMENT: priced times on mixed_instance({seed}, most=8)"
    return "equal to brute force"


def day_against_brute_force(seed):
    """Each engine where it declares the rules, the bounds, the glance and the conflict."""
    instance, where = working_day(seed), f"on working_day({seed})"
    best = optimum(instance)
    for method in ENGINES:
        for start in (None, best[1]) if best and seed % 4 == 0 else (None,):
            row = run(method, instance, start)
            if row.status != "skipped" and not agrees(row, best and best[0]):
                return f"DISAGREEMENT: {method.name} {where}"
    if not best:
        fault = conflict_fault(instance, rk.solve(instance, "state-space@none", workers=1))
        return f"DISAGREEMENT: {fault} {where}" if fault else "days with a true, minimal conflict"
    bounded = run(BOUNDS, instance)
    if bounded.status == "infeasible" or bounded.lower_bound > best[0] * (1 + 1e-9):
        return f"DISAGREEMENT: {bounded.bound_source} {where}"
    if (priced_share(instance, best) or 0) > 1 + ROUNDING_NOISE:
        return f"DISAGREEMENT: priced times {where}"
    if finding := glance(rk.Problem.from_instance(instance)):
        return f"DISAGREEMENT: {finding.reason} {where}"
    return "days equal to brute force"


def day_against_each_other(seed):
    return _cross_check(seed, 9, 14, (*ENGINES, BUILT_IN["auto"]), working_day)


def against_each_other(seed):
    return _cross_check(seed, 9, 14, ENGINES)


def at_the_papers_size(seed):
    return _cross_check(seed, 20, 29, (BUILT_IN["state-space"], BUILT_IN["cp-sat"]))


def cutting_against_brute_force(seed):
    if cutting_is_right(seed):
        return "branch and cut equal to brute force"
    return f"DISAGREEMENT: branch and cut on symmetric_instance({seed})"


def cutting_against_insertion(seed):
    return _cross_check(seed, 12, 24, (BRANCH_AND_CUT, BUILT_IN["auto"]), symmetric_instance)


def _cross_check(seed, least, most, methods, make=mixed_instance):
    """Each engine starts from nothing, so none knows another's plan or bound."""
    instance = make(seed, least, most)
    results = [run(method, instance, time_limit=CROSS_CHECK_SECONDS) for method in methods]
    results = [row for row in results if row.status != "skipped"]
    shortest = min((row.makespan for row in results if row.routes), default=None)
    for row in results:
        proved = row.status in ("optimal", "infeasible")
        too_high = shortest is not None and (row.lower_bound or 0) > shortest * (1 + 1e-9)
        if too_high or (proved and not agrees(row, shortest)):
            return f"DISAGREEMENT: {row.method} on {make.__name__}({seed}, {least}, {most})"
    late = [row.method for row in results if row.status not in ("optimal", "infeasible")]
    verdict = f"consistent, with {' and '.join(late)} out of time" if late else "all proved alike"
    return f"{verdict}, at {least} to {most} cities of {make.__name__} ({len(results)} engines)"


def certified(seed):
    """Beyond brute force, the verifier is the second opinion."""
    instance = (mixed_instance, working_day)[seed % 2](seed, 15, 40)
    result = rk.solve(instance, workers=1, time_limit=CERTIFIED_SECONDS)
    return f"{verify_own_claim(instance, result, CERTIFIED_SECONDS)}, at 15 to 40 cities"


def at_extremes(seed):
    faults = "; ".join(faults_at_extremes(seed))
    return f"DISAGREEMENT: {faults} on extreme_instance({seed})" if faults else "right at extremes"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", type=int, default=20_000)
    parser.add_argument("--small", type=int, default=500)
    parser.add_argument("--medium", type=int, default=200)
    parser.add_argument("--extreme", type=int, default=3_000)
    parser.add_argument("--days", type=int, default=20_000)
    parser.add_argument("--larger-days", type=int, default=500)
    parser.add_argument("--symmetric", type=int, default=5_000)
    parser.add_argument("--larger-symmetric", type=int, default=200)
    parser.add_argument("--certified", type=int, default=200)
    parser.add_argument("--forged", type=int, default=1_500, help="instances, 13 forgeries each")
    options = parser.parse_args()
    rk.solve(mixed_instance(0, least=9, most=9), "state-space")
    outcomes = Counter()
    with ProcessPoolExecutor() as pool:
        outcomes.update(pool.map(against_brute_force, range(options.tiny), chunksize=50))
        outcomes.update(pool.map(against_each_other, range(options.small)))
        outcomes.update(pool.map(at_the_papers_size, range(options.medium)))
        outcomes.update(pool.map(day_against_brute_force, range(options.days), chunksize=50))
        outcomes.update(pool.map(day_against_each_other, range(options.larger_days)))
        outcomes.update(pool.map(at_extremes, range(options.extreme), chunksize=20))
        outcomes.update(pool.map(cutting_against_brute_force, range(options.symmetric)))
        outcomes.update(pool.map(cutting_against_insertion, range(options.larger_symmetric)))
        outcomes.update(pool.map(certified, range(options.certified)))
        outcomes = sum(pool.map(forge, range(options.forged), chunksize=50), outcomes)
    for outcome, count in outcomes.most_common():
        print(f"{count:>7,} {outcome}")
    sys.exit(any(outcome.startswith("DISAGREEMENT") for outcome in outcomes))


if __name__ == "__main__":
    main()
