"""The decorators that make kernels, and compiling them."""

import logging
from collections.abc import Callable
from functools import cache
from threading import RLock
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic, is_jitted

from routekit.search.ahead import share_compiling
from routekit.search.compiled.annotations import signature_of
from routekit.search.compiled.cache import EntryCache
from routekit.search.compiled.pipeline import Pipeline

_Function = TypeVar("_Function", bound=Callable[..., Any])

_COMMON = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "pipeline_class": Pipeline,
}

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
    with _compiling:
        missing = [function for function in entries if not _load(function)]
        if not missing:
            return
        if _cache_of(missing[0]).is_writable:
            log.warning("Compiling %s; the result is kept for later runs.", purpose)
            share_compiling(missing[0].py_func.__module__)
        else:
            remedy = "set NUMBA_CACHE_DIR to a writable folder to keep the result"
            log.warning("Compiling %s; %s.", purpose, remedy)
        for function in missing:
            _compile(function)


_cache_of = cache(EntryCache)


def _is_entry(function: Any) -> bool:
    return "no_cpython_wrapper" not in function.targetoptions


def _load(function: Any) -> bool:
    """Whether it is ready, or needs no compiling."""
    if not is_jitted(function) or function.signatures:
        return True
    if _is_entry(function) and _cache_of(function).load(signature_of(function.py_func, True)):
        function.disable_compile()
    return bool(function.signatures)


def _compile(function: Any) -> None:
    if _load(function):
        return
    source = function.py_func
    # Left to itself, Numba compiles a callee anew for every mix of integer types.
    for name in source.__code__.co_names:
        _compile(source.__globals__.get(name))
    signature = signature_of(source, _is_entry(function))
    function.compile(signature)
    function.disable_compile()
    if _is_entry(function):
        _cache_of(function).save(signature)
