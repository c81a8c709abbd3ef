"""Inside a worker: engines are loaded by one worker at a time, and that time is not a hang."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock

from routekit.search.incumbent import Incumbent

# The lock's holder may have been suspended; compiling twice beats waiting for ever.
LOCK_PATIENCE_SECONDS = 300.0
POLL_SECONDS = 0.005


def watch_compilation(tell: Callable[[bool], None]) -> None:
    """Call `tell` when any incumbent of this process stops its clock, and when it goes on."""
    outermost = Lock()

    @contextmanager
    def around_loading() -> Iterator[None]:
        with ExitStack() as stack:
            if outermost.acquire(blocking=False):
                stack.callback(outermost.release)
                tell(True)
                stack.callback(tell, False)
                _start_numba()
                _take_turn(stack)
            yield

    Incumbent.around_loading = around_loading


@cache
def _start_numba() -> None:
    """This is most of the time that loading an engine takes, and needs no turn."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


def _take_turn(stack: ExitStack) -> None:
    """Whoever comes second finds the kernels in the cache. Locking its folder leaves no file."""
    if sys.platform == "win32":
        return
    import fcntl

    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[2])
    deadline = time.monotonic() + LOCK_PATIENCE_SECONDS
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        while time.monotonic() < deadline:
            with suppress(BlockingIOError):
                return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            time.sleep(POLL_SECONDS)
