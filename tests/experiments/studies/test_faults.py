import ctypes
import os
import signal

import pytest

import routekit as rk
from routekit.experiments.studies.experiment import row_of
from routekit.experiments.studies.keys import portable_method
from routekit.portfolio import plugins
from routekit.portfolio.supervisor import worker
from routekit.portfolio.supervisor.jobs import Job, PackedInstance
from routekit.schema.settings import Settings
from tests.experiments.studies.processes import small


def test_each_fault_costs_one_row(tmp_path, monkeypatch):
    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 0.0)
    (tmp_path / "dies.py").write_text("import os\nos._exit(4)\ndef solve(problem): ...")
    faults = {
        "ZeroDivisionError": lambda problem: 1 / 0,
        "still running": lambda problem: ctypes.PyDLL(None).sleep(600),
        "SIGKILL": lambda problem: os.kill(os.getpid(), signal.SIGKILL),
        "status 4": f"{tmp_path / 'dies.py'}:solve",
        "claims a lower bound": lambda problem: rk.Outcome(None, 1e9),
    }
    study = rk.study(small(1), {**faults, "sound": "algorithm-1"}, time_limit=0.2)
    *failed, sound = study.runs
    for run in failed:
        assert run.status == "failed"
        assert run.method in run.reason
        assert run.timed_out == (run.method == "still running")
    assert sound.gap_is_exact
    assert study.references[0].lower_bound < 1e9


def test_time_off_the_clock_is_no_hang(monkeypatch):
    def compiles(problem, limits):
        import time

        with limits._incumbent.off_the_clock():
            time.sleep(2.5)
        return rk.Policy()(problem, limits)

    monkeypatch.setattr(plugins, "PATIENCE_SECONDS", 0.0)
    job = Job(PackedInstance.of(small(1)[0]), portable_method(compiles), Settings(time_limit=0.2))
    running = worker.Worker()
    try:
        assert running.run(job, print).status == "feasible"
    finally:
        running.close()


def test_a_plan_below_the_reference_is_loud():
    job = Job(PackedInstance.of(small(1)[0]), portable_method("algorithm-1"), Settings())
    reference = rk.Result(method="auto", status="optimal", makespan=10, lower_bound=10)
    run = rk.Result(method="algorithm-1", status="feasible", makespan=9)
    with pytest.raises(rk.Disagreement, match="on 'six', the reference claims"):
        row_of("six", True, job, run, reference)


@pytest.mark.parametrize(
    "options",
    [{"seeds": 0}, {"seeds": 10**9}, {"methods": []}, {"methods": "x"}, {"scheduler": ""}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(rk.InputError):
        rk.study(small(1), **options)
