"""Ctrl-C, SIGTERM and SIGHUP all raise KeyboardInterrupt, which keeps the best so far."""

import os
import signal
import sys
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from threading import Timer, current_thread, main_thread
from time import monotonic
from traceback import walk_stack
from types import FrameType
from typing import Any

# `timeout` and a closing terminal send their signal twice, and mean it once.
ECHO_SECONDS = 2.0
RETRY_SECONDS = 0.02
_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


class _Stopping:
    def __init__(self) -> None:
        self.received: signal.Signals | None = None
        self._heeded_at, self._finishing = -inf, False
        self._replaced: dict[signal.Signals, Any] = {}
        self._report_unraisable = sys.unraisablehook

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        self.received, self._heeded_at, self._finishing = None, -inf, False
        self._report_unraisable, sys.unraisablehook = sys.unraisablehook, self._repeat_if_lost
        for each in _SIGNALS if current_thread() is main_thread() else ():
            # What `nohup` or a shell's `&` has set to be ignored stays so.
            if signal.getsignal(each) not in (signal.SIG_IGN, None):
                self._replaced[each] = signal.signal(each, self._heed)
        try:
            yield
        finally:
            self.restore_handlers()
            sys.unraisablehook = self._report_unraisable

    def finish_first(self) -> None:
        """The work is done, so a first signal now waits for it to be written and printed."""
        self._finishing = True

    def restore_handlers(self) -> None:
        while self._replaced:
            signal.signal(*self._replaced.popitem())

    def _heed(self, number: int, frame: FrameType | None) -> None:
        if monotonic() - self._heeded_at < ECHO_SECONDS:
            return
        waits = self._finishing and self.received is None
        self.received, self._heeded_at = self.received or signal.Signals(number), monotonic()
        if _is_in_llvm(frame):
            self._repeat_soon()
        elif not waits:
            raise KeyboardInterrupt

    def _repeat_if_lost(self, unraisable: Any) -> None:
        """Python drops what is raised in a finaliser or a callback."""
        if self.received and issubclass(unraisable.exc_type, KeyboardInterrupt):
            self._repeat_soon()
        else:
            self._report_unraisable(unraisable)

    def _repeat_soon(self) -> None:
        Timer(RETRY_SECONDS, self._repeat, [self.received]).start()

    def _repeat(self, number: signal.Signals) -> None:
        if not self._finishing:
            self._heeded_at = -inf
            interrupt_main(number)


def _is_in_llvm(frame: FrameType | None) -> bool:
    """An exception there leaves native objects half made, or comes out as another error."""
    modules = (str(each.f_globals.get("__name__")) for each, _ in walk_stack(frame))
    return any(module.startswith("llvmlite.binding") for module in modules)


stopping = _Stopping()
if hasattr(os, "register_at_fork"):
    # A forked process, such as one of a method's pool, must still end when it is told to.
    os.register_at_fork(after_in_child=stopping.restore_handlers)
