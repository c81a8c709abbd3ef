"""A run as it is sent to another process: complete in itself, so that no disk need be shared."""

import hashlib
import json
import pickle
from dataclasses import dataclass, replace

from routekit.portfolio import plugins
from routekit.portfolio.method import Method, Seed
from routekit.portfolio.registry import find_method, source_file
from routekit.portfolio.sources import Sources
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.version import __version__


@dataclass(frozen=True)
class PortableMethod:
    """A method in a form that another process can turn back into the method."""

    name: str
    """Of its rows."""
    key: str
    """A built-in method's own name, or a digest of a user's code."""
    sources: Sources | None = None
    function: str = ""
    pickled: bytes | None = None

    @property
    def foreign(self) -> bool:
        return self.sources is not None or self.pickled is not None

    @classmethod
    def named(cls, spec: str) -> "PortableMethod":
        """A built-in method, or file.py:name, which is read but not run."""
        if not (isinstance(spec, str) and (path := source_file(spec))):
            return cls(find_method(spec).name, spec)
        function, sources = spec.rpartition(":")[2], Sources.read(path)
        sources.check_mentions(function)
        digest = hashlib.sha256(f"{function}:{sources.digest()}".encode()).hexdigest()
        return cls(spec, f"file:{digest}", sources, function)

    def load(self) -> Method:
        """This runs a user's code, so it belongs in a worker."""
        if self.sources is not None:
            return plugins.from_callable(self.sources.load(self.function), self.name)
        if self.pickled is not None:
            return plugins.from_callable(pickle.loads(self.pickled), self.name)
        return replace(find_method(self.key), name=self.name)


@dataclass(frozen=True)
class PackedInstance:
    """An instance, pickled once for all its runs."""

    key: str
    data: bytes

    @classmethod
    def of(cls, instance: Instance) -> "PackedInstance":
        # Without defaults, so that a field added to the format leaves old keys as they are.
        content = instance.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
        return cls(hashlib.sha256(text.encode()).hexdigest(), pickle.dumps(instance))


@dataclass(frozen=True)
class Job:
    instance: PackedInstance
    method: PortableMethod
    settings: Settings
    start: Seed | None = None
    """Without one, a method that has a seeder uses that."""
    known_bound: float = 0.0

    def failure(self, reason: str, seconds: float = 0.0) -> Result:
        return Result(
            method=self.method.name,
            status="failed",
            reason=reason,
            seconds=round(seconds, 4),
            settings=self.settings,
            version=__version__,
        )
