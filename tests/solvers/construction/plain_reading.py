"""The process written again in plain Python, on ids, sharing no code with the package."""

from math import inf


def paper_priority(branches, a_min):
    if branches == 0:
        return 0
    return inf if a_min == 0 else branches / a_min


def construct(instance, goals, priority=paper_priority, literal=False):
    """The routes, or None if stranded."""
    place = {city.id: number for number, city in enumerate(instance.cities)}
    service = {city.id: city.service for city in instance.cities}
    cities = [city for city in place if city != instance.depot]
    branches = {company.head_office: company.branches for company in instance.companies}
    pairs = [(head, branch) for head in branches for branch in branches[head]]
    heads = [city for city in cities if all(city != branch for _, branch in pairs)]
    pairs += instance.precedences

    def way(origin, target):
        if origin == target or (target == instance.depot and instance.open_routes):
            return 0
        cell = instance.matrix[place[origin]][place[target]]
        return inf if cell is None else cell

    salesmen = range(instance.salesmen)
    routes, at = [[] for _ in salesmen], [instance.depot for _ in salesmen]
    now, clocks, taken, done = 0, {}, set(), set()
    while len(taken) < len(cities):
        free = [k for k in salesmen if k not in clocks]
        ready = {c for c in cities if all(a in done for a, b in pairs if b == c)} - taken
        ranked = []
        for head in heads:
            own = branches.get(head, [])
            targets = ready & set(own if head in done else [head])
            driven_to = (taken - done) & set(own if head in done else [head])
            counted = targets | driven_to if literal else targets
            a_min = min((way(at[k], city) for k in free for city in counted), default=inf)
            if a_min < inf:
                ranked.append((-priority(len(set(own) - done), a_min), a_min, place[head], targets))
        count = {"free": len(free), "salesmen": len(salesmen), "all": len(heads)}.get(goals, goals)
        offered = {city for *_, targets in sorted(ranked)[:count] for city in targets}
        for k in free:
            choices = [(way(at[k], city), place[city], city) for city in offered - taken]
            travel, _, city = min(choices, default=(inf, None, None))
            if travel < inf:
                clocks[k], at[k] = now + travel + service[city], city
                routes[k].append(city)
                taken.add(city)
        if not clocks:
            return None
        now = min(clocks.values())
        done |= {at[k] for k in clocks if clocks[k] == now}
        clocks = {k: clock for k, clock in clocks.items() if clock != now}
    return routes if all(way(city, instance.depot) < inf for city in at) else None
