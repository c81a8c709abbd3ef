"""The keys under which runs are stored. Released stores hold them, so they must not change."""

import copyreg
import hashlib
import json
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from routekit.errors import InputError
from routekit.portfolio import plugins
from routekit.portfolio.registry import MethodSpec
from routekit.portfolio.sources import Sources
from routekit.portfolio.supervisor.jobs import Job, PortableMethod
from routekit.wording import quoted

_CODE_PARTS = ("code", "consts", "names", "varnames", "argcount", "exceptiontable")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...), type(NotImplemented))
_LIBRARIES = (
    Path(__file__).parents[2],
    *(Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib")),
    *map(Path, [*site.getsitepackages(), site.getusersitepackages()]),
)
_CLASS_BOOKKEEPING = {"_abc_impl", "__module__", "__firstlineno__", "__slotnames__", "__doc__"}


# Stored keys name the modules that held routekit's public names in 0.1.0. Never change this.
_RELEASED_MODULES = {
    "api.comparison": "compare",
    "api.generating": "generate_instance",
    "api.outputs": "save_geojson save_html save_plot save_runs save_table save_timetable",
    "api.single": "check solve trace",
    "api.stressing": "find_worst_case",
    "api.study": "study",
    "construction.policy": "Policy",
    "construction.priority": "Goal",
    "core.problem": "Problem",
    "cpsat.model": "CpSatModel",
    "errors": "Disagreement InputError InputWarning Interrupted",
    "files.instances": "load_instance save_instance",
    "files.plans": "load_plan save_plan",
    "generate.layouts": "lay_companies",
    "methods.limits": "Limits Outcome",
    "report.plots": "plot_convergence plot_makespans plot_map plot_timeline",
    "schema.instance": "City Company Instance",
    "schema.plan": "Plan PlanCheck",
    "schema.result": "Comparison Progress Result",
    "schema.stress": "WorstCase",
    "schema.study": "Study",
    "studies.statistics.summary": "summarise",
}


class Key(NamedTuple):
    """All that a run depends on."""

    instance: str
    method: str
    settings: str
    seed: int


@dataclass(frozen=True)
class StudyJob(Job):
    is_reference: bool = False

    @property
    def key(self) -> Key:
        limits = self.settings.model_dump(include={"time_limit", "gap", "iterations"})
        limits.update(time_limit=float(limits["time_limit"]), gap=float(limits["gap"]))
        stated = json.dumps(limits, sort_keys=True)
        return Key(self.instance.key, self.method.key, stated, self.settings.seed)


def portable_method(spec: MethodSpec) -> PortableMethod:
    if not callable(spec):
        return PortableMethod.named(spec)
    name = plugins.from_callable(spec).name
    try:
        fingerprint = Fingerprint(spec)
        return PortableMethod(name, f"callable:{fingerprint.digest}", pickled=fingerprint.pickled())
    except Exception as error:
        raise InputError(
            f"the method {quoted(name)} cannot be sent to another process ({error}); "
            "let it open such things itself, or give it as file.py:name"
        ) from None


class Fingerprint:
    """A digest of a Python callable: its code, and the values and functions that it refers to.

    A pickle would not do as a key: it holds file names, line numbers and the order of sets, which
    differ from one start of a script or notebook to the next.
    """

    def __init__(self, function: object) -> None:
        self._function = function
        self._own_modules: set[ModuleType] = set()
        self._open: list[int] = []
        self._known: dict[int, tuple[object, str]] = {}
        self.digest = self._of(function)

    def pickled(self) -> bytes:
        """With the user's own modules inside, since a worker may be unable to import them."""
        import cloudpickle

        registered = cloudpickle.list_registry_pickle_by_value()
        # A module that cannot be pickled may still be there to import.
        with suppress(Exception), ExitStack() as stack:
            for module in self._own_modules:
                if module.__name__ not in registered:
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return cloudpickle.dumps(self._function)
        return cloudpickle.dumps(self._function)

    def _of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) in self._open:
            return f"cycle {self._open[::-1].index(id(value))}"
        if id(value) not in self._known:
            self._open.append(id(value))
            text = repr([type(value).__name__, *map(self._of, self._parts(value))])
            self._open.pop()
            # The value is kept so that its id is not used again.
            self._known[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if isinstance(value, set | frozenset):
            return sorted(map(self._of, value))
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, CodeType):
            return [getattr(value, f"co_{part}") for part in _CODE_PARTS]
        if isinstance(value, ModuleType):
            file = getattr(value, "__file__", None) if self._is_own(value.__name__) else None
            return [value.__name__, file and Sources.read(Path(file)).digest()]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            if not self._is_own(value.__module__):
                return [_module_in_keys(value), value.__qualname__]
            members = [item for item in vars(value).items() if item[0] not in _CLASS_BOOKKEEPING]
            return [value.__qualname__, value.__bases__, members]
        return _object_parts(value)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                cells.append(cell.cell_contents)
        scope = function.__globals__
        if not self._is_own(scope.get("__name__")):
            return [_module_in_keys(function), function.__qualname__, cells, vars(function)]
        used = {name: scope[name] for name in _names(function.__code__) if name in scope}
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, cells, used, vars(function)]

    def _is_own(self, name: str | None) -> bool:
        """Whether a module is the user's, as opposed to an installed one."""
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None)
        if not file or _is_installed(file):
            return False
        self._own_modules.add(module)
        return True


def _module_in_keys(value: type | FunctionType) -> str:
    """Its module, but for routekit's public names one that stays the same when they move."""
    if not str(value.__module__).startswith("routekit."):
        return value.__module__
    name = value.__qualname__.partition(".")[0]
    for module, names in _RELEASED_MODULES.items():
        if name in names.split():
            return f"routekit.{module}"
    return "routekit" if name in sys.modules["routekit"].__all__ else value.__module__


@cache
def _is_installed(file: str) -> bool:
    return any(Path(file).resolve().is_relative_to(folder.resolve()) for folder in _LIBRARIES)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _object_parts(value: Any) -> list[Any]:
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    # Numba's functions, cached ones and static methods stand for the function inside.
    if callable(inner := getattr(value, "__wrapped__", None)):
        return [inner]
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    except TypeError:
        # Such as a slot of a class. If it matters, pickling refuses it afterwards.
        return []
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]
