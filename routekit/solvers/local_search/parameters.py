"""The numbers that steer local search.

Unless its note says otherwise, a value was chosen by judgement, and has been measured only together
with the rest (docs/benchmarks.md). Those called tuned won a few short runs on generated instances.
"""

from typing import NamedTuple

Range = tuple[float, float]
"""Each run draws a value from it, uniformly in the logarithm."""


class Moves(NamedTuple):
    """What the kernels read. They are compiled with these values."""

    max_string: int = 14
    share_split: float = 0.3  # Of strings, those that spare some cities in their middle.
    max_spared: int = 4
    share_at_relatives: float = 0.15  # Of strings, those removed at a predecessor or successor.
    places_per_blink: int = 100  # One is overlooked: the rate of Christiaens and Vanden Berghe.
    min_travel_price: float = 0.2  # A repair weighs a detour by this, plus up to 1.
    max_attempts_per_city: int = 20  # In building a first plan, where blinks may hide every place.
    ties_per_retiming: int = 20  # Of repairs that change no route's work, one is retimed.
    share_retimed_anyway: float = 0.03  # An estimate cannot see a wait disappear.

    steps_per_round: int = 100  # So many ruins and repairs, and then their exchanges.
    exchanges_per_step: int = 25
    cities_per_try: int = 10  # Relinking and retiming so many costs as much as pricing an exchange.
    neighbours_drawn: int = 12
    share_at_depot: float = 0.03
    share_of_tails: float = 0.3  # Of the exchanges between routes.
    hopeless_temperatures: float = 8.0  # An exchange that costs more is dropped unseen.

    # Tuned, like slow melting, on 500 and 1,000 random cities with companies.
    max_cities_unscreened: int = 80  # Also: tails are retimed after this many kept moves in n.
    untimely_temperatures: float = 2.0  # An exchange that seems to cause a longer wait is dropped.


class DayMoves(NamedTuple):
    """What the kernels of a working day read besides."""

    # The price of breaking a limit, per unit of time; see day/acceptance.py.
    first_price: float = 10.0
    min_price: float = 0.5
    max_price: float = 1e9
    price_rise: float = 1.3  # After a round that ends with the limit broken.
    price_fall: float = 0.9
    steps_per_round: int = 40
    exchanges_per_step: int = 10
    share_whole_groups: float = 0.5  # Of ruins, those that leave no part of a group behind.
    share_priced_everywhere: float = 0.02  # Of insertions.
    wait_share: float = 0.3  # Of `wait_weight`: a wait for a window is often filled later.
    retimings_in_building: int = 200  # In building a first plan.


class KOpt(NamedTuple):
    """What iterated k-opt reads. Tuned on random points and random rows of 120 to 3,000 cities."""

    max_cuts: int = 3  # Of a move. Deeper ones gained less than the kicks that they cost.
    candidates: int = 6
    max_joins_tried: int = 500  # In seeking one move.
    max_walk: int = 10  # Steps over the candidates, from one cut of a kick to another.
    share_walked_twice: float = 0.3  # Of kicks; the others measure both pieces along the tour.
    max_piece: float = 60.0  # In mean legs.
    max_kick: float = 100.0  # Mean legs on the makespan. A kick that costs more is dropped.
    max_tries: int = 10_000  # Cities that the descent after a kick starts from.
    tries_per_kick: int = 20  # In the first descent, so many count as a step.
    first_cuts: int = 30  # Tried in splitting a round trip.


class Profile(NamedTuple):
    """One kind of run. Temperatures are in mean legs of the current plan."""

    start_temperature: Range
    end_temperature: float
    mean_removed: Range = (5.0, 12.0)
    softness: Range = (2.0, 12.0)
    """In temperatures; see `Settings`."""
    dwell: float = 1.0
    """It cools with this power of its progress, so above 1 it stays hot for longer."""
    kicks: bool = False
    """Whether its steps are those of iterated k-opt."""
    sketches: bool = False
    """Whether it starts from a plan of the coarse problem."""


class Parameters(NamedTuple):
    moves: Moves = Moves()
    day_moves: DayMoves = DayMoves()
    k_opt: KOpt = KOpt()
    max_neighbours: int = 100
    wait_in_proximity: float = 0.2  # With windows; the weight of Vidal et al. (2013).
    places_priced: int = 12  # Per insertion, beside its nearest neighbours.
    max_cities_priced_everywhere: int = 16
    max_cities_retimed: int = 60  # Up to here a run may retime within each repair.

    # The kinds of run. Melting was added on seeing large instances keep the construction's long
    # legs through their few runs.
    refining: Profile = Profile((0.15, 0.7), 0.02)
    exploring: Profile = Profile((0.8, 2.0), 0.02)
    melting: Profile = Profile((1.5, 4.0), 0.05, (10.0, 20.0))
    slow_melting: Profile = Profile((2.5, 4.0), 0.08, (9.0, 13.0), softness=(5.0, 9.0), dwell=2.0)
    min_cities_melted: int = 800
    melting_steps_per_city: int = 600
    melting_share: float = 0.9  # Of what is left.

    # Sketches, tuned on uniform, clustered and ruled maps of 220 to 10,000 cities with companies.
    detailing: Profile = Profile((1.0, 1.6), 0.05, (9.0, 12.0), (5.0, 9.0), sketches=True)
    min_cities_sketched: int = 400
    cities_per_cluster: float = 4.5
    max_clusters: int = 1_200  # They get a matrix.
    max_depth_sketched: int = 3  # Each depth has clusters of its own, which grow wide with many.
    share_of_inner_legs: float = 0.6  # Passing routes serve some cities at little cost.
    sketching_share: float = 0.28  # Of the run's budget.
    quick_share: float = 0.04  # For the run before, which may already meet a bound.

    # Iterated k-opt, tuned as `KOpt` was.
    hot_kicking: Profile = Profile((2.0, 4.0), 0.15, softness=(8.0, 12.0), kicks=True)
    warm_kicking: Profile = Profile((0.4, 1.0), 0.05, softness=(6.0, 12.0), kicks=True)
    # Tuned on random matrices of 50 cities with precedence. Such kicks are ten times as quick.
    directed_kicking: Profile = Profile((2.0, 4.0), 0.7, kicks=True)
    directed_kicks_per_city: int = 1_500
    levelling: Profile = Profile((0.05, 0.15), 0.02)  # Ruin and recreate, after the kicks.
    min_cities_kicked: int = 30
    max_directed_cities: int = 200
    min_cities_kicked_first: int = 500  # From here on, all runs are of kicks.
    share_kicked: float = 0.4  # Below that, of the runs after the opening ones.
    trip_kicks_per_city: int = 3  # For the round trip that is split.
    trip_share: float = 0.06
    trip_in_units: float = 0.65  # Per city, in typical short legs: a guess at its length.
    kicks_per_city: int = 80
    max_kicks_per_city: int = 400
    kicking_share: float = 0.6  # Of what is left.
    levelling_steps_per_city: int = 10
    levelling_share: float = 0.15

    # The cost; see `Settings`.
    travel_weight: Range = (0.03, 0.2)
    ramp: Range = (1.0, 10.0)  # In mean legs.
    wait_weight: Range = (0.7, 4.0)
    repair_temperature: float = 0.2  # In closed roads: one more is accepted once in e**5 tries.

    # The sequence of runs. Shares are of the time, or of the iterations if those are limited.
    opening_runs: int = 3
    first_steps_per_city: int = 15
    growth: int = 3
    max_steps_per_city: int = 1_000
    max_run_share: float = 0.8  # Of what is left.
    best_only_share: float = 0.5  # With less left, the pool gives only its best plan.
    closing_share: float = 0.25  # With less left, no run starts afresh.
    last_run_share: float = 0.12  # With less left, a run may take all of it.
    pool_size: int = 4
    min_patience: int = 1_000  # Fruitless steps.

    # Regrouping was added on seeing annealing keep its first split of the map among the salesmen.
    share_regrouped: float = 0.6  # Of the runs after the opening ones.
    regrouped_steps_per_city: int = 135  # As the last opening run.
    affordable_run_share: float = 0.3  # If that took more, there is no time to regroup.
    grown_run_share: float = 0.03  # Longer runs gain less than more regroupings do.

    # A batch of steps has one temperature and cannot be interrupted, so it is kept to some
    # hundredths of a second.
    min_batches: int = 25
    max_batch_steps: int = 500
    max_batch_work: int = 2_000_000
    search_per_report: int = 30  # Seconds of search for each spent on checking plans in Python.

    # Tidying. Temperatures and the ramp are in typical short legs, which a far stop leaves alone.
    min_tidying_steps: int = 300
    tidying_steps_per_city: int = 40
    tidying_temperatures: tuple[float, float] = (0.5, 0.03)  # At the start and at the end.
    tidying_ramp: float = 1e-6
    makespan_in_legs: float = 1e12  # Its weight: any rise is refused, and a leg still registers.
    tidied_plans_kept: int = 4
    checking_seconds_per_city: float = 1e-5

    # Completing a hint among closed roads and limits.
    max_completions: int = 300
    max_places_in_completing: int = 20_000_000
    completing_steps: int = 50  # Of an attempt that anneals the one before.
    completions_per_start: int = 30


PARAMETERS = Parameters()
MOVES, DAY_MOVES, K_OPT = PARAMETERS.moves, PARAMETERS.day_moves, PARAMETERS.k_opt
