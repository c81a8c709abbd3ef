"""A worker's process and the pipes to it.

It is a fresh interpreter and not one of multiprocessing's, which would run the caller's script
again, and which a Dask worker may not start.
"""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic
from typing import Any

POLL_SECONDS = 0.25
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


class Process:
    def __init__(self) -> None:
        posix = os.name == "posix"
        watched, self._lifeline = os.pipe()
        guard = [watched] if posix else []
        self._child = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("boot.py")), *map(str, guard)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A fixed hash seed gives a plug-in the same order of a set in every worker.
            env={**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"},
            pass_fds=guard,
            # Its own group: Ctrl-C reaches the study alone, and a kill reaches its children too.
            start_new_session=posix,
        )
        os.close(watched)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self._killing, self._killed = Lock(), False
        Thread(target=self._listen, daemon=True).start()
        self.send(sys.path)

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def send(self, order: object) -> None:
        assert self._child.stdin
        # If it is dead, receiving says so.
        with suppress(OSError, ValueError):
            self._child.stdin.write(pickle.dumps(order))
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
                # Time for which the study itself was suspended does not count.
                seconds -= min(monotonic() - asked, 2 * POLL_SECONDS)
                continue
            if reply is None:
                raise EOFError
            return reply
        raise TimeoutError

    def how_it_ended(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        self.kill()
        if (code := self._child.returncode) >= 0:
            return f"its process exited with status {code}"
        names = {member.value: member.name for member in signal.Signals}
        return f"its process was killed by {names.get(-code, f'signal {-code}')}"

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
