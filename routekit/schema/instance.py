"""An instance, as users describe it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_serializer,
    field_validator,
    model_validator,
)

from routekit.errors import InputError
from routekit.schema import consistency
from routekit.schema.fields import (
    MAX_CITIES,
    MAX_MATRIX_CITIES,
    MAX_PRECEDENCES,
    MAX_SALESMEN,
    AnyCase,
    CityId,
    Format,
    Metric,
    NotBoolean,
    Number,
    TimingRule,
    plain_number,
)
from routekit.schema.messages import Place, explain, json_path, raise_faults

# One fault per row is enough; millions of them would take minutes to collect.
_Row = Annotated[list[float | None], Field(fail_fast=True)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class City(_Strict):
    """A place to visit, or the depot."""

    id: CityId
    x: Annotated[Number, NotBoolean] | None = None
    y: Annotated[Number, NotBoolean] | None = None
    lat: Annotated[Number, Field(ge=-90, le=90), NotBoolean] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180), NotBoolean] | None = None
    service: Annotated[Number, Field(ge=0), NotBoolean] = 0
    """Time spent in the city."""


class Company(_Strict):
    """A head office, which precedes each of its branches whoever visits either."""

    head_office: CityId
    branches: list[CityId] = Field(default=[], max_length=MAX_CITIES, fail_fast=True)
    name: str | None = None
    """Shown in reports."""


class Instance(_Strict):
    """Cities to share among salesmen so that the last one is home as early as possible."""

    format: Format = 1
    name: str = "instance"
    """In a file, the file's stem by default."""
    salesmen: Annotated[int, Field(ge=1, le=MAX_SALESMEN), NotBoolean]
    depot: CityId
    cities: list[City] = Field(min_length=1, max_length=MAX_CITIES)
    """The depot is one of them."""
    companies: list[Company] = Field(default=[], max_length=MAX_CITIES)
    precedences: list[tuple[CityId, CityId]] = Field(
        default=[], max_length=MAX_PRECEDENCES, fail_fast=True
    )
    """Pairs of [before, after]."""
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

    @field_validator("matrix", mode="before")
    @classmethod
    def _no_boolean_cells(cls, matrix: Any) -> Any:
        raise_faults(consistency.boolean_cells(matrix))
        return matrix

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        raise_faults(consistency.faults(self))
        return self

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
        return parse_instance({**dict(self), **changes})


def parse_instance(
    document: Mapping[str, Any],
    source: str | None = None,
    locate: Callable[[Place], str] = json_path,
) -> Instance:
    """Validate, with every fault in words."""
    try:
        return Instance.model_validate(document)
    except ValidationError as error:
        models: dict[str, type[BaseModel]] = {"": Instance, "cities": City, "companies": Company}
        raise InputError(explain(error, models, locate), source) from None
