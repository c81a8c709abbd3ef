"""Users' own methods: loading one from a file, and calling it so that it cannot sink the rest."""

import ctypes
import hashlib
import importlib.util
import inspect
import signal
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import redirect_stdout
from functools import partial
from importlib.machinery import SourceFileLoader
from pathlib import Path
from threading import Thread, current_thread, main_thread
from typing import Any

from routekit.core.arrays import Routes
from routekit.core.problem import Problem
from routekit.errors import InputError
from routekit.portfolio.method import Answer, Method
from routekit.search.limits import Limits
from routekit.solvers.construction import Policy
from routekit.solvers.construction.priority import is_priority_rule
from routekit.wording import quoted, suggestion

# A method that ignores its limit is given as long again, and this much more.
PATIENCE_SECONDS = 5.0
_PACKAGE = Path(__file__).parents[1]


class PluginFailed(Exception):
    """Its text is the reason shown in the method's row."""


def from_callable(function: Callable[..., Any], name: str | None = None) -> Method:
    label = name or getattr(function, "__name__", None) or type(function).__name__
    return Method(label, partial(_call, as_policy(function) or function), foreign=True)


def as_policy(function: Callable[..., Any]) -> Policy | None:
    """None for a method that is neither a policy nor a bare priority rule."""
    if isinstance(function, Policy):
        return function
    return Policy(function) if is_priority_rule(function) else None


def from_file(spec: str) -> Method:
    """`spec` is file.py:name. A file that raises on import gives a method that fails so."""
    try:
        return from_callable(load(spec), spec)
    except PluginFailed as error:
        return Method(spec, partial(_fail, str(error)), foreign=True)


def load(spec: str) -> Callable[..., Any]:
    """What file.py:name names. Raises PluginFailed if the file raises on import."""
    location, _, name = spec.rpartition(":")
    path = Path(location)
    if not path.is_file():
        raise InputError("no such file; a method of your own is given as file.py:name", path)
    try:
        with redirect_stdout(sys.stderr):
            names = _execute(path)
    except (Exception, SystemExit) as error:
        raise PluginFailed(describe(error)) from error
    if not callable(names.get(name)):
        close = suggestion(name, [key for key, value in names.items() if callable(value)], 0.4)
        raise InputError(f"has no function {quoted(name)}{close}; name one that it defines", path)
    return names[name]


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


def _execute(path: Path) -> dict[str, Any]:
    name = "routekit_plugin_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    spec = importlib.util.spec_from_loader(name, SourceFileLoader(name, str(path.resolve())))
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # As for a script, the modules beside it can be imported.
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    # Cached bytecode would hide an edit made within the same second.
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return vars(module)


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
        except KeyboardInterrupt as interrupt:
            answer.set_exception(interrupt)
        except BaseException as error:
            answer.set_exception(PluginFailed(describe(error)))

    patience = 2 * limits.remaining() + PATIENCE_SECONDS
    thread = Thread(target=work, daemon=True)
    with redirect_stdout(sys.stderr):
        thread.start()
        try:
            return answer.result(patience)
        except TimeoutError:
            raise PluginFailed(f"it was still running after {patience:.0f} s") from None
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
