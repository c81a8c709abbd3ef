"""A method that stands in for a user's file, whose code runs in a process of its own."""

import logging
import pickle
from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any, TypeVar

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.core.timing import schedule
from routekit.errors import InputError
from routekit.portfolio import plugins
from routekit.portfolio.method import Method, Seed
from routekit.portfolio.plugins import PluginFailed
from routekit.portfolio.registry import MethodSpec, find_method
from routekit.portfolio.supervisor import worker
from routekit.portfolio.supervisor.child import Channel
from routekit.portfolio.supervisor.jobs import Job, Message, PackedInstance, PortableMethod, serve
from routekit.portfolio.supervisor.process import Process
from routekit.schema.instance import Instance
from routekit.schema.settings import Settings
from routekit.search.limits import Limits, Outcome, incumbent_of

log = logging.getLogger("routekit")
_Value = TypeVar("_Value")


def supervised(spec: MethodSpec, instance: Instance) -> Method:
    """The method for this instance. A file is read now, but never run in this process."""

    def stand_in(name: str) -> Method:
        run = partial(_run, PortableMethod.of_file(name), instance)
        return Method(name, run, foreign=True)

    method = find_method(spec, stand_in)
    return plugins.outlived(method) if method.foreign else method


class _Mirror:
    """Keeps a run's incumbent in step with the child's. Its plans are checked again here."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._incumbent = limits, incumbent_of(limits)
        self._before = self._incumbent.seconds()
        self.running = False

    def set_clock(self, seconds: float) -> None:
        """To the method's own seconds, which leave out starting the child and importing."""
        self._incumbent.charge(self._before + seconds - self._incumbent.seconds())

    def follow(self, kind: Message, content: Any) -> None:
        match kind:
            case Message.RUNNING:
                self.running = True
                self.set_clock(0.0)
            case Message.PLAN:
                seconds, routes = content
                self.set_clock(seconds)
                self._limits.report(routes)
            case Message.NOTICE:
                log.warning("%s", content)

    def catch_up(self, killed: Process) -> None:
        for kind, content in killed.last_replies():
            if kind is Message.PLAN:
                self.follow(kind, content)
        if not self.running:
            self.set_clock(0.0)


def _run(
    method: PortableMethod,
    instance: Instance,
    problem: Problem,
    limits: Limits,
    start: Routes | None,
) -> Outcome:
    incumbent, mirror = incumbent_of(limits), _Mirror(limits)
    # Unchecked, since a hint may have left no time at all.
    settings = Settings.model_construct(
        time_limit=limits.remaining(),
        seed=limits.seed,
        workers=limits.workers,
        gap=limits.gap,
        iterations=limits.iterations,
    )
    seed = None if start is None else Seed("the hint", schedule(problem, start))
    # The child sees no other instance, so this needs no digest.
    packed = PackedInstance(instance.name, pickle.dumps(instance))
    job = Job(packed, method, settings, seed, incumbent.known_bound, relayed=True)
    process = Process(serve, alone=True)
    try:
        result = worker.result_of(process, job, mirror.follow)
        process.dismiss()
    except worker.Lost as lost:
        process.dismiss()
        mirror.catch_up(process)
        mirror.set_clock(lost.seconds if mirror.running else 0.0)
        raise
    except KeyboardInterrupt:
        process.kill()
        mirror.catch_up(process)
        raise
    finally:
        process.kill()
    mirror.set_clock(result.seconds)
    for note in result.notes:
        incumbent.note(note)
    if result.status == "failed":
        raise PluginFailed(result.reason)
    if result.status == "skipped":
        raise Unsupported(result.reason)
    return Outcome(result.routes, inf if result.status == "infeasible" else result.lower_bound)


def apply(use: Callable[[Callable[..., Any]], _Value], spec: str, time_limit: float) -> _Value:
    """Call `use` on what file.py:name names, in a process of its own. Raises PluginFailed."""
    patience = plugins.patience(time_limit)
    allowed = {Message.LOADING: patience + worker.IMPORTING_SECONDS, Message.RUNNING: patience}
    process = Process(partial(_apply, use, spec), alone=True)
    try:
        for stage, seconds in allowed.items():
            try:
                reply = process.receive(seconds)
            except (EOFError, TimeoutError) as error:
                raise worker.give_up(process, error, stage, seconds) from None
            if isinstance(reply, Exception):
                raise reply
        process.dismiss()
        return reply
    finally:
        process.kill()


def _apply(use: Callable[[Callable[..., Any]], object], spec: str, channel: Channel) -> None:
    try:
        function = plugins.load(spec)
        channel.send(Message.RUNNING)
        channel.send(use(function))
    except (InputError, PluginFailed) as error:
        channel.send(error)
