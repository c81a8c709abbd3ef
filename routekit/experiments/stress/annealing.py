"""Many annealing chains from random starts, of which the worse half is dropped again and again."""

from collections.abc import Iterator
from math import log
from random import Random
from time import monotonic

from routekit.experiments.stress.moves import random_sketch, rearranged, shifted
from routekit.experiments.stress.trials import Finding, Trials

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


def anneal(trials: Trials, stream: int) -> Iterator[Finding]:
    """Each new record, until the trials run out of time."""
    random = Random(f"{trials.settings.seed}:{stream}")
    record = 0.0
    for finding in _walk(trials, random):
        if not record:
            # A slow method may leave time for no other.
            record = finding.ratio
            yield finding
        # A second run keeps a randomised method's rare bad luck from standing as the record.
        elif finding.ratio > record and (again := trials.run(finding.sketch, record)):
            worst = min(finding, again, key=lambda found: found.ratio)
            record = worst.ratio
            yield worst


def _walk(trials: Trials, random: Random) -> Iterator[Finding]:
    began, chains = monotonic(), list[Finding]()
    while len(chains) < PACING_RUNS:
        chains.append(_start(trials, random))
        yield chains[-1]
    length = trials.deadline - began
    expected_runs = length * PACING_RUNS / max(monotonic() - began, 1e-6)
    count = min(MAX_CHAINS, 1 + expected_runs / RUNS_PER_CHAIN)
    while len(chains) < count:
        chains.append(_start(trials, random))
    while (progress := (monotonic() - began) / length) < 1:
        chains.sort(key=lambda finding: -finding.ratio)
        del chains[round(count ** (1 - progress)) :]
        for place, chain in enumerate(chains):
            if found := _step(trials, chain, HOT * (COLD / HOT) ** progress, random):
                chains[place] = found
                yield found


def _start(trials: Trials, random: Random) -> Finding:
    most = trials.settings.most_cities
    while True:
        if found := trials.run(random_sketch(random.randint(min(5, most), most), random)):
            return found


def _step(trials: Trials, chain: Finding, temperature: float, random: Random) -> Finding | None:
    least, span = chain.ratio + temperature * log(1 - random.random()), chain.optimum / 2
    if random.random() < REARRANGING_SHARE:
        sketch = rearranged(chain.sketch, span, trials.settings.most_cities, random)
    else:
        sketch = shifted(chain.sketch, span, random)
        promising = chain.guess(sketch, trials.settings.rule == "arrive") >= least
        if not promising and random.random() > UNSCREENED_SHARE:
            return None
    if sketch.least_distance() < min(MIN_DISTANCE * chain.optimum, chain.sketch.least_distance()):
        return None
    # Sizes drift, and ratios do not care, so the map is kept near the origin and the unit.
    x0, y0 = sketch.points[0]
    return trials.run(
        sketch.at(((x - x0) / span, (y - y0) / span) for x, y in sketch.points), least
    )
