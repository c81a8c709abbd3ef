import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import routekit as rk
from routekit.experiments.studies import cluster
from tests.experiments.studies.processes import gone, rows, small, start, until

pytest.importorskip("distributed")

PLUGIN = """
import os, time
from beside import build

def solve(problem, limits):
    if limits.seed == 5 and problem.name.endswith("1"):
        os._exit(3)
    time.sleep(0.05)
    return build(problem, limits)
"""


@pytest.fixture
def dask(tmp_path):
    started = []

    def run(role, *words):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(start("dask", role, *words, *loopback, cwd=tmp_path, **silent))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(tmp_path, dask, caplog):
    note = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", note)
    (code := tmp_path / "code").mkdir()
    (code / "mine.py").write_text(PLUGIN)
    (code / "beside.py").write_text("import routekit\nbuild = routekit.Policy()")
    asked = small(2), ["algorithm-1", f"{code / 'mine.py'}:solve"]
    local = rk.study(*asked, seeds=8, workers=1)
    until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
    address, done = json.loads(note.read_text())["address"], [0]

    with ThreadPoolExecutor(1) as thread:
        options = {"scheduler": address, "progress": lambda count, _: done.append(count)}
        remote = thread.submit(rk.study, *asked, seeds=8, **options)
        try:
            until(lambda: "no workers" in caplog.text or remote.done())
            # The workers cannot have read the plug-in from the disk.
            code.rename(tmp_path / "moved")
            alone = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
            victim, _ = (dask("worker", address, *alone) for _ in range(2))
            family = psutil.Process(victim.pid).children
            until(lambda: (done[-1] >= 4 and family()) or remote.done())
            orphans = family(recursive=True)
            victim.kill()
            assert done[-1] < 34
            assert rows(remote.result(120)) == rows(local)
        finally:
            scheduler.kill()
    assert [run.status for run in local.runs].count("failed") == 1
    until(lambda: all(map(gone, orphans)), 5)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(rk.InputError, match="no Dask scheduler answers"):
            rk.study(small(1), scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(rk.InputError, match=r"routekit\[cluster\]"):
        rk.study(small(1), scheduler="unused")
