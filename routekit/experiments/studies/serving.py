"""Inside a worker: run each job that arrives, and say how long to wait for it."""

import logging
import os
import pickle
import random
import sys
import threading
from contextlib import suppress
from typing import IO, Any

import numpy as np

from routekit.core.problem import Problem
from routekit.errors import Disagreement, InputError
from routekit.experiments.studies.compiling import watch_compilation
from routekit.experiments.studies.jobs import Job
from routekit.experiments.studies.recipes import NoSuchFunction, Recipe
from routekit.experiments.studies.worker import Message
from routekit.portfolio.method import Method
from routekit.portfolio.plugins import describe
from routekit.portfolio.runner import run_method
from routekit.schema.instance import Instance
from routekit.schema.result import Result

_THREAD_EXIT_SECONDS = 0.1


class _Server(logging.Handler):
    def __init__(self, replies: IO[bytes]) -> None:
        super().__init__(logging.WARNING)
        self._replies, self._sending = replies, threading.Lock()
        self._pid = os.getpid()
        self._instance: tuple[str, Instance] | None = None
        self._methods: dict[tuple[str, str], Method] = {}

    def send(self, kind: Message, content: Any = None) -> None:
        # A process that a plug-in forked has the pipe too, and would garble it.
        if os.getpid() == self._pid:
            with self._sending:
                self._replies.write(pickle.dumps((kind, content)))
                self._replies.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Message.NOTICE, record.getMessage())

    def answer(self, job: Job) -> None:
        try:
            result = self._run(job)
        except NoSuchFunction as error:
            return self.send(Message.ERROR, InputError(error.problems, error.source))
        except BaseException as error:
            if isinstance(error, Disagreement) and not job.recipe.foreign:
                return self.send(Message.ERROR, error)
            result = job.failure(describe(error))
        if result.reason:
            # Half a surrogate pair in an error's text could not be stored.
            reason = result.reason.encode(errors="backslashreplace").decode()
            result = result.model_copy(update={"reason": reason})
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
        method = self._load(job.recipe)
        if job.recipe.foreign:
            random.seed(job.settings.seed)
            np.random.seed(job.settings.seed % 2**32)  # noqa: NPY002
        self.send(Message.RUNNING)
        return run_method(problem, method, job.settings, method.seeder)

    def _load(self, recipe: Recipe) -> Method:
        if recipe.sources:
            recipe.sources.activate()
        if (identity := (recipe.key, recipe.name)) not in self._methods:
            self._methods[identity] = recipe.load()
        return self._methods[identity]


def serve(orders: IO[bytes], replies: IO[bytes]) -> None:
    server = _Server(replies)
    logging.getLogger("routekit").addHandler(server)
    watch_compilation(lambda paused: server.send(Message.PAUSED if paused else Message.RESUMED))
    with suppress(EOFError, BrokenPipeError):
        while True:
            server.answer(pickle.load(orders))


def _threads_linger() -> bool:
    """A plug-in that was given up on would take a core from every later run."""
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    for thread in others:
        with suppress(RuntimeError, AssertionError):
            thread.join(_THREAD_EXIT_SECONDS)
    return threading.active_count() > 1
