"""What every command does as a process: its streams, warnings, errors and exit status."""

import json
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from functools import wraps
from typing import Any

import typer
from pydantic import BaseModel
from rich.console import Console

from routekit.cli.options import flat_signature, regroup
from routekit.cli.signals import stopping
from routekit.errors import Disagreement, InputError, InputWarning
from routekit.streams import STDERR, STDOUT
from routekit.wording import printable

SIGNALLED = 128
warned: list[str] = []
"""What the running command has said about its input, for the page to repeat."""


class Exit(IntEnum):
    DONE = 0
    NO_PLAN = 1
    BAD_INPUT = 2
    DISAGREEMENT = 3
    INTERRUPTED = SIGNALLED + signal.SIGINT


def out() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def say(message: str) -> None:
    """On standard error, which keeps standard output for the answer."""
    print(printable(message), file=sys.stderr)


def print_json(record: BaseModel | dict[str, Any]) -> None:
    # ASCII is safe in any terminal and any locale.
    document = record if isinstance(record, dict) else record.model_dump(mode="json")
    print_bytes(json.dumps(document, allow_nan=False).encode() + b"\n")


def print_bytes(data: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        for line in record.getMessage().splitlines():
            say(line)


@contextmanager
def solving(verbose: bool = False) -> Iterator[None]:
    """While methods run, all that they or their child processes print goes to standard error."""
    logger, handler = logging.getLogger("routekit"), _Say()
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG if verbose else logging.INFO)
    sys.stdout.flush()
    reserved = os.dup(STDOUT)
    os.dup2(STDERR, STDOUT)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(reserved, STDOUT)
        os.close(reserved)
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"warning: {message}")
    if isinstance(message, InputWarning):
        warned.append(str(message))


def guarded(command: Callable[..., Exit]) -> Callable[..., None]:
    @wraps(command)
    def run(**options: Any) -> None:
        with warnings.catch_warnings(), stopping.on_signals():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            warned.clear()
            status = _status_of(command, regroup(command, options))
        if stopping.received and status not in (Exit.BAD_INPUT, Exit.DISAGREEMENT):
            raise typer.Exit(SIGNALLED + stopping.received)
        raise typer.Exit(int(status))

    vars(run)["__signature__"] = flat = flat_signature(command)
    run.__annotations__ = {name: option.annotation for name, option in flat.parameters.items()}
    return run


def refuse(error: InputError) -> Exit:
    for line in error.lines():
        say(f"error: {line}")
    return Exit.BAD_INPUT


def _status_of(command: Callable[..., Exit], options: dict[str, Any]) -> Exit:
    try:
        return command(**options)
    except InputError as error:
        return refuse(error)
    except Disagreement as error:
        say(f"INTERNAL ERROR: {error}.")
        say("One of them is wrong, so no result is given. Please report this, with the instance.")
        return Exit.DISAGREEMENT
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED
