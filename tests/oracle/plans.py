"""Random plans, for instances too large to list them all."""


def random_plan(rng, rules):
    """A plan without a deadlock, given the oracle's `Rules`. It may use a closed road."""
    routes = [[] for _ in range(rules.salesmen)]
    left = list(rules.stops)
    while left:
        city = rng.choice([city for city in left if rules.before[city].isdisjoint(left)])
        left.remove(city)
        rng.choice(routes).append(city)
    return routes
