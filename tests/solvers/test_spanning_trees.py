"""The compiled spanning trees, each shaped for its own inner loop, all equal SciPy's."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from routekit.core.travel import MatrixTravel
from routekit.search.compiled import entry, make_ready
from routekit.solvers.bounds.relaxation import minimal_tree
from routekit.solvers.bounds.strong import make_bounds_ready
from routekit.solvers.bounds.subgradient import Subgradient, span
from routekit.solvers.labelling import trees
from routekit.solvers.labelling.labels import Scratch, new_scratch

SIZE = 20


# Only an entry can be called from Python.
@entry
def spanned(state: Subgradient) -> int:
    return span(state)


@entry
def tuning_tree(multipliers: trees.Multipliers) -> float:
    return trees.spanning_tree(multipliers)


@entry
def grid_tree(keys: trees.Keys, scratch: Scratch, cities: int) -> float:
    return trees.tree_length(keys, scratch, cities)


def prim(table):
    make_bounds_ready()
    zeros = np.zeros(SIZE)
    return minimal_tree(MatrixTravel(table), zeros, zeros, lambda: False).weight[:-1].sum()


def boruvka(table):
    make_ready("the trees", spanned)
    ends = np.array(np.triu_indices(SIZE, 1), np.uint32)
    time = table[tuple(ends)]
    per_road = *ends, time, np.zeros_like(time), np.zeros_like(ends[0])
    state = Subgradient(*per_road, *np.zeros((7, SIZE)), *np.zeros((4, SIZE), np.uint32))
    return time[state.forest[: spanned(state)]].sum()


def prim_while_tuning(table):
    make_ready("the trees", trees.tune, tuning_tree)
    return tuning_tree(trees.tuned_multipliers(table, 1)._replace(edge=table))


def prim_on_integers(table):
    make_ready("the trees", grid_tree)
    keys, unit = trees.on_grid(table)
    return unit * grid_tree(keys, new_scratch(1), 2**SIZE - 2)


@pytest.mark.parametrize("length", [prim, boruvka, prim_while_tuning, prim_on_integers])
def test_it_equals_scipy(length):
    for seed in range(5):
        table = np.random.default_rng(seed).uniform(1, 50, (SIZE, SIZE))
        table += table.T
        assert length(table) == pytest.approx(minimum_spanning_tree(table).sum(), rel=1e-12)
