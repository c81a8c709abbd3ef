"""Making a finding easy to read: fewer cities, fewer branches, small whole coordinates."""

from collections.abc import Iterator
from math import cos, dist, sin, tau
from random import Random
from time import monotonic

from routekit.core.arrays import DEPOT
from routekit.experiments.stress.moves import FEWEST_CITIES
from routekit.experiments.stress.sketch import Sketch
from routekit.experiments.stress.trials import Failure, Finding, MethodFailed, Trials

# The share of the ratio that all of the shrinking may cost.
MAX_LOSS = 0.01
# How far from the depot the farthest city may lie. The first is fine enough for any finding.
RADII = (100_000, 1_000, 300, 100, 50, 20, 10, 5)
MAX_ROUNDINGS = 150
MAX_REPAIRS = 3_000
NUDGE = 1e-7


def shrink(trials: Trials, finding: Finding) -> Iterator[Finding]:
    """Ever simpler findings."""
    random = Random(trials.settings.seed)
    least = max(1.0, finding.ratio * (1 - MAX_LOSS))
    # Half of the allowance is kept for rounding.
    while simpler := _simpler(trials, finding, (finding.ratio + least) / 2, random):
        yield (finding := simpler)
    for radius in RADII:
        until = monotonic() + (trials.deadline - monotonic()) / 2
        if rounded := _on_grid(trials, finding.sketch, radius, least, until, random):
            yield (finding := rounded)
        elif radius < RADII[1]:
            break
    while simpler := _simpler(trials, finding, least, random):
        yield (finding := simpler)


def shrink_failure(trials: Trials, failure: Failure) -> Iterator[Failure]:
    """Ever simpler instances on which the method still fails."""
    while True:
        sketch = failure.sketch
        rounded = [_rounded(sketch, radius, 0.0) for radius in RADII[::-1] if not _whole(sketch)]
        for smaller in (*_reductions(sketch), *filter(Sketch.least_distance, rounded)):
            try:
                trials.run(smaller)
            except MethodFailed as failed:
                yield (failure := failed.failure)
                break
        else:
            return


def nudged(sketch: Sketch, random: Random) -> list[Sketch]:
    """Two opposite changes, too small to alter a ratio except by breaking a tie each way."""
    size = NUDGE * sketch.least_distance()
    steps = [(random.uniform(-size, size), random.uniform(-size, size)) for _ in sketch.points]
    pairs = list(zip(sketch.points, steps, strict=True))
    return [sketch.at((x + k * dx, y + k * dy) for (x, y), (dx, dy) in pairs) for k in (1, -1)]


def _reductions(sketch: Sketch) -> Iterator[Sketch]:
    cities = range(1, sketch.size)
    if sketch.size > FEWEST_CITIES:
        yield from (sketch.without(city) for city in cities)
    yield from (sketch.under(city, DEPOT) for city in cities if sketch.heads[city] != DEPOT)


def _simpler(trials: Trials, finding: Finding, least: float, random: Random) -> Finding | None:
    tried = (_untied(trials, sketch, least, random) for sketch in _reductions(finding.sketch))
    return next(filter(None, tried), None)


def _untied(trials: Trials, sketch: Sketch, least: float, random: Random) -> Finding | None:
    """The finding, if it reaches `least` however the ties of a grid are broken."""
    if not sketch.least_distance() or not (found := trials.run(sketch, least)):
        return None
    floor = found.ratio * (1 - 100 * NUDGE)
    others = (other for _ in range(3) for other in nudged(sketch, random))
    return found if all(trials.run(other, floor) for other in others) else None


def _whole(sketch: Sketch) -> bool:
    return all(value == int(value) for point in sketch.points for value in point)


def _rounded(sketch: Sketch, radius: float, angle: float) -> Sketch:
    x0, y0 = depot = sketch.points[DEPOT]
    scale = radius / max(dist(depot, point) for point in sketch.points)
    a, b = scale * cos(angle), scale * sin(angle)
    centred = ((x - x0, y - y0) for x, y in sketch.points)
    return sketch.at((round(a * x - b * y), round(b * x + a * y)) for x, y in centred)


def _on_grid(
    trials: Trials, sketch: Sketch, radius: int, least: float, until: float, random: Random
) -> Finding | None:
    """Each turn of the map rounds differently. The best rounding is then mended step by step."""
    best: Finding | None = None
    for attempt in range(MAX_ROUNDINGS + MAX_REPAIRS):
        if best is None or attempt < MAX_ROUNDINGS:
            trial = _rounded(sketch, radius * random.uniform(0.7, 1), random.uniform(0, tau))
        else:
            city = random.randrange(1, sketch.size)
            x, y = best.sketch.points[city]
            trial = best.sketch.moved(city, (x + random.randint(-2, 2), y + random.randint(-2, 2)))
            if best.guess(trial, trials.settings.rule == "arrive") < best.ratio:
                continue
        best = _untied(trials, trial, best.ratio if best else 0.0, random) or best
        if best and best.ratio >= least:
            return best
        if monotonic() > until:
            break
    return None
