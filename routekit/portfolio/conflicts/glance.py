"""Reasons for having no plan that take no search to see, at any size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from math import fsum, inf

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.gaps import generous
from routekit.core.problem import Problem
from routekit.core.rules import WORKING_DAY
from routekit.portfolio.conflicts.clauses import Clause, clauses_of, keeping
from routekit.portfolio.conflicts.sentences import (
    duration,
    is_head_office,
    names,
    opening,
    sentence,
)
from routekit.solvers.bounds.heads_and_tails import due_times, heads_and_tails
from routekit.wording import counted, number, quoted

MAX_BARS_TOLD = 3
_TIMING = ("earliest", "precedence", "delay", "now", "first", "road")


@dataclass(frozen=True)
class Finding:
    reason: str
    clauses: list[Clause]
    """They cannot all hold, though some may be to spare."""
    is_sum: bool = False
    """It adds up loads or counts, so leaving out any clause undoes it."""


def glance(problem: Problem) -> Finding | None:
    """Format 1 has only closed roads to stand in its way, and the bounds speak for those."""
    if not any(rule.is_used(problem) for rule in WORKING_DAY):
        return None
    looks = (_unserved, _overload, _miscounts, _out_of_reach)
    return next(chain.from_iterable(look(problem) for look in looks), None)


def _unserved(problem: Problem) -> Iterator[Finding]:
    """A stop, a group or a `first` that every salesman is barred from."""
    lone = np.flatnonzero(~problem.may_serve.any(axis=0))[problem.bases :].tolist()
    firsts = [man.first for man in problem.team if man.first]
    owners = {stop: who for who, man in enumerate(problem.team) for stop in man.first}
    for stops in (*((stop,) for stop in lone), *problem.groups, *firsts):
        bars = []
        for salesman in range(problem.salesmen):
            if not (bar := _bar(problem, salesman, stops, owners)):
                break
            bars += bar
        else:
            ties = _ties(problem, stops, owners)
            yield Finding(_nobody(problem, stops, bars), list(dict.fromkeys([*ties, *bars])))


def _ties(problem: Problem, stops: tuple[int, ...], owners: dict[int, int]) -> list[Clause]:
    """What puts these stops on one route."""
    if len(stops) > 1 and stops in problem.groups:
        return [Clause("together", group) for group in problem.together if group[0] in stops]
    return [_first(problem, owners[stops[0]])] if len(stops) > 1 else []


def _first(problem: Problem, salesman: int) -> Clause:
    return Clause("first", problem.team[salesman].first, salesman)


def _bar(
    problem: Problem, salesman: int, stops: Sequence[int], owners: dict[int, int]
) -> list[Clause]:
    """The rules that keep him from serving all these stops; none if he may."""
    man = problem.team[salesman]
    for stop in stops:
        if not problem.qualified[salesman, stop]:
            return [Clause("skills", (stop,))]
        if owners.get(stop, salesman) != salesman:
            return [_first(problem, owners[stop])]
    begun = list({*stops, *man.first})
    for route, because in ((list(stops), []), (begun, [_first(problem, salesman)])):
        if fsum(problem.demand[route]) > generous(man.capacity):
            demands = (Clause("demand", (stop,)) for stop in route if problem.demand[stop])
            return [*because, *demands, Clause("capacity", (), salesman)]
        if len(route) > man.max_stops:
            return [*because, Clause("max_stops", (), salesman)]
    return []


def _nobody(problem: Problem, stops: Sequence[int], bars: list[Clause]) -> str:
    which = ("all of " if len(stops) > 1 else "") + names(problem, stops)
    keys, told = {bar.key for bar in bars}, list(dict.fromkeys(bars))
    if keys == {"demand", "capacity"}:
        load, most = fsum(problem.demand[list(stops)]), max(man.capacity for man in problem.team)
        return (
            f"nobody can serve {which}: the demand is {number(load)}, "
            f"and the largest capacity is {number(most)}"
        )
    if keys == {"skills"} and len(stops) == 1:
        return sentence(problem, told[0])
    why = "; ".join(map(partial(sentence, problem), told)) if len(told) <= MAX_BARS_TOLD else ""
    return f"nobody may serve {which}" + (f": {why}" if why else "")


def _of_team(problem: Problem, key: str) -> list[Clause]:
    return [Clause(key, (), salesman) for salesman in range(problem.salesmen)]


def _overload(problem: Problem) -> Iterator[Finding]:
    load, room = fsum(problem.demand), fsum(man.capacity for man in problem.team)
    if load > generous(room):
        heaviest = np.argsort(-problem.demand, kind="stable")[: np.count_nonzero(problem.demand)]
        enough = np.searchsorted(problem.demand[heaviest].cumsum(), generous(room), "right") + 1
        demands = [Clause("demand", (stop,)) for stop in sorted(heaviest[:enough].tolist())]
        reason = f"the demands add up to {number(load)}, but the capacities to {number(room)}"
        yield Finding(reason, [*demands, *_of_team(problem, "capacity")], is_sum=True)


def _miscounts(problem: Problem) -> Iterator[Finding]:
    stops = len(problem.stops)
    there_are = f"there {'is' if stops == 1 else 'are'} {counted(stops, 'stop')}"
    if (most := sum(man.max_stops for man in problem.team)) < stops:
        reason = f"{there_are}, but the team may make at most {most:,}"
        yield Finding(reason, _of_team(problem, "max_stops"), is_sum=True)
    owed = [max(man.min_stops, len(man.first)) for man in problem.team]
    if sum(owed) > stops:
        clauses, count = list[Clause](), 0
        for salesman in sorted(range(problem.salesmen), key=lambda who: -owed[who]):
            if count <= stops:
                by_count = problem.team[salesman].min_stops == owed[salesman]
                own = Clause("min_stops", (), salesman) if by_count else _first(problem, salesman)
                clauses, count = [*clauses, own], count + owed[salesman]
        reason = f"{there_are}, but the team must make at least {sum(owed):,}"
        yield Finding(reason, clauses, is_sum=True)


def _out_of_reach(problem: Problem) -> Iterator[Finding]:
    """A window that closes before anyone can be there, or a stop too far for every shift."""
    last_shift = max(man.latest for man in problem.team)
    if min(problem.latest.min(), last_shift) == inf:
        return
    if (times := heads_and_tails(problem)).bound == inf:
        # A missed window hides by how much it is missed.
        others = [clause for clause in clauses_of(problem) if clause.key != "latest"]
        times = heads_and_tails(keeping(problem, others))
    order = np.array([city for city in problem.precedence.order if city >= problem.bases], int)
    head, home = times.head[order], (times.head + times.tail)[order]
    for stop in order[(head > due_times(problem)[order]) & (head < inf)].tolist():
        window = Clause("latest", (stop,))
        reason = f"{sentence(problem, window)}, but {_too_late(problem, times.head, stop)}"
        yield Finding(reason, [window, *_timing_clauses(problem)])
    for stop in order[(home > generous(last_shift)) & (home < inf)].tolist():
        end = _about(problem, times.head[stop] + times.tail[stop])
        reason = (
            f"a day that includes {names(problem, [stop])} cannot end before {end}, "
            f"but the last shift ends at {problem.moment(last_shift)}"
        )
        yield Finding(reason, [*_of_team(problem, "latest"), *_timing_clauses(problem)])


def _timing_clauses(problem: Problem) -> list[Clause]:
    return [clause for clause in clauses_of(problem) if clause.key in _TIMING]


def _about(problem: Problem, bound: float) -> str:
    """A bound has been shaved against rounding, which would show as 120.00."""
    return problem.moment(float(f"{bound:.9g}"))


def _too_late(problem: Problem, head: Floats, stop: int) -> str:
    soonest = f"it cannot start before {_about(problem, head[stop] - problem.service[stop])}"
    links = zip(problem.predecessors[stop], problem.precedence.delays[stop], strict=True)
    before, delay = max(links, key=lambda link: head[link[0]] + link[1], default=(None, 0.0))
    if before is None:
        return soonest
    name = quoted(problem.ids[before])
    who = f"its head office {name}" if is_head_office(problem, before, stop) else ""
    if head[before] <= problem.earliest[before] + problem.service[before] and head[before]:
        held = opening(problem, before)
    else:
        held = f"cannot be done before {_about(problem, head[before])}"
    wait = f", with a delay of {duration(problem, delay)} to follow" if delay else ""
    return f"{who or f'{name}, which comes first,'} {held}{wait}, so {soonest}"
