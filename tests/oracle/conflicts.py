"""Judging a conflict by brute force, on an instance that is rebuilt from its rules alone."""

from routekit.schema.instance import parse_instance
from tests.oracle.brute_force import optimum

_OF_CITIES = ("earliest", "latest", "demand", "skills")


def only(instance, conflict):
    """The cities, roads and salesmen, with no rules but these. A reopened road takes no time."""
    day = instance.model_dump(exclude={"companies", "precedences", "together", "now"})
    stated_cities = {city.id: city for city in instance.cities}
    stated_team = dict(zip(instance.salesman_ids, instance.team, strict=False))
    cities = {c["id"]: {k: c[k] for k in c if k not in _OF_CITIES} for c in day["cities"]}
    team = {
        name: man.model_dump(include={"id", "start", "end", "skills"})
        for name, man in stated_team.items()
    }
    for rule in conflict:
        if rule.text.startswith("salesman"):
            team[rule.ids[0]][rule.rule] = getattr(stated_team[rule.ids[0]], rule.rule)
        for name in rule.ids if rule.rule in _OF_CITIES and rule.ids[0] in cities else ():
            cities[name][rule.rule] = getattr(stated_cities[name], rule.rule)

    def ids_of(key):
        return [rule.ids for rule in conflict if rule.rule == key]

    day |= {"cities": list(cities.values()), "team": list(team.values())}
    day["together"], day["now"] = ids_of("together"), instance.now if ids_of("now") else None
    day["precedences"] = [
        (*pair, _delay(instance, *pair) if pair in ids_of("delay") else 0)
        for pair in ids_of("precedence")
    ]
    if instance.matrix:
        closed = {(origin, target) for origin, *targets in ids_of("road") for target in targets}
        day["matrix"] = [
            [None if (a, b) in closed else cell or 0 for b, cell in zip(cities, row, strict=True)]
            for a, row in zip(cities, instance.matrix, strict=True)
        ]
    return parse_instance(day)


def _delay(instance, before, after):
    return max(
        [sum(link[2:]) for link in instance.precedences if link[:2] == (before, after)]
        + [c.delay for c in instance.companies if c.head_office == before and after in c.branches]
    )


def _one_less(conflict):
    """Each way to drop one rule; the demands and the roads of one entry count one by one."""
    for rule in conflict:
        rest = [other for other in conflict if other is not rule]
        parts = {"demand": rule.ids, "road": rule.ids[1:]}.get(rule.rule, [])
        for name in parts if len(parts) > 1 else ():
            ids = [other for other in rule.ids if other != name]
            yield f"{name} in {rule.text}", [*rest, rule.model_copy(update={"ids": ids})]
        yield rule.text, rest


def conflict_fault(instance, result):
    """What is wrong with an infeasible result's conflict, or None."""
    if not result.conflict:
        return "no conflict"
    if optimum(only(instance, result.conflict)):
        return "the rules of the conflict can all hold"
    firsts = sum(bool(man.first) for man in instance.team)
    for dropped, rest in _one_less(result.conflict):
        # A stop that leaves a `first` would fall under `now`, which is a new rule and not one less.
        if sum(rule.rule == "first" for rule in rest) < firsts:
            rest = [rule for rule in rest if rule.rule != "now"]
        if not optimum(only(instance, rest)):
            return f"the conflict can spare: {dropped}"
    return None
