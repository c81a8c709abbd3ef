"""The plug-in loader: a user's file and the modules beside it, read once and run from memory.

So what a worker runs is what was read, on any machine, even if the files are edited meanwhile.
"""

import ast
import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from routekit.errors import InputError
from routekit.wording import quoted, suggestion


class NoSuchFunction(InputError):
    """The command is wrong, unlike with any other error in loading a plug-in."""


@dataclass(frozen=True)
class Sources:
    path: str
    text: bytes
    beside: dict[str, tuple[str, bytes]]
    """Each module's path and text, by its dotted name."""

    @classmethod
    def read(cls, path: Path) -> "Sources":
        if not path.is_file():
            raise InputError("no such file; a method of your own is given as file.py:name", path)
        path = path.resolve()
        text = _read(path)
        beside: dict[str, tuple[str, bytes]] = {}
        wanted = list(_imports(text, ""))
        while wanted:
            name = wanted.pop()
            if name not in beside and (file := _locate(path.parent, name)):
                beside[name] = str(file), _read(file) if file.exists() else b""
                package = name if file.stem == "__init__" else name.rpartition(".")[0]
                wanted += _imports(beside[name][1], package)
        return cls(str(path), text, beside)

    def digest(self) -> str:
        others = sorted((name, text) for name, (_, text) in self.beside.items())
        return hashlib.sha256(repr((self.text, others)).encode()).hexdigest()

    def load(self, function: str) -> Callable[..., Any]:
        """Run the file. Cached bytecode would hide an edit made within the same second."""
        name = "routekit_plugin_" + hashlib.sha256(bytes(Path(self.path))).hexdigest()[:12]
        spec = spec_from_file_location(name, self.path, loader=SourceFileLoader(name, self.path))
        assert spec is not None
        module = sys.modules[name] = module_from_spec(spec)
        names = vars(module)
        exec(compile(self.text, self.path, "exec", dont_inherit=True), names)
        if not callable(names.get(function)):
            known = [key for key, value in names.items() if callable(value)]
            raise NoSuchFunction(_lacks(function, known), self.path)
        return names[function]

    def check_mentions(self, function: str) -> None:
        """Catch a misspelt name without running the file, whose import may hang or crash."""
        text = self.text.decode(errors="replace")
        if function not in re.findall(r"\w+", text) and "import *" not in text:
            raise NoSuchFunction(_lacks(function, re.findall(r"def (\w+)", text)), self.path)


class _Finder(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self._sources = Sources("", b"", {})
        self._loaded: dict[str, dict[str, ModuleType]] = {}

    def isolate(self, sources: Sources) -> None:
        """Make imports find these modules, and not another plug-in's of the same names.

        This takes their folder off `sys.path`, so it is for a worker's process only.
        """
        if sources.path == self._sources.path:
            return
        for name in self._loaded.get(self._sources.path, {}):
            sys.modules.pop(name, None)
        self._sources = sources
        sys.modules.update(self._loaded.setdefault(sources.path, {}))
        # Last, as in the caller's process: installed modules win.
        if self not in sys.meta_path:
            sys.meta_path.append(self)
        folder = str(Path(sources.path).parent)
        sys.path[:] = [entry for entry in sys.path if str(Path(entry).resolve()) != folder]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._sources.beside:
            # What the reading missed, such as a compiled extension, where the folder is at hand.
            folder = Path(self._sources.path).parent.joinpath(*name.split(".")[:-1])
            return PathFinder.find_spec(name, [str(folder)])
        file = self._sources.beside[name][0]
        spec = ModuleSpec(name, self, origin=file, is_package=Path(file).stem == "__init__")
        spec.has_location = True
        return spec

    def exec_module(self, module: ModuleType) -> None:
        file, text = self._sources.beside[module.__name__]
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        self._loaded[self._sources.path][module.__name__] = module


FINDER = _Finder()


def _lacks(function: str, known: list[str]) -> str:
    close = suggestion(function, known, 0.4)
    return f"has no function {quoted(function)}{close}; name one that it defines"


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None


def _locate(folder: Path, name: str) -> Path | None:
    if name.partition(".")[0] == "routekit":
        return None
    stem = folder.joinpath(*name.split("."))
    for file in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if file.is_file():
            return file
    # A folder without __init__.py is a package too.
    return stem / "__init__.py" if stem.is_dir() else None


def _imports(text: bytes, package: str) -> Iterator[str]:
    """Every dotted name that an import statement may load, with its parents."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")
            base = above[: len(above) - node.level + 1] if node.level else []
            paths = [[*base, *(node.module or "").split("."), alias.name] for alias in node.names]
        else:
            continue
        for path in paths:
            parts = [part for part in path if part.isidentifier()]
            yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
