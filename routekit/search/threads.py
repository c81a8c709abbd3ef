"""Running native code beside the main thread, which alone can see Ctrl-C."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

POLL_SECONDS = 0.01

_Value = TypeVar("_Value")


def run_stoppable(
    jobs: Sequence[Callable[[], _Value]],
    should_stop: Callable[[], bool],
    stop: Callable[[], object],
) -> list[_Value]:
    """Run each job on a thread. However this ends, they have all ended first."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        running = []
        try:
            for job in jobs:
                running.append(pool.submit(job))
            while wait(running, POLL_SECONDS).not_done:
                if should_stop() or any(job.done() and job.exception() for job in running):
                    break
        finally:
            # A solver that has not started yet forgets a request to stop, so it is repeated.
            interrupted = False
            while not all(job.done() for job in running):
                try:
                    stop()
                    wait(running, POLL_SECONDS)
                except KeyboardInterrupt:
                    interrupted = True
        if interrupted:
            raise KeyboardInterrupt
        return [job.result() for job in running]
