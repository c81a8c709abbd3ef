import json
import subprocess
import sys
from pathlib import Path

import pytest

import routekit as rk
from routekit.portfolio.method import Method
from routekit.portfolio.registry import BUILT_IN

CASES = Path(__file__).parents[1] / "cases"
WAIT = CASES / "wait-depart.json"
RESULT_KEYS = {"format", "method", "status", "makespan", "total_travel", "lower_bound", "gap"}


def written(path, document):
    path.write_text(json.dumps(document))
    return path


def test_compare_prints_a_table_and_a_verdict_in_80_columns(routekit):
    run = routekit("compare", WAIT)
    lines = run.stdout.splitlines()
    assert run.exit_code == 0
    assert max(map(len, lines)) <= 80
    assert {"algorithm-1", "algorithm-2", "nearest-neighbour", "cp-sat"} <= set(run.stdout.split())
    assert lines[-1].startswith("Optimal: 30, proven")


def test_compare_as_json(routekit):
    document = json.loads(routekit("compare", WAIT, "--json").stdout)
    assert (document["format"], document["instance"]) == (1, "wait-depart")
    assert document["lower_bound"] == pytest.approx(30)
    assert all(RESULT_KEYS | {"seconds", "routes"} <= row.keys() for row in document["results"])


def test_a_result_is_a_plan_for_check_and_a_hint_for_solve(routekit, tmp_path):
    output = tmp_path / "result.json"
    printed = json.loads(routekit("solve", WAIT, "--output", output, "--json").stdout)
    assert json.loads(output.read_text()) == printed
    checked = routekit("check", WAIT, output)
    assert checked.exit_code == 0
    assert "Critical chain: H → B" in checked.stdout
    again = json.loads(routekit("solve", WAIT, "--hint", output, "--json").stdout)
    assert again["seeded_by"] == "result.json"


def test_an_invalid_plan_gets_its_reasons(routekit, tmp_path):
    plan = written(tmp_path / "plan.json", {"routes": [["B", "H"]]})
    checked, hinted = routekit("check", WAIT, plan), routekit("solve", WAIT, "--hint", plan)
    assert (checked.exit_code, hinted.exit_code) == (1, 2)
    assert "deadlock" in checked.stdout
    assert "plan.json: invalid hint: deadlock" in hinted.stderr


def test_options_override_the_file(routekit):
    run = routekit("solve", WAIT, "--rule", "arrive", "--open-routes", "--salesmen", 3, "--json")
    result = json.loads(run.stdout)
    assert (result["makespan"], len(result["routes"])) == (10, 3)


def test_idle_salesmen_are_explained(routekit):
    assert "3 salesmen stay idle" in routekit("solve", CASES / "idle.json").stdout


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_no_plan_is_status_1(routekit, command):
    run = routekit(command, CASES / "unreachable.json")
    assert run.exit_code == 1
    assert "Infeasible: no open roads" in run.stdout


def test_bad_input_is_status_2_with_file_and_place(routekit, tmp_path):
    document = {"salesmen": 1, "depot": "D", "cities": [{"id": "D", "x": 0, "y": 0, "servise": 1}]}
    run = routekit("compare", written(tmp_path / "bad.json", document), "--json")
    assert (run.exit_code, run.stdout) == (2, "")
    assert "bad.json: cities[0].servise: unknown key (did you mean 'service'?)" in run.stderr


def test_a_trace_leaves_json_alone(routekit):
    run = routekit("solve", WAIT, "--method", "algorithm-1", "--trace", "--json")
    assert json.loads(run.stdout)["method"] == "algorithm-1"
    assert "Event 1" in run.stderr


def test_convert_keeps_the_instance_and_spares_its_input(routekit, tmp_path):
    copy = tmp_path / "copy.json"
    assert routekit("convert", WAIT, copy, "--salesmen", 5).exit_code == 0
    assert rk.load_instance(copy) == rk.load_instance(WAIT, salesmen=5)
    assert routekit("convert", copy, copy).exit_code == 2


def test_users_text_stays_text(routekit, tmp_path):
    cities = [{"id": "[/red]", "x": 0, "y": 0}, {"id": "\x1b[2J:smile:", "x": 1, "y": 0}]
    file = written(tmp_path / "a.json", {"salesmen": 1, "depot": "[/red]", "cities": cities})
    assert "[/red] → \\x1b[2J:smile: → [/red]" in routekit("solve", file).stdout


def test_what_a_plug_in_prints_stays_out_of_the_json(tmp_path):
    source = (
        "import os\nprint(1)\ndef f(p):\n    print(2)\n    os.write(1, b'3')\n    return [[1, 2]]"
    )
    (tmp_path / "loud.py").write_text(source)
    command = ["-m", "routekit", "solve", WAIT, "--method", f"{tmp_path}/loud.py:f", "--json"]
    run = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    assert json.loads(run.stdout)["status"] == "feasible"
    assert run.stderr.split() == ["1", "2", "3"]


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_leaves_the_status_alone(flags):
    command = [sys.executable, "-m", "routekit", "solve", WAIT, "--method", "algorithm-1", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_plan_in_the_place_of_the_instance_is_named(routekit, tmp_path):
    run = routekit("check", written(tmp_path / "plan.json", {"routes": []}), WAIT)
    assert "plan.json: is a plan, not an instance" in run.stderr


def test_a_gap_that_looks_like_a_percentage_is_warned_of(routekit):
    assert "a gap of 5 is 500%" in routekit("solve", WAIT, "--gap", 5).stderr


def test_version(routekit):
    assert routekit("--version").stdout == f"routekit {rk.__version__}\n"


def test_a_false_bound_of_a_built_in_method_is_status_3_and_no_result(routekit, monkeypatch):
    liar = Method("cp-sat", lambda problem, limits, start: rk.Outcome(None, 1000))
    monkeypatch.setitem(BUILT_IN, "cp-sat", liar)
    run = routekit("compare", WAIT, "--method", "algorithm-1", "--method", "cp-sat")
    assert (run.exit_code, run.stdout) == (3, "")
    assert "INTERNAL ERROR" in run.stderr


@pytest.mark.parametrize("command", ["", "compare", "solve", "study", "generate", "stress"])
def test_a_flag_shows_no_type(routekit, command):
    shown = routekit(*command.split(), "--help").stdout
    assert "--help" in shown and "bool" not in shown.lower()


def test_seeded_rows_are_logged_and_fit_80_columns(routekit):
    names = ["algorithm-1", "state-space@nearest-neighbour"]
    run = routekit(
        "compare", "instances/poland-29.json", "--verbose", *(f"--method={name}" for name in names)
    )
    assert all(f"finished {name}: " in run.stderr for name in names)
    assert "To best" in run.stdout and f"\n{names[1]} " in run.stdout
