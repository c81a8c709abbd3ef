import pytest
from typer.testing import CliRunner

import routekit as rk
from routekit.cli import app
from routekit.core import rules
from tests.report import samples

FILES = {"html": "a.html", "plot": "a.svg", "timetable": "a.csv", "geojson": "a.geojson"}


@pytest.fixture(autouse=True)
def invented_rule(monkeypatch):
    lunch = rules.Rule("lunch", (), lambda problem: problem.name == "hungry")
    monkeypatch.setattr(rules, "RULES", [*rules.RULES, lunch])


@pytest.mark.parametrize("kind", FILES)
def test_only_an_instance_that_uses_an_undeclared_rule_is_refused(tmp_path, kind):
    save, path = getattr(rk, f"save_{kind}"), tmp_path / FILES[kind]
    with pytest.raises(rk.InputError, match="the rule 'lunch'"):
        save(samples.ROUTES, path, samples.instance(name="hungry"))
    assert not path.exists()
    save(samples.ROUTES, path, samples.instance())
    assert path.exists()


@pytest.mark.parametrize("plot", [rk.plot_map, rk.plot_timeline])
def test_nor_is_it_drawn(plot):
    with pytest.raises(rk.InputError, match="the rule 'lunch'"):
        plot(samples.instance(name="hungry"), samples.ROUTES)


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize("kind", FILES)
def test_a_command_refuses_before_solving(tmp_path, command, kind):
    file = tmp_path / "hungry.json"
    file.write_text(samples.instance(name="hungry").model_dump_json(), encoding="utf-8")
    run = CliRunner().invoke(app, [command, str(file), f"--{kind}", str(tmp_path / FILES[kind])])
    # A refusal after solving would come with the answer.
    assert (run.exit_code, run.stdout) == (2, "")
    assert "the rule 'lunch'" in run.stderr
