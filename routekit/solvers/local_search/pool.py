"""The best few plans, which the threads share."""

from dataclasses import dataclass, field
from random import Random
from threading import Lock

from routekit.core.arrays import Routes

POOL_SIZE = 4
SAME_MAKESPAN = 1e-9


@dataclass
class Pool:
    steps: int = 0
    """Made by all threads together."""
    improved_at: int = 0
    _plans: list[tuple[float, float, Routes]] = field(default_factory=list)
    _lock: Lock = field(default_factory=Lock)

    def count(self, steps: int) -> None:
        with self._lock:
            self.steps += steps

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
                self._plans = sorted([*others, (makespan, travel, routes)])[:POOL_SIZE]

    def draw(self, random: Random, best_only: bool) -> Routes:
        """No routes while the pool is empty."""
        plans = self._plans
        if not plans:
            return []
        return plans[0 if best_only else int(random.random() ** 2 * len(plans))][2]
