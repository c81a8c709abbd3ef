"""No rule may cut a valid plan that keeps to the horizon, which can be tested at any size."""

import random
from itertools import pairwise

import numpy as np
import pytest

import routekit as rk
from routekit.core.timing import schedule, schedule_named
from routekit.solvers.bounds.heads_and_tails import heads_and_tails
from routekit.solvers.branch_and_bound.core import make_core
from routekit.solvers.branch_and_bound.root import whole_tree
from routekit.solvers.branch_and_bound.worker import EXHAUSTED, FOUND, Worker, descend, prepare


def planted(seed, size):
    """Irregular times with closed roads, around a short plan that is valid."""
    draw, generator = random.Random(seed), np.random.default_rng(seed)
    order = draw.sample(range(1, size), size - 1)
    routes = [[] for _ in range(draw.choice([1, 2, 3, 7]))]
    for city in order:
        draw.choice(routes).append(city)
    matrix = generator.integers(0, 60, (size, size)).astype(float)
    matrix[generator.random((size, size)) < draw.choice([0, 0.9])] = np.inf
    for route in routes:
        for road in pairwise([0, *route, 0]):
            matrix[road] = draw.randint(0, 5)
    places = [sorted(draw.sample(range(size - 1), 2)) for _ in range(draw.choice([5, 2 * size]))]
    instance = rk.Instance.from_matrix(
        matrix,
        salesmen=len(routes),
        service=[0, *generator.integers(0, draw.choice([1, 40]), size - 1)],
        precedences=[(order[first], order[second]) for first, second in places],
        rule=draw.choice(["depart", "arrive"]),
        open_routes=draw.random() < 0.3,
    )
    return rk.Problem.from_instance(instance), routes


@pytest.mark.parametrize("checkable", [False, True])
@pytest.mark.parametrize("size", [12, 30, 64, 65, 130])
@pytest.mark.parametrize("share_in_core", [1, 0.5])
def test_a_known_plan_can_be_followed_to_the_bottom(size, share_in_core, checkable):
    for seed in range(12):
        follow(*planted(seed, size), int(size * share_in_core), checkable, seed)


@pytest.mark.parametrize("salesmen", [1, 2, 4])
@pytest.mark.parametrize("size", [20, 70])
def test_so_can_a_good_plan_on_a_map_where_little_work_is_spare(size, salesmen):
    for seed in range(4):
        instance = rk.generate_instance(
            cities=size,
            salesmen=salesmen,
            seed=seed,
            rule=["depart", "arrive"][seed % 2],
            max_service=[None, 50][seed // 2],
        )
        plan = rk.solve(instance, "local-search", iterations=3_000, workers=1)
        problem = rk.Problem.from_instance(instance)
        follow(problem, schedule_named(problem, plan.routes).routes, size, False, seed)


def test_tolls_shrink_the_tree_and_a_checkable_search_takes_none():
    instance = rk.generate_instance(cities=30, salesmen=1, seed=1, companies=0)
    problem, nodes = rk.Problem.from_instance(instance), []
    horizon = rk.solve(instance, workers=1).makespan - 1
    prepare()
    for checkable in (False, True):
        core = make_core(problem, heads_and_tails(problem), 30, lambda: False, checkable=checkable)
        worker = Worker(core)
        worker.take_up(whole_tree(core))
        assert descend(core.tables, worker._tree, horizon, 10**7) == EXHAUSTED
        nodes.append(worker.nodes)
    assert 2 * nodes[0] < nodes[1]


def follow(problem, routes, core_size, checkable, seed):
    prepare()
    horizon = schedule(problem, routes).makespan
    core = make_core(
        problem, heads_and_tails(problem), core_size, lambda: False, checkable=checkable
    )
    node_of = {city: node for node, city in enumerate(core.cities.tolist())}
    routes = [[node_of[city] for city in route if city in node_of] for route in routes]
    worker = Worker(core)
    worker.take_up(whole_tree(core))
    tree, routed, ends = worker._tree, set(), {}
    outcome = descend(core.tables, tree, horizon, 0)
    for depth in range(len(node_of) - 1):
        city = tree.levels.city[depth]
        route = next(route for route in routes if city in route)
        end = ends.setdefault(route[0], len(node_of) + len(ends))
        slot = next((node for node in route[route.index(city) :] if node in routed), end)
        assert slot in tree.options[depth].slot[: tree.levels.options[depth]], seed
        tree.options[depth].slot[0] = slot
        routed.add(city)
        outcome = descend(core.tables, tree, horizon, 1)
        assert tree.cursor.depth[0] == depth + 1, seed
    assert outcome == FOUND
