"""Writing files so that nothing is lost."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable
from pathlib import Path

from routekit.core.problem import Problem
from routekit.core.rules import Support, named
from routekit.errors import InputError
from routekit.schema.instance import Instance

_KNOWN_SUFFIXES = {".json", ".tour", ".sol", ".html", ".csv", ".xlsx", ".png", ".svg", ".pdf"}


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is an input."""
    sources = [path for path in inputs if path is not None and os.path.lexists(path)]
    taken: set[Path] = set()
    for path in filter(None, outputs):
        try:
            _check_output(path, sources)
        except OSError as error:
            raise _unwritable(path, error) from None
        if _real(path) in taken:
            raise InputError("is named for two outputs; give each its own file", path)
        taken.add(_real(path))


def make_folder(path: Path) -> Path:
    """Made, and tried, before any work is done."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise _unwritable(path, error) from None
    return path


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def refuse_other_format(path: Path | None, *own: str) -> None:
    """Any name will do, but for one that promises another of routekit's formats."""
    suffix = path.suffix.lower() if path else ""
    if suffix in _KNOWN_SUFFIXES and suffix not in own:
        raise InputError(f"would not hold {suffix} data; end its name in {' or '.join(own)}", path)


def refuse_undeclared(support: Support, instance: Instance, path: Path | None) -> None:
    """Refuse an instance that uses a rule which the writer has not declared."""
    if support.undeclared and (lacking := support.lacks(Problem.from_instance(instance))):
        remedy = "write another kind of file, or take that out of the instance"
        raise InputError(f"{support.name} cannot hold {named(lacking)}; {remedy}", path)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            _replace(_real(path), data)
    except OSError as error:
        raise _unwritable(path, error) from None


def _check_output(path: Path, sources: list[Path]) -> None:
    if path.is_dir():
        raise InputError("is a folder; name a file to write", path)
    if any(is_same_file(path, source) for source in sources):
        raise InputError("is an input of this command; write to another file", path)
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError("is read-only; write to another file", path)
    if not _is_stream(path):
        tempfile.TemporaryFile(dir=_real(path).parent).close()


def _real(path: Path) -> Path:
    """Path.resolve meets a loop of links with RuntimeError or silence, by Python version."""
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    return target


def _is_stream(path: Path) -> bool:
    """A pipe or device, which a rename would destroy."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _replace(target: Path, data: bytes) -> None:
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot be written ({error.strerror}); choose another path", path)
