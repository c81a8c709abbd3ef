"""The problem solved by its definition. It shares no code with routekit.core, which it judges.

Under the haversine metric its times differ from the package's by rounding, up to 1e-9 of them.
"""

from itertools import pairwise
from math import inf

from tests.oracle.distances import travel_table


class Rules:
    """An instance in plain dictionaries, with every precedence as it was stated."""

    def __init__(self, instance):
        self.depot = instance.depot
        self.salesmen = instance.salesmen
        self.drives_early = instance.rule == "arrive"
        self.stops = [city.id for city in instance.cities if city.id != instance.depot]
        self.service = {city.id: city.service for city in instance.cities}
        self.travel = travel_table(instance)
        self.before = {stop: set() for stop in self.stops}
        for company in instance.companies:
            for branch in company.branches:
                self.before[branch].add(company.head_office)
        for first, second in instance.precedences:
            self.before[second].add(first)

    def finish(self, origin, city, done):
        """When `city` is done, if it is reached from `origin`."""
        release = max((done[other] for other in self.before[city]), default=0.0)
        if self.drives_early:
            start = max(done[origin] + self.travel[origin][city], release)
        else:
            start = max(done[origin], release) + self.travel[origin][city]
        return start + self.service[city]

    def done_times(self, routes):
        """When each city is done, or None after a deadlock."""
        done = {self.depot: 0.0}
        origin = {b: a for route in routes for a, b in pairwise([self.depot, *route])}
        while origin:
            ready = [c for c in origin if origin[c] in done and self.before[c] <= done.keys()]
            if not ready:
                return None
            for city in ready:
                done[city] = self.finish(origin.pop(city), city, done)
        return done

    def makespan(self, routes):
        used = [route for route in routes if route]
        visits = sorted(city for route in used for city in route)
        if len(used) > self.salesmen or visits != sorted(self.stops):
            return None
        done = self.done_times(used)
        if done is None:
            return None
        homes = [done[route[-1]] + self.travel[route[-1]][self.depot] for route in used]
        return None if inf in homes else max(homes, default=0.0)

    def padded(self, routes):
        """A copy with one route per salesman."""
        return [list(route) for route in routes] + [[] for _ in range(self.salesmen - len(routes))]


def time_plan(instance, id_routes) -> float | None:
    """The plan's makespan, or None if it is invalid."""
    return Rules(instance).makespan(id_routes)


def valid_plans(instance):
    """Every valid plan, once up to the order of the salesmen, with one route for each."""
    rules = Rules(instance)
    for routes in arrangements(rules.stops, rules.salesmen):
        if rules.makespan(routes) is not None:
            yield rules.padded(routes)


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

    It cuts only what is sure: a salesman who cannot be home in time by the shortest of all last
    legs, and a plan that another order of the same additions builds too.
    """

    def __init__(self, rules):
        self.rules = rules
        self.best, self.best_routes = inf, None
        self.routes = []
        self.placed = []
        self.done = {rules.depot: 0.0}
        self.way_home = {city: rules.travel[city][rules.depot] for city in rules.stops}
        self.least_way_home = min(self.way_home.values(), default=0.0)

    def extend(self, left):
        if not left:
            self._record()
            return
        for city in left:
            if not self.rules.before[city].isdisjoint(left):
                continue
            rest = [other for other in left if other != city]
            origins = self._origins_in_order(city)
            if origins is None and len(self.routes) < self.rules.salesmen:
                self.routes.append([])
                self._visit(self.routes[-1], city, rest)
                self.routes.pop()
            for route in self.routes:
                if origins is None or route[-1] in origins:
                    self._visit(route, city, rest)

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

    def _visit(self, route, city, rest):
        done = self.rules.finish(route[-1] if route else self.rules.depot, city, self.done)
        if done + self.least_way_home >= self.best:
            return
        self.done[city] = done
        route.append(city)
        self.placed.append(city)
        self.extend(rest)
        self.placed.pop()
        route.pop()

    def _record(self):
        homes = [self.done[route[-1]] + self.way_home[route[-1]] for route in self.routes]
        makespan = max(homes, default=0.0)
        if makespan < self.best:
            self.best, self.best_routes = makespan, self.rules.padded(self.routes)
