"""The command that regenerates the published tables."""

import re
from pathlib import Path

import pytest

from benchmarks import regenerate

ROOT = Path(__file__).parents[1]


def test_every_script_behind_a_published_table_is_run():
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    published = set(re.findall(r"python -m benchmarks\.(\w+)", pages)) - {"regenerate"}
    scripts = {command.split()[0] for command in regenerate.TABLES.values()}
    assert published <= scripts <= {path.stem for path in (ROOT / "benchmarks").glob("*.py")}


def test_output_is_kept_with_its_command_and_outlasts_a_failed_run(tmp_path, monkeypatch):
    monkeypatch.setattr(regenerate, "commit", lambda: "abc1234")
    arguments = ["start-up", "--results", str(tmp_path)]
    regenerate.main([*arguments, "--options=--help"])
    kept = (tmp_path / "start-up.md").read_text()
    assert "`python -m benchmarks.first_answer --help`" in kept and "usage:" in kept
    with pytest.raises(SystemExit, match="not regenerated: start-up"):
        regenerate.main([*arguments, "--options=--unknown"])
    assert (tmp_path / "start-up.md").read_text() == kept
