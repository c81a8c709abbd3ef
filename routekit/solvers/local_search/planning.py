"""Which annealing runs a thread makes: from what plan, how long, and how they cool."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from random import Random
from typing import NamedTuple

from routekit.core.arrays import DEPOT, Routes
from routekit.core.problem import Problem
from routekit.core.timing import Schedule
from routekit.solvers.local_search.acceptance import AFTER_EACH_INSERTION, AFTER_RUIN, NEVER
from routekit.solvers.local_search.coarsening import coarsened
from routekit.solvers.local_search.data import Data, build_data
from routekit.solvers.local_search.k_opt.kicker import is_directed, suits_k_opt
from routekit.solvers.local_search.parameters import PARAMETERS, Profile, Range
from routekit.solvers.local_search.state import Settings

# With fewer salesmen, regrouping would leave no route as it was.
MIN_FLEET_REGROUPED = 3


class Run(NamedTuple):
    start: Routes
    """Cities that it lacks are inserted in a random order."""
    steps: int
    profile: Profile
    share: float = PARAMETERS.max_run_share
    """The most that it may take of the budget that is left."""


def plan_runs(
    problem: Problem,
    random: Random,
    share_left: Callable[[], float],
    draw: Callable[[], Routes],
    thread: int = 0,
) -> Iterator[Run]:
    """Runs without end. Each must be made before the next is asked for.

    `share_left` gives what is left of the budget, and `draw` a good plan, or no routes.
    """
    large = problem.size >= PARAMETERS.min_cities_kicked_first
    kicks = large and suits_k_opt(problem)
    if kicks and not (thread % 2 and _is_far_flung(problem)):
        return _kicking_runs(problem, share_left, draw)
    return _growing_runs(problem, random, share_left, draw)


def _is_far_flung(problem: Problem) -> bool:
    """Whether the way to the farthest city outweighs a salesman's share of a round trip.

    Some routes then have time to spare, which k-opt cannot use: its moves must save travel. And
    much depends on how many salesmen go far, which one long run settles only once.
    """
    trip = PARAMETERS.trip_in_units * build_data(problem).unit * problem.size
    return bool(2 * problem.travel(DEPOT, problem.stops).max() > trip / problem.fleet)


def _growing_runs(
    problem: Problem, random: Random, share_left: Callable[[], float], draw: Callable[[], Routes]
) -> Iterator[Run]:
    size, made, regrouping = problem.size, 0, False
    steps, kickable = PARAMETERS.first_steps_per_city * size, suits_k_opt(problem)
    afresh = PARAMETERS.detailing if coarsened(problem) else PARAMETERS.exploring
    if afresh.sketches:
        yield Run(draw(), steps, PARAMETERS.refining, PARAMETERS.quick_share)
        steps = PARAMETERS.melting_steps_per_city * size
        yield Run([], steps, afresh, PARAMETERS.melting_share)
        made = PARAMETERS.opening_runs - 1
    elif size >= PARAMETERS.min_cities_melted and not (kickable or _is_far_flung(problem)):
        # A quick plan, and then one long run: with precedence, slow cooling is what pays.
        yield Run(draw(), steps, PARAMETERS.melting)
        steps = PARAMETERS.melting_steps_per_city * size
        yield Run(draw(), steps, PARAMETERS.slow_melting, PARAMETERS.melting_share)
        made = PARAMETERS.opening_runs - 1
    # Small instances gain more from many runs than from long ones.
    max_steps = size * min(PARAMETERS.max_steps_per_city, 5 * size)
    while True:
        left = share_left()
        kicks = made >= PARAMETERS.opening_runs and kickable
        if kicks and random.random() < PARAMETERS.share_kicked:
            yield _kicking_run(problem, random, left, draw())
            continue
        regroups = regrouping and random.random() < PARAMETERS.share_regrouped
        if regroups and left >= PARAMETERS.last_run_share and (routes := draw()):
            settling = min(steps, PARAMETERS.regrouped_steps_per_city * size)
            yield Run(regroup(problem, routes, random), settling, PARAMETERS.refining)
            continue
        is_early = left > PARAMETERS.closing_share
        if is_early and made < PARAMETERS.opening_runs and not afresh.sketches:
            yield Run(draw(), steps, _opening_profile(size, made))
        elif is_early and (steps < max_steps or made % 2 == 0):
            yield Run([], steps, afresh)
        else:
            yield Run(draw(), steps, PARAMETERS.refining)
        made, taken = made + 1, left - share_left()
        if made == PARAMETERS.opening_runs:
            affordable = taken < PARAMETERS.affordable_run_share * left
            regrouping = affordable and problem.fleet >= MIN_FLEET_REGROUPED
        if regrouping and taken > PARAMETERS.grown_run_share:
            max_steps = steps
        steps = max(steps, min(PARAMETERS.growth * steps, max_steps))


def _kicking_runs(
    problem: Problem, share_left: Callable[[], float], draw: Callable[[], Routes]
) -> Iterator[Run]:
    """For a large instance, one long run is worth more than several short ones."""
    steps, share = PARAMETERS.max_kicks_per_city * problem.size, PARAMETERS.kicking_share
    while share_left() > PARAMETERS.best_only_share:
        yield Run([], steps, PARAMETERS.hot_kicking, share)
    while True:
        yield Run(draw(), steps, PARAMETERS.warm_kicking, share)


def _kicking_run(problem: Problem, random: Random, left: float, known: Routes) -> Run:
    """From nothing while there is time, and otherwise from a known plan."""
    if is_directed(problem):
        steps = PARAMETERS.directed_kicks_per_city * problem.size
        return Run(known, steps, PARAMETERS.directed_kicking)
    steps = PARAMETERS.kicks_per_city * problem.size
    if left > PARAMETERS.closing_share and random.randrange(2):
        return Run([], steps, PARAMETERS.hot_kicking)
    return Run(known, steps, random.choice((PARAMETERS.hot_kicking, PARAMETERS.warm_kicking)))


def _opening_profile(size: int, made: int) -> Profile:
    if size >= PARAMETERS.min_cities_melted:
        return PARAMETERS.melting
    return PARAMETERS.exploring if made else PARAMETERS.refining


def batch_steps(problem: Problem, steps: int) -> int:
    """How many of a run's steps to make at a time."""
    work = problem.size + len(problem.precedence.pairs) + 10 * problem.fleet
    most = min(PARAMETERS.max_batch_steps, PARAMETERS.max_batch_work // work)
    return max(1, min(steps // PARAMETERS.min_batches, most))


def regroup(problem: Problem, routes: Routes, random: Random) -> Routes:
    """Drop a route that stays near the depot, and split one that goes far at its farthest city.

    That moves a salesman to another part of the map, which small moves do not achieve. The dropped
    cities are left for the caller to insert. No city changes its order, so no deadlock arises.
    """
    if not problem.all_alike or problem.together:
        return _hand_over(problem, routes, random)
    from_depot = problem.travel(problem.starts[0], range(problem.size))
    used = [list(route) for route in routes if route]
    used.sort(key=lambda route: from_depot[route].max())
    if len(used) == problem.fleet:
        used.pop(int(random.random() ** 2 * (len(used) - 1)))
    far = used.pop(-1 - int(random.random() ** 3 * len(used)))
    cut = int(from_depot[far].argmax()) + random.randrange(2)
    return [*used, far[:cut], far[cut:]]


def _hand_over(problem: Problem, routes: Routes, random: Random) -> Routes:
    """Where salesmen differ, one drops his route and takes what he may of half of another."""
    plan = [list(route) for route in routes if route or not problem.all_alike]
    plan += [[] for _ in range(problem.fleet - len(plan))]
    giver = random.choice([man for man, route in enumerate(plan) if route])
    far = plan[giver]
    cut = int(problem.travel(problem.starts[giver], far).argmax()) + random.randrange(2)
    others = [man for man in range(problem.fleet) if man != giver]
    others.sort(key=lambda man: problem.travel(problem.starts[man], far).min())
    taker = others[int(random.random() ** 3 * len(others))]
    grouped = set(chain(*problem.together))
    plan[giver] = far[:cut]
    plan[taker] = [c for c in far[cut:] if problem.may_serve[taker, c] and c not in grouped]
    return plan


@dataclass(frozen=True)
class CoolingSchedule:
    """The settings of one run, from its start to its end."""

    data: Data
    profile: Profile
    start: Settings
    """Its temperature and ramp are in mean legs, and its softness in temperatures."""

    def settings(self, progress: float, mean_leg: float) -> Settings:
        # A few very long legs must not keep the end of the run hot.
        last = self.profile.end_temperature * min(mean_leg, 2 * self.data.unit)
        first = self.start.temperature * mean_leg
        temperature = first * (last / first) ** (progress**self.profile.dwell)
        softness, ramp = self.start.softness * temperature, self.start.ramp * mean_leg
        return self.start._replace(temperature=temperature, softness=softness, ramp=ramp)

    def initial_settings(self) -> Settings:
        return self.settings(0.0, self.data.unit)

    def repair_settings(self) -> Settings:
        """Counts closed roads, and next to nothing else."""
        temperature = PARAMETERS.repair_temperature * self.data.closed
        return self.initial_settings()._replace(
            temperature=temperature, makespan_weight=0.0, travel_weight=1.0, retiming=NEVER
        )


def draw_schedule(
    problem: Problem, data: Data, random: Random, profile: Profile
) -> CoolingSchedule:
    """No one setting suits all instances, and runs that differ end in different places."""

    def between(limits: Range) -> float:
        return limits[0] * (limits[1] / limits[0]) ** random.random()

    retimed = data.can_wait and problem.size <= PARAMETERS.max_cities_retimed
    everywhere = problem.size <= PARAMETERS.max_cities_priced_everywhere
    start = Settings(
        temperature=between(profile.start_temperature),
        softness=between(profile.softness),
        makespan_weight=float(problem.fleet),
        travel_weight=between(PARAMETERS.travel_weight),
        ramp=between(PARAMETERS.ramp),
        wait_weight=between(PARAMETERS.wait_weight),
        mean_removed=between(profile.mean_removed),
        neighbours=0 if everywhere else PARAMETERS.places_priced,
        retiming=random.choice((NEVER, AFTER_RUIN, AFTER_EACH_INSERTION)) if retimed else NEVER,
    )
    return CoolingSchedule(data, profile, start)


def tidying_settings(
    problem: Problem, data: Data, start: Schedule, progress: float, random: Random
) -> Settings:
    """The cost is travel, and the makespan is a wall."""
    first, last = PARAMETERS.tidying_temperatures
    return draw_schedule(problem, data, random, PARAMETERS.refining).start._replace(
        temperature=data.unit * first * (last / first) ** progress,
        softness=1e-3 * start.makespan / PARAMETERS.makespan_in_legs,
        makespan_weight=PARAMETERS.makespan_in_legs * data.unit / start.makespan,
        travel_weight=1.0,
        ramp=PARAMETERS.tidying_ramp * data.unit,
        wait_weight=0.0,
    )
