"""The search's tasks in guarded processes, so that a hang or a crash is only a failure found."""

import mmap
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from random import Random
from time import monotonic
from typing import Any

import numpy as np

from routekit.experiments.stress.candidates import Candidate, random_candidate
from routekit.experiments.stress.evaluation import (
    Evaluation,
    Evaluator,
    Failure,
    MethodFailed,
    TimeIsUp,
)
from routekit.portfolio import plugins
from routekit.portfolio.method import Method
from routekit.portfolio.registry import MethodSpec, find_method, source_files
from routekit.portfolio.supervisor.child import Channel
from routekit.portfolio.supervisor.jobs import PortableMethod
from routekit.portfolio.supervisor.process import CAN_FORK, Process
from routekit.portfolio.supervisor.worker import IMPORTING_SECONDS, PLUGIN_MARGIN_SECONDS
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
        self.loading_since: float | None = None
        """The parent's own note, until the worker has its method."""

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

    def loading_for(self) -> float:
        return 0.0 if self.loading_since is None else monotonic() - self.loading_since

    def candidate(self) -> Candidate:
        rows = self.cells[_CITIES : _CITIES + 3 * int(self.cells[_SIZE])].tolist()
        return Candidate(
            tuple(zip(rows[::3], rows[1::3], strict=True)), tuple(map(int, rows[2::3]))
        )


class Workers:
    def __init__(self, spec: MethodSpec, settings: StressSettings) -> None:
        found = PortableMethod.named(str(spec)) if source_files(spec) else find_method(spec)
        self.name, self._foreign = found.name, found.runs_users_code
        self.method = found if isinstance(found, Method) else None
        """None for a file, which only the workers run: even its import may hang or exit."""
        self.loading_seconds = 0.0
        """Spent on importing that file, which the time limit does not cover."""
        # A fork lets a lambda be the method, and finds the kernels loaded.
        self._source = found if CAN_FORK or self.method is None else spec
        self._settings = settings
        self._loadable = True
        self._statuses: list[_Status] = []
        self._answered = False
        self._patience = plugins.patience(settings.run_limit) + PLUGIN_MARGIN_SECONDS

    @property
    def runs(self) -> int:
        return int(sum(status.cells[_RUNS] for status in self._statuses))

    def run(self, tasks: Sequence[Task], deadline: float, receive: Receive) -> None:
        """Until the tasks end, one fails, or the time is up and the method has answered once."""
        if not self._loadable:
            return
        started: dict[Process, _Status] = {}
        try:
            for task in tasks:
                self._statuses.append(status := _Status())
                status.loading_since = None if self.method else monotonic()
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
        loaded_before = self.loading_seconds
        while active:
            silent = True
            for process, status in list(active.items()):
                try:
                    message = process.receive(POLL_SECONDS / len(active))
                    if isinstance(message, float):
                        status.loading_since = None
                        self.loading_seconds = max(self.loading_seconds, loaded_before + message)
                    else:
                        self._handle(message, status, receive)
                    silent = False
                except TimeoutError:
                    if (seconds := status.loading_for()) > self._patience + IMPORTING_SECONDS:
                        raise self._failed(status, plugins.overdue(seconds, "loading")) from None
                    if self._foreign and status.running_for() > self._patience:
                        raise self._failed(status, plugins.overdue(self._patience)) from None
                except EOFError:
                    del active[process]
                    if status.running_for() or status.loading_for():
                        reason = f"it ended its process, with status {process.exit_status()}"
                        raise self._failed(status, reason) from None
            # A run that may be a hang is seen to its end, or the hang would go unreported.
            suspect = any(
                status.loading_for() or status.running_for() > self._patience / 4
                for status in active.values()
            )
            late = monotonic() > deadline + self.loading_seconds - loaded_before
            if silent and late and self._answered and not suspect:
                return

    def _handle(self, message: Any, status: _Status, receive: Receive) -> None:
        if isinstance(message, list):
            return status.announce(*message)
        self._answered = True
        if isinstance(message, Exception):
            raise message
        return receive(message)

    def _failed(self, status: _Status, reason: str) -> MethodFailed:
        result = Result(method=self.name, status="failed", reason=reason)
        if status.loading_for():
            # It fails on any instance, so there is nothing to shrink.
            self._loadable = False
            return MethodFailed(Failure(random_candidate(2, Random(0)), result))
        return MethodFailed(Failure(status.candidate(), result))


def _work(
    task: Task,
    source: Method | PortableMethod | MethodSpec,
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
            if isinstance(source, PortableMethod):
                began = monotonic()
                method = source.load(plugins.from_file)
                channel.send(seconds := monotonic() - began)
                deadline += seconds
            else:
                method = source if isinstance(source, Method) else find_method(source)
            for message in task(Evaluator(method, settings, deadline, announce)):
                channel.send(message)
        except TimeIsUp:
            pass
        except Exception as error:
            channel.send(error)
