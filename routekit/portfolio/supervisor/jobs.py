"""A job, and how a worker runs it and says how long to wait for it.

A job is complete in itself, so that no disk need be shared.
"""

import hashlib
import json
import logging
import os
import pickle
import random
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from importlib import import_module
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.errors import Disagreement, InputError
from routekit.portfolio import plugins
from routekit.portfolio.method import NO_HINT, Answer, Method, Run, Seed
from routekit.portfolio.plugins import PluginLost, describe
from routekit.portfolio.registry import find_method, source_file, split_hint
from routekit.portfolio.runner import run_method
from routekit.portfolio.sources import FINDER, NoSuchFunction, Sources
from routekit.portfolio.supervisor.child import Channel
from routekit.schema.instance import Instance
from routekit.schema.result import Result
from routekit.schema.settings import Settings
from routekit.search.limits import Incumbent, Limits, incumbent_of
from routekit.version import __version__

# The lock's holder may have been suspended; compiling twice beats waiting for ever.
LOCK_PATIENCE_SECONDS = 300.0
POLL_SECONDS = 0.005
_THREAD_EXIT_SECONDS = 0.1


@dataclass(frozen=True)
class PortableMethod:
    """A method in a form that another process can turn back into the method."""

    name: str
    """Of its rows."""
    key: str
    """A built-in method's own name, or a digest of a user's code; with a hint's, after an @."""
    sources: Sources | None = None
    function: str = ""
    pickled: bytes | None = None
    parts: "tuple[PortableMethod, PortableMethod | None] | None" = None
    """Of METHOD@HINT."""

    @property
    def foreign(self) -> bool:
        if self.parts:
            return self.parts[0].foreign
        return self.sources is not None or self.pickled is not None

    @property
    def runs_users_code(self) -> bool:
        return self.foreign or any(part and part.runs_users_code for part in self.parts or ())

    @classmethod
    def named(cls, spec: str) -> "PortableMethod":
        """Any method by name. A user's file is read but not run."""
        name = find_method(spec, lambda file: Method(file, lambda *_: None, foreign=True)).name
        own, hint = split_hint(spec)
        method = cls.of_file(own) if source_file(own) else cls(own, own)
        if hint is None:
            return method
        start = None if hint == NO_HINT else cls.named(hint)
        return cls(name, f"{method.key}@{start.key if start else NO_HINT}", parts=(method, start))

    @classmethod
    def of_file(cls, spec: str) -> "PortableMethod":
        location, _, function = spec.rpartition(":")
        sources = Sources.read(Path(location))
        sources.check_mentions(function)
        digest = hashlib.sha256(f"{function}:{sources.digest()}".encode()).hexdigest()
        return cls(spec, f"file:{digest}", sources, function)

    def load(self, from_file: Callable[[str, Sources], Method] | None = None) -> Method:
        """This runs a user's code, so it belongs in a worker."""
        if self.parts:
            own, hint = self.parts
            method = own.load(from_file).starting_from(hint.load(from_file) if hint else None)
            return replace(method, name=self.name)
        if self.sources is not None and from_file:
            return from_file(self.name, self.sources)
        if self.sources is not None:
            FINDER.isolate(self.sources)
            method = plugins.from_callable(self.sources.load(self.function), self.name)
            return replace(method, run=partial(_among_own_modules, self.sources, method.run))
        if self.pickled is not None:
            return plugins.from_callable(pickle.loads(self.pickled), self.name)
        return replace(find_method(self.key), name=self.name)


def _among_own_modules(
    sources: Sources, run: Run, problem: Problem, limits: Limits, start: Routes | None
) -> Answer:
    FINDER.isolate(sources)
    return run(problem, limits, start)


@dataclass(frozen=True)
class PackedInstance:
    """An instance, pickled once for all its runs."""

    key: str
    data: bytes

    @classmethod
    def of(cls, instance: Instance) -> "PackedInstance":
        # Without defaults, so that a field added to the format leaves old keys as they are.
        content = instance.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
        return cls(hashlib.sha256(text.encode()).hexdigest(), pickle.dumps(instance))


@dataclass(frozen=True)
class Job:
    instance: PackedInstance
    method: PortableMethod
    settings: Settings
    start: Seed | None = None
    """Without one, a method runs its hint or its seeder."""
    known_bound: float = 0.0
    relayed: bool = False
    """It is part of a run in the parent, which is sent each plan as it is reported."""

    def failure(self, reason: str, seconds: float = 0.0) -> Result:
        return Result(
            method=self.method.name,
            status="failed",
            reason=reason,
            seconds=round(seconds, 4),
            settings=self.settings,
            version=__version__,
        )


class Message(Enum):
    LOADING = auto()
    RUNNING = auto()
    PAUSED = auto()
    RESUMED = auto()
    NOTICE = auto()
    PLAN = auto()
    """The run's seconds, and the routes."""
    LOST = auto()
    """The method hung or exited, though its process lives."""
    RESULT = auto()
    LAST_RESULT = auto()
    """The process is not fit for another run."""
    ERROR = auto()


class _Server(logging.Handler):
    def __init__(self, channel: Channel) -> None:
        super().__init__(logging.WARNING)
        self._channel = channel
        self._instance: tuple[str, Instance] | None = None
        self._methods: dict[tuple[str, str], Method] = {}

    def send(self, kind: Message, content: Any = None) -> None:
        self._channel.send((kind, content))

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Message.NOTICE, record.getMessage())

    def answer(self, job: Job) -> None:
        try:
            result = self._run(job)
        except NoSuchFunction as error:
            return self.send(Message.ERROR, InputError(error.problems, error.source))
        except BaseException as error:
            if isinstance(error, Disagreement) and not job.method.foreign:
                return self.send(Message.ERROR, error)
            result = job.failure(describe(error))
        if result.reason:
            result = result.model_copy(update={"reason": _storable(result.reason)})
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        spent = result.status == "failed" and _threads_linger()
        self.send(Message.LAST_RESULT if spent else Message.RESULT, result)

    def _run(self, job: Job) -> Result:
        if self._instance is None or self._instance[0] != job.instance.key:
            self._instance = job.instance.key, pickle.loads(job.instance.data)
        # Anew for each run, or the first would pay for what the others find cached.
        problem = Problem.from_instance(self._instance[1])
        self.send(Message.LOADING)
        if (identity := (job.method.key, job.method.name)) not in self._methods:
            self._methods[identity] = job.method.load()
        method = self._methods[identity]
        if job.relayed:
            method = replace(method, run=partial(self._relay, method))
        elif job.method.runs_users_code:
            random.seed(job.settings.seed)
            np.random.seed(job.settings.seed % 2**32)  # noqa: NPY002
        self.send(Message.RUNNING)
        return run_method(problem, method, job.settings, job.start or method.start, job.known_bound)

    def _relay(
        self, method: Method, problem: Problem, limits: Limits, start: Routes | None
    ) -> Answer:
        incumbent = incumbent_of(limits)
        incumbent.on_plan = lambda plan: self.send(Message.PLAN, (incumbent.seconds(), plan.routes))
        try:
            return method.run(problem, limits, start)
        except PluginLost as lost:
            self.send(Message.LOST, _storable(str(lost)))
            raise


def _storable(text: str) -> str:
    """Half a surrogate pair in an error's text could not be stored."""
    return text.encode(errors="backslashreplace").decode()


def serve(channel: Channel) -> None:
    server = _Server(channel)
    logging.getLogger("routekit").addHandler(server)
    _watch_compilation(lambda paused: server.send(Message.PAUSED if paused else Message.RESUMED))
    with suppress(EOFError, BrokenPipeError):
        while True:
            server.answer(channel.receive())


def _threads_linger() -> bool:
    """A plug-in that was given up on would take a core from every later run."""
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    for thread in others:
        with suppress(RuntimeError, AssertionError):
            thread.join(_THREAD_EXIT_SECONDS)
    return threading.active_count() > 1


def _watch_compilation(tell: Callable[[bool], None]) -> None:
    """Call `tell` when any incumbent of this process stops its clock, and when it goes on.

    Engines are then loaded by one worker at a time, and that time is not taken for a hang.
    """
    outermost = Lock()

    @contextmanager
    def around_loading() -> Iterator[None]:
        with ExitStack() as stack:
            if outermost.acquire(blocking=False):
                stack.callback(outermost.release)
                tell(True)
                stack.callback(tell, False)
                _start_numba()
                _take_turn(stack)
            yield

    Incumbent.around_loading = around_loading


def _start_numba() -> None:
    """This is most of the time that loading an engine takes, and needs no turn."""
    import_module("routekit.search.compiled")


def _take_turn(stack: ExitStack) -> None:
    """Whoever comes second finds the kernels in the cache. Locking its folder leaves no file."""
    if sys.platform == "win32":
        return
    import fcntl

    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[2])
    deadline = time.monotonic() + LOCK_PATIENCE_SECONDS
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        while time.monotonic() < deadline:
            with suppress(BlockingIOError):
                return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            time.sleep(POLL_SECONDS)
