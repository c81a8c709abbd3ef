"""A conflict's rules in a planner's words."""

from collections.abc import Iterable
from math import fsum

from routekit.core.problem import Problem
from routekit.portfolio.conflicts.clauses import Clause
from routekit.schema.result import ConflictingRule
from routekit.wording import counted, listed, number, quoted


def in_words(problem: Problem, clauses: Iterable[Clause]) -> list[ConflictingRule]:
    rules = []
    for clause in _gathered(clauses):
        ids = [problem.ids[stop] for stop in clause.stops]
        if clause.salesman is not None:
            ids.insert(0, problem.salesman_ids[clause.salesman])
        rules.append(ConflictingRule(rule=clause.key, ids=ids, text=sentence(problem, clause)))
    return rules


def _gathered(clauses: Iterable[Clause]) -> Iterable[Clause]:
    """The demands as one, and so the closed roads from one city."""
    gathered: dict[Clause, list[int]] = {}
    for clause in clauses:
        shared = {"demand": 0, "road": 1}.get(clause.key, len(clause.stops))
        common = clause._replace(stops=clause.stops[:shared])
        gathered.setdefault(common, []).extend(clause.stops[shared:])
    return (key._replace(stops=(*key.stops, *rest)) for key, rest in gathered.items())


def names(problem: Problem, stops: Iterable[int]) -> str:
    return listed([problem.ids[stop] for stop in stops])


def duration(problem: Problem, time: float) -> str:
    unit = " minute" if time == 1 else " minutes"
    return number(time) + (unit if problem.clock else "")


def opening(problem: Problem, stop: int) -> str:
    """What is to be said of a stop that others wait for; empty if there is nothing."""
    opens, service = problem.earliest[stop], problem.service[stop]
    facts = [f"opens at {problem.moment(opens)}"] if opens else []
    return " and ".join(facts + ([f"takes {duration(problem, service)}"] if service else []))


def is_head_office(problem: Problem, before: int, after: int) -> bool:
    return any(office == before and after in branches for office, branches in problem.companies)


def sentence(problem: Problem, clause: Clause) -> str:
    if clause.salesman is not None:
        name = quoted(problem.salesman_ids[clause.salesman])
        return f"salesman {name} {_of_salesman(problem, clause.key, clause.salesman)}"
    if clause.key == "now":
        return f"nobody sets out for a new stop before {problem.moment(problem.now)}"
    stop, *others = clause.stops
    name, rest, everyone = (names(problem, part) for part in ([stop], others, clause.stops))
    match clause.key:
        case "latest":
            return f"{name} must start by {problem.moment(problem.latest[stop])}"
        case "earliest":
            return f"{name} {opening(problem, stop)}"
        case "skills":
            return f"{name} needs {_skills(problem, stop)}"
        case "demand":
            load = number(fsum(problem.demand[list(clause.stops)]))
            if others:
                return f"the demands of {everyone} add up to {load}"
            return f"{name} has a demand of {load}"
        case "precedence":
            whose = "its head office " if is_head_office(problem, stop, others[0]) else ""
            return f"{rest} must wait until {whose}{name} is done"
        case "delay":
            delay = duration(problem, problem.precedence.delay[stop, others[0]])
            return f"{rest} must wait another {delay} after {name}"
        case "together":
            return f"one salesman must serve all of {everyone}"
    roads, are = ("roads", "are") if len(others) > 1 else ("road", "is")
    return f"the {roads} from {name} to {rest} {are} closed"


def _skills(problem: Problem, stop: int) -> str:
    asked = sorted(problem.skills[stop])
    skills = f"the {'skill' if len(asked) == 1 else 'skills'} {listed(asked)}"
    able = [
        name for name, can in zip(problem.salesman_ids, problem.qualified, strict=True) if can[stop]
    ]
    if not able:
        return f"{skills}, which {'nobody has' if len(asked) == 1 else 'no one salesman has'}"
    return f"{skills}, which only {listed(able)} {'has' if len(able) == 1 else 'have'}"


def _of_salesman(problem: Problem, key: str, salesman: int) -> str:
    man = problem.team[salesman]
    match key:
        case "earliest":
            return f"may not leave before {problem.moment(man.earliest)}"
        case "latest":
            where = "done" if problem.open_routes else f"at {names(problem, [man.end])}"
            return f"must be {where} by {problem.moment(man.latest)}"
        case "capacity":
            return f"carries at most {number(man.capacity)}"
        case "min_stops":
            return f"makes at least {counted(man.min_stops, 'stop')}"
        case "max_stops" if man.max_stops == len(man.first) > 0:
            return f"takes no more after {names(problem, man.first[-1:])}"
        case "max_stops":
            return f"makes at most {counted(man.max_stops, 'stop')}"
    return f"goes first to {names(problem, man.first)}"
