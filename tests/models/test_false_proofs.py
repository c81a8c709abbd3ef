"""Each pruning rule of a checkable search is broken on purpose, in the order of docs/proofs.md.

A break falsifies what the rule reads, so the compiled kernels run as they are. The search then
"rules out" a horizon that brute force can keep, and the verifier must refuse what it wrote down.
"""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import routekit as rk
from routekit.core.problem import Problem
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.branch_and_bound import recording
from routekit.solvers.branch_and_bound.core import make_core
from routekit.solvers.branch_and_bound.tree import NOWHERE
from routekit.solvers.branch_and_bound.worker import descend, prepare
from tests.oracle.brute_force import optimum
from tests.oracle.working_days import working_day

SEEDS = 30


def triangle_inequality_assumed(tables, level):
    return tables._replace(path=tables.direct, path_into=tables.direct.T.copy())


def last_leg_from_the_farthest(tables, level):
    origins = tables.nearest_origins.copy()
    origins[:, :-1] = tables.nearest_origins[:, -2::-1]
    return tables._replace(nearest_origins=origins)


def delays_counted_twice(tables, level):
    return tables._replace(delays=2 * tables.delays)


def head_of_the_worst_slot(tables, level):
    nodes = level.nodes
    for slot, city in level.fitting:
        before = nodes[nodes[slot].previous]
        nodes.head[city] = max(nodes.head[city], before.head + tables.path[before.city, city])


def order_read_backwards(tables, level):
    """No city goes just before one that must follow it."""
    for slot, city in level.fitting:
        facts = tables.cities[city]
        if slot in tables.relatives[facts["after"] : facts["end"]]:
            level.candidates[slot, 0] &= ~(1 << city)


def one_salesman_too_few_for_the_work(tables, level):
    return tables._replace(salesmen=tables.salesmen - 1) if tables.total_service else tables


def all_idle_salesmen_taken_for_alike(tables, level):
    routes = tables.routes.copy()
    routes["twin"][1:] = len(tables.cities) + np.arange(len(routes) - 1)
    return tables._replace(routes=routes)


def skills_asked_of_the_whole_team(tables, level):
    ends = level.candidates[len(tables.cities) :]
    ends &= np.bitwise_and.reduce(ends)


def capacity_never_used_up(tables, level):
    routes = tables.routes.copy()
    routes["capacity"] *= 0.999
    return tables._replace(routes=routes)


def unbooked_groups_counted_per_member(tables, level):
    groups = tables.groups.copy()
    groups["leader"] = np.arange(len(groups))
    return tables._replace(groups=groups)


BREAKS = {
    triangle_inequality_assumed: (),
    last_leg_from_the_farthest: (),
    delays_counted_twice: ("delay",),
    head_of_the_worst_slot: (),
    order_read_backwards: (),
    one_salesman_too_few_for_the_work: (),
    all_idle_salesmen_taken_for_alike: ("bases", "shifts"),
    skills_asked_of_the_whole_team: ("skills", "first"),
    capacity_never_used_up: ("capacity", "together", "counts"),
    unbooked_groups_counted_per_member: ("capacity", "together", "counts"),
}


def level_in_hand(tables, tree):
    """With each slot and unrouted city that fits it."""
    depth, size = tree.cursor[0]["depth"], len(tables.cities)
    nodes, candidates = tree.nodes[depth], tree.candidates[depth]
    unrouted = [city for city in range(tables.anchors, size) if nodes.next[city] == NOWHERE]
    slots = [slot for slot in range(tables.anchors, len(nodes)) if slot not in unrouted]
    fitting = (
        (slot, city) for slot in slots for city in unrouted if candidates[slot, 0] >> city & 1
    )
    return SimpleNamespace(nodes=nodes, candidates=candidates, fitting=fitting)


@cache
def solvable_days(keys):
    """Each with a horizon that its optimum keeps, which the sound search does not rule out."""
    prepare()
    days = []
    for instance in (working_day(seed, 4, 7, keys) for seed in range(SEEDS)):
        if best := optimum(instance):
            problem, horizon = Problem.from_instance(instance), best[0] * (1 + 1e-9) + 1e-15
            times = heads_and_tails(problem)
            core = make_core(problem, times, problem.size, lambda: False, checkable=True)
            assert recording.refute(core, horizon, 10**6, lambda: False) is None
            days.append((instance, problem, core, horizon))
    return days


@pytest.mark.parametrize("falsify", BREAKS)
def test_the_false_proofs_of_a_broken_rule_are_refused(monkeypatch, falsify):
    def broken(tables, tree, horizon, budget):
        return descend(
            falsify(tables, level_in_hand(tables, tree)) or tables, tree, horizon, budget
        )

    days, messages = solvable_days(BREAKS[falsify]), []
    monkeypatch.setattr(recording, "descend", broken)
    for instance, problem, core, horizon in days:
        if found := recording.refute(core, horizon, 10**6, lambda: False):
            proof = {"kind": "search", "stops": problem.named([found.stops])[0], "tree": found.tree}
            certificate = rk.Certificate(routes=None, lower_bound=horizon, proof=proof)
            messages.append(rk.verify(instance, certificate).message)
    assert messages
    assert all(message.startswith("Not verified: the proof ends") for message in messages)
