from itertools import combinations, pairwise
from math import dist, isfinite

import numpy as np
import pytest

import routekit as rk
from routekit.report.day import Day
from routekit.report.drawing import company_marks, positions, stroke
from routekit.report.spans import spans


def placed(keys, *points, **fields):
    cities = [
        {"id": str(index), **dict(zip(keys, point, strict=True))}
        for index, point in enumerate(points)
    ]
    return rk.Instance(salesmen=2, depot="0", cities=cities, **fields)


@pytest.mark.parametrize("lons", [(19, 21), (179, -179)])
def test_the_globe_keeps_its_distances_and_directions(lons):
    west, east = lons
    found = positions(placed(("lat", "lon"), (60, west), (60, east), (61, west)))
    home, right, above = found.xy.values()
    assert found.geographic and not found.from_matrix
    assert right[0] - home[0] == pytest.approx(111.2, rel=0.01)
    assert above[1] - home[1] == pytest.approx(111.2, rel=0.01)


def test_tsplib_geo_is_latitude_first_in_degrees_and_minutes():
    home, above = positions(placed("xy", (10, 5), (10.30, 5), metric="geo")).xy.values()
    assert above[1] - home[1] == pytest.approx(55.6, rel=0.01)


@pytest.mark.parametrize("size", [2, 12, 150])
def test_a_layout_recovers_planar_distances_despite_one_way_roads(size):
    points = np.random.default_rng(0).random((size, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    one_way = np.where(np.tri(size, k=-1), np.inf, matrix)
    found = positions(rk.Instance.from_matrix(one_way, salesmen=1))
    assert found.from_matrix
    for a, b in combinations(range(size), 2):
        assert abs(dist(found.xy[str(a)], found.xy[str(b)]) - matrix[a, b]) < 1e-6


@pytest.mark.filterwarnings("ignore::routekit.InputWarning")
@pytest.mark.parametrize(
    "matrix",
    [[[0]], [[0, 0], [0, 0]], [[0, 1, None], [1, 0, None], [None, None, 0]]],
)
def test_degenerate_matrices_keep_cities_apart(matrix):
    points = positions(rk.Instance.from_matrix(matrix, salesmen=1)).xy.values()
    assert len(set(points)) == len(matrix)
    assert all(isfinite(x) and isfinite(y) for x, y in points)


@pytest.mark.parametrize(("rule", "wait"), [("depart", (0, 7)), ("arrive", (1, 7))])
def test_critical_spans_cover_the_makespan_once(rule, wait):
    companies = [{"head_office": "1", "branches": ["2"]}]
    stops = (0, 0, 0), (5, 0, 2), (0, 1, 9)
    instance = placed(("x", "y", "service"), *stops, companies=companies, rule=rule)
    check = rk.check(instance, [["1"], ["2"]])
    found = spans(Day(instance), check)
    (waiting,) = [span for span in found if span.kind == "wait"]
    assert (waiting.start, waiting.end) == wait
    assert waiting.waited_for == "1" and waiting.holds_up
    chain = sorted((span.start, span.end) for span in found if span.critical)
    assert (chain[0][0], chain[-1][1]) == (0, check.makespan)
    assert all(before[1] == after[0] for before, after in pairwise(chain))
    assert company_marks(instance).keys() == {"1", "2"}


def test_strokes_differ():
    assert len({stroke(index) for index in range(35)}) == 35
