"""The decorators that make kernels, and compiling them."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, is_jitted

from routekit.search.compiled.annotations import signature_of

_Function = TypeVar("_Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

log = logging.getLogger("routekit")


def inlined(function: _Function) -> _Function:
    """A small kernel that other kernels call."""
    options = {**_COMMON, "no_cpython_wrapper": True, "forceinline": True}
    return cast(_Function, numba.njit(**options)(function))


def kernel(function: _Function) -> _Function:
    """A kernel that other kernels call, too large to be copied into each."""
    return cast(_Function, numba.njit(**_COMMON, no_cpython_wrapper=True)(function))


@intrinsic
def stay_out_of_line(typing_context: Any) -> Any:
    """Call this in a kernel that the optimiser would otherwise copy into dozens of places."""

    def mark(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return numba.void(), mark


def entry(function: _Function) -> _Function:
    """A kernel that Python calls, once `make_ready` has been called on it."""
    # Numba names the cache file after the function, and notices edits to its own file only.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    try:
        return cast(_Function, numba.njit(**_COMMON, cache=True)(function))
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written.
        return cast(_Function, numba.njit(**_COMMON)(function))


def make_ready(purpose: str, *entries: Any) -> None:
    """Load the entries from the cache, or compile them and say so."""
    with event.install_listener("numba:compile", _OnCacheMiss(purpose, entries)):
        for function in entries:
            _compile(function)


class _OnCacheMiss(event.Listener):
    def __init__(self, purpose: str, entries: tuple[Any, ...]) -> None:
        self._purpose, self._pending = purpose, entries

    def on_start(self, _: object) -> None:
        entries, self._pending = self._pending, ()
        if entries:
            log.warning("Compiling %s; %s.", self._purpose, _keeping(entries[0]))
        for function in entries:
            _compile_callees(function)

    def on_end(self, _: object) -> None:
        pass


def _keeping(function: Any) -> str:
    if function.stats.cache_path:
        return "the result is kept for later runs"
    return "set NUMBA_CACHE_DIR to a writable folder to keep the result"


def _compile_callees(function: Any) -> None:
    """Left to itself, Numba compiles a callee anew for every mix of integer types."""
    source = function.py_func
    for name in source.__code__.co_names:
        callee = source.__globals__.get(name)
        if is_jitted(callee) and not callee.signatures:
            _compile_callees(callee)
            _compile(callee)


def _compile(function: Any) -> None:
    if is_jitted(function) and not function.signatures:
        from_python = "no_cpython_wrapper" not in function.targetoptions
        function.compile(signature_of(function.py_func, from_python))
        function.disable_compile()


@cache
def _digest(folder: Path) -> str:
    sources = sorted([*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")])
    checked = str(numba.config.BOUNDSCHECK).encode()
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources)) + checked).hexdigest()[:10]
