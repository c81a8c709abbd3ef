"""How many branches each company gets."""

from routekit.errors import InputError
from routekit.generate.draws import Draws
from routekit.wording import counted

MAX_BRANCHES = 6


def branch_counts(
    cities: int, draws: Draws, companies: int | None = None, least: int = 0, most: int | None = None
) -> list[int]:
    """`cities` leaves out the depot. Those that the counts do not use up belong to no company."""
    if companies is None:
        return _cut(cities, draws, least, max(least, MAX_BRANCHES) if most is None else most)
    if companies * (1 + least) > cities:
        raise _too_few(companies, least, cities)
    if most is not None:
        return _drawn(cities, draws, companies, least, most)
    counts = [least] * companies
    for _ in range(cities - companies * (1 + least) if companies else 0):
        counts[draws.integer(0, companies - 1)] += 1
    return counts


def _cut(cities: int, draws: Draws, least: int, most: int) -> list[int]:
    if least and cities <= least:
        raise _too_few(1, least, cities)
    counts = []
    while cities > least:
        counts.append(min(draws.integer(least, most), cities - 1))
        cities -= 1 + counts[-1]
    return counts


def _drawn(cities: int, draws: Draws, companies: int, least: int, most: int) -> list[int]:
    spare, counts = cities - companies * (1 + least), []
    for _ in range(companies):
        counts.append(least + min(spare, draws.integer(0, most - least)))
        spare -= counts[-1] - least
    return counts


def _too_few(companies: int, least: int, cities: int) -> InputError:
    return InputError(
        f"{counted(companies, 'company', 'companies')} of at least "
        f"{counted(least, 'branch', 'branches')} would take {companies * (1 + least):,} cities "
        f"besides the depot, but there are {cities:,}; lower --companies or --min-branches"
    )
