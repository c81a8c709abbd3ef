"""Companies laid over cities at random."""

from routekit.generate.draws import Draws
from routekit.schema.instance import City, Company, Instance

SQUARE_SIDE = 1_000
MOST_BRANCHES = 6


def lay_companies(instance: Instance, seed: int) -> Instance:
    """Shuffle the cities and cut them into companies of a head office and 0 to 6 branches.

    The new companies replace the instance's own, and its precedences, which they could contradict.
    """
    draws = Draws(seed, "companies")
    left = draws.shuffled([city.id for city in instance.cities if city.id != instance.depot])
    companies = []
    while left:
        size = 1 + draws.integer(0, MOST_BRANCHES)
        companies.append(Company(head_office=left[0], branches=left[1:size]))
        del left[:size]
    return instance.replace(name=f"{instance.name}-{seed}", companies=companies, precedences=[])


def random_instance(cities: int, salesmen: int, seed: int, rule: str = "depart") -> Instance:
    """Companies on whole-numbered points in a square. The first city is the depot."""
    draws = Draws(seed, "points")
    points = [
        City(id=str(number), x=draws.integer(0, SQUARE_SIDE), y=draws.integer(0, SQUARE_SIDE))
        for number in range(1, cities + 1)
    ]
    bare = Instance(
        name=f"rand{cities}-m{salesmen}-{rule}",
        salesmen=salesmen,
        depot="1",
        cities=points,
        metric="euc_2d",
        rule=rule,
    )
    return lay_companies(bare, seed)
