"""All the bounds, the quickest first, until they stop rising."""

from math import inf

from routekit.core.arrays import Flags
from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.core.rules import Support
from routekit.core.travel import MatrixTravel
from routekit.search.compiled import make_ready
from routekit.search.limits import Incumbent, Limits, incumbent_of
from routekit.solvers.bounds import ALL_CITIES, FAR_CITIES
from routekit.solvers.bounds.far import FarCities, scan_radius
from routekit.solvers.bounds.heads_and_tails import HeadsAndTails, orderly_arcs
from routekit.solvers.bounds.paths import pass_through
from routekit.solvers.bounds.quick import prove_quick_bounds
from routekit.solvers.bounds.relaxation import Relaxation, grow, of_all_cities
from routekit.solvers.bounds.subgradient import Ascent, take_steps

MAX_CITIES_ORDERED = 1_000
SCOUTING_STEPS = 75
SWEEPS = (300, 1_200, 4_800)
MAX_STEPS_PER_CITY = 8
MIN_GAIN = 2e-4
# A longer sweep seldom adds more than this share, so an ascent further behind is given up.
MAX_CATCHING_UP = 0.09


def make_bounds_ready() -> None:
    make_ready("the bounds", grow, take_steps, pass_through)


def prove_bounds(
    problem: Problem, limits: Limits, times: HeadsAndTails | None = None
) -> HeadsAndTails:
    incumbent = incumbent_of(limits)
    times = times or prove_quick_bounds(problem, limits)
    if len(problem.stops) < 2 or times.bound == inf or limits.should_stop():
        return times
    with incumbent.off_the_clock():
        make_bounds_ready()
    tabled = isinstance(problem.roads, MatrixTravel) and problem.size <= MAX_CITIES_ORDERED
    closes_roads = bool(problem.precedence.pairs) or not problem.all_alike
    _ascend(problem, times, limits, orderly_arcs(problem) if tabled and closes_roads else None)
    return times


def strongest_forest(problem: Problem, times: HeadsAndTails, limits: Limits) -> Ascent | None:
    """The ascent with the best finite bound that closes no road, as evidence."""
    if len(problem.stops) < 2 or times.bound == inf:
        return None
    ascents = _ascend(problem, times, limits, None)
    found = [each for each in ascents if each.best and each.bound < inf]
    return max(found, key=lambda ascent: ascent.best_alone, default=None)


def _ascend(
    problem: Problem, times: HeadsAndTails, limits: Limits, allowed: Flags | None
) -> list[Ascent]:
    incumbent = incumbent_of(limits)

    def scout(relaxation: Relaxation, source: Support) -> Ascent:
        def offer(bound: float) -> None:
            if bound == inf and problem.all_alike:
                incumbent.why_infeasible = (
                    "the open roads do not join the cities into so few routes"
                )
            incumbent.offer_bound(safe_bound(bound, problem.integral), source)

        ascent = Ascent(relaxation, limits.should_stop, offer)
        ascent.run(min(SCOUTING_STEPS, 2 * problem.size))
        return ascent

    ascents = []
    if ALL_CITIES.covers(problem):
        ascents.append(scout(of_all_cities(problem, times, allowed), ALL_CITIES))
    # One salesman goes out and back anyway, so leaving cities out only helps with several.
    if problem.fleet > 1 and FAR_CITIES.covers(problem) and not limits.should_stop():
        far = FarCities(problem, times, limits.should_stop)
        ascents += scan_radius(
            far, lambda kept: scout(kept, FAR_CITIES), incumbent.bound or 0.0, limits.should_stop
        )
    _converge(ascents, problem.size, incumbent)
    return ascents


def _converge(ascents: list[Ascent], size: int, incumbent: Incumbent) -> None:
    hope = MAX_CATCHING_UP
    for steps in SWEEPS:
        rising = []
        for ascent in sorted(ascents, key=lambda ascent: -ascent.bound):
            if (earlier := ascent.bound) * (1 + hope) >= (incumbent.bound or 0.0):
                if steps > SWEEPS[0]:
                    ascent.split_multipliers()
                ascent.run(min(steps, MAX_STEPS_PER_CITY * size))
                if steps == SWEEPS[0] or ascent.bound > earlier * (1 + MIN_GAIN):
                    rising.append(ascent)
        ascents, hope = rising, hope / 3
