"""Which signals are heeded, and when."""

import os
import signal
import time

import pytest
import typer

from routekit.cli import signals
from routekit.cli.process import Exit, guarded
from routekit.cli.reports import deliver

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def status_of(command):
    with pytest.raises(typer.Exit) as ended:
        guarded(command)()
    return ended.value.exit_code


def terminate(*_):
    signal.raise_signal(signal.SIGTERM)


def test_a_signal_sent_twice_interrupts_once_and_the_handler_is_put_back():
    before, saved = signal.getsignal(signal.SIGTERM), []

    def command():
        with pytest.raises(KeyboardInterrupt):
            terminate()
        terminate()
        saved.append("plan")
        return Exit.INTERRUPTED

    assert (status_of(command), saved) == (143, ["plan"])
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize(("count", "expected"), [(1, ["a"]), (2, [])])
def test_only_a_second_signal_cuts_the_writing_short(monkeypatch, count, expected):
    monkeypatch.setattr(signals, "ECHO_SECONDS", 0)
    written = []

    def command():
        deliver([*[("b", terminate)] * count, ("a", written.append)], lambda: None)
        return Exit.DONE

    assert (status_of(command), written) == (143, expected)


def test_a_signal_that_lands_in_a_finaliser_is_not_lost():
    class Finalised:
        __del__ = terminate

    def command():
        Finalised()
        for _ in range(2000):
            time.sleep(0.01)
        pytest.fail("it ran on")

    assert status_of(command) == 143


def test_a_signal_waits_until_llvm_s_bindings_are_left():
    scope = {"__name__": "llvmlite.binding.sample", "terminate": terminate}

    def command():
        exec("terminate(); whole = True", scope)
        for _ in range(2000):
            time.sleep(0.01)
        pytest.fail("it ran on")

    assert status_of(command) == 143 and scope["whole"]


def test_what_nohup_ignores_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert status_of(lambda: signal.raise_signal(signal.SIGHUP) or Exit.DONE) == 0
    finally:
        signal.signal(signal.SIGHUP, before)
