"""The settings of one annealing run. Temperatures are in mean legs of the current plan."""

from dataclasses import dataclass
from random import Random

from routekit.core.problem import Problem
from routekit.solvers.local_search.acceptance import AFTER_EACH_INSERTION, AFTER_RUIN, NEVER
from routekit.solvers.local_search.network import Network
from routekit.solvers.local_search.state import Climate

HOT = (0.8, 2.0)
WARM = (0.15, 0.7)
COLD = 0.02
SOFTNESS_IN_TEMPERATURES = (2.0, 12.0)
TRAVEL_WEIGHT = (0.03, 0.2)
RAMP_IN_LEGS = (1.0, 10.0)
WAIT_WEIGHT = (0.7, 4.0)
MEAN_REMOVED = (5.0, 12.0)
# A large instance gets few runs, and they must undo the construction's long legs.
MIN_CITIES_MELTED = 800
MELTING = (1.5, 4.0)
COLD_AFTER_MELTING = 0.05
MEAN_REMOVED_IN_MELTING = (10.0, 20.0)
LONGEST_STRING = 7
NEIGHBOURS = 12
SEGMENT_TRIES = 25
# Up to here retiming is cheap, and a few removed cities change every time.
MAX_CITIES_RETIMED = 60
MAX_CITIES_PRICED_EVERYWHERE = 16
# While a closed road is in use, one more is accepted about once in e**5 tries.
REPAIR_TEMPERATURE_IN_CLOSED_ROADS = 0.2


@dataclass(frozen=True)
class Schedule:
    start_temperature: float
    end_temperature: float
    softness: float
    travel_weight: float
    ramp: float
    wait_weight: float
    mean_removed: float
    neighbours: int
    retiming: int
    fleet: int

    def climate(self, net: Network, progress: float, mean_leg: float) -> Climate:
        # A few very long legs must not keep the end of the run hot.
        end = self.end_temperature * min(mean_leg, 2 * net.unit)
        start = self.start_temperature * mean_leg
        temperature = start * (end / start) ** progress
        return Climate(
            temperature=temperature,
            softness=self.softness * temperature,
            makespan_weight=float(self.fleet),
            travel_weight=self.travel_weight,
            ramp=self.ramp * mean_leg,
            wait_weight=self.wait_weight,
            mean_removed=self.mean_removed,
            longest_string=LONGEST_STRING,
            neighbours=self.neighbours,
            retiming=self.retiming,
            segment_tries=SEGMENT_TRIES,
        )

    def repair_climate(self, net: Network) -> Climate:
        """Counts closed roads, and next to nothing else."""
        temperature = REPAIR_TEMPERATURE_IN_CLOSED_ROADS * net.closed
        return self.climate(net, 0.0, net.unit)._replace(
            temperature=temperature, makespan_weight=0.0, travel_weight=1.0, retiming=NEVER
        )


def draw_schedule(
    problem: Problem, net: Network, random: Random, hot: bool, opening: bool = False
) -> Schedule:
    """No one setting suits all instances, and runs that differ end in different places."""

    def between(limits: tuple[float, float]) -> float:
        return limits[0] * (limits[1] / limits[0]) ** random.random()

    retimed = net.can_wait and problem.size <= MAX_CITIES_RETIMED
    melting = opening and problem.size >= MIN_CITIES_MELTED
    return Schedule(
        start_temperature=between(MELTING if melting else HOT if hot else WARM),
        end_temperature=COLD_AFTER_MELTING if melting else COLD,
        softness=between(SOFTNESS_IN_TEMPERATURES),
        travel_weight=between(TRAVEL_WEIGHT),
        ramp=between(RAMP_IN_LEGS),
        wait_weight=between(WAIT_WEIGHT),
        mean_removed=between(MEAN_REMOVED_IN_MELTING if melting else MEAN_REMOVED),
        neighbours=0 if problem.size <= MAX_CITIES_PRICED_EVERYWHERE else NEIGHBOURS,
        retiming=random.choice((NEVER, AFTER_RUIN, AFTER_EACH_INSERTION)) if retimed else NEVER,
        fleet=problem.fleet,
    )
