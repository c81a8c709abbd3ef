"""A plug-in's file and the modules beside it that it imports, read once and run from memory.

So what runs is what was keyed, on any machine, even if the files are edited during the study.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from routekit.errors import InputError


@dataclass(frozen=True)
class Sources:
    path: str
    text: bytes
    beside: dict[str, tuple[str, bytes]]
    """Each module's path and text, by its dotted name."""

    @classmethod
    def read(cls, path: Path) -> "Sources":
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

    def execute(self) -> dict[str, Any]:
        self.activate()
        module = ModuleType(f"routekit_plugin_{self.digest()[:12]}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module
        exec(compile(self.text, self.path, "exec", dont_inherit=True), vars(module))
        return vars(module)

    def activate(self) -> None:
        """Make imports find these modules, and not another plug-in's of the same names."""
        _FINDER.serve(self)


class _Finder(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self._sources = Sources("", b"", {})
        self._loaded: dict[str, dict[str, ModuleType]] = {}

    def serve(self, sources: Sources) -> None:
        if sources.path == self._sources.path:
            return
        for name in self._loaded.get(self._sources.path, {}):
            sys.modules.pop(name, None)
        self._sources = sources
        sys.modules.update(self._loaded.setdefault(sources.path, {}))
        # Last, as for a plug-in outside a study: installed modules win.
        if self not in sys.meta_path:
            sys.meta_path.append(self)
        folder = str(Path(sources.path).parent)
        sys.path[:] = [entry for entry in sys.path if str(Path(entry).resolve()) != folder]
        _FROM_DISK.folder = folder
        if _FROM_DISK not in sys.meta_path:
            sys.meta_path.append(_FROM_DISK)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._sources.beside:
            return None
        file = self._sources.beside[name][0]
        spec = ModuleSpec(name, self, origin=file, is_package=Path(file).stem == "__init__")
        spec.has_location = True
        return spec

    def exec_module(self, module: ModuleType) -> None:
        file, text = self._sources.beside[module.__name__]
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        self._loaded[self._sources.path][module.__name__] = module


class _FromDisk(MetaPathFinder):
    """What the reading missed, such as a compiled extension, where the folder is at hand."""

    folder = ""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(Path(self.folder, *name.split(".")[:-1]))])


_FINDER, _FROM_DISK = _Finder(), _FromDisk()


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
