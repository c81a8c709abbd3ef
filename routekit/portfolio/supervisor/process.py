"""A guarded child process and the pipes to it.

It is a fresh interpreter or a fork, which starts at once and needs nothing pickled. It is not one
of multiprocessing's, which would run the caller's script again, and which Dask may forbid.
"""

import os
import pickle
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic, sleep
from typing import Any

from routekit.portfolio.supervisor.child import Channel, start_watchdog

POLL_SECONDS = 0.25
EXITING_SECONDS = 1.0
# Only Linux forks safely.
CAN_FORK = sys.platform == "linux"
_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


Target = Callable[[Channel], None]


class Process:
    """Runs `target`, which is pickled unless the process is forked.

    Unless it is `alone` on the machine, a fresh interpreter's libraries get one thread each.
    """

    def __init__(self, target: Target, fork: bool = False, alone: bool = False) -> None:
        watched, self._lifeline = os.pipe()
        self._child = _Fork(target, watched, self._lifeline) if fork else _spawn(watched, alone)
        os.close(watched)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self._killing, self._killed = Lock(), False
        Thread(target=self._listen, daemon=True).start()
        if not fork:
            self.send(sys.path)
            self.send(target)

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def send(self, request: object) -> None:
        assert self._child.stdin
        # If it is dead, receiving says so.
        with suppress(OSError, ValueError):
            self._child.stdin.write(pickle.dumps(request))
            self._child.stdin.flush()

    def receive(self, seconds: float) -> Any:
        """Raises EOFError if it has died, and TimeoutError if it stays silent."""
        while seconds > 0:
            asked, alive = monotonic(), self.alive
            try:
                reply = self._replies.get(timeout=min(seconds, POLL_SECONDS))
            except Empty:
                # A child of its own may hold the pipe open.
                if not alive:
                    raise EOFError from None
                # Time for which the parent itself was suspended does not count.
                seconds -= min(monotonic() - asked, 2 * POLL_SECONDS)
                continue
            if reply is None:
                raise EOFError
            return reply
        raise TimeoutError

    def exit_status(self) -> int:
        """Of a process that closed its pipe. A signal's number is given as negative."""
        deadline = monotonic() + EXITING_SECONDS
        while self.alive and monotonic() < deadline:
            sleep(0.002)
        self.kill()
        return self._child.wait()

    def dismiss(self) -> None:
        """Give it a moment to end by itself, and so to flush its files and what C has printed."""
        assert self._child.stdin
        with suppress(OSError):
            self._child.stdin.close()
        self.exit_status()

    def last_replies(self) -> Iterator[Any]:
        """What a killed process had sent, and nobody has received."""
        with suppress(EOFError, TimeoutError):
            while True:
                yield self.receive(EXITING_SECONDS)

    def kill(self) -> None:
        with self._killing:
            if self._killed:
                return
            self._killed = True
            with suppress(OSError):
                if os.name == "posix":
                    os.killpg(self._child.pid, signal.SIGKILL)
            self._child.kill()
            self._child.wait()
            os.close(self._lifeline)
            assert self._child.stdin
            with suppress(OSError):
                self._child.stdin.close()

    def _listen(self) -> None:
        assert self._child.stdout
        with self._child.stdout as pipe, suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(None)


def _spawn(watched: int, alone: bool) -> subprocess.Popen[bytes]:
    posix = os.name == "posix"
    passed = [watched] if posix else []
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("child.py")), *map(str, passed)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # A fixed hash seed gives a plug-in the same order of a set in every worker.
        env=None if alone else {**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"},
        pass_fds=passed,
        # Its own group: Ctrl-C reaches the parent alone, and a kill reaches its children too.
        start_new_session=posix,
    )


class _Fork:
    """A copy of this process, with as much of Popen's interface as Process uses."""

    def __init__(self, target: Target, watched: int, lifeline: int) -> None:
        (child_in, parent_out), (parent_in, child_out) = os.pipe(), os.pipe()
        # The threads that Python warns of hold no lock that a child takes.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
            if not self.pid:
                try:
                    os.setsid()
                    os.dup2(child_in, 0)
                    os.dup2(child_out, 1)
                    for descriptor in (child_in, child_out, parent_in, parent_out, lifeline):
                        os.close(descriptor)
                    start_watchdog(watched)
                    target(Channel())
                    os._exit(0)
                finally:
                    os._exit(1)
        os.close(child_in)
        os.close(child_out)
        self.stdin, self.stdout = os.fdopen(parent_out, "wb"), os.fdopen(parent_in, "rb")
        self._status: int | None = None

    def poll(self) -> int | None:
        if self._status is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status

    def wait(self) -> int:
        if self._status is None:
            self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self._status

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)
