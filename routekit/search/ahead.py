"""Compiling on spare cores the engines that a run is likely to need next.

Each is compiled by a child process, which leaves it in the cache. No child starts until a kernel is
found missing, and a run waits only for an engine that it needs. If a child fails, the run compiles
that engine itself.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

Prepare = Callable[[], None]
"""A function at the top of a module, which makes ready the kernels of that module's package."""

# A child that takes longer is taken to be stuck.
PATIENCE_SECONDS = 120

# Its input closes when the parent ends, however that comes about.
_CHILD = """
import gc, importlib, json, os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
gc.set_threshold(500_000)
sys.path[:], module, name = json.loads(sys.argv[1])
getattr(importlib.import_module(module), name)()
os._exit(0)
"""


class _Children:
    def __init__(self, expected: Callable[[], list[Prepare]], cores: int) -> None:
        self._expected, self._cores = expected, cores
        self._queue: list[Prepare] | None = None
        self._started: dict[Prepare, subprocess.Popen[bytes]] = {}

    def share(self, module: str) -> None:
        queue = self._expected() if self._queue is None else self._queue
        self._queue = [prepare for prepare in queue if not _covers(prepare, module)]
        awaited = [child for each, child in self._started.items() if _covers(each, module)]
        busy = 1 + sum(child.poll() is None for child in {*self._started.values()} - {*awaited})
        for _ in range(min(self._cores - busy, len(self._queue))):
            self._start(self._queue.pop(0))
        for child in awaited:
            with suppress(subprocess.TimeoutExpired):
                child.wait(PATIENCE_SECONDS)

    def _start(self, prepare: Prepare) -> None:
        job = json.dumps([list(map(str, sys.path)), prepare.__module__, prepare.__name__])
        with suppress(OSError):
            self._started[prepare] = subprocess.Popen(
                [sys.executable, "-P", "-c", _CHILD, job],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def end(self) -> None:
        for child in self._started.values():
            with child:
                child.kill()


def _covers(prepare: Prepare, module: str) -> bool:
    return module.startswith(prepare.__module__.rpartition(".")[0] + ".")


_children: ContextVar[_Children | None] = ContextVar("children", default=None)


@contextmanager
def expecting(engines: Callable[[], list[Prepare]], cores: int) -> Iterator[None]:
    """`engines` lists them in the order of need. Within another such block, that one holds."""
    if _children.get() or cores < 2 or not sys.executable or getattr(sys, "frozen", False):
        yield
        return
    children = _Children(engines, cores)
    token = _children.set(children)
    try:
        yield
    finally:
        _children.reset(token)
        children.end()


def share_compiling(module: str) -> None:
    """A kernel of this module is missing: put spare cores to work, and wait if one has it."""
    if children := _children.get():
        children.share(module)
