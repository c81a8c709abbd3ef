"""Random sketches, and random changes to one. `span` is the length that counts as far."""

from math import dist
from random import Random

from routekit.core.arrays import DEPOT
from routekit.experiments.stress.sketch import Point, Sketch

FEWEST_CITIES = 2


def random_sketch(size: int, random: Random) -> Sketch:
    sketch = Sketch(((0.0, 0.0),), (DEPOT,))
    while sketch.size < size:
        sketch = _with_city(sketch, (random.uniform(-1, 1), random.uniform(-1, 1)), random)
    return sketch


def shifted(sketch: Sketch, span: float, random: Random) -> Sketch:
    """One city, or a huddle of them, moved by anything from a hair to half the span."""
    city = random.randrange(sketch.size)
    dx, dy = _near((0.0, 0.0), span, random)
    centre = sketch.points[city]
    if random.random() < 0.6:
        return sketch.moved(city, (centre[0] + dx, centre[1] + dy))
    reach = span * random.uniform(0.05, 0.6)
    return sketch.at(
        (x + dx, y + dy) if dist((x, y), centre) < reach else (x, y) for x, y in sketch.points
    )


def rearranged(sketch: Sketch, span: float, most: int, random: Random) -> Sketch:
    """A change after which the old plans say nothing."""
    city, kind = random.randrange(1, sketch.size), random.random()
    if kind < 0.25:
        return sketch.under(city, _some_head(sketch, city, random))
    if kind < 0.35:
        other = random.randrange(1, sketch.size)
        return sketch.moved(city, sketch.points[other]).moved(other, sketch.points[city])
    point = _somewhere(sketch, span, random)
    if kind < 0.55:
        return sketch.moved(city, point)
    return _with_city(sketch if sketch.size < most else sketch.without(city), point, random)


def _near(point: Point, span: float, random: Random) -> Point:
    spread = span * 10 ** random.uniform(-2.0, -0.3)
    return random.gauss(point[0], spread), random.gauss(point[1], spread)


def _somewhere(sketch: Sketch, span: float, random: Random) -> Point:
    """Mostly on the way between two cities, where a visit may cost the optimum nothing."""
    (x, y), (far_x, far_y) = random.choices(sketch.points, k=2)
    along = random.random() if random.random() < 0.5 else 0.0
    return _near((x + along * (far_x - x), y + along * (far_y - y)), span, random)


def _some_head(sketch: Sketch, city: int, random: Random) -> int:
    free = [other for other, head in enumerate(sketch.heads) if head == DEPOT and other != city]
    return random.choice(free)


def _with_city(sketch: Sketch, point: Point, random: Random) -> Sketch:
    head = _some_head(sketch, sketch.size, random) if random.random() < 0.7 else DEPOT
    return Sketch((*sketch.points, point), (*sketch.heads, head))
