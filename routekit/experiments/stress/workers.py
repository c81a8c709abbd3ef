"""The search's tasks in guarded processes, so that a hang or a crash is only a failure found."""

import mmap
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from time import monotonic
from typing import Any

import numpy as np

from routekit.experiments.stress.candidates import Candidate
from routekit.experiments.stress.evaluation import (
    Evaluation,
    Evaluator,
    Failure,
    MethodFailed,
    TimeIsUp,
)
from routekit.portfolio import plugins
from routekit.portfolio.method import Method
from routekit.portfolio.registry import MethodSpec, find_method
from routekit.portfolio.supervisor.child import Channel
from routekit.portfolio.supervisor.process import CAN_FORK, Process
from routekit.portfolio.supervisor.worker import PLUGIN_MARGIN_SECONDS
from routekit.schema.result import Result
from routekit.schema.stress import MAX_CITIES, StressSettings
from routekit.solvers import enumeration as exact

Task = Callable[[Evaluator], Iterator[Evaluation | Failure]]
Receive = Callable[[Evaluation | Failure], None]
POLL_SECONDS = 0.05
_RUNS, _SINCE, _SIZE, _CITIES = range(4)


class _Status:
    """What a worker's method is running on, in memory that a fork shares.

    A message for each run would slow the search, so only a worker that is no fork sends them.
    """

    def __init__(self) -> None:
        self.cells = np.frombuffer(mmap.mmap(-1, 8 * (_CITIES + 3 * MAX_CITIES)))

    def announce(self, candidate: Candidate | None) -> None:
        if candidate is None:
            self.cells[_SINCE] = 0.0
            self.cells[_RUNS] += 1
            return
        rows = [n for (x, y), head in zip(*candidate, strict=True) for n in (x, y, head)]
        self.cells[_SIZE : _CITIES + len(rows)] = [candidate.size, *rows]
        self.cells[_SINCE] = monotonic()

    def running_for(self) -> float:
        return monotonic() - since if (since := float(self.cells[_SINCE])) else 0.0

    def candidate(self) -> Candidate:
        rows = self.cells[_CITIES : _CITIES + 3 * int(self.cells[_SIZE])].tolist()
        return Candidate(
            tuple(zip(rows[::3], rows[1::3], strict=True)), tuple(map(int, rows[2::3]))
        )


class Workers:
    def __init__(self, spec: MethodSpec, method: Method, settings: StressSettings) -> None:
        # A fork lets a lambda be the method, and finds the kernels loaded.
        self._source = method if CAN_FORK else spec
        self._method, self._settings = method, settings
        self._statuses: list[_Status] = []
        self._answered = False
        self._patience = plugins.patience(settings.run_limit) + PLUGIN_MARGIN_SECONDS

    @property
    def runs(self) -> int:
        return int(sum(status.cells[_RUNS] for status in self._statuses))

    def run(self, tasks: Sequence[Task], deadline: float, receive: Receive) -> None:
        """Until the tasks end, one fails, or the time is up and the method has answered once."""
        started: dict[Process, _Status] = {}
        try:
            for task in tasks:
                self._statuses.append(status := _Status())
                shared = status if CAN_FORK else None
                work = partial(_work, task, self._source, self._settings, deadline, shared)
                started[Process(work, fork=CAN_FORK)] = status
            self._watch(dict(started), deadline, receive)
        except MethodFailed as failed:
            receive(failed.failure)
        finally:
            for process in started:
                process.kill()

    def _watch(self, active: dict[Process, _Status], deadline: float, receive: Receive) -> None:
        while active:
            silent = True
            for process, status in list(active.items()):
                try:
                    self._handle(process.receive(POLL_SECONDS / len(active)), status, receive)
                    silent = False
                except TimeoutError:
                    if self._method.foreign and status.running_for() > self._patience:
                        raise self._failed(status, plugins.overdue(self._patience)) from None
                except EOFError:
                    del active[process]
                    if status.running_for():
                        reason = f"it ended its process, with status {process.exit_status()}"
                        raise self._failed(status, reason) from None
            # A run that may be a hang is seen to its end, or the hang would go unreported.
            suspect = any(status.running_for() > self._patience / 4 for status in active.values())
            if silent and monotonic() > deadline and self._answered and not suspect:
                return

    def _handle(self, message: Any, status: _Status, receive: Receive) -> None:
        if isinstance(message, list):
            return status.announce(*message)
        self._answered = True
        if isinstance(message, Exception):
            raise message
        return receive(message)

    def _failed(self, status: _Status, reason: str) -> MethodFailed:
        result = Result(method=self._method.name, status="failed", reason=reason)
        return MethodFailed(Failure(status.candidate(), result))


def _work(
    task: Task,
    source: Method | MethodSpec,
    settings: StressSettings,
    deadline: float,
    status: _Status | None,
    channel: Channel,
) -> None:
    announce = status.announce if status else lambda candidate: channel.send([candidate])
    # What a method prints would be repeated for thousands of instances.
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        sys.stdout = sys.stderr = nowhere
        try:
            exact.prepare()
            method = source if isinstance(source, Method) else find_method(source)
            for message in task(Evaluator(method, settings, deadline, announce)):
                channel.send(message)
        except TimeIsUp:
            pass
        except Exception as error:
            channel.send(error)
