"""How a child process starts. As a script, it imports nothing of routekit until it is guarded."""

import os
import pickle
import signal
import sys
from threading import Lock
from typing import Any


class Channel:
    """The child's end of the pipes."""

    def __init__(self) -> None:
        # The standard streams carry the messages, so a method must find others in their place.
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._sending, self._pid = Lock(), os.getpid()

    def receive(self) -> Any:
        return pickle.load(self._requests)

    def send(self, reply: object) -> None:
        # A process that a plug-in forked has the pipe too, and would garble it.
        if os.getpid() == self._pid:
            with self._sending:
                self._replies.write(pickle.dumps(reply))
                self._replies.flush()


def start_watchdog(lifeline: int) -> None:
    """Kill this process, and all that it started, once the parent's end of the pipe closes.

    The watchdog is a process, since native code that holds the GIL would stop a thread.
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
        start_watchdog(int(sys.argv.pop()))
    channel = Channel()
    sys.path[:] = channel.receive()
    from routekit.streams import protect_streams

    protect_streams(holds_answer=False)
    channel.receive()(channel)


if __name__ == "__main__":
    main()
