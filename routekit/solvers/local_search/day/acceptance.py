"""What broken limits cost, and keeping or dropping a changed plan."""

from routekit.core.arrays import DEPOT
from routekit.search.compiled import inlined, kernel
from routekit.solvers.local_search.acceptance import NEVER, keep_work, note_if_best, plan_cost
from routekit.solvers.local_search.data import Data
from routekit.solvers.local_search.day.state import COUNT, LOAD, WARP, Day
from routekit.solvers.local_search.day.timing import retime_heads, retime_tails
from routekit.solvers.local_search.parameters import DAY_MOVES, MOVES
from routekit.solvers.local_search.state import Settings, State, uniform


@inlined
def overload(day: Day, route: int, load: float) -> float:
    """As a time, like `miscount`: a mean demand too much counts as a typical leg."""
    return max(0.0, load - day.team[route].capacity) * day.now[0].time_per_load


@inlined
def miscount(data: Data, day: Day, route: int, stops: int) -> float:
    man = day.team[route]
    return (max(0, man.min_stops - stops) + max(0, stops - man.max_stops)) * data.unit


@inlined
def breaches(data: Data, day: Day) -> tuple[float, float, float]:
    warp, load, count = 0.0, 0.0, 0.0
    for route in range(len(day.duties)):
        duty = day.duties[route]
        warp += duty.warp
        load += overload(day, route, duty.load)
        count += miscount(data, day, route, duty.stops)
    return warp, load, count


@kernel
def penalty(data: Data, day: Day) -> float:
    """0 only if every limit is kept."""
    warp, load, count = breaches(data, day)
    return day.prices[WARP] * warp + day.prices[LOAD] * load + day.prices[COUNT] * count


@kernel
def adapt_prices(data: Data, day: Day) -> None:
    """A limit gets dearer while it is broken and cheaper while not, so plans stay near it."""
    for kind, breach in enumerate(breaches(data, day)):
        price = day.prices[kind] * (DAY_MOVES.price_rise if breach else DAY_MOVES.price_fall)
        day.prices[kind] = max(day.now[0].min_price, min(price, DAY_MOVES.max_price))


@kernel
def day_cost(data: Data, state: State, day: Day, settings: Settings) -> float:
    return plan_cost(state, settings) + penalty(data, day)


@inlined
def distrusts_estimate(data: Data, state: State, settings: Settings) -> bool:
    """A route timed by itself cannot see a wait for another route disappear."""
    return data.can_wait and (
        settings.retiming != NEVER or uniform(state) < MOVES.share_retimed_anyway
    )


@inlined
def assume_no_waiting(state: State, day: Day) -> None:
    for index in range(len(state.routes)):
        state.routes[index].finish, day.duties[index].warp = state.routes[index].work, 0.0


@kernel
def keep(data: Data, state: State, day: Day, cost: float) -> None:
    """The heads must be fresh."""
    keep_work(state, cost)
    retime_tails(data, state, day)
    day.now[0].retimed = False
    for route in range(len(day.duties)):
        day.duties[route].changed = False
        day.kept_duties[route] = day.duties[route]
    for city in range(len(state.stops)):
        day.kept_times[city] = day.times[city]


@kernel
def keep_if_good(data: Data, state: State, day: Day, settings: Settings, threshold: float) -> bool:
    if not retime_heads(data, state, day):
        return False
    if penalty(data, day) == 0:
        note_if_best(state)
    cost = day_cost(data, state, day, settings)
    if cost <= threshold:
        keep(data, state, day, cost)
    return cost <= threshold


@kernel
def restore_day(state: State, day: Day) -> None:
    """Go back to the kept times and duties, once the links are as they were."""
    retimed, day.now[0].retimed = day.now[0].retimed, False
    for city in range(len(state.stops) if retimed else 0):
        day.times[city] = day.kept_times[city]
    for route in range(len(day.duties)):
        city = state.routes[route].first if day.duties[route].changed and not retimed else DEPOT
        while city != DEPOT:
            day.times[city] = day.kept_times[city]
            city = state.stops[city].next
        day.duties[route] = day.kept_duties[route]
