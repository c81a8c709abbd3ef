"""All the bounds, the quickest first, until they stop rising."""

from math import inf

from routekit.bounds.arcs import orderly_arcs
from routekit.bounds.ascent import Ascent
from routekit.bounds.far import FarCities
from routekit.bounds.paths import pass_through
from routekit.bounds.quick import prove_quick_bounds
from routekit.bounds.radius import scan_radius
from routekit.bounds.relaxation import Relaxation, of_all_cities
from routekit.bounds.spanning import grow
from routekit.bounds.steps import take_steps
from routekit.bounds.windows import Windows
from routekit.compiled import make_ready
from routekit.core.gaps import safe_bound
from routekit.core.problem import Problem
from routekit.core.travel import MatrixTravel
from routekit.methods.ledger import Ledger
from routekit.methods.limits import Limits, ledger_of

ALL_CITIES = "spanning trees"
FAR_CITIES = "far cities"
MOST_CITIES_ORDERED = 1_000
SCOUTING_STEPS = 75
SWEEPS = (300, 1_200, 4_800)
MOST_STEPS_PER_CITY = 8
LEAST_GAIN = 2e-4
# A longer sweep seldom adds more than this share, so an ascent further behind is given up.
MOST_CATCHING_UP = 0.09


def make_bounds_ready() -> None:
    make_ready("the bounds", grow, take_steps, pass_through)


def prove_bounds(problem: Problem, limits: Limits) -> Windows:
    ledger = ledger_of(limits)
    windows = prove_quick_bounds(problem, limits)
    if problem.size <= 2 or windows.bound == inf or limits.should_stop():
        return windows
    with ledger.off_the_clock():
        make_bounds_ready()

    def scout(relaxation: Relaxation, source: str) -> Ascent:
        def offer(bound: float) -> None:
            if bound == inf:
                ledger.why_infeasible = "the open roads do not join the cities into so few routes"
            ledger.offer_bound(safe_bound(bound, problem.integral), source)

        ascent = Ascent(relaxation, limits.should_stop, offer)
        ascent.run(min(SCOUTING_STEPS, 2 * problem.size))
        return ascent

    tabled = isinstance(problem.roads, MatrixTravel) and problem.size <= MOST_CITIES_ORDERED
    allowed = orderly_arcs(problem) if tabled and problem.precedence.pairs else None
    ascents = [scout(of_all_cities(problem, windows, allowed), ALL_CITIES)]
    # One salesman goes out and back anyway, so leaving cities out only helps with several.
    if problem.fleet > 1 and not limits.should_stop():
        far = FarCities(problem, windows, limits.should_stop)
        ascents += scan_radius(
            far, lambda kept: scout(kept, FAR_CITIES), ledger.bound or 0.0, limits.should_stop
        )
    _converge(ascents, problem.size, ledger)
    return windows


def _converge(ascents: list[Ascent], size: int, ledger: Ledger) -> None:
    hope = MOST_CATCHING_UP
    for steps in SWEEPS:
        rising = []
        for ascent in sorted(ascents, key=lambda ascent: -ascent.bound):
            if (earlier := ascent.bound) * (1 + hope) >= (ledger.bound or 0.0):
                if steps > SWEEPS[0]:
                    ascent.split_prices()
                ascent.run(min(steps, MOST_STEPS_PER_CITY * size))
                if steps == SWEEPS[0] or ascent.bound > earlier * (1 + LEAST_GAIN):
                    rising.append(ascent)
        ascents, hope = rising, hope / 3
