"""The problem solved by its definition. It shares no code with routekit.core, which it judges.

Under the haversine metric its times differ from the package's by rounding, up to 1e-9 of them.
"""

from itertools import permutations
from math import inf
from types import SimpleNamespace

from tests.oracle.distances import travel_table

_NO_RULES = {"id": None, "start": None, "end": None, "earliest": None, "latest": None}
_NO_RULES |= {"capacity": None, "min_stops": 0, "max_stops": None, "skills": [], "first": []}


def within(value, limit):
    return limit is None or value <= limit * (1 + 1e-9)


class Rules:
    """An instance in plain dictionaries, with every precedence as it was stated."""

    def __init__(self, instance):
        self.depot = instance.depot
        self.salesmen = instance.salesmen
        self.alike = not instance.team and not any(city.skills for city in instance.cities)
        stated = [dict(man) for man in instance.team] or [_NO_RULES] * instance.salesmen
        self.team = [SimpleNamespace(**man) for man in stated]
        for number, man in enumerate(self.team, start=1):
            man.start = man.start or self.depot
            man.end = man.end or man.start
            man.skills = {*man.skills, man.id or str(number)}
        bases = {self.depot, *(base for man in self.team for base in (man.start, man.end))}
        self.drives_early = instance.rule == "arrive"
        self.now, self.together = instance.now or 0.0, instance.together
        self.cities = {city.id: city for city in instance.cities}
        self.stops = [name for name in self.cities if name not in bases]
        self.service = {city.id: city.service for city in instance.cities}
        self.travel = travel_table(instance, bases)
        self.links = {stop: [] for stop in self.stops}
        for company in instance.companies:
            for branch in company.branches:
                self.links[branch].append((company.head_office, company.delay))
        for first, second, *delay in instance.precedences:
            self.links[second].append((first, sum(delay)))
        self.before = {stop: {other for other, _ in self.links[stop]} for stop in self.stops}

    def start(self, man, route, city, done):
        """When service starts at `city`, if the salesman goes there after `route`."""
        release = max((done[other] + delay for other, delay in self.links[city]), default=0.0)
        free = done[route[-1]] if route else man.earliest or 0.0
        if city not in man.first:
            free = max(free, self.now)
        leg = self.travel[route[-1] if route else man.start][city]
        start = max(free + leg, release) if self.drives_early else max(free, release) + leg
        return max(start, self.cities[city].earliest or 0.0)

    def start_times(self, routes):
        """When each city's service starts, or None after a deadlock."""
        start, done = {}, {}
        walked = [[] for _ in routes]
        while len(done) < sum(map(len, routes)):
            count = len(done)
            for number, route in enumerate(routes):
                man, behind = self.team[min(number, self.salesmen - 1)], walked[number]
                for city in route[len(behind) :]:
                    if not self.before[city] <= done.keys():
                        break
                    start[city] = self.start(man, behind, city, done)
                    done[city] = start[city] + self.service[city]
                    behind.append(city)
            if len(done) == count:
                return None
        return start

    def done_times(self, routes):
        """When each city is done, or None after a deadlock."""
        if (start := self.start_times(routes)) is None:
            return None
        return {self.depot: 0.0} | {city: start[city] + self.service[city] for city in start}

    def may_begin_with(self, man, route):
        """False only if no longer route mends it."""
        return (
            all(set(self.cities[city].skills) <= man.skills for city in route)
            and within(sum(self.cities[city].demand for city in route), man.capacity)
            and within(len(route), man.max_stops)
            and all(a == b for a, b in zip(route, man.first, strict=False))
        )

    def is_fairly_shared(self, routes):
        return all(
            self.may_begin_with(man, route) and len(route) >= max(man.min_stops, len(man.first))
            for man, route in zip(self.team, routes, strict=True)
        ) and all(any(set(group) <= set(route) for route in routes) for group in self.together)

    def makespan(self, routes):
        routes = self.padded([route for route in routes if route] if self.alike else routes)
        visits = sorted(city for route in routes for city in route)
        if len(routes) > self.salesmen or visits != sorted(self.stops):
            return None
        start = self.start_times(routes) if self.is_fairly_shared(routes) else None
        if start is None or not all(within(start[c], self.cities[c].latest) for c in start):
            return None
        homes = [
            (start[route[-1]] + self.service[route[-1]] + self.travel[route[-1]][man.end], man)
            for man, route in zip(self.team, routes, strict=True)
            if route
        ]
        if not all(time < inf and within(time, man.latest) for time, man in homes):
            return None
        return max((time for time, _ in homes), default=0.0)

    def padded(self, routes):
        """A copy with one route per salesman."""
        return [list(route) for route in routes] + [[] for _ in range(self.salesmen - len(routes))]


def time_plan(instance, id_routes) -> float | None:
    """The plan's makespan, or None if it is invalid."""
    return Rules(instance).makespan(id_routes)


def valid_plans(instance):
    """Every valid plan, with one route for each salesman; once for all orders of those alike."""
    rules = Rules(instance)
    for routes in arrangements(rules.stops, rules.salesmen):
        dealt = [range(len(routes))]
        for owners in dealt if rules.alike else permutations(range(rules.salesmen), len(routes)):
            route_of = dict(zip(owners, routes, strict=True))
            plan = [list(route_of.get(man, [])) for man in range(rules.salesmen)]
            if rules.makespan(plan) is not None:
                yield plan


def arrangements(stops, most_routes):
    """Every way to put the stops into non-empty routes, valid or not."""
    if not stops:
        yield []
        return
    city = stops[-1]
    for routes in arrangements(stops[:-1], most_routes):
        for number, route in enumerate(routes):
            for place in range(len(route) + 1):
                longer = [*route[:place], city, *route[place:]]
                yield [*routes[:number], longer, *routes[number + 1 :]]
        if len(routes) < most_routes:
            yield [*routes, [city]]


def optimum(instance) -> tuple[float, list[list[str]]] | None:
    """The least makespan and a plan that has it, or None if no plan is valid."""
    search = _Search(Rules(instance))
    search.extend(search.rules.stops)
    return None if search.best_routes is None else (search.best, search.best_routes)


class _Search:
    """Depth first, adding to the end of a route one city whose predecessors are all placed.

    It cuts only what is sure: a broken limit, a salesman who cannot be home in time by the shortest
    of all last legs, and a plan that another order of the same additions builds too.
    """

    def __init__(self, rules):
        self.rules = rules
        self.best, self.best_routes = inf, None
        self.routes = rules.padded([])
        self.placed = []
        self.done = {}
        ways_home = (rules.travel[city][man.end] for city in rules.stops for man in rules.team)
        self.least_way_home = min(ways_home, default=0.0)

    def extend(self, left):
        if not left:
            self._record()
            return
        for city in left:
            if not self.rules.before[city].isdisjoint(left):
                continue
            rest = [other for other in left if other != city]
            origins = self._origins_in_order(city)
            for man, route in zip(self.rules.team, self.routes, strict=True):
                if origins is None or (route and route[-1] in origins):
                    self._visit(man, route, city, rest)
                if self.rules.alike and not route:
                    break

    def _origins_in_order(self, city):
        """The cities that `city` may follow, or None if any will do, the depot included.

        Each plan is built in one order: always the least id among the cities that could be next.
        So `city` must wait for the last greater id that was placed, or for something placed since.
        """
        since = []
        for other in reversed(self.placed):
            if other in self.rules.before[city]:
                return None
            since.append(other)
            if other > city:
                return since
        return None

    def _visit(self, man, route, city, rest):
        rules = self.rules
        start = rules.start(man, route, city, self.done)
        done = start + rules.service[city]
        if done + self.least_way_home >= self.best or not within(start, rules.cities[city].latest):
            return
        route.append(city)
        if rules.alike or (within(done, man.latest) and rules.may_begin_with(man, route)):
            self.done[city] = done
            self.placed.append(city)
            self.extend(rest)
            self.placed.pop()
        route.pop()

    def _record(self):
        homes = [
            self.done[route[-1]] + self.rules.travel[route[-1]][man.end]
            for man, route in zip(self.rules.team, self.routes, strict=True)
            if route
        ]
        makespan = max(homes, default=0.0)
        if makespan < self.best and self.rules.makespan(self.routes) is not None:
            self.best, self.best_routes = makespan, self.rules.padded(self.routes)
