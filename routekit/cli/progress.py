"""One live line on a terminal: the method, its time, its best plan and its bound."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from rich.console import Console, RenderableType
from rich.live import Live
from rich.text import Text

from routekit.portfolio.runner import Listener
from routekit.report.verdict import at_least
from routekit.schema.result import Progress
from routekit.wording import number, printable

REFRESHES_PER_SECOND = 8


class _Line:
    def __init__(self) -> None:
        self._latest: tuple[str, Progress, float] | None = None

    def update(self, method: str, moment: Progress) -> None:
        self._latest = method, moment, perf_counter()

    def __rich__(self) -> Text:
        if self._latest is None:
            return Text()
        method, moment, since = self._latest
        parts = [printable(method), f"{moment.seconds + perf_counter() - since:.1f} s"]
        if moment.makespan is not None:
            parts.append(f"best {number(moment.makespan)}")
        if moment.lower_bound is not None:
            parts.append(f"bound {at_least(moment.lower_bound)}")
        return Text("   ".join(parts), no_wrap=True, overflow="ellipsis")


@contextmanager
def live(line: RenderableType) -> Iterator[None]:
    """Keep a Rich renderable on the last line of standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    console = Console(stderr=True)
    with Live(line, console=console, transient=True, refresh_per_second=REFRESHES_PER_SECOND):
        yield


@contextmanager
def live_progress() -> Iterator[Listener]:
    line = _Line()
    with live(line):
        yield line.update
