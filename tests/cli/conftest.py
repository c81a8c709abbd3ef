import pytest
from typer.testing import CliRunner

from routekit.cli import app


@pytest.fixture
def routekit():
    """Run a command in this process, in 80 columns."""

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(app, words, env={"COLUMNS": "80"}, catch_exceptions=False)

    return run
