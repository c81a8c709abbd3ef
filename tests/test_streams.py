"""Streams that are closed, full, short of symbols or shared by threads."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest

import routekit as rk

ROOT = Path(__file__).parents[1]
TOWNS = ROOT / "instances/malopolska-14.json"
WAIT = ROOT / "tests/cases/wait-depart.json"
COMMAND = [sys.executable, "-m", "routekit"]
CHATTY = "def f(problem):\n    print('x' * 100_000, flush=True)\n    return [[1, 2]]"
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


@posix
@pytest.mark.parametrize(
    ("redirection", "status"),
    [("2>&1", 0), (">&- 2>&-", 0), ("2>/dev/full", 0), (">/dev/full", 2)],
)
def test_the_plan_is_written_whatever_becomes_of_the_streams(tmp_path, redirection, status):
    if "full" in redirection and not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    (tmp_path / "mine.py").write_text(CHATTY)
    command = [*COMMAND, "solve", WAIT, "--method", "mine.py:f", "--output", "p.json"]
    reader, unread = os.pipe()
    os.close(reader)
    shell = ["sh", "-c", f'"$@" {redirection}', "sh", *command]
    run = subprocess.run(shell, cwd=tmp_path, stdout=unread, stderr=subprocess.PIPE, timeout=200)
    os.close(unread)
    assert run.returncode == status
    assert (b"standard output cannot be written" in run.stderr) == bool(status)
    assert rk.check(WAIT, tmp_path / "p.json").valid


@posix
def test_a_study_s_method_may_print_when_nobody_reads(tmp_path):
    (tmp_path / "mine.py").write_text(CHATTY)
    command = [*COMMAND, "study", WAIT, "--method", "mine.py:f", "--csv", "runs.csv"]
    reader, unread = os.pipe()
    os.close(reader)
    run = subprocess.run(command, cwd=tmp_path, stdout=unread, stderr=unread, timeout=200)
    os.close(unread)
    assert run.returncode == 0 and "failed" not in (tmp_path / "runs.csv").read_text()


def test_symbols_are_spelt_out_and_columns_stay_in_line():
    command = [*COMMAND, "solve", TOWNS, "--method", "local-search", "--iterations", "10"]
    environment = {**os.environ, "PYTHONIOENCODING": "iso8859-2", "COLUMNS": "80"}
    run = subprocess.run(command, env=environment, capture_output=True, timeout=200)
    text = run.stdout.decode("iso8859-2")
    assert "Kraków -> " in text and "<= " in text and "\\" not in text
    heading, _, row = text[text.index("Method ") :].splitlines()[:3]
    assert heading.rindex("|") == row.rindex("|")


def test_solves_that_overlap_leave_standard_output_as_it_was(capsys):
    before, first_in, second_in, first_out = sys.stdout, Event(), Event(), Event()

    def first(problem):
        first_in.set()
        assert second_in.wait(60)
        return [[1, 2]]

    def second(problem):
        second_in.set()
        assert first_out.wait(60)
        print("chatter")
        return [[1, 2]]

    with ThreadPoolExecutor(2) as pool:
        one = pool.submit(rk.solve, WAIT, first, hint="none")
        assert first_in.wait(60)
        two = pool.submit(rk.solve, WAIT, second, hint="none")
        assert one.result().routes
        first_out.set()
        assert two.result().routes
    assert sys.stdout is before
    assert capsys.readouterr() == ("", "chatter\n")
