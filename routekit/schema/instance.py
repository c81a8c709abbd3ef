"""An instance, as users describe it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PrivateAttr,
    ValidationError,
    WithJsonSchema,
    WrapValidator,
    field_serializer,
    field_validator,
    model_validator,
)

from routekit.errors import InputError
from routekit.schema import consistency
from routekit.schema.clock import TimeOfDay, time_of_day
from routekit.schema.fields import (
    MAX_CITIES,
    MAX_MATRIX_CITIES,
    MAX_PRECEDENCES,
    MAX_SALESMEN,
    Amount,
    AnyCase,
    CityId,
    Clock,
    Count,
    InstanceFormat,
    Metric,
    Moment,
    NotBoolean,
    Number,
    TimingRule,
    plain_number,
    unwritten,
)
from routekit.schema.messages import Place, explain, json_path, raise_faults
from routekit.schema.model import Model
from routekit.schema.own_columns import OwnColumns

# One fault per row is enough; millions of them would take minutes to collect.
_Row = Annotated[list[float | None], Field(fail_fast=True)]


class _Strict(Model):
    model_config = ConfigDict(extra="forbid")


class City(_Strict):
    """A stop to visit, or a base: the depot, or a salesman's start or end."""

    id: CityId
    x: Annotated[Number, NotBoolean] | None = None
    y: Annotated[Number, NotBoolean] | None = None
    lat: Annotated[Number, Field(ge=-90, le=90), NotBoolean] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180), NotBoolean] | None = None
    service: Amount = 0
    """Time spent in the city."""
    earliest: Moment | None = unwritten(None)
    """When its service may start. Whoever is early waits."""
    latest: Moment | None = unwritten(None)
    """By when its service must start."""
    demand: Amount = unwritten(0)
    """What it takes of a salesman's capacity."""
    skills: list[CityId] = unwritten([], max_length=MAX_CITIES)
    """Only a salesman who has them all may serve it."""


class Company(_Strict):
    """A head office, which precedes each of its branches whoever visits either."""

    head_office: CityId
    branches: list[CityId] = Field(default=[], max_length=MAX_CITIES, fail_fast=True)
    name: str | None = None
    """Shown in reports."""
    delay: Amount = unwritten(0)
    """Each branch is released this long after the head office is done."""


class Salesman(_Strict):
    """One member of the team. While he is idle he stays where he is and counts toward nothing."""

    id: CityId | None = unwritten(None)
    """His name, which also counts as one of his skills. By default his place, from 1."""
    start: CityId | None = unwritten(None)
    """By default the depot."""
    end: CityId | None = unwritten(None)
    """By default his start."""
    earliest: Moment | None = unwritten(None)
    """When he may leave his start."""
    latest: Moment | None = unwritten(None)
    """By when he must be at his end."""
    capacity: Amount | None = unwritten(None)
    """The most that the demands of his stops may add up to."""
    min_stops: Count = unwritten(0)
    max_stops: Count | None = unwritten(None)
    skills: list[CityId] = unwritten([], max_length=MAX_CITIES)
    first: list[CityId] = unwritten([], max_length=MAX_CITIES)
    """The stops that his route begins with, in order."""


def _without_zero_delay(value: Any, as_triple: Callable[[Any], Any]) -> Any:
    is_pair = isinstance(value, list | tuple | np.ndarray) and len(value) == 2
    triple = as_triple((*value, 0) if is_pair else value)
    return triple if triple[2] else triple[:2]


if TYPE_CHECKING:
    Precedence = tuple[str, str] | tuple[str, str, float]
else:
    # As a union, each fault would be reported once for either shape.
    Precedence = Annotated[
        tuple[CityId, CityId, Amount],
        WrapValidator(_without_zero_delay),
        PlainSerializer(lambda link: (*link[:2], *map(plain_number, link[2:]))),
        WithJsonSchema(
            {
                "type": "array",
                "prefixItems": [*[{"type": ["string", "integer"]}] * 2, {"type": "number"}],
                "minItems": 2,
                "maxItems": 3,
            }
        ),
    ]


class Instance(_Strict):
    """Cities to share among salesmen so that the last one is home as early as possible."""

    format: InstanceFormat = 1
    """2 exactly where a key beyond format 1 is used."""
    name: str = "instance"
    """In a file, the file's stem by default."""
    salesmen: Annotated[int, Field(ge=1, le=MAX_SALESMEN), NotBoolean]
    """With a team it may be left out."""
    depot: CityId
    """If each of the team has a start it may be left out, and is then the first one's."""
    cities: list[City] = Field(min_length=1, max_length=MAX_CITIES)
    """The depot is one of them."""
    companies: list[Company] = Field(default=[], max_length=MAX_CITIES)
    precedences: list[Precedence] = Field(default=[], max_length=MAX_PRECEDENCES, fail_fast=True)
    """[before, after], or [before, after, delay] to release `after` that much later."""
    metric: Annotated[Metric, AnyCase] | None = None
    """By default euclidean with x, y and haversine with lat, lon. Unused beside a matrix."""
    speed_kmh: Annotated[Number, Field(ge=1e-6), NotBoolean] = 50
    """Turns haversine kilometres into minutes."""
    rule: Annotated[TimingRule, AnyCase] = "depart"
    """depart: nobody sets out for a city before its predecessors are done.
    arrive: one may drive early and wait at the door."""
    open_routes: bool = False
    """The way home costs nothing and is never closed."""
    matrix: list[_Row] | None = Field(default=None, max_length=MAX_MATRIX_CITIES, repr=False)
    """Travel times, rows being origins in the order of the cities. null is a closed road."""
    team: list[Salesman] = unwritten([], max_length=MAX_SALESMEN)
    """One entry per salesman; routes[k] is team[k]'s."""
    together: list[list[CityId]] = unwritten([], max_length=MAX_CITIES)
    """Groups of stops, each served by one salesman, in any order."""
    now: Moment | None = unwritten(None)
    """Nobody sets out for a stop outside his `first` before this time."""
    clock: Clock | None = unwritten(None)
    """The time of day at time 0. Times are then minutes, and may be written as "09:30"."""
    _own_columns: OwnColumns = PrivateAttr(OwnColumns())

    @model_validator(mode="before")
    @classmethod
    def _completed_by_team(cls, stated: Any) -> Any:
        team = stated.get("team") if isinstance(stated, Mapping) else None
        if not team or not isinstance(team, list | tuple):
            return stated
        members = [dict(man) if isinstance(man, Mapping | Salesman) else {} for man in team]
        starts = [man.get("start") for man in members]
        depot = {} if None in starts else {"depot": starts[0]}
        return {"salesmen": min(len(team), MAX_SALESMEN), **depot, **stated}

    @field_validator("matrix", mode="before")
    @classmethod
    def _no_boolean_cells(cls, matrix: Any) -> Any:
        raise_faults(consistency.boolean_cells(matrix))
        return matrix

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._set_clock()
        raise_faults(consistency.faults(self))
        vars(self)["format"] = 2 if self._needs_format_2() else 1
        return self

    def _set_clock(self) -> None:
        """Turn times of day into minutes. Without a clock, the earliest of them starts it."""
        times = [time for _, time in consistency.moments(self) if isinstance(time, TimeOfDay)]
        if not times:
            return
        vars(self)["clock"] = self.clock or str(min(times))
        zero = time_of_day(self.clock) or 0.0
        raise_faults(consistency.times_before_clock(self, zero))

        def minutes(model: BaseModel, *keys: str) -> dict[str, float]:
            stated = ((key, getattr(model, key)) for key in keys)
            return {key: max(0.0, at - zero) for key, at in stated if isinstance(at, TimeOfDay)}

        for key in ("cities", "team"):
            vars(self)[key] = [
                each.model_copy(update=minutes(each, "earliest", "latest"))
                for each in getattr(self, key)
            ]
        vars(self).update(minutes(self, "now"))

    def _needs_format_2(self) -> bool:
        return (
            any((self.team, self.together, self.now is not None, self.clock))
            or any(len(link) > 2 for link in self.precedences)
            or any(company.delay for company in self.companies)
            or any(
                city.demand or city.skills or (city.earliest, city.latest) != (None, None)
                for city in self.cities
            )
        )

    @property
    def bases(self) -> list[str]:
        """The depot, then every start and end. Nobody visits them."""
        stated = (base for man in self.team for base in (man.start, man.end) if base)
        return list(dict.fromkeys((self.depot, *stated)))

    @property
    def salesman_ids(self) -> list[str]:
        named = [man.id for man in self.team] or [None] * self.salesmen
        return [name or str(place) for place, name in enumerate(named, start=1)]

    @field_serializer("matrix", when_used="json-unless-none")
    def _plain_cells(self, matrix: list[list[float | None]]) -> list[list[float | int | None]]:
        return [
            [
                0 if origin == target else None if cell is None else plain_number(cell)
                for target, cell in enumerate(row)
            ]
            for origin, row in enumerate(matrix)
        ]

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        salesmen: int,
        ids: Sequence[str | int] | None = None,
        depot: str | int | None = None,
        service: ArrayLike | None = None,
        **fields: Any,
    ) -> Instance:
        """An instance from a square array of travel times, where inf or None is a closed road.

        Ids default to the row numbers from 0 and the depot to the first of them.
        `fields` are any other keys of an instance, such as `companies`.
        """
        cells = np.asarray(matrix, dtype=object)
        if cells.ndim != 2 or cells.size == 0:
            raise InputError(f"matrix: a square table is needed, not shape {cells.shape}")
        names = list(range(len(cells)) if ids is None else ids)
        times = [0] * len(names) if service is None else np.ravel(service).tolist()
        if len(times) != len(names):
            raise InputError(f"service: {len(times)} times for {len(names)} cities; give one each")
        return parse_instance(
            {
                "salesmen": salesmen,
                "depot": names[0] if depot is None and names else depot,
                "cities": [
                    {"id": name, "service": time} for name, time in zip(names, times, strict=True)
                ],
                "matrix": np.where(cells == np.inf, np.array(None), cells).tolist(),
                **fields,
            }
        )

    def replace(self, **changes: Any) -> Instance:
        """A validated copy with some fields changed."""
        counted = {"salesmen": len(changes["team"])} if changes.get("team") else {}
        changed = parse_instance({**dict(self), **counted, **changes})
        changed._own_columns = self._own_columns
        return changed


def parse_instance(
    document: Mapping[str, Any],
    source: str | None = None,
    locate: Callable[[Place], str] = json_path,
) -> Instance:
    """Validate, with every fault in words."""
    try:
        return Instance.model_validate(document)
    except ValidationError as error:
        models: dict[str, type[BaseModel]] = {
            "": Instance,
            "cities": City,
            "companies": Company,
            "team": Salesman,
        }
        raise InputError(explain(error, models, locate), source) from None
