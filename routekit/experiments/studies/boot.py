"""The script that starts a worker. Until its guard stands, it imports nothing of routekit."""

import os
import pickle
import signal
import sys


def _guard(lifeline: int) -> None:
    """Kill the worker, and all that it started, once the study's end of the pipe closes.

    The guard is a process, since native code that holds the GIL would stop a thread.
    """
    if os.fork() == 0:
        try:
            os.closerange(0, 3)
            os.read(lifeline, 1)
        finally:
            os.killpg(0, signal.SIGKILL)
    os.close(lifeline)


def main() -> None:
    if len(sys.argv) > 1:
        _guard(int(sys.argv.pop()))
    # The standard streams carry the messages, so a method must find others in their place.
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.path[:] = pickle.load(orders)

    from routekit.experiments.studies.serving import serve

    serve(orders, replies)


if __name__ == "__main__":
    main()
