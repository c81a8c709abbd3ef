"""One instance of a family. Each feature has its own draws, so adding one changes no other."""

from routekit.generate import maps
from routekit.generate.draws import Draws
from routekit.generate.family import DEFAULT_SALESMEN, Family
from routekit.generate.layouts import draw_companies
from routekit.schema.instance import City, Instance


def member(family: Family, base: Instance | None) -> Instance:
    name = member_name(family, base.name if base else None)
    base = base or _new_map(family)
    return base.replace(
        name=name,
        salesmen=family.salesmen or base.salesmen,
        rule=family.rule or base.rule,
        cities=_with_service(base, family),
        companies=draw_companies(base, family.seed, family),
        precedences=[],
        matrix=maps.asymmetric_matrix(base.cities, family.asymmetry, family.seed)
        if family.asymmetry
        else base.matrix,
    )


def member_name(family: Family, base_name: str | None) -> str:
    return "-".join([base_name or _map_name(family), *family.tags(), str(family.seed)])


def _map_name(family: Family) -> str:
    return f"rand{family.cities}-m{family.salesmen or DEFAULT_SALESMEN}-{family.rule or 'depart'}"


def _new_map(family: Family) -> Instance:
    if family.layout == "clustered":
        cities = maps.clustered_cities(family.cities, family.clusters, family.seed)
    else:
        cities = maps.uniform_cities(family.cities, family.seed)
    return Instance(
        name=_map_name(family),
        salesmen=DEFAULT_SALESMEN,
        depot=cities[0].id,
        cities=cities,
        metric=None if family.asymmetry else "euc_2d",
    )


def _with_service(base: Instance, family: Family) -> list[City]:
    if (most := family.max_service) is None:
        return base.cities
    draws = Draws(family.seed, "service")
    return [
        city
        if city.id == base.depot
        else city.model_copy(update={"service": float(draws.integer(family.min_service, most))})
        for city in base.cities
    ]
