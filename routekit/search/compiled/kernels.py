"""The decorators that make kernels, and compiling them."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from threading import RLock
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, is_jitted

from routekit.search.compiled.annotations import signature_of
from routekit.search.compiled.cache import cached

_Function = TypeVar("_Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

log = logging.getLogger("routekit")
_compiling = RLock()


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
    return cast(_Function, numba.njit(**_COMMON)(function))


def make_ready(purpose: str, *entries: Any) -> None:
    """Load the entries from the cache, or compile them and say so."""
    with _compiling, event.install_listener("numba:compile", _OnCacheMiss(purpose, entries)):
        for function in entries:
            _compile(function)


class _OnCacheMiss(event.Listener):
    def __init__(self, purpose: str, entries: tuple[Any, ...]) -> None:
        self._purpose, self._pending = purpose, entries

    def on_start(self, _: object) -> None:
        entries, self._pending = self._pending, ()
        if entries:
            log.warning("Compiling %s; %s.", self._purpose, _keeping(entries))
        for function in entries:
            _compile_callees(function)

    def on_end(self, _: object) -> None:
        pass


def _keeping(entries: tuple[Any, ...]) -> str:
    if any(function.stats.cache_path for function in entries):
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
        with cached(function) if from_python else nullcontext():
            function.compile(signature_of(function.py_func, from_python))
        function.disable_compile()
