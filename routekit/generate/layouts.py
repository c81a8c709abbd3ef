"""Companies laid over cities at random."""

from collections.abc import Iterator

import numpy as np

from routekit.generate.draws import Draws
from routekit.generate.family import Family
from routekit.generate.maps import uniform_cities
from routekit.generate.nearness import remoteness
from routekit.generate.sizes import branch_counts
from routekit.schema.instance import Company, Instance


def lay_companies(instance: Instance, seed: int) -> Instance:
    """Shuffle the cities and cut them into companies of a head office and 0 to 6 branches.

    The new companies replace the instance's own, and its precedences, which they could contradict.
    """
    companies = draw_companies(instance, seed, Family())
    return instance.replace(name=f"{instance.name}-{seed}", companies=companies, precedences=[])


def random_instance(cities: int, salesmen: int, seed: int, rule: str = "depart") -> Instance:
    """Companies on whole-numbered points in a square. The first city is the depot."""
    bare = Instance(
        name=f"rand{cities}-m{salesmen}-{rule}",
        salesmen=salesmen,
        depot="1",
        cities=uniform_cities(cities, seed),
        metric="euc_2d",
        rule=rule,
    )
    return lay_companies(bare, seed)


def draw_companies(instance: Instance, seed: int, family: Family) -> list[Company]:
    draws, ids = Draws(seed, "companies"), [city.id for city in instance.cities]
    order = draws.shuffled([place for place, name in enumerate(ids) if name != instance.depot])
    sizes = family.companies, family.min_branches, family.max_branches
    counts = branch_counts(len(order), draws, *sizes)
    near = family.branches == "near"
    groups = _nearest(instance, order, counts) if near else _in_order(order, counts)
    return [
        Company(head_office=ids[head], branches=[ids[place] for place in branches])
        for head, *branches in groups
    ]


def _in_order(order: list[int], counts: list[int]) -> Iterator[list[int]]:
    first = 0
    for count in counts:
        yield order[first : first + 1 + count]
        first += 1 + count


def _nearest(instance: Instance, order: list[int], counts: list[int]) -> Iterator[list[int]]:
    """Each head office in turn takes the nearest of the cities that are left."""
    ways_from, left = remoteness(instance), np.array(order, dtype=int)
    for count in counts:
        head, left = int(left[0]), left[1:]
        ways = ways_from(head)[left]
        # Sorting only those within reach is quicker, and a stable sort settles ties alike.
        within = np.flatnonzero(ways <= (np.partition(ways, count - 1)[count - 1] if count else -1))
        nearest = within[np.argsort(ways[within], kind="stable")[:count]]
        yield [head, *left[nearest].tolist()]
        left = np.delete(left, nearest)
