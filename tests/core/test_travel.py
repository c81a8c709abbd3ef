import math

import numpy as np
import pytest

from routekit.core import travel
from routekit.core.problem import Problem
from routekit.schema.instance import parse_instance
from tests.oracle.distances import travel_table
from tests.oracle.random_instances import mixed_instance


def time_between(metric, first, second, **fields):
    keys = ("lat", "lon") if metric == "haversine" else ("x", "y")
    cities = [
        {"id": number, **dict(zip(keys, point, strict=True))}
        for number, point in enumerate([first, second])
    ]
    document = {"salesmen": 1, "depot": 0, "cities": cities, "metric": metric, **fields}
    return float(Problem.from_instance(parse_instance(document)).travel(0, 1))


@pytest.mark.parametrize(
    ("metric", "point", "expected"),
    [
        ("euclidean", (1, 1), math.sqrt(2)),
        ("manhattan", (-3, 4.5), 7.5),
        ("euc_2d", (2.5, 0), 3),
        ("euc_2d", (1, 1), 1),
        ("ceil_2d", (1, 1), 2),
        ("ceil_2d", (3, 4), 5),
        ("att", (10, 0), 4),
        ("att", (30, 10), 10),
        # 0.30 is thirty minutes of arc, 55.7 km, on either side of the equator.
        ("geo", (0.30, 0), 56),
        ("geo", (-0.30, 0), 56),
        ("geo", (0, 0), 1),
        ("haversine", (0, 180), math.pi * 6371.0088 * 60 / 50),
    ],
)
def test_each_metric_from_the_origin(metric, point, expected):
    assert time_between(metric, (0, 0), point) == pytest.approx(expected)


def test_haversine_crosses_the_date_line_at_the_stated_speed():
    minutes = time_between("haversine", (0, 179.5), (0, -179.5), speed_kmh=60)
    assert minutes == pytest.approx(6371.0088 * math.pi / 180)


@pytest.mark.parametrize("most_tabulated", [0, 100], ids=["on demand", "tabulated"])
def test_travel_agrees_with_the_oracle(most_tabulated, monkeypatch):
    monkeypatch.setattr(travel, "MAX_CITIES_TABULATED", most_tabulated)
    for seed in range(300):
        instance = mixed_instance(seed)
        problem, table = Problem.from_instance(instance), travel_table(instance)
        expected = np.array([[table[a][b] for b in problem.ids] for a in problem.ids])
        assert np.allclose(problem.matrix, expected, rtol=1e-9, atol=0), seed
        if problem.integral:
            assert np.array_equal(expected, np.floor(expected)), seed
