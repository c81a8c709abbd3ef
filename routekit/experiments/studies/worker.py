"""Running jobs in a process that may hang or die at the cost of one row."""

from collections.abc import Callable
from enum import Enum, auto
from threading import Lock
from time import monotonic

from routekit.errors import InputError
from routekit.experiments.studies.jobs import Job
from routekit.experiments.studies.process import Process
from routekit.portfolio.plugins import PATIENCE_SECONDS
from routekit.schema.result import Result

STARTING_SECONDS = 300.0
COMPILING_SECONDS = 1_800.0
IMPORTING_SECONDS = 30.0
# The worker gives up on a plug-in first if it can, which native code may prevent.
PLUGIN_MARGIN_SECONDS = 1.0
BUILT_IN_MARGIN_SECONDS = 60.0

Notify = Callable[[str], None]


class Message(Enum):
    LOADING = auto()
    RUNNING = auto()
    PAUSED = auto()
    RESUMED = auto()
    NOTICE = auto()
    RESULT = auto()
    LAST_RESULT = auto()
    """The process is not fit for another run."""
    ERROR = auto()


class Closed(Exception):
    """The study ended the run, which therefore has no result."""


class Worker:
    """One run at a time. Its process is started on demand, and replaced when lost."""

    def __init__(self) -> None:
        self._process: Process | None = None
        self._lock, self._closed = Lock(), False

    def run(self, job: Job, notify: Notify) -> Result:
        process = self._ready()
        process.send(job)
        margin = PLUGIN_MARGIN_SECONDS if job.recipe.foreign else BUILT_IN_MARGIN_SECONDS
        patience = 2 * job.settings.time_limit + PATIENCE_SECONDS + margin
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
                return self._lost(process, job, error, stage, monotonic() - since)
            match kind:
                case Message.LOADING | Message.RUNNING:
                    stage, since = kind, monotonic()
                case Message.PAUSED:
                    paused_at = monotonic()
                case Message.RESUMED if paused_at:
                    since, paused_at = since + monotonic() - paused_at, None
                case Message.NOTICE:
                    notify(content)
                case Message.ERROR:
                    raise content
                case Message.LAST_RESULT:
                    process.kill()
                    return content
                case Message.RESULT:
                    return content
            if not paused_at and monotonic() - since > allowed[stage] + PLUGIN_MARGIN_SECONDS:
                return self._lost(process, job, TimeoutError(), stage, monotonic() - since)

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
                self._process = Process()
            return self._process

    def _lost(
        self, process: Process, job: Job, error: Exception, stage: Message | None, seconds: float
    ) -> Result:
        if isinstance(error, TimeoutError):
            doing = "running" if stage is Message.RUNNING else "loading"
            reason = f"it was still {doing} after {seconds:.0f} s"
        else:
            reason = process.how_it_ended()
        process.kill()
        if self._closed:
            raise Closed
        if stage is None:
            raise NotStarted(f"a worker could not start: {reason}; try fewer workers")
        return job.failure(reason, seconds)


class NotStarted(InputError):
    """The process was lost before the method had any say, so no row may blame the method."""
