"""A run as it is sent to another process: complete in itself, so that no disk need be shared."""

import hashlib
import json
import pickle
from dataclasses import dataclass
from typing import NamedTuple

from routekit.experiments.studies.recipes import Recipe
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.version import __version__


class Key(NamedTuple):
    """All that a run depends on."""

    instance: str
    method: str
    settings: str
    seed: int


@dataclass(frozen=True)
class Packed:
    """An instance, pickled once for all its runs."""

    key: str
    data: bytes

    @classmethod
    def of(cls, instance: Instance) -> "Packed":
        # Without defaults, so that a field added to the format leaves old keys as they are.
        content = instance.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
        return cls(hashlib.sha256(text.encode()).hexdigest(), pickle.dumps(instance))


@dataclass(frozen=True)
class Job:
    instance: Packed
    recipe: Recipe
    settings: Settings
    is_reference: bool = False

    @property
    def key(self) -> Key:
        limits = self.settings.model_dump(include={"time_limit", "gap", "iterations"})
        limits.update(time_limit=float(limits["time_limit"]), gap=float(limits["gap"]))
        stated = json.dumps(limits, sort_keys=True)
        return Key(self.instance.key, self.recipe.key, stated, self.settings.seed)

    def failure(self, reason: str, seconds: float = 0.0) -> Result:
        return Result(
            method=self.recipe.name,
            status="failed",
            reason=reason,
            seconds=round(seconds, 4),
            settings=self.settings,
            version=__version__,
        )
