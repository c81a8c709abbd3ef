"""Running jobs in processes that may hang or die at the cost of one result."""

import signal
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic
from typing import Any, TypeVar

from routekit.errors import InputError
from routekit.portfolio import plugins
from routekit.portfolio.plugins import PluginLost
from routekit.portfolio.supervisor.jobs import Job, Message, serve
from routekit.portfolio.supervisor.process import POLL_SECONDS, Process
from routekit.schema.result import Result

STARTING_SECONDS = 300.0
COMPILING_SECONDS = 1_800.0
IMPORTING_SECONDS = 30.0
# The worker gives up on a plug-in first if it can, which native code may prevent.
PLUGIN_MARGIN_SECONDS = 1.0
BUILT_IN_MARGIN_SECONDS = 60.0

Notify = Callable[[str], None]
AnyJob = TypeVar("AnyJob", bound=Job)


class Closed(Exception):
    """The caller ended the run, which therefore has no result."""


class Lost(PluginLost):
    """A process hung or died, `seconds` into a stage of its job."""

    def __init__(self, reason: str, stage: Message | None, seconds: float) -> None:
        super().__init__(reason)
        self.stage, self.seconds = stage, seconds


def result_of(process: Process, job: Job, follow: Callable[[Message, Any], None]) -> Result:
    """Have a serving process run the job. `follow` is told every message. Raises Lost."""
    process.send(job)
    margin = PLUGIN_MARGIN_SECONDS if job.method.runs_users_code else BUILT_IN_MARGIN_SECONDS
    patience = plugins.patience(job.settings.time_limit) + margin
    allowed = {
        None: STARTING_SECONDS,
        Message.LOADING: patience + IMPORTING_SECONDS,
        Message.RUNNING: patience,
    }
    stage: Message | None = None
    since, paused_at = monotonic(), None
    while True:
        left = COMPILING_SECONDS if paused_at else allowed[stage] - (monotonic() - since)
        try:
            kind, content = process.receive(max(left, PLUGIN_MARGIN_SECONDS))
        except (EOFError, TimeoutError) as error:
            raise give_up(process, error, stage, monotonic() - since) from None
        follow(kind, content)
        match kind:
            case Message.LOADING | Message.RUNNING:
                stage, since = kind, monotonic()
            case Message.PAUSED:
                paused_at = monotonic()
            case Message.RESUMED if paused_at:
                since, paused_at = since + monotonic() - paused_at, None
            case Message.LOST:
                raise Lost(content, stage, monotonic() - since)
            case Message.ERROR:
                raise content
            case Message.LAST_RESULT:
                process.kill()
                return content
            case Message.RESULT:
                return content
        if not paused_at and monotonic() - since > allowed[stage] + PLUGIN_MARGIN_SECONDS:
            raise give_up(process, TimeoutError(), stage, monotonic() - since)


def give_up(process: Process, error: Exception, stage: Message | None, seconds: float) -> Lost:
    """Kill a process that stayed silent or closed its pipe, and say what became of it."""
    if isinstance(error, TimeoutError):
        reason = plugins.overdue(seconds, "running" if stage is Message.RUNNING else "loading")
    elif (status := process.exit_status()) >= 0:
        reason = f"its process exited with status {status}"
    else:
        names = {member.value: member.name for member in signal.Signals}
        reason = f"its process was killed by {names.get(-status, f'signal {-status}')}"
    process.kill()
    return Lost(reason, stage, seconds)


class Worker:
    """One run at a time. Its process is started on demand, and replaced when lost."""

    def __init__(self) -> None:
        self._process: Process | None = None
        self._lock, self._closed = Lock(), False

    def run(self, job: Job, notify: Notify) -> Result:
        def follow(kind: Message, content: Any) -> None:
            if kind is Message.NOTICE:
                notify(content)

        try:
            return result_of(self._ready(), job, follow)
        except Lost as lost:
            if self._closed:
                raise Closed from None
            if lost.stage is None:
                # The method has had no say yet, so no row may blame it.
                raise InputError(f"a worker could not start: {lost}; try fewer workers") from None
            return job.failure(str(lost), lost.seconds)

    def close(self) -> None:
        """From any thread."""
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()

    def _ready(self) -> Process:
        with self._lock:
            if self._closed:
                raise Closed
            if self._process is None or not self._process.alive:
                if self._process:
                    self._process.kill()
                self._process = Process(serve)
            return self._process


def run_locally(
    jobs: Sequence[AnyJob], workers: int, deliver: Callable[[AnyJob, Result], None], notify: Notify
) -> None:
    """`deliver` is called on this thread. However this ends, every process has ended first."""
    waiting: SimpleQueue[AnyJob] = SimpleQueue()
    finished: SimpleQueue[tuple[AnyJob, Result | BaseException]] = SimpleQueue()
    for job in jobs:
        waiting.put(job)

    def feed(worker: Worker) -> None:
        while True:
            try:
                job = waiting.get_nowait()
            except Empty:
                return worker.close()
            try:
                finished.put((job, worker.run(job, notify)))
            except BaseException as error:
                return finished.put((job, error))

    pool = [Worker() for _ in range(min(workers, len(jobs)))]
    try:
        for worker in pool:
            Thread(target=feed, args=(worker,), daemon=True).start()
        left = len(jobs)
        while left:
            try:
                # With a timeout, since Ctrl-C does not end a plain wait on every system.
                job, outcome = finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            deliver(job, outcome)
            left -= 1
    except KeyboardInterrupt:
        for worker in pool:
            worker.close()
        while not finished.empty():
            job, outcome = finished.get()
            if isinstance(outcome, Result):
                deliver(job, outcome)
        raise
    finally:
        for worker in pool:
            worker.close()
