"""Jobs in processes of their own, so that a method that hangs or crashes is only a finding."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from time import monotonic
from typing import Any

from routekit.experiments.stress.sketch import Sketch
from routekit.experiments.stress.trials import Failure, Finding, MethodFailed, TimeIsUp, Trials
from routekit.portfolio.method import Method
from routekit.portfolio.plugins import PATIENCE_SECONDS
from routekit.portfolio.registry import MethodSpec, find_method
from routekit.schema.result import Result
from routekit.schema.stress import MAX_CITIES, StressSettings
from routekit.solvers import enumeration as exact

Job = Callable[[Trials], Iterator[Finding | Failure]]
POLL_SECONDS = 0.05
# Forking lets a lambda be the method, but only Linux does it safely.
FORKS = sys.platform == "linux"
_CONTEXT: Any = multiprocessing.get_context("fork" if FORKS else "spawn")
_RUNS, _SINCE, _SIZE, _CITIES = range(4)


class _Board:
    """What a worker's method is running on, in memory that outlives the worker."""

    def __init__(self) -> None:
        self.cells = _CONTEXT.RawArray("d", _CITIES + 3 * MAX_CITIES)

    def announce(self, sketch: Sketch | None) -> None:
        if sketch is None:
            self.cells[_SINCE] = 0.0
            self.cells[_RUNS] += 1
            return
        rows = [n for (x, y), head in zip(*sketch, strict=True) for n in (x, y, head)]
        self.cells[_SIZE : _CITIES + len(rows)] = [sketch.size, *rows]
        self.cells[_SINCE] = monotonic()

    def running_for(self) -> float:
        return monotonic() - since if (since := self.cells[_SINCE]) else 0.0

    def sketch(self) -> Sketch:
        rows = self.cells[_CITIES : _CITIES + 3 * int(self.cells[_SIZE])]
        return Sketch(tuple(zip(rows[::3], rows[1::3], strict=True)), tuple(map(int, rows[2::3])))


class Crew:
    def __init__(self, spec: MethodSpec, method: Method, settings: StressSettings) -> None:
        self._source = method if FORKS else spec
        self._method, self._settings = method, settings
        self._boards: list[_Board] = []
        self._answered = False
        # A second longer than any run waits, so that this catches only native code.
        self.patience = 2 * settings.run_limit + PATIENCE_SECONDS + 1

    @property
    def runs(self) -> int:
        return int(sum(board.cells[_RUNS] for board in self._boards))

    def run(
        self, jobs: Sequence[Job], deadline: float, receive: Callable[[Finding | Failure], None]
    ) -> None:
        """Until the jobs end, one fails, or the time is up and the method has answered once."""
        workers: dict[Any, tuple[Any, _Board]] = {}
        try:
            for job in jobs:
                self._start(job, deadline, workers)
            self._watch(dict(workers), deadline, receive)
        finally:
            for pipe, (process, _) in workers.items():
                process.kill()
                process.join()
                pipe.close()

    def _start(self, job: Job, deadline: float, workers: dict[Any, tuple[Any, _Board]]) -> None:
        self._boards.append(board := _Board())
        ours, theirs = _CONTEXT.Pipe(duplex=False)
        arguments = (job, self._source, self._settings, deadline, board, theirs)
        process = _CONTEXT.Process(target=_work, args=arguments)
        with warnings.catch_warnings():
            # The threads that Python warns of hold no lock that a worker takes.
            warnings.simplefilter("ignore", DeprecationWarning)
            process.start()
        workers[ours] = process, board
        theirs.close()

    def _watch(
        self,
        active: dict[Any, tuple[Any, _Board]],
        deadline: float,
        receive: Callable[[Finding | Failure], None],
    ) -> None:
        while active:
            ready: list[Any] = wait(list(active), POLL_SECONDS)
            for pipe in ready:
                try:
                    message = pipe.recv()
                except EOFError:
                    process, board = active.pop(pipe)
                    process.join(POLL_SECONDS)
                    if board.running_for():
                        reason = f"it ended its process, with status {process.exitcode}"
                        return receive(self._failure(board, reason))
                    continue
                if isinstance(message, Exception):
                    raise message
                self._answered = True
                receive(message.failure if isinstance(message, _Stop) else message)
                if isinstance(message, _Stop):
                    return None
            for _, board in active.values():
                if self._method.foreign and board.running_for() > self.patience:
                    reason = f"it was still running after {self.patience:.0f} s"
                    return receive(self._failure(board, reason))
            # A run that may be a hang is seen to its end, or the hang would go unreported.
            suspect = any(board.running_for() > self.patience / 4 for _, board in active.values())
            if not ready and monotonic() > deadline and self._answered and not suspect:
                break
        return None

    def _failure(self, board: _Board, reason: str) -> Failure:
        result = Result(method=self._method.name, status="failed", reason=reason)
        return Failure(board.sketch(), result)


class _Stop:
    """A failure that ended its job, and ends the others."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def _work(
    job: Job,
    source: Method | MethodSpec,
    settings: StressSettings,
    deadline: float,
    board: _Board,
    pipe: Any,
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def announce(sketch: Sketch | None) -> None:
        if os.getppid() != parent:
            raise TimeIsUp
        board.announce(sketch)

    # What a method prints would be repeated for thousands of instances.
    with open(os.devnull, "w") as nowhere, suppress(TimeIsUp, BrokenPipeError):  # noqa: PTH123
        sys.stdout = sys.stderr = nowhere
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        try:
            exact.prepare()
            method = source if isinstance(source, Method) else find_method(source)
            for message in job(Trials(method, settings, deadline, announce)):
                pipe.send(message)
        except MethodFailed as failed:
            pipe.send(_Stop(failed.failure))
        except TimeIsUp:
            pass
        except Exception as error:
            pipe.send(error)
