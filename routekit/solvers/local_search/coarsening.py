"""A smaller problem with a city for each cluster, whose plans are sketches of the real one's."""

from dataclasses import dataclass, replace
from itertools import chain
from weakref import WeakKeyDictionary

import numpy as np

from routekit.core.arrays import Floats, Routes, read_only
from routekit.core.precedence import Precedence
from routekit.core.problem import Problem
from routekit.search.compiled import IndexRow
from routekit.solvers.local_search.data import build_data, is_day
from routekit.solvers.local_search.parameters import PARAMETERS

UNRELATED = -1
NEIGHBOURS_MEASURED = 3


@dataclass(frozen=True)
class Coarse:
    problem: Problem
    centres: IndexRow
    """Per coarse city, the real one at which it lies."""
    members: list[IndexRow]

    def expand(self, real: Problem, sketch: Routes) -> Routes:
        """Each cluster's cities, in the direction of travel. It adds no deadlock."""
        routes = []
        for start, end, clusters in zip(real.starts, real.ends, sketch, strict=False):
            way, route = [start, *self.centres[list(clusters)], end], []
            for before, cluster, after in zip(way, clusters, way[2:], strict=False):
                cities = self.members[cluster]
                along = real.travel(before, cities) - real.travel(cities, after)
                route += cities[np.argsort(along, kind="stable")].tolist()
            routes.append(route)
        return routes


_COARSENED: WeakKeyDictionary[Problem, Coarse | None] = WeakKeyDictionary()


def coarsened(problem: Problem) -> Coarse | None:
    """None where a sketch would not pay, or would lose a rule."""
    if problem not in _COARSENED:
        _COARSENED[problem] = _coarsen(problem)
    return _COARSENED[problem]


def _coarsen(problem: Problem) -> Coarse | None:
    count = min(int(len(problem.stops) / PARAMETERS.cities_per_cluster), PARAMETERS.max_clusters)
    is_large = problem.size >= PARAMETERS.min_cities_sketched and count > 2 * problem.fleet
    if not (is_large and build_data(problem).can_wait) or is_day(problem):
        return None
    depths = _depths(problem)
    if depths.max() > PARAMETERS.max_depth_sketched or problem.roads.has_closed():
        return None
    centres, cluster_of = _cluster(problem, depths, count)
    matrix = read_only(problem.travel(centres[:, None], centres))
    pairs = {(int(cluster_of[a]), int(cluster_of[b])) for a, b in problem.precedence.pairs}
    coarse = replace(
        problem.among(centres.tolist(), matrix),
        service=read_only(_work_inside(problem, matrix, cluster_of)),
        precedence=Precedence(len(centres), pairs),
    )
    return Coarse(coarse, centres, [np.flatnonzero(cluster_of == k) for k in range(len(centres))])


def _depths(problem: Problem) -> IndexRow:
    """The longest chain before each city. Clusters of one depth each cannot form a cycle."""
    depths = [0] * problem.size
    for city in problem.precedence.order:
        depths[city] = max((depths[before] + 1 for before in problem.predecessors[city]), default=0)
    is_related = np.isin(np.arange(problem.size), list(chain(*problem.precedence.pairs)))
    return np.where(is_related, depths, UNRELATED)


def _cluster(problem: Problem, depths: IndexRow, count: int) -> tuple[IndexRow, IndexRow]:
    """The city farthest from its centre becomes the next one. A base is a cluster of its own."""
    everyone, centres = np.arange(problem.size), list(range(problem.bases))
    cluster_of, distances = everyone.copy(), np.where(everyone < problem.bases, -1.0, np.inf)
    for cluster in range(problem.bases, problem.bases + count):
        centre = int(distances.argmax())
        ways = problem.travel(centre, everyone)
        joins = (ways < distances) & ((depths == depths[centre]) | (depths == UNRELATED))
        distances[joins], cluster_of[joins] = ways[joins], cluster
        distances[centre], cluster_of[centre] = -1.0, cluster
        centres.append(centre)
    return np.array(centres), cluster_of


def _work_inside(problem: Problem, matrix: Floats, cluster_of: IndexRow) -> Floats:
    """Per cluster, its service and a guess at the travel that the coarse legs leave out."""
    near = build_data(problem).near_before[:, :NEIGHBOURS_MEASURED]
    legs = problem.travel(near, np.arange(problem.size)[:, None]).mean(axis=1)
    coarse_legs = np.sort(matrix, axis=0)[1 : 1 + NEIGHBOURS_MEASURED].mean(axis=0)
    travel = np.maximum(0.0, np.bincount(cluster_of, legs) - coarse_legs)
    travel[: problem.bases] = 0.0
    return PARAMETERS.share_of_inner_legs * travel + np.bincount(cluster_of, problem.service)
