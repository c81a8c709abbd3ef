import json
from pathlib import Path

import pytest

import routekit as rk

ROOT = Path(__file__).parents[2]
TOWNS = ROOT / "instances/malopolska-14.json"
WAIT = ROOT / "tests/cases/wait-depart.json"
QUICK = ("--method", "algorithm-1")


def test_every_report_is_written(routekit, tmp_path):
    names = {
        "html": "a.html",
        "plot": "a.svg",
        "timetable": "a.csv",
        "geojson": "a.geojson",
        "table": "a.md",
    }
    flags = [word for flag, name in names.items() for word in (f"--{flag}", tmp_path / name)]
    run = routekit("compare", TOWNS, *QUICK, *flags)
    # Whether kernels are compiled depends on what ran before.
    said = [line for line in run.stderr.splitlines() if not line.startswith("Compiling ")]
    assert (run.exit_code, said) == (0, [])
    for name in ("a.html", "a.csv", "a.geojson"):
        assert "Zakopane" in (tmp_path / name).read_text(encoding="utf-8")
    assert "algorithm-1" in (tmp_path / "a.md").read_text(encoding="utf-8")
    assert "<svg" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--html", "missing/a.html"], "cannot be written"),
        (["--html", "a.json"], "is an input"),
        (["--html", "mine.py"], "is an input"),
        (["--html", "a.svg", "--plot", "a.svg"], "two outputs"),
        (["--output", "a.xlsx"], "would not hold .xlsx"),
        (["--html", "a.pdf"], "end its name in .html"),
        (["--method", "auto"], "compare runs several"),
        (["--plot", "a.gif"], ".png, .svg or .pdf"),
        (["--timetable", "a.txt"], ".csv or .xlsx"),
        (["--geojson", "a.geojson"], "lat"),
    ],
)
def test_an_unfit_output_is_refused_before_solving(routekit, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_bytes(WAIT.read_bytes())
    Path("mine.py").write_text("def f(problem):\n    open('ran', 'w').close()\n")
    run = routekit("solve", "a.json", "--method", "mine.py:f", *flags)
    assert run.exit_code == 2
    assert message in run.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "mine.py"]


def test_a_failed_write_costs_neither_the_answer_nor_the_other_files(routekit, tmp_path):
    (tmp_path / "gone").mkdir()
    source = f"import os\ndef f(p):\n    os.rmdir({str(tmp_path / 'gone')!r})\n    return [[1, 2]]"
    (tmp_path / "mine.py").write_text(source)
    flags = ["--output", tmp_path / "gone/a.json", "--timetable", tmp_path / "a.csv", "--json"]
    run = routekit("solve", WAIT, "--method", f"{tmp_path}/mine.py:f", *flags)
    assert (run.exit_code, json.loads(run.stdout)["status"]) == (2, "feasible")
    assert (tmp_path / "a.csv").exists()


def test_a_plan_is_improved_in_place_and_never_made_worse(routekit, tmp_path):
    plan, mine = tmp_path / "p.json", tmp_path / "mine.py"
    first = rk.solve(TOWNS, "algorithm-1")
    rk.save_plan(first, plan, rk.load_instance(TOWNS))
    in_place = ("solve", TOWNS, "--hint", plan, "--output", plan, "--method")
    assert routekit(*in_place, "local-search", "--iterations", 2000).exit_code == 0
    assert rk.check(TOWNS, plan).makespan < first.makespan
    improved = rk.check(TOWNS, plan).makespan
    mine.write_text(f"def f(problem):\n    return {first.routes!r}")
    assert routekit(*in_place, f"{mine}:f").exit_code == 0
    assert rk.check(TOWNS, plan).makespan == improved
    assert "is an input" in routekit("solve", TOWNS, "--hint", plan, "--geojson", plan).stderr


def test_an_invalid_plan_gets_a_page_but_no_timetable(routekit, tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": [["B", "H"]]}')
    flags = ["--html", tmp_path / "a.html", "--timetable", tmp_path / "a.csv"]
    run = routekit("check", WAIT, tmp_path / "plan.json", *flags)
    assert run.exit_code == 1
    assert "deadlock" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert not (tmp_path / "a.csv").exists()


def test_a_result_is_not_drawn_on_another_instance(tmp_path):
    result = rk.solve(WAIT, "algorithm-1")
    with pytest.raises(rk.InputError, match="does not fit this instance"):
        rk.save_html(result, tmp_path / "a.html", rk.load_instance(WAIT, open_routes=True))


def test_verbose_shows_the_solver_log_on_standard_error(routekit):
    unsettled_by_bounds = Path(__file__).parents[2] / "instances" / "malopolska-14.json"
    run = routekit("solve", unsettled_by_bounds, "--method", "cp-sat", "--verbose", "--json")
    assert json.loads(run.stdout)["status"] == "optimal"
    assert "CP-SAT solver" in run.stderr
