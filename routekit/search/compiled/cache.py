"""Keeping Numba's files on disk current and whole.

Numba notices edits to an entry's own file only, never removes a file, and trusts what it reads.
So an entry's files are named after all that it is compiled from, and sealed with a checksum.
"""

import hashlib
import logging
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, get_args

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from routekit.search.compiled.annotations import hints_of
from routekit.search.compiled.loading import LeanCache

# Numba's name for a file, with our suffix after the function's name.
_FILE_NAME = re.compile(
    r"(?P<module>\w+)\.(?P<name>\w+?)(?P<checked>_checked)?_[0-9a-f]{10}-\d+\.(?P<python>py\w+)\."
)
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"

log = logging.getLogger("routekit")


class EntryCache:
    """One entry's files. Where no folder can be written, it holds and keeps nothing."""

    def __init__(self, entry: Any) -> None:
        self._entry, function = entry, entry.py_func
        checked = "_checked" if numba.config.BOUNDSCHECK else ""
        function.__qualname__ = f"{function.__name__}{checked}_{fingerprint(function)}"
        try:
            self._files = LeanCache(function)
        except RuntimeError:  # Neither the installation nor the user's cache folder will do.
            self.is_writable = False
            return
        self.is_writable = True
        self._source, line = Path(function.__code__.co_filename), function.__code__.co_firstlineno
        name = f"{self._source.stem}.{function.__qualname__}-{line}.{_PYTHON}.sum"
        self._seal = Path(self._files.cache_path, name)

    def load(self, signature: Any) -> bool:
        if not self.is_writable or not _is_whole(self._seal):
            return False
        context = self._entry.targetctx
        with global_compiler_lock:
            if (code := self._files.load_overload(signature, context)) is None:
                return False
            context.insert_user_function(code.entry_point, code.fndesc, [code.library])
            self._entry.add_overload(code)
        return True

    def save(self, signature: Any) -> None:
        if not self.is_writable:
            return
        seal = self._seal
        try:
            for path in [] if _is_whole(seal) else _sealed_files(seal):
                path.unlink(missing_ok=True)
            with global_compiler_lock:
                self._files.save_overload(signature, self._entry.overloads[signature])
            _remove_stale(seal, self._source, self._entry.py_func)
            seal.write_bytes(_checksum(seal))
        except OSError as error:
            log.warning("Compiled code could not be kept in %s: %s.", seal.parent, error.strerror)


def fingerprint(function: FunctionType) -> str:
    """Changes with the function, the kernels that it calls, and the constants and types read."""
    digest = hashlib.sha256(repr(_describe(function, {})).encode())
    for name in ("annotations.py", "kernels.py", "pipeline.py"):
        digest.update(Path(__file__).with_name(name).read_bytes())
    return digest.hexdigest()[:10]


def _describe(value: Any, seen: dict[Any, int]) -> Any:
    """Something whose repr is the same in every process while the value is."""
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    options = sorted(getattr(value, "targetoptions", {}).items())
    value = getattr(value, "__wrapped__", value) if _is_numbas(value) else value
    is_named_tuple = isinstance(value, type) and issubclass(value, tuple)
    if isinstance(value, FunctionType) or is_named_tuple:
        if value in seen:
            return seen[value]
        seen[value] = len(seen)
        hints = hints_of(value)
        parts = [*hints.items(), *([] if is_named_tuple else _ingredients(value))]
        return value.__name__, options, _describe(parts, seen)
    if hasattr(value, "co_code"):
        return value.co_code, value.co_names, _describe(value.co_consts, seen)
    if hasattr(value, "_asdict"):
        return _describe(list(value._asdict().items()), seen)
    if isinstance(value, list | tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    return _describe(get_args(value), seen) or value


def _is_numbas(value: Any) -> bool:
    return type(value).__module__.startswith("numba.")


def _ingredients(function: FunctionType) -> list[Any]:
    names, scope = function.__code__.co_names, function.__globals__
    read = [scope[name] for name in names if name in scope]
    package = function.__module__.partition(".")[0]
    for module in [value for value in read if isinstance(value, ModuleType)]:
        if module.__name__.partition(".")[0] in (package, "routekit"):
            read += [vars(module)[name] for name in names if name in vars(module)]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, *read, *enclosed]


def _sealed_files(seal: Path) -> list[Path]:
    return sorted(seal.parent.glob(f"{seal.stem}.*nb[ic]"))


def _checksum(seal: Path) -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, _sealed_files(seal)))).digest()


def _is_whole(seal: Path) -> bool:
    try:
        return seal.read_bytes() == _checksum(seal)
    except OSError:
        return False


def _remove_stale(seal: Path, source: Path, function: FunctionType) -> None:
    """Earlier versions of this entry, and the files of entries and modules that are gone."""
    own = _FILE_NAME.match(seal.name)
    for path in seal.parent.iterdir():
        if own and (file := _FILE_NAME.match(path.name)):
            if file["module"] != source.stem:
                is_stale = not source.with_stem(file["module"]).exists()
            elif file.groups() == own.groups():
                is_stale = file[0] != own[0]
            else:
                is_stale = file["name"] not in function.__globals__
            if is_stale:
                with suppress(OSError):
                    path.unlink()
