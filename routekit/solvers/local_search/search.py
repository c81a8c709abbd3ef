"""Making the planned runs on threads that share their best plans."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from random import Random
from threading import Event, Lock
from time import perf_counter
from typing import NamedTuple

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.search.limits import Limits, incumbent_of
from routekit.search.threads import run_stoppable
from routekit.solvers.local_search.annealer import Annealer
from routekit.solvers.local_search.annealers import new_annealer
from routekit.solvers.local_search.coarsening import Coarse, coarsened
from routekit.solvers.local_search.data import Data, build_data
from routekit.solvers.local_search.k_opt.kicker import Kicker
from routekit.solvers.local_search.k_opt.splitting import split
from routekit.solvers.local_search.parameters import PARAMETERS
from routekit.solvers.local_search.planning import (
    CoolingSchedule,
    Run,
    batch_steps,
    draw_schedule,
    plan_runs,
)
from routekit.solvers.local_search.state import Settings

SAME_MAKESPAN = 1e-9


@dataclass
class Pool:
    """The best few plans of all threads."""

    steps: int = 0
    """Made by all threads together."""
    improved_at: int = 0
    counts_for: "Pool | None" = None
    """The pool of the search whose budget these steps use."""
    _plans: list[tuple[float, float, Routes]] = field(default_factory=list)
    _lock: Lock = field(default_factory=Lock)

    def count(self, steps: int) -> None:
        with self._lock:
            self.steps += steps
        if self.counts_for:
            self.counts_for.count(steps)

    def add(self, makespan: float, travel: float, routes: Routes) -> None:
        """One plan is kept per makespan, which keeps them different."""
        with self._lock:
            if not self._plans or makespan < self._plans[0][0] * (1 - SAME_MAKESPAN):
                self.improved_at = self.steps
            same = [
                old for old in self._plans if abs(old[0] - makespan) <= SAME_MAKESPAN * makespan
            ]
            if all(travel < old[1] for old in same):
                others = [old for old in self._plans if old not in same]
                self._plans = sorted([*others, (makespan, travel, routes)])[: PARAMETERS.pool_size]

    def draw(self, random: Random, best_only: bool) -> Routes:
        """No routes while the pool is empty."""
        plans = self._plans
        if not plans:
            return []
        return plans[0 if best_only else int(random.random() ** 2 * len(plans))][2]


class Shared(NamedTuple):
    problem: Problem
    data: Data
    limits: Limits
    pool: Pool
    should_stop: Callable[[], bool]
    share_left: Callable[[], float]
    """Of the budget."""


class Worker:
    """One thread, which makes the runs that are planned for it."""

    def __init__(self, shared: Shared, number: int, random: Random) -> None:
        self._problem, self._data, self._limits, self._pool = shared[:4]
        self._should_stop, self._share_left = shared.should_stop, shared.share_left
        self._number, self._random = number, random
        self._annealer = new_annealer(self._problem, random.getrandbits(63))
        self._next_report = 0.0
        self._trip: Sequence[int] = []

    def search(self) -> None:
        runs = plan_runs(self._problem, self._random, self._share_left, self._draw, self._number)
        while not self._should_stop():
            self._make(next(runs))

    def _draw(self) -> Routes:
        return self._pool.draw(self._random, self._share_left() < PARAMETERS.best_only_share)

    def _make(self, run: Run) -> None:
        if run.profile.sketches and (coarse := coarsened(self._problem)):
            run = run._replace(start=coarse.expand(self._problem, self._sketch(coarse, run)))
        if run.profile.kicks:
            kicked = self._kick(run)
            steps = PARAMETERS.levelling_steps_per_city * self._problem.size
            run = Run(kicked, steps, PARAMETERS.levelling, PARAMETERS.levelling_share)
        if not self._should_stop():
            self._anneal(run)

    def _anneal(self, run: Run) -> None:
        schedule = draw_schedule(self._problem, self._data, self._random, run.profile)
        if not self._annealer.start_from(run.start, schedule.initial_settings(), self._random):
            return self._pool.count(self._problem.size)
        for progress, batch in self._batches(run):
            self._annealer.anneal(self._settings(schedule, progress), batch)
            self._report(self._annealer, final=False)
        self._hand_in(self._annealer)

    def _sketch(self, coarse: Coarse, run: Run) -> Routes:
        """The best plan of a search of the coarse problem, which is a short run of this one's."""
        share = PARAMETERS.sketching_share
        progress = self._progress(run._replace(share=share * run.share))
        pool = Pool(counts_for=self._pool)

        def share_left() -> float:
            return 1 - progress(pool.steps / (2 * share))

        def should_stop() -> bool:
            return share_left() <= 0 or self._should_stop()

        data = build_data(coarse.problem)
        shared = Shared(coarse.problem, data, self._limits, pool, should_stop, share_left)
        Sketcher(shared, self._number, self._random).search()
        return pool.draw(self._random, best_only=True)

    def _kick(self, run: Run) -> Routes:
        """The run's best plan, or no routes if it found no start."""
        schedule = draw_schedule(self._problem, self._data, self._random, run.profile)
        start = run.start or self._fresh_start(schedule)
        if not start:
            return []
        kicker = Kicker(self._problem, start, self._problem.fleet, self._random)
        for progress, batch in self._batches(run):
            kicker.kick(schedule.settings(progress, kicker.mean_leg()), batch)
            self._report(kicker, final=False)
        self._hand_in(kicker)
        return kicker.best_routes()

    def _fresh_start(self, schedule: CoolingSchedule) -> Routes:
        """For several salesmen, a good round trip that is cut at other places each time."""
        problem, annealer = self._problem, self._annealer
        if not self._trip:
            if not annealer.start_from([], schedule.initial_settings(), self._random):
                return []
            if problem.fleet == 1:
                return annealer.routes() if annealer.is_valid() else []
            kicker = Kicker(problem, [list(chain(*annealer.routes()))], 1, self._random)
            steps = PARAMETERS.trip_kicks_per_city * problem.size
            run = Run([], steps, PARAMETERS.warm_kicking, PARAMETERS.trip_share)
            schedule = draw_schedule(problem, self._data, self._random, run.profile)
            for progress, batch in self._batches(run):
                kicker.kick(schedule.settings(progress, kicker.mean_leg()), batch)
            self._trip = kicker.best_routes()[0]
        return split(problem, self._trip, self._random)

    def _batches(self, run: Run) -> Iterator[tuple[float, int]]:
        """How far the run has cooled, and the steps to make there."""
        progress_after = self._progress(run)
        batch = batch_steps(self._problem, min(run.steps, self._limits.iterations or run.steps))
        made, progress = 0, 0.0
        while progress < 1 and not self._should_stop():
            yield progress, batch
            self._pool.count(batch)
            made += batch
            progress = progress_after(made)

    def _progress(self, run: Run) -> Callable[[float], float]:
        """By its steps from now on, or faster if its share of the budget would run out first."""
        left = self._share_left()
        share = left * (1 if left < PARAMETERS.last_run_share else run.share)
        return lambda made: max(made / run.steps, (left - self._share_left()) / max(share, 1e-9))

    def _hand_in(self, finder: Annealer | Kicker) -> None:
        self._report(finder, final=True)
        if finder.has_valid_best():
            self._pool.add(*finder.best_quality(), finder.best_routes())

    def _settings(self, schedule: CoolingSchedule, progress: float) -> Settings:
        annealer, data = self._annealer, self._data
        if annealer.uses_closed_road() and annealer.has_valid_best():
            annealer.start_from(annealer.best_routes(), schedule.repair_settings())
        if annealer.uses_closed_road():
            return schedule.repair_settings()
        return schedule.settings(progress, max(annealer.mean_leg(), data.unit / 4))

    def _report(self, finder: Annealer | Kicker, final: bool) -> None:
        """Checking a plan in Python is slow, so within a run it is done now and then."""
        incumbent, quality = incumbent_of(self._limits), finder.best_quality()
        known = incumbent.best.quality if incumbent.best else (inf, inf)
        if not finder.has_valid_best() or quality >= known:
            return
        enough = quality[0] <= incumbent.best_bound * (1 + self._limits.gap + 1e-9) < known[0]
        started = perf_counter()
        if final or enough or (started > self._next_report and not self._limits.iterations):
            self._limits.report(finder.best_routes())
            self._next_report = started + PARAMETERS.search_per_report * (perf_counter() - started)


class Sketcher(Worker):
    """Works on a coarse problem, whose plans are of no use to the run."""

    def _report(self, finder: Annealer | Kicker, final: bool) -> None:
        pass


def search(problem: Problem, limits: Limits, patience: float) -> None:
    """Improve the run's best plan, giving up after `patience` x cities**3 fruitless steps."""
    if not problem.stops and not any(man.min_stops for man in problem.team):
        limits.report([])
    if not problem.stops or limits.should_stop():
        return
    data, pool, halt = build_data(problem), Pool(), Event()
    if seed := incumbent_of(limits).best:
        pool.add(*seed.quality, [list(route) for route in seed.routes])
    fruitless = max(PARAMETERS.min_patience, patience * problem.size**3)

    def should_stop() -> bool:
        counted_out = limits.iterations is not None and pool.steps >= limits.iterations
        stagnant = pool.steps - pool.improved_at > fruitless
        return halt.is_set() or counted_out or stagnant or limits.should_stop()

    def share_left() -> float:
        """Of the iterations if they are limited, which keeps the clock out of every choice."""
        if limits.iterations:
            return 1 - pool.steps / limits.iterations
        return limits.remaining() / seconds

    coarsened(problem)  # Once, rather than by each thread.
    seconds = limits.remaining()
    if not should_stop():
        shared = Shared(problem, data, limits, pool, should_stop, share_left)
        workers = [
            Worker(shared, number, Random(f"{limits.seed}:{number}"))
            for number in range(limits.workers)
        ]
        run_stoppable([worker.search for worker in workers], lambda: False, halt.set)
