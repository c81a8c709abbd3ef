"""Companies drawn over cities: their sizes and members, alike on every machine."""

from collections.abc import Callable, Iterator
from itertools import islice
from math import pi

import numpy as np

from routekit.core.arrays import Floats
from routekit.core.metrics import geo_degrees
from routekit.errors import InputError
from routekit.generate.draws import Draws
from routekit.generate.family import Family
from routekit.schema.consistency import metric_of
from routekit.schema.instance import Company, Instance
from routekit.wording import counted

MAX_BRANCHES = 6


def draw_companies(instance: Instance, seed: int, family: Family) -> list[Company]:
    draws, ids = Draws(seed, "companies"), [city.id for city in instance.cities]
    bases = set(instance.bases)
    order = draws.shuffled([place for place, name in enumerate(ids) if name not in bases])
    counts = _branch_counts(len(order), draws, family)
    if family.branches == "near":
        groups = list(_nearest(instance, order, counts))
    else:
        rest = iter(order)
        groups = [list(islice(rest, 1 + count)) for count in counts]
    return [
        Company(head_office=ids[head], branches=[ids[place] for place in branches])
        for head, *branches in groups
    ]


def _nearest(instance: Instance, order: list[int], counts: list[int]) -> Iterator[list[int]]:
    """Each head office in turn takes the nearest of the cities that are left."""
    distances_from, left = _distances(instance), np.array(order, dtype=int)
    for count in counts:
        head, left = int(left[0]), left[1:]
        distances = distances_from(head)[left]
        # Sorting only those within reach is quicker, and a stable sort settles ties alike.
        within = np.flatnonzero(
            distances <= (np.partition(distances, count - 1)[count - 1] if count else -1)
        )
        nearest = within[np.argsort(distances[within], kind="stable")[:count]]
        yield [head, *left[nearest].tolist()]
        left = np.delete(left, nearest)


def _branch_counts(cities: int, draws: Draws, family: Family) -> list[int]:
    """`cities` leaves out the bases. Those that the counts do not use up belong to no company."""
    companies, low, high = family.companies, family.min_branches, family.max_branches
    if companies is None:
        return _partition(cities, draws, low, max(low, MAX_BRANCHES) if high is None else high)
    if companies * (1 + low) > cities:
        raise _too_few(companies, low, cities)
    counts, spare = [low] * companies, cities - companies * (1 + low)
    if high is None:
        for _ in range(spare if companies else 0):
            counts[draws.integer(0, companies - 1)] += 1
    else:
        for company in range(companies):
            extra = min(spare, draws.integer(0, high - low))
            counts[company] += extra
            spare -= extra
    return counts


def _partition(cities: int, draws: Draws, low: int, high: int) -> list[int]:
    if low and cities <= low:
        raise _too_few(1, low, cities)
    counts = []
    while cities > low:
        counts.append(min(draws.integer(low, high), cities - 1))
        cities -= 1 + counts[-1]
    return counts


def _too_few(companies: int, low: int, cities: int) -> InputError:
    return InputError(
        f"{counted(companies, 'company', 'companies')} of at least "
        f"{counted(low, 'branch', 'branches')} would take {companies * (1 + low):,} cities "
        f"besides the depot, but there are {cities:,}; lower --companies or --min-branches"
    )


def _distances(instance: Instance) -> Callable[[int], Floats]:
    """From a city's place in the list, a number for each city that grows with the way to it."""
    if (matrix := instance.matrix) is not None:
        return lambda origin: np.array([np.inf if way is None else way for way in matrix[origin]])
    metric = metric_of(instance)
    pairs = [(c.lat, c.lon) if metric == "haversine" else (c.x, c.y) for c in instance.cities]
    axes = np.array(pairs, dtype=float).T
    if metric in ("haversine", "geo"):
        lat, lon = (geo_degrees(axes) if metric == "geo" else axes) * (pi / 180)
        axes = np.array([_cos(lat) * _cos(lon), _cos(lat) * _cos(lon - pi / 2), _cos(lat - pi / 2)])

    def distances_from(origin: int) -> Floats:
        total = np.zeros(len(pairs))
        for axis in axes:
            apart = np.abs(axis - axis[origin])
            total += apart if metric == "manhattan" else apart * apart
        return total

    return distances_from


def _cos(angle: Floats) -> Floats:
    """By its series, since the last digit of a library's cosine differs between platforms."""
    value = np.ones_like(angle)
    for power in range(40, 0, -2):
        value = 1 - value * angle * angle / (power * (power - 1))
    return value
