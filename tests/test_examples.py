"""Every example in the manual runs, in its page's order, on the files that the project ships."""

import ast
import json
import re
import shlex
import shutil

import matplotlib.pyplot as plt
import pytest
from typer.testing import CliRunner

from routekit.cli import app
from tests.test_docs import PAGES, ROOT

BLOCK = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)
SHORTER = {"--count": "3", "--seeds": "2", "--time-limit": "1"}
# Its files must be saved from the page first, as cli/test_working_day.py does.
RUN_ELSEWHERE = "working-day.md"
TIMED = ("solve", "compare", "stress")


@pytest.fixture(autouse=True)
def _in_a_checkout(monkeypatch, tmp_path):
    for folder in ("instances", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def commands(block):
    """Cut short, and without those that need a cluster."""
    for line in block.replace("\\\n", "").splitlines():
        if line.startswith("routekit ") and "--scheduler" not in line:
            words = shlex.split(line, comments=True)[1:]
            words += ["--time-limit", "1"] * (words[0] in TIMED)
            yield [SHORTER.get(flag, word) for flag, word in zip(["", *words], words, strict=False)]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text()) and page.name != RUN_ELSEWHERE],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_a_pages_examples_run(page):
    names = {"__name__": "examples"}
    for language, block in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(block, names)
        for words in commands(block) if language == "sh" else ():
            ran = CliRunner().invoke(app, words, catch_exceptions=False)
            shows_a_refusal = "exits with 1" in block
            assert ran.exit_code in (0, shows_a_refusal), (words, ran.output)


def test_the_tutorial_runs_and_its_tables_render():
    cells = json.loads((ROOT / "docs/tutorial.ipynb").read_text())["cells"]
    names, tables = {"__name__": "tutorial"}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        *body, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(body, []), "tutorial", "exec"), names)
        if not isinstance(last, ast.Expr):
            exec(ast.unparse(last), names)
        elif hasattr(shown := eval(ast.unparse(last), names), "_repr_html_"):
            tables.append(shown._repr_html_())
    assert "cp-sat@algorithm-1" in "".join(tables)
    assert names["apart"].status == names["best"].status == "optimal"
    assert names["apart"].makespan > names["best"].makespan
