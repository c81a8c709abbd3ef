import json
import signal
import subprocess
import sys

import psutil

import routekit as rk
from tests.experiments.studies.processes import gone, rows, saved, small, start, stored, until

# While the file `hold` exists, seed 2 never ends, and holds the GIL.
HELD = """
import ctypes, pathlib
import routekit as rk

def solve(problem, limits):
    here = pathlib.Path(__file__).parent
    if limits.seed == 2 and (here / "hold").exists():
        (here / "held").touch()
        ctypes.PyDLL(None).sleep(600)
    with (here / "calls").open("a") as calls:
        calls.write("x")
    return rk.Policy()(problem, limits)
"""


def held_study(tmp_path, *more):
    (tmp_path / "held.py").write_text(HELD)
    (tmp_path / "hold").touch()
    folder, store = saved(tmp_path / "in", 2), tmp_path / "runs.db"
    method = f"{tmp_path / 'held.py'}:solve"
    words = ["--method", method, "--seeds", 3, "--store", store, "--workers", 1, *more]
    process = start("routekit", "study", folder, *words)
    try:
        until(lambda: (tmp_path / "held").exists() and stored(store) == 2)
    except BaseException:
        process.kill()
        raise
    return process, folder, method, store


def test_a_killed_study_leaves_no_process_and_resumes_to_the_same_rows(tmp_path):
    process, folder, method, store = held_study(tmp_path)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate(timeout=10)
    until(lambda: all(map(gone, family)), 5)
    (tmp_path / "hold").unlink()

    resumed = rk.study(folder, method, seeds=3, store=store, workers=1)
    assert len((tmp_path / "calls").read_text()) == stored(store) == 6
    assert rows(resumed) == rows(rk.study(folder, method, seeds=3, workers=1))
    assert all(run.gap_is_exact for run in resumed.runs)


def test_ctrl_c_prints_and_writes_what_is_finished(tmp_path):
    process, *_ = held_study(tmp_path, "--json", "--csv", tmp_path / "runs.csv")
    process.send_signal(signal.SIGINT)
    printed, said = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "after 2 of 6 runs" in said
    assert len(json.loads(printed)["runs"]) == 2
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3


def test_only_what_is_new_is_run(tmp_path):
    def jobs_run(instances, methods, **options):
        calls = []
        options.update(store=tmp_path / "runs.db", progress=lambda *call: calls.append(call))
        study = rk.study(instances, methods, workers=1, **options)
        return len(calls) - 1, study

    [instance] = small(1)
    count, study = jobs_run([instance, instance], ["algorithm-1"])
    assert count == 2
    assert [run.instance for run in study.runs] == [instance.name, f"{instance.name} (2)"]
    assert jobs_run(instance.replace(name="other"), ["algorithm-1"])[0] == 0
    assert jobs_run(instance, ["algorithm-1", "algorithm-2"], seeds=2)[0] == 3


def test_two_studies_share_a_new_store(tmp_path):
    folder, store = saved(tmp_path / "in", 2), tmp_path / "runs.db"
    words = ["study", folder, "--seeds", 20, "--store", store, "--workers", 1, "--json"]
    both = [start("routekit", *words) for _ in range(2)]
    first, second = (json.loads(process.communicate(timeout=180)[0]) for process in both)
    assert first["runs"] == second["runs"]
    assert stored(store) == 120


def test_a_script_needs_no_main_guard_and_resumes(tmp_path):
    (tmp_path / "script.py").write_text(
        "import routekit as rk\n"
        "WORDS = {'a', 'b', 'c', 'd'}\n"
        "def mine(problem, limits):\n"
        "    return WORDS and rk.Policy()(problem, limits)\n"
        "print(rk.study('in', mine, store='runs.db').runs[0].status)\n"
    )
    saved(tmp_path / "in", 1)
    for _ in range(2):
        printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, timeout=180)
        assert printed == b"feasible\n"
    assert stored(tmp_path / "runs.db") == 1
