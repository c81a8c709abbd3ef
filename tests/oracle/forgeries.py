"""Altered certificates and instances. Whatever the verifier accepts of them must be true."""

import copy
import random
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import combinations
from math import inf

import routekit as rk
from routekit.schema.instance import parse_instance
from tests.oracle.brute_force import Rules, optimum
from tests.oracle.engines import BRANCH_AND_BOUND, run
from tests.oracle.plans import random_plan
from tests.oracle.random_instances import mixed_instance
from tests.oracle.working_days import working_day

# The brute force works in floats.
NOISE = 1e-11
MAX_STOPS_IN_FULL_TREE = 5


def raised_bound(rng, day, forged):
    bound = forged["lower_bound"] or 0
    forged["lower_bound"] = rng.choice([bound + 1, bound * 1.000001, bound * 1.1, None])


def dropped_branch(rng, day, forged):
    step = forged["proof"].get("tree", [])
    while len(step) > 1 and rng.random() < 0.5:
        step = rng.choice(step[2::2])
    del step[max(0, len(step) - 2) :]
    if rng.random() < 0.5:
        raised_bound(rng, day, forged)


def shortened_road(rng, day, forged):
    origin, target = (rng.randrange(len(day["cities"])) for _ in range(2))
    if day["matrix"]:
        day["matrix"][origin][target] = (day["matrix"][origin][target] or 0) * rng.choice([0, 0.5])
    else:
        there = day["cities"][target]
        day["cities"][origin] |= {axis: there[axis] for axis in ("x", "y", "lat", "lon")}


def removed_precedence(rng, day, forged):
    if links := day[rng.choice(["precedences", "companies"])]:
        links.remove(rng.choice(links))


def removed_rule(rng, day, forged):
    """A window, a shift, a load, a count, a skill, a group, a `first`, a service time or `now`."""
    keys = "earliest latest demand capacity min_stops max_stops skills first service together now"
    entries = [day, *day["cities"], *day.get("team", [])]
    if stated := [(entry, key) for entry in entries for key in keys.split() if entry.get(key)]:
        entry, key = rng.choice(stated)
        del entry[key]


def eased_instance(rng, day, forged):
    larger = {"salesmen": day["salesmen"] + 1, "team": day.get("team") and [*day["team"], {}]}
    day |= rng.choice([{"rule": "arrive"}, {"open_routes": True}, larger])
    day["team"] = day.get("team") or []


def other_plan(rng, day, forged):
    routes = forged["routes"] = random_plan(rng, Rules(parse_instance(day)))
    forged |= {"lower_bound": 0, "proof": {"kind": "none"}}
    if rng.random() < 0.3:
        rng.shuffle(rng.choice(routes))
    if rng.random() < 0.1:
        rng.choice(routes).append(rng.choice(day["cities"])["id"])


def changed_plan(rng, day, forged):
    """One slip in a valid plan, so that no second fault gives it away."""
    _, routes = optimum(parse_instance(day)) or (None, [[]])
    forged["routes"] = routes
    forged |= {"lower_bound": 0, "proof": {"kind": "none"}}
    slip = rng.choice(["moved"] * 4 + ["dropped", "doubled", "swapped", "more salesmen"])
    if slip == "swapped":
        rng.shuffle(routes)
    elif source := max(routes, key=lambda route: len(route) * rng.random()):
        stop = source.pop(rng.randrange(len(source)))
        if slip == "more salesmen":
            routes.append([stop])
        for _ in range({"moved": 1, "doubled": 2}.get(slip, 0)):
            target = rng.choice(routes)
            target.insert(rng.randint(0, len(target)), stop)


def asked_for_by_number(rng, day, forged):
    """Even without a team, it then matters whose route is whose."""
    stops, count = Rules(parse_instance(day)).stops, day["salesmen"]
    for city in day["cities"]:
        if city["id"] in stops and rng.random() < 0.3:
            city["skills"] = [str(rng.randint(1, count))]
    changed_plan(rng, day, forged)
    if rng.random() < 0.5:
        rng.shuffle(forged["routes"])


def just_above_the_optimum(day):
    """The least false claim, which a rule that is too strong by a hair lets through."""
    best = optimum(parse_instance(day))
    return best and best[0] * (1 + 10 * NOISE) + 1e-15


def every_branch(rng, day, stops):
    """Only a wrong rule of the verifier could make it accept this proof of a false bound."""
    firsts = {stop for man in day.get("team", []) for stop in man.get("first", [])}

    @cache
    def step(left):
        if not left:
            return []
        stop = rng.choice(sorted(left))
        slots = [*range(-day["salesmen"], 0), *(set(range(len(stops))) - left)]
        return [stop, *(part for slot in slots for part in (slot, step(left - {stop})))]

    tree = step(frozenset(place for place, stop in enumerate(stops) if stop not in firsts))
    return {"kind": "search", "stops": stops, "tree": tree}


def full_tree(rng, day, forged, left_out=0):
    stops = Rules(parse_instance(day)).stops
    stops = rng.sample(stops, min(max(0, len(stops) - left_out), MAX_STOPS_IN_FULL_TREE))
    forged["proof"] = every_branch(rng, day, stops)
    forged["lower_bound"] = just_above_the_optimum(day)


def full_tree_of_a_core(rng, day, forged):
    full_tree(rng, day, forged, left_out=rng.choice([1, 1, 2, 3]))


def bare_heads_and_tails(rng, day, forged):
    forged |= {"lower_bound": 0, "proof": {"kind": "heads and tails"}}


def any_multipliers(rng, day, forged):
    stops = Rules(parse_instance(day)).stops
    stops = rng.sample(stops, rng.choice([len(stops), rng.randint(0, len(stops))]))
    size = (forged["lower_bound"] or 1) * rng.choice([0, 0.02, 0.2])
    leaving, entering = ([rng.uniform(-size, size) for _ in stops] for _ in range(2))
    forged["proof"] = {"kind": "spanning trees", "stops": stops}
    forged["proof"] |= {"leaving": leaving, "entering": entering}
    forged["lower_bound"] = 0


ALTERATIONS = (
    *(raised_bound, dropped_branch, shortened_road, removed_precedence, removed_rule),
    *(eased_instance, other_plan, changed_plan, asked_for_by_number),
    *(full_tree, full_tree_of_a_core, bare_heads_and_tails, any_multipliers),
)


def every_proof(instance):
    """Each kind, on each set of stops."""
    rng, day, stops = random.Random(0), instance.model_dump(mode="json"), Rules(instance).stops
    yield from ({"kind": "none"}, {"kind": "heads and tails"})
    for size in range(len(stops) + 1):
        for some in map(list, combinations(stops, size)):
            yield every_branch(rng, day, some)
            free = [0] * size
            yield {"kind": "spanning trees", "stops": some, "leaving": free, "entering": free}


def is_true(instance, best, routes, makespan, bound):
    """Of a certificate's claims, or of the verifier's figures. A bound of None: no plan exists."""
    if (inf if bound is None else bound) > best * (1 + NOISE):
        return False
    if routes is None:
        return True
    actual = Rules(instance).makespan(routes)
    return actual is not None and (makespan is None or abs(makespan - actual) <= 1e-9 * actual)


def forgeries(seed):
    """Each alteration of one tiny instance's certificate, with the instance and its optimum."""
    rng = random.Random(f"forge:{seed}")
    instance = (working_day if seed % 3 else mixed_instance)(seed, least=3, most=7)
    genuine = dict(rk.certify(instance, run(BRANCH_AND_BOUND, instance)))
    for alter in ALTERATIONS:
        # Without its plan, so that a false bound has to be caught in the proof.
        day, forged = instance.model_dump(mode="json"), copy.deepcopy(genuine) | {"routes": None}
        alter(rng, day, forged)
        with suppress(rk.InputError):
            altered = parse_instance(day)
            yield alter.__name__, altered, (optimum(altered) or [inf])[0], forged


def forge(seed):
    """What became of them."""
    outcomes = Counter()
    for name, instance, best, forged in forgeries(seed):
        found, routes = rk.verify(instance, rk.Certificate(**forged)), forged["routes"]
        claimed = is_true(instance, best, routes, None, forged["lower_bound"])
        if not found.valid:
            outcomes["true claim refused" if claimed else "false claim refused"] += 1
        elif claimed and is_true(instance, best, routes, found.makespan, found.lower_bound):
            outcomes["still true, accepted"] += 1
        else:
            outcomes[f"DISAGREEMENT: {name} is accepted in forge({seed})"] += 1
    return outcomes


def verify_own_claim(instance, result, time_limit):
    """In words for the campaign: whether the verifier bears the result out."""
    found = rk.verify(instance, certificate := rk.certify(instance, result, time_limit=time_limit))
    if not found.valid:
        return f"DISAGREEMENT: the certificate of {instance.name} fails: {found.message}"
    if certificate.lower_bound is None or result.status == "infeasible":
        return "verified infeasible" if found.infeasible else "verified a weaker bound"
    if found.makespan is not None and found.makespan <= found.lower_bound * (1 + 1e-6):
        return "verified optimal"
    return "verified a weaker bound" if result.status == "optimal" else "verified a bound"
