"""Studies of instances in format 2."""

import routekit as rk
from routekit.portfolio.supervisor.jobs import PackedInstance


def day(man=None, stop=None, **keys):
    cities = [{"id": name, "x": x, "y": 0} for x, name in enumerate("DAB")]
    cities[2].update(stop or {})
    return rk.Instance(depot="D", team=[man or {}], cities=cities, **keys)


def test_each_new_key_changes_the_key_in_the_store():
    numbers = ("earliest", "latest", "capacity", "min_stops", "max_stops")
    men = [{key: value} for key in numbers for value in (1, 2)]
    men += [{key: 0} for key in ("latest", "capacity", "max_stops")]
    men += [{"id": "A"}, {"start": "A"}, {"end": "A"}, {"skills": ["A"]}, {"first": ["A"]}]
    stops = [{key: value} for key in ("earliest", "latest", "demand") for value in (1, 2)]
    stops += [{"latest": 0}, {"skills": ["1"]}]
    others = [{}, {"now": 1}, {"clock": "08:00"}, {"together": [["A", "B"]]}]
    for delay in (0, 1, 2):
        others.append({"precedences": [("A", "B", delay)]})
        others.append({"companies": [{"head_office": "A", "branches": ["B"], "delay": delay}]})
    days = [*map(day, men), *(day(stop=s) for s in stops), *(day(**keys) for keys in others)]
    assert len({PackedInstance.of(each).key for each in days}) == len(days)


def test_no_plan_counts_against_a_method_and_an_infeasible_day_against_none():
    far = {"id": "E", "x": -3, "y": 0, "latest": 3}
    days = [
        day(name="easy", now=1),
        day(name="tight").replace(cities=[*day().cities, far]),
        day(name="hopeless", stop={"latest": 1}),
    ]
    summary = rk.summarise(rk.study(days, ["nearest-neighbour"], workers=1))
    figures = summary.overall.methods[0]
    assert (summary.proven, summary.infeasible) == (2, 1)
    assert (figures.instances, figures.unsolved, figures.runs.plans) == (2, 1, 1)
    assert (figures.gaps.worst, figures.gaps.worst_instance) == (None, "tight")
