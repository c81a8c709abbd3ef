"""What shows while methods run: the finished rows, and a live line for the one that is running."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.live import Live
from rich.text import Text

from routekit.cli.process import say
from routekit.portfolio.runner import Listener
from routekit.report.terminal import comparison_table
from routekit.report.verdict import at_least
from routekit.schema.result import Comparison, Progress
from routekit.wording import number, printable

REFRESHES_PER_SECOND = 8


class _Line:
    def __init__(self) -> None:
        self._latest: tuple[str, Progress, float] | None = None

    def update(self, method: str, moment: Progress) -> None:
        self._latest = method, moment, perf_counter()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self.text()

    def text(self) -> Text:
        if self._latest is None:
            return Text()
        method, moment, since = self._latest
        parts = [printable(method), f"{moment.seconds + perf_counter() - since:.1f} s"]
        if moment.makespan is not None:
            parts.append(f"best {number(moment.makespan)}")
        if moment.lower_bound is not None:
            parts.append(f"bound {at_least(moment.lower_bound)}")
        return Text("   ".join(parts), no_wrap=True, overflow="ellipsis")


class _Board(_Line):
    """The line, below the rows so far. A log, which cannot be redrawn, gets a line for each row."""

    def __init__(self, logged: bool) -> None:
        super().__init__()
        self._logged = logged
        self._comparison: Comparison | None = None

    def show(self, comparison: Comparison) -> None:
        seen = {row.method for row in self._comparison.results} if self._comparison else set()
        self._comparison = comparison
        for row in comparison.results:
            if self._logged and row.method not in seen:
                makespan = "" if row.makespan is None else f" {number(row.makespan)}"
                say(f"finished {row.method}: {row.status}{makespan} in {row.seconds:.2f} s")

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        if self._comparison:
            yield comparison_table(self._comparison, console)
        yield self.text()


@contextmanager
def live(line: RenderableType) -> Iterator[None]:
    """Keep a Rich renderable on the last lines of standard error, if that is a terminal."""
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


@contextmanager
def live_rows(verbose: bool) -> Iterator[_Board]:
    board = _Board(logged=verbose and not sys.stderr.isatty())
    with live(board):
        yield board
