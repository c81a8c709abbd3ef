"""The options that describe a family of instances, and those that contradict each other."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from routekit.errors import InputError
from routekit.schema.fields import MAX_CITIES, MAX_MATRIX_CITIES, MAX_SALESMEN, AnyCase, TimingRule
from routekit.schema.messages import explain
from routekit.wording import quoted, suggestion

DEFAULT_CITIES = 20
DEFAULT_SALESMEN = 2
DAY_RULES = (
    "homes",
    "windows",
    "shifts",
    "loads",
    "stops",
    "skills",
    "together",
    "delays",
    "replan",
)
_MAP_OPTIONS = ("cities", "layout", "clusters", "asymmetry")


class Family(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    seed: int = Field(default=0, ge=0, le=2**63 - 1)
    cities: int = Field(default=DEFAULT_CITIES, ge=1, le=MAX_CITIES)
    salesmen: int | None = Field(default=None, ge=1, le=MAX_SALESMEN)
    rule: Annotated[TimingRule, AnyCase] | None = None
    layout: Annotated[Literal["uniform", "clustered"], AnyCase] = "uniform"
    clusters: int | None = Field(default=None, ge=1)
    branches: Annotated[Literal["scattered", "near"], AnyCase] = "scattered"
    companies: int | None = Field(default=None, ge=0)
    min_branches: int = Field(default=0, ge=0, le=MAX_CITIES)
    max_branches: int | None = Field(default=None, ge=0, le=MAX_CITIES)
    min_service: int = Field(default=0, ge=0, le=10**9)
    max_service: int | None = Field(default=None, ge=0, le=10**9)
    asymmetry: float = Field(default=0, ge=0, le=100, allow_inf_nan=False)
    rules: tuple[str, ...] = ()

    @field_validator("rules", mode="before")
    @classmethod
    def _known_rules(cls, stated: Any) -> tuple[str, ...]:
        """A list, or names between commas. Their order and case make no difference."""
        items = stated if isinstance(stated, list | tuple | set) else str(stated).split(",")
        names = [str(item).strip().lower() for item in items]
        for name in names:
            if name not in (*DAY_RULES, "all"):
                raise ValueError(
                    f"a working day has no rule {quoted(name)}{suggestion(name, DAY_RULES)}; "
                    f"give all, or some of {','.join(DAY_RULES)}"
                )
        return tuple(rule for rule in DAY_RULES if rule in names or "all" in names)

    def tags(self) -> list[str]:
        """What sets it apart from the plain family, so that names in one folder differ."""
        high = "" if self.max_branches is None else self.max_branches
        tags = {
            f"clustered{self.clusters or ''}": self.layout == "clustered",
            "near": self.branches == "near",
            f"c{self.companies}": self.companies is not None,
            f"b{self.min_branches}to{high}": self.min_branches > 0 or high != "",
            f"s{self.min_service}to{self.max_service}": self.max_service is not None,
            f"a{self.asymmetry * 100:g}": self.asymmetry > 0,
            "day" if self.rules == DAY_RULES else "-".join(self.rules): bool(self.rules),
        }
        return [tag for tag, applies in tags.items() if applies]


def parse_family(has_base: bool, **given: Any) -> Family:
    """Validate; None stands for the default."""
    try:
        family = Family(**{key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        raise InputError(explain(error, {"": Family}, lambda at: _flag(str(at[0])))) from None
    if problems := _contradictions(family, has_base):
        raise InputError(problems)
    return family


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _contradictions(family: Family, has_base: bool) -> list[str]:
    problems = [
        f"{_flag(key)} shapes a new map, but --from brings its own; drop one of them"
        for key in _MAP_OPTIONS
        if has_base and key in family.model_fields_set
    ]
    if family.clusters and family.layout != "clustered" and not has_base:
        problems.append("--clusters needs --layout clustered")
    if family.clusters and family.clusters > family.cities and not has_base:
        problems.append(f"--clusters is more than the {family.cities} cities; lower it")
    if family.max_branches is not None and family.min_branches > family.max_branches:
        problems.append("--min-branches is above --max-branches; lower it")
    if family.min_service > (family.max_service or 0):
        problems.append("--min-service needs a --max-service that is at least as large")
    if family.companies == 0 and (family.min_branches or family.branches == "near"):
        problems.append("--companies 0 leaves no branches to count or to place; drop one option")
    if "delays" in family.rules and 0 in (family.companies, family.max_branches):
        problems.append("--rules delays needs companies with branches; allow some, or leave it out")
    if family.asymmetry and family.cities > MAX_MATRIX_CITIES:
        problems.append(f"--asymmetry needs a matrix, which holds {MAX_MATRIX_CITIES:,} cities")
    return problems
