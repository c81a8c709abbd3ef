"""Users' own methods: a callable or a file as a method, and its guard within one process."""

import ctypes
import inspect
import signal
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Thread, current_thread, main_thread
from typing import Any

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.core.rules import Unsupported
from routekit.errors import InputError
from routekit.portfolio.method import Answer, Method
from routekit.portfolio.sources import NoSuchFunction, Sources
from routekit.search.limits import Limits, incumbent_of
from routekit.solvers.construction import Policy
from routekit.solvers.construction.goals import is_priority_rule
from routekit.streams import printing_to_stderr

PATIENCE_SECONDS = 5.0
_PACKAGE = Path(__file__).parents[1]


class PluginFailed(Exception):
    """Its text is the reason shown in the method's row."""


class PluginLost(PluginFailed):
    """It hung, exited or crashed, which says nothing against the plans that it had reported."""


def outlived(method: Method, even_without_plan: bool = False) -> Method:
    """If it is lost, its run ends with the plan that it had reported, and a note."""

    def run(problem: Problem, limits: Limits, start: Routes | None) -> Answer:
        try:
            return method.run(problem, limits, start)
        except PluginLost as lost:
            incumbent = incumbent_of(limits)
            if not (incumbent.best or even_without_plan):
                raise
            kept = "; the best plan that it had reported is kept" if incumbent.best else ""
            incumbent.note(f"did not finish: {lost}{kept}")
            return None

    return replace(method, run=run)


def from_callable(function: Callable[..., Any], name: str | None = None) -> Method:
    label = name or getattr(function, "__name__", None) or type(function).__name__
    return Method(label, partial(_call, as_policy(function) or function), foreign=True)


def as_policy(function: Callable[..., Any]) -> Policy | None:
    """None for a method that is neither a policy nor a bare priority rule."""
    if isinstance(function, Policy):
        return function
    return Policy(function) if is_priority_rule(function) else None


def from_file(spec: str, sources: Sources | None = None) -> Method:
    """`spec` is file.py:name. A file that raises on import gives a method that fails so."""
    try:
        return from_callable(load(spec, sources), spec)
    except PluginFailed as error:
        return Method(spec, partial(_fail, str(error)), foreign=True)


def load(spec: str, sources: Sources | None = None) -> Callable[..., Any]:
    """What file.py:name names. Raises PluginFailed if the file raises on import."""
    location, _, name = spec.rpartition(":")
    sources = sources or Sources.read(Path(location))
    # As for a script, the modules beside it can be imported.
    if (folder := str(Path(sources.path).parent)) not in sys.path:
        sys.path.append(folder)
    try:
        with printing_to_stderr():
            return sources.load(name)
    except NoSuchFunction as error:
        raise InputError(error.problems, Path(location)) from None
    except (Exception, SystemExit) as error:
        raise PluginFailed(describe(error)) from error


def patience(time_limit: float) -> float:
    """Seconds until a run counts as hung: twice its limit, and a little more."""
    return 2 * time_limit + PATIENCE_SECONDS


def overdue(seconds: float, doing: str = "running") -> str:
    return f"it was still {doing} after {seconds:.0f} s"


def describe(error: BaseException) -> str:
    """The error, and the last line of the user's code that it passed."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if _PACKAGE not in Path(frame.filename).parents
        and not frame.filename.startswith("<frozen")
        and "site-packages" not in frame.filename
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}"[:500] + place


def _fail(reason: str, problem: Problem, limits: Limits, start: Routes | None) -> Answer:
    raise PluginFailed(reason)


def _accepted(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """A method may leave out `start`, or `limits` too."""
    for count in range(len(arguments), 0, -1):
        try:
            inspect.signature(function).bind(*arguments[:count])
        except (TypeError, ValueError):
            continue
        return arguments[:count]
    return arguments


def _call(
    function: Callable[..., Any], problem: Problem, limits: Limits, start: Routes | None
) -> Answer:
    routes = None if start is None else [list(route) for route in start]
    arguments = _accepted(function, (problem, limits, routes))
    answer: Future[Answer] = Future()

    def work() -> None:
        try:
            answer.set_result(function(*arguments))
        except (KeyboardInterrupt, Unsupported) as ending:
            answer.set_exception(ending)
        except SystemExit as error:
            answer.set_exception(PluginLost(describe(error)))
        except BaseException as error:
            answer.set_exception(PluginFailed(describe(error)))

    allowed = patience(limits.remaining())
    thread = Thread(target=work, daemon=True)
    with printing_to_stderr():
        thread.start()
        try:
            return answer.result(allowed)
        except TimeoutError:
            raise PluginLost(overdue(allowed)) from None
        finally:
            if not answer.done():
                _abandon(thread)
            _reclaim_ctrl_c()


def _reclaim_ctrl_c() -> None:
    """By default CP-SAT replaces Python's handler, and afterwards lets Ctrl-C kill the process."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and current_thread() is main_thread():
        signal.signal(signal.SIGINT, handler)


def _abandon(thread: Thread) -> None:
    """Raise SystemExit in the thread, or a Python loop would slow every later method."""
    identity = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(SystemExit))
