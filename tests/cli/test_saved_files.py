"""Files as people save them give the right makespan, or a message that names the cause."""

import json
import os
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
# The data folder's cases may be newer than the copy that is kept here.
ROOTS = (Path(os.environ.get("ROUTEKIT_DATA") or TESTS), TESTS)
FILES = next(root / "cases/files" for root in ROOTS if (root / "cases/files").is_dir()).resolve()
CASES = json.loads((FILES / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_a_saved_file_is_read_rightly_or_its_fault_is_named(routekit, monkeypatch, case):
    monkeypatch.chdir(FILES)
    run = routekit(*case["args"], "--json")
    said = run.stderr.lower()
    # A file's own name must not pass for the cause.
    for name in filter(lambda word: (FILES / word).is_file(), case["args"]):
        said = said.replace(name, "")
    if not any(word in said for word in case.get("says", [])):
        assert "makespan" in case and run.exit_code == 0, run.stderr
        assert json.loads(run.stdout)["makespan"] == pytest.approx(case["makespan"], abs=1e-5)
