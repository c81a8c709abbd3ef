"""Making a worst case easy to read: fewer cities, fewer branches, small whole coordinates."""

from collections.abc import Iterator
from math import cos, dist, sin, tau
from random import Random
from time import monotonic

from routekit.core.arrays import DEPOT
from routekit.experiments.stress.candidates import Candidate
from routekit.experiments.stress.evaluation import Evaluation, Evaluator, Failure, MethodFailed

MIN_CITIES = 2
# The share of the ratio that all of the shrinking may cost.
MAX_LOSS = 0.01
# How far from the depot the farthest city may lie. The first is fine enough for any case.
RADII = (100_000, 1_000, 300, 100, 50, 20, 10, 5)
MAX_ROUNDINGS = 150
MAX_REPAIRS = 3_000
NUDGE = 1e-7


def shrink(evaluator: Evaluator, evaluation: Evaluation) -> Iterator[Evaluation]:
    """Ever simpler cases."""
    random = Random(evaluator.settings.seed)
    min_ratio = max(1.0, evaluation.ratio * (1 - MAX_LOSS))
    # Half of the allowance is kept for rounding.
    while simpler := _simpler(evaluator, evaluation, (evaluation.ratio + min_ratio) / 2, random):
        yield (evaluation := simpler)
    for radius in RADII:
        until = monotonic() + (evaluator.deadline - monotonic()) / 2
        if rounded := _on_grid(evaluator, evaluation.candidate, radius, min_ratio, until, random):
            yield (evaluation := rounded)
        elif radius < RADII[1]:
            break
    while simpler := _simpler(evaluator, evaluation, min_ratio, random):
        yield (evaluation := simpler)


def shrink_failure(evaluator: Evaluator, failure: Failure) -> Iterator[Failure]:
    """Ever simpler instances on which the method still fails."""
    while True:
        candidate = failure.candidate
        rounded = [
            _rounded(candidate, radius, 0.0) for radius in RADII[::-1] if not _whole(candidate)
        ]
        for smaller in (*_reductions(candidate), *filter(Candidate.min_distance, rounded)):
            try:
                evaluator.run(smaller)
            except MethodFailed as failed:
                yield (failure := failed.failure)
                break
        else:
            return


def nudged(candidate: Candidate, random: Random) -> list[Candidate]:
    """Two opposite changes, too small to alter a ratio except by breaking a tie each way."""
    size = NUDGE * candidate.min_distance()
    steps = [(random.uniform(-size, size), random.uniform(-size, size)) for _ in candidate.points]
    pairs = list(zip(candidate.points, steps, strict=True))
    return [candidate.at((x + k * dx, y + k * dy) for (x, y), (dx, dy) in pairs) for k in (1, -1)]


def _reductions(candidate: Candidate) -> Iterator[Candidate]:
    cities = range(1, candidate.size)
    if candidate.size > MIN_CITIES:
        yield from (candidate.without(city) for city in cities)
    yield from (
        candidate.under(city, DEPOT) for city in cities if candidate.head_offices[city] != DEPOT
    )


def _simpler(
    evaluator: Evaluator, evaluation: Evaluation, min_ratio: float, random: Random
) -> Evaluation | None:
    tried = (
        _untied(evaluator, candidate, min_ratio, random)
        for candidate in _reductions(evaluation.candidate)
    )
    return next(filter(None, tried), None)


def _untied(
    evaluator: Evaluator, candidate: Candidate, min_ratio: float, random: Random
) -> Evaluation | None:
    """The evaluation, if it reaches `min_ratio` however the ties of a grid are broken."""
    if not candidate.min_distance() or not (found := evaluator.run(candidate, min_ratio)):
        return None
    floor = found.ratio * (1 - 100 * NUDGE)
    others = (other for _ in range(3) for other in nudged(candidate, random))
    return found if all(evaluator.run(other, floor) for other in others) else None


def _whole(candidate: Candidate) -> bool:
    return all(value == int(value) for point in candidate.points for value in point)


def _rounded(candidate: Candidate, radius: float, angle: float) -> Candidate:
    x0, y0 = depot = candidate.points[DEPOT]
    scale = radius / max(dist(depot, point) for point in candidate.points)
    a, b = scale * cos(angle), scale * sin(angle)
    centred = ((x - x0, y - y0) for x, y in candidate.points)
    return candidate.at((round(a * x - b * y), round(b * x + a * y)) for x, y in centred)


def _on_grid(
    evaluator: Evaluator,
    candidate: Candidate,
    radius: int,
    min_ratio: float,
    until: float,
    random: Random,
) -> Evaluation | None:
    """Each turn of the map rounds differently. The best rounding is then mended step by step."""
    best: Evaluation | None = None
    for attempt in range(MAX_ROUNDINGS + MAX_REPAIRS):
        if best is None or attempt < MAX_ROUNDINGS:
            trial = _rounded(candidate, radius * random.uniform(0.7, 1), random.uniform(0, tau))
        else:
            city = random.randrange(1, candidate.size)
            x, y = best.candidate.points[city]
            trial = best.candidate.moved(
                city, (x + random.randint(-2, 2), y + random.randint(-2, 2))
            )
            if best.estimate(trial, evaluator.settings.rule == "arrive") < best.ratio:
                continue
        best = _untied(evaluator, trial, best.ratio if best else 0.0, random) or best
        if best and best.ratio >= min_ratio:
            return best
        if monotonic() > until:
            break
    return None
