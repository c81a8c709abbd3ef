"""Many annealing chains from random starts, of which the worse half is dropped again and again."""

from collections.abc import Iterator
from math import log
from random import Random
from time import monotonic

from routekit.experiments.stress.candidates import random_candidate, rearranged, shifted
from routekit.experiments.stress.evaluation import Evaluation, Evaluator

# Temperatures are in units of the ratio.
HOT, COLD = 0.03, 0.002
MAX_CHAINS = 24
# Fewer runs than this take a chain nowhere, so a slow method gets fewer chains.
RUNS_PER_CHAIN = 1_500
PACING_RUNS = 10
REARRANGING_SHARE = 0.08
# Of the shifts that the old plans speak against, this share is run anyway: plans do change.
UNSCREENED_SHARE = 0.03
# As a share of the optimum. Closer cities could not be told apart on a small grid.
MIN_DISTANCE = 0.002


def anneal(evaluator: Evaluator, stream: int) -> Iterator[Evaluation]:
    """Each new record, until the evaluator's deadline."""
    random = Random(f"{evaluator.settings.seed}:{stream}")
    record = 0.0
    for evaluation in _walk(evaluator, random):
        if not record:
            # A slow method may leave time for no other.
            record = evaluation.ratio
            yield evaluation
        # A second run keeps a randomised method's rare bad luck from standing as the record.
        elif evaluation.ratio > record and (again := evaluator.run(evaluation.candidate, record)):
            worst = min(evaluation, again, key=lambda found: found.ratio)
            record = worst.ratio
            yield worst


def _walk(evaluator: Evaluator, random: Random) -> Iterator[Evaluation]:
    began, chains = monotonic(), list[Evaluation]()
    while len(chains) < PACING_RUNS:
        chains.append(_start(evaluator, random))
        yield chains[-1]
    length = evaluator.deadline - began
    expected_runs = length * PACING_RUNS / max(monotonic() - began, 1e-6)
    count = min(MAX_CHAINS, 1 + expected_runs / RUNS_PER_CHAIN)
    while len(chains) < count:
        chains.append(_start(evaluator, random))
    while (progress := (monotonic() - began) / length) < 1:
        chains.sort(key=lambda evaluation: -evaluation.ratio)
        del chains[round(count ** (1 - progress)) :]
        for place, chain in enumerate(chains):
            if found := _step(evaluator, chain, HOT * (COLD / HOT) ** progress, random):
                chains[place] = found
                yield found


def _start(evaluator: Evaluator, random: Random) -> Evaluation:
    max_cities = evaluator.settings.most_cities
    while True:
        if found := evaluator.run(
            random_candidate(random.randint(min(5, max_cities), max_cities), random)
        ):
            return found


def _step(
    evaluator: Evaluator, chain: Evaluation, temperature: float, random: Random
) -> Evaluation | None:
    min_ratio, span = chain.ratio + temperature * log(1 - random.random()), chain.optimum / 2
    if random.random() < REARRANGING_SHARE:
        candidate = rearranged(chain.candidate, span, evaluator.settings.most_cities, random)
    else:
        candidate = shifted(chain.candidate, span, random)
        promising = chain.estimate(candidate, evaluator.settings.rule == "arrive") >= min_ratio
        if not promising and random.random() > UNSCREENED_SHARE:
            return None
    if candidate.min_distance() < min(MIN_DISTANCE * chain.optimum, chain.candidate.min_distance()):
        return None
    # Sizes drift, and ratios do not care, so the map is kept near the origin and the unit.
    x0, y0 = candidate.points[0]
    return evaluator.run(
        candidate.at(((x - x0) / span, (y - y0) / span) for x, y in candidate.points), min_ratio
    )
