from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from routekit.report.labels import place_names, spread


@pytest.mark.parametrize("seed", range(5))
def test_names_keep_clear_by_matplotlibs_geometry(seed):
    random = np.random.default_rng(seed)
    points = 20 + 400 * random.random((25, 2))
    sizes = np.column_stack([random.uniform(10, 70, 25), np.full(25, 12)])
    routes = [points[:12], points[12:]]
    places = place_names(points, sizes, routes, np.array([(0, 0), (440, 440)]), 5)
    boxes, clear = [], 0
    for point, size, place in zip(points, sizes, places, strict=True):
        if place:
            box = Bbox.from_bounds(*(point + place.offset - size / 2), *size)
            boxes.append(box)
            assert box.extents.min() >= 0 and box.extents.max() <= 440
            assert not box.count_contains(points)
            if not place.covers_line:
                clear += 1
                assert not any(Path(r).intersects_bbox(box, filled=False) for r in routes)
    assert clear >= 15
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("wanted", "limits", "places"),
    [
        ([10, 50], [100, 100], {0: 10, 1: 50}),
        ([50, 50, 50], [100] * 3, {0: 40, 1: 50, 2: 60}),
        ([0, 1], [100, 100], {0: 0, 1: 10}),
        ([95, 100], [100, 80], {0: 70, 1: 80}),
        ([0, 4, 8, 12, 16], [20] * 5, {0: 0, 3: 12}),
        ([5], [-1], {}),
    ],
)
def test_names_in_a_crowd_move_aside_or_are_left_out(wanted, limits, places):
    assert spread(wanted, 10, limits) == pytest.approx(places)
