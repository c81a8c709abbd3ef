"""A method in a form that has a key, and that another process can turn back into the method."""

import hashlib
import pickle
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from routekit.errors import InputError
from routekit.experiments.studies.fingerprints import Fingerprint
from routekit.experiments.studies.sources import Sources
from routekit.portfolio import plugins
from routekit.portfolio.method import Method
from routekit.portfolio.registry import MethodSpec, find_method, source_file
from routekit.wording import quoted, suggestion


@dataclass(frozen=True)
class Recipe:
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

    def load(self) -> Method:
        """This runs a user's code, so it belongs in a worker."""
        if self.sources is not None:
            method = plugins.from_callable(self._from_sources(self.sources))
        elif self.pickled is not None:
            method = plugins.from_callable(pickle.loads(self.pickled))
        else:
            method = find_method(self.key)
        return replace(method, name=self.name)

    def _from_sources(self, sources: Sources) -> Callable[..., Any]:
        names = sources.execute()
        if not callable(names.get(self.function)):
            known = [name for name, value in names.items() if callable(value)]
            raise NoSuchFunction(_lacks(self.function, known), sources.path)
        return names[self.function]


class NoSuchFunction(InputError):
    """The command is wrong, unlike with any other error in loading a plug-in."""


def recipe_for(spec: MethodSpec) -> Recipe:
    if callable(spec):
        return _for_callable(spec)
    if isinstance(spec, str) and (path := source_file(spec)):
        return _for_file(spec, path)
    return Recipe(find_method(spec).name, spec)


def _for_file(spec: str, path: Path) -> Recipe:
    """The file is read but not run, since even its import may hang or crash."""
    if not path.is_file():
        raise InputError("no such file; a method of your own is given as file.py:name", path)
    function, sources = spec.rpartition(":")[2], Sources.read(path)
    text = sources.text.decode(errors="replace")
    if function not in re.findall(r"\w+", text) and "import *" not in text:
        raise InputError(_lacks(function, re.findall(r"def (\w+)", text)), path)
    digest = hashlib.sha256(f"{function}:{sources.digest()}".encode()).hexdigest()
    return Recipe(spec, f"file:{digest}", sources, function)


def _for_callable(function: Callable[..., Any]) -> Recipe:
    name = plugins.from_callable(function).name
    try:
        fingerprint = Fingerprint(function)
        return Recipe(name, f"callable:{fingerprint.digest}", pickled=fingerprint.pickled())
    except Exception as error:
        raise InputError(
            f"the method {quoted(name)} cannot be sent to another process ({error}); "
            "let it open such things itself, or give it as file.py:name"
        ) from None


def _lacks(function: str, known: list[str]) -> str:
    close = suggestion(function, known)
    return f"has no function {quoted(function)}{close}; name one that it defines"
